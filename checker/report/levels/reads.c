/* Tells why a transaction's read is impossible at every level. */
#include "history/fault.h"
#include "report/story.h"

/* Where a transaction writes one value to one key. */
struct written {
    uint32_t step; /* NONE if it does not */
    atom next;     /* what it writes to the key after that, or ATOM_NONE */
    atom previous; /* likewise, before */
};

static struct written find_write(const struct values *values, atom txn, atom key, atom value)
{
    struct written found = {NONE, ATOM_NONE, ATOM_NONE};
    atom spare[3];
    struct atoms steps = atom_items(values, txn, spare);
    for (uint32_t i = 0; i < steps.count && found.next == ATOM_NONE; i++) {
        struct txn_step step = step_of(values, steps.at[i]);
        if (step.action <= TXN_READ || step.key != key)
            continue;
        if (found.step != NONE)
            found.next = step.value;
        else if (step.value == value)
            found.step = i;
        else
            found.previous = step.value;
    }
    return found;
}

static void name(struct story *story, const char *anomaly, const char *adya)
{
    story->anomaly = anomaly;
    story->adya = adya;
}

static void tell_of_sourceless(struct story *story, atom key, atom value)
{
    const struct history *history = story->trial->history;
    for (size_t i = 0; i < history->asides.count; i++) {
        const struct aside *aside = &history->asides.at[i];
        if (aside->what != ASIDE_FAILED_CALL || aside->object != story->object->name ||
            find_write(&history->values, aside->value, key, value).step == NONE)
            continue;
        name(story, "read of an aborted write", "G1a");
        glv_say(story, SAY_REASON, "Only the transaction on %s wrote %v there, and it is marked :fail.",
                glv_quote_place(history, aside->line).text, value);
        glv_say(story, SAY_HINT,
                ":fail means that a transaction never took effect. If the client could not know that, it should record "
                ":info.");
        return;
    }
    name(story, "value never written", NULL);
    glv_say(story, SAY_REASON, "No transaction wrote %v to that key.", value);
}

/* The writer of each of the items; NONE where there is none. One pass serves all, through a table of their places. */
static uint32_t *find_writers(struct story *story, atom key, struct atoms items, uint32_t *repeat)
{
    const struct object *object = story->object;
    struct table places = {0};
    uint32_t *writers = NEW(story->pool, uint32_t, items.count);
    if (!writers || !glv_table_reserve(story->pool, &places, items.count))
        return NULL;
    for (uint32_t i = 0; i < items.count; i++) {
        uint32_t *place = glv_table_at(story->pool, &places, items.at[i]);
        *repeat = *place != NONE && *repeat == NONE ? i : *repeat;
        *place = *place == NONE ? i : *place;
        writers[i] = NONE;
    }
    for (struct slices slices = event_slices(object); glv_next_slice(&slices);) {
        for (uint32_t event = slices.from; event < slices.to; event++) {
            atom spare[3];
            struct atoms steps = atom_items(object->values, object->events[event].ival, spare);
            for (uint32_t i = 0; i < steps.count; i++) {
                struct txn_step step = step_of(object->values, steps.at[i]);
                uint32_t place = step.action > TXN_READ && step.key == key ? glv_table_get(&places, step.value) : NONE;
                if (place != NONE)
                    writers[place] = event;
            }
        }
    }
    return writers;
}

/* False if the item's place agrees with its writer's other steps. */
static bool tell_of_item(struct story *story, struct txn_access read, atom key, struct atoms items, uint32_t at,
                         uint32_t writer)
{
    const struct object *object = story->object;
    bool lists = object->model->shape == SHAPE_LISTS, last = at + 1 == items.count;
    struct written write = find_write(object->values, object->events[writer].ival, key, items.at[at]);
    if (writer == read.event && write.step > read.step) {
        name(story, "future read", NULL);
        glv_say(story, SAY_REASON, "It writes %v to that key itself, but only after the read.", items.at[at]);
    } else if (writer != read.event && write.next != ATOM_NONE && last) {
        name(story, "read of an intermediate write", "G1b");
        glv_say(story, SAY_REASON, "%e wrote %v there, but then %v before it committed.", writer, items.at[at],
                write.next);
    } else if (lists && ((write.next != ATOM_NONE && !last && items.at[at + 1] != write.next) ||
                         (write.previous != ATOM_NONE && (!at || items.at[at - 1] != write.previous)))) {
        bool after = write.next != ATOM_NONE && !last && items.at[at + 1] != write.next;
        name(story, "appends torn apart", "G0");
        glv_say(story, SAY_REASON,
                "%e appended %v and then %v, so nothing can come between them, nor one without the other.", writer,
                after ? items.at[at] : write.previous, after ? write.next : items.at[at]);
    } else {
        return false;
    }
    return true;
}

static void tell_of_items(struct story *story, struct txn_access read, atom key, struct atoms items)
{
    uint32_t repeat = NONE;
    const uint32_t *writers = find_writers(story, key, items, &repeat);
    for (uint32_t at = 0; writers && at < items.count && at < repeat; at++) {
        if (writers[at] == NONE) {
            tell_of_sourceless(story, key, items.at[at]);
            return;
        }
    }
    if (writers && repeat != NONE) {
        name(story, "duplicate element", NULL);
        glv_say(story, SAY_REASON, "It has %v more than once, and no order of the appends gives that.",
                items.at[repeat]);
        return;
    }
    for (uint32_t at = 0; writers && at < items.count; at++) {
        if (tell_of_item(story, read, key, items, at, writers[at]))
            return;
    }
}

void glv_tell_of_read(struct story *story, const struct inference *inference)
{
    const struct object *object = story->object;
    struct txn_access read = inference->read;
    struct txn_step step = glv_step_at(object, read);
    story->subject = read.event;
    name(story, "impossible read", NULL);
    if (!glv_txn_echoes(object->values, &object->events[read.event])) {
        name(story, "reply with other steps", NULL);
        glv_say(story, SAY_SUMMARY, "%e was asked to do %v, but its reply has other steps.", read.event,
                object->events[read.event].ival);
        return;
    }
    glv_say(story, SAY_SUMMARY, "%e read key %v as %l, which no state can hold.", read.event, step.key, step.value);
    atom spare[2][3] = {{0}}, own = txn_own_write(object, read.event, read.step, step.key);
    struct atoms items = {&step.value, 1};
    if (object->model->shape == SHAPE_LISTS)
        items = list_read(object->values, step.value, spare[0]);
    if (!items.at) {
        glv_say(story, SAY_REASON, "It is no list.");
    } else if (inference->other.event != NONE) {
        struct atoms others = list_read(object->values, glv_step_at(object, inference->other).value, spare[1]);
        uint32_t at = 0;
        while (items.at[at] == others.at[at])
            at++;
        name(story, "incompatible orders", NULL);
        glv_say(
            story, SAY_REASON,
            "It has %v at index %d, where %e read %v. A list only grows, so one read must be a prefix of the other.",
            items.at[at], (int64_t)at, inference->other.event, others.at[at]);
    } else if (own != ATOM_NONE && (!items.count || items.at[items.count - 1] != own)) {
        name(story, "own write not read", NULL);
        glv_say(story, SAY_REASON, "Its own last write to that key before the read was %v.", own);
    } else {
        tell_of_items(story, read, step.key, items);
    }
}
