/* A state is left by whole transactions. So a register holds its initial value or some transaction's last write, and a
 * list holds all the appends of one transaction after all those of another, in ar order. Every list that is read, the
 * reader's own appends included, is a prefix of the list that the key has in the end.
 *
 * Every transaction of the object has a place in ar, even one that never returned: there, at the end, none need see it.
 * A pull or a merge has a null argument, and so no steps. */
#include "verify/proof/reads.h"

struct txn_step glv_step_at(const struct object *object, struct txn_access access)
{
    const struct txn_step none = {TXN_MALFORMED, ATOM_NULL, ATOM_NONE};
    if (access.event >= object->count)
        return none;
    const struct event *event = &object->events[access.event];
    if (access.step >= glv_atom_length(object->values, event->ival))
        return none;
    struct txn_step step = glv_txn_step(object->values, event->ival, access.step);
    if (step.action != TXN_READ)
        return step;
    if (!is_checked(event) || !glv_txn_echoes(object->values, event))
        return none;
    step = glv_txn_step(object->values, event->oval, access.step);
    return step.value == ATOM_NONE ? none : step;
}

bool glv_expect_read(struct reads *reads, struct txn_access read)
{
    struct txn_step step = glv_step_at(reads->object, read);
    if (step.action != TXN_READ)
        return true;
    uint32_t *number = glv_table_at(reads->pool, &reads->keys, step.key);
    if (number && *number == NONE)
        *number = (uint32_t)reads->keys.count - 1;
    return number != NULL;
}

/* `latest` has each key's last writer so far. */
static bool add_writer(struct reads *reads, uint32_t event, struct txn_step step, uint32_t *latest)
{
    uint32_t key = glv_table_get(&reads->keys, step.key);
    if (key == NONE)
        return true;
    if (latest[key] == NONE || reads->writers.at[latest[key]].event != event) {
        latest[key] = (uint32_t)reads->writers.count;
        return PUSH(reads->pool, reads->writers, (struct writer){step.key, step.value, event, NONE});
    }
    if (step.action == TXN_WRITE)
        reads->writers.at[latest[key]].value = step.value;
    return true;
}

bool glv_index_writers(struct reads *reads)
{
    const struct object *object = reads->object;
    uint32_t *latest = NEW(reads->pool, uint32_t, reads->keys.count);
    if (!latest)
        return false;
    memset(latest, 0xff, reads->keys.count * sizeof *latest);
    for (struct slices slices = event_slices(object); glv_next_slice(&slices);) {
        for (uint32_t event = slices.from; event < slices.to; event++) {
            atom steps = object->events[event].ival;
            uint32_t length = glv_atom_length(object->values, steps);
            for (uint32_t i = 0; i < length; i++) {
                struct txn_step step = glv_txn_step(object->values, steps, i);
                if (step.action != TXN_READ && !add_writer(reads, event, step, latest))
                    return false;
            }
            if (!effort_spend(reads->effort, length))
                return false;
        }
    }
    for (uint32_t i = 0; i < reads->writers.count; i++) {
        struct writer *writer = &reads->writers.at[i];
        uint32_t *first = glv_table_at(reads->pool, &reads->first_writer, hash_more(writer->key, writer->value));
        if (!first)
            return false;
        writer->next = *first;
        *first = i;
    }
    return true;
}

static atom initial_value(const struct object *object, atom key)
{
    atom value = ATOM_NULL;
    for (size_t i = 0; i < txn_initial_writes(object); i++) {
        struct txn_step write = glv_txn_initial_write(object, i);
        value = write.key == key ? write.value : value;
    }
    return value;
}

uint64_t glv_question_about(const struct reads *reads, struct txn_access read, uint32_t place)
{
    if (reads->object->model->shape == SHAPE_CELLS)
        return (uint64_t)read.event << 32 | read.step;
    return (uint64_t)glv_table_get(&reads->keys, glv_step_at(reads->object, read).key) << 32 | place;
}

/* Answers reads->question, which is who wrote this value, by what is assumed or else by there being one candidate. A
 * register's reader is no candidate, since it has not yet written the key. */
static enum reading find_writer(struct reads *reads, uint32_t reader, atom key, atom value, uint32_t *event)
{
    const struct object *object = reads->object;
    bool is_register = object->model->shape == SHAPE_CELLS;
    *event = glv_table_get(&reads->assumed, reads->question);
    if (*event != NONE) {
        *event = *event < object->count ? *event : NONE;
        return READING_COMPLETE;
    }
    reads->candidates.count = 0;
    if (is_register && initial_value(object, key) == value && !PUSH(reads->pool, reads->candidates, NONE))
        return READING_STOPPED;
    uint32_t at = glv_table_get(&reads->first_writer, hash_more(key, value));
    for (; at != NONE; at = reads->writers.at[at].next) {
        const struct writer *writer = &reads->writers.at[at];
        bool fits = writer->key == key && writer->value == value && !(is_register && writer->event == reader);
        if (!effort_spend(reads->effort, 1) || (fits && !PUSH(reads->pool, reads->candidates, writer->event)))
            return READING_STOPPED;
    }
    if (reads->candidates.count != 1)
        return reads->candidates.count ? READING_AMBIGUOUS : READING_IMPOSSIBLE;
    *event = reads->candidates.at[0];
    return READING_COMPLETE;
}

static enum reading trace_register(struct reads *reads, struct txn_access read, struct txn_step step)
{
    atom own = txn_own_write(reads->object, read.event, read.step, step.key);
    if (own != ATOM_NONE)
        return own == step.value ? READING_NONE : READING_IMPOSSIBLE;
    uint32_t event;
    reads->question = glv_question_about(reads, read, 0);
    enum reading reading = find_writer(reads, read.event, step.key, step.value, &event);
    return reading == READING_COMPLETE && event != NONE && !PUSH(reads->pool, reads->seen, event) ? READING_STOPPED
                                                                                                  : reading;
}

/* Moves `at` past the event's appends to the key: all of them, or the reader's so far, which must end the list. */
static enum reading pass_appends(struct reads *reads, struct txn_access read, atom key, struct atoms list,
                                 uint32_t event, uint32_t *at)
{
    const struct object *object = reads->object;
    if (event == NONE)
        return READING_IMPOSSIBLE;
    atom steps = object->events[event].ival;
    uint32_t length = event == read.event ? read.step : glv_atom_length(object->values, steps);
    uint32_t *trace = glv_table_at(reads->pool, &reads->traced, event);
    if (!trace || !effort_spend(reads->effort, 1 + (uint64_t)length) || !PUSH(reads->pool, reads->seen, event))
        return READING_STOPPED;
    uint32_t start = *at;
    for (uint32_t i = 0; i < length; i++) {
        struct txn_step step = glv_txn_step(object->values, steps, i);
        if (step.action == TXN_APPEND && step.key == key && (*at == list.count || list.at[(*at)++] != step.value))
            return READING_IMPOSSIBLE;
    }
    if (*at == start || *trace == reads->traces || (event == read.event && *at < list.count))
        return READING_IMPOSSIBLE;
    *trace = reads->traces;
    return READING_COMPLETE;
}

static enum reading trace_list(struct reads *reads, struct txn_access read, struct txn_step step)
{
    atom spare[3];
    struct atoms list = list_read(reads->object->values, step.value, spare);
    enum reading reading = list.at ? READING_COMPLETE : READING_IMPOSSIBLE;
    uint32_t event = NONE;
    for (uint32_t at = 0; reading == READING_COMPLETE && at < list.count;) {
        reads->question = glv_question_about(reads, read, at);
        reading = find_writer(reads, read.event, step.key, list.at[at], &event);
        if (reading == READING_COMPLETE)
            reading = pass_appends(reads, read, step.key, list, event, &at);
    }
    if (reading == READING_COMPLETE && event != read.event &&
        txn_own_write(reads->object, read.event, read.step, step.key) != ATOM_NONE)
        return READING_IMPOSSIBLE;
    return reading;
}

enum reading glv_trace_read(struct reads *reads, struct txn_access read)
{
    struct txn_step step = glv_step_at(reads->object, read);
    reads->seen.count = 0;
    if (step.action != TXN_READ || glv_table_get(&reads->keys, step.key) == NONE)
        return READING_NONE;
    if (++reads->traces == NONE || !effort_spend(reads->effort, 1 + (uint64_t)read.step))
        return READING_STOPPED;
    return reads->object->model->shape == SHAPE_CELLS ? trace_register(reads, read, step)
                                                      : trace_list(reads, read, step);
}
