/* What the subject could have returned. A guess is shown only once an execution with it has been found. */
#include "report/replay.h"
#include "report/story.h"

enum { MAX_GUESSES = 8 };

struct guesses {
    const struct story *story;
    atom at[MAX_GUESSES];
    uint32_t count;
};

static void guess(struct guesses *guesses, atom result)
{
    const struct story *story = guesses->story;
    for (uint32_t i = 0; i < guesses->count; i++)
        if (guesses->at[i] == result)
            return;
    if (guesses->count < MAX_GUESSES && result != ATOM_NONE && result != story->object->events[story->subject].oval)
        guesses->at[guesses->count++] = result;
}

static void guess_from_state(void *context, uint32_t event, enum moment moment, const struct state *state)
{
    struct guesses *guesses = context;
    const struct story *story = guesses->story;
    if (moment == MOMENT_SEEN && state->model->result)
        guess(guesses, state->model->result(state, &story->object->events[event], &story->trial->history->values));
}

static void guess_from_witness(struct guesses *guesses, const struct witness *witness)
{
    const struct story *story = guesses->story;
    bool *wanted = NEW_ZEROED(story->pool, bool, story->object->count);
    if (!wanted)
        return;
    wanted[story->subject] = true;
    glv_replay(story->trial, story->object, witness, &(struct audience){wanted, guess_from_state, guesses});
    glv_free(story->pool, wanted);
}

/* The values that the other calls of the story put in. */
static void guess_from_shown(struct guesses *guesses)
{
    const struct story *story = guesses->story;
    const struct object *object = story->object;
    const struct event *subject = &object->events[story->subject];
    if (subject->oval == ATOM_TRUE || subject->oval == ATOM_FALSE)
        guess(guesses, atom_of_bool(subject->oval == ATOM_FALSE));
    bool returns_item = subject->method == OP_READ || subject->method == OP_TAKE || subject->method == OP_PEEK;
    for (uint32_t i = story->shown_count; returns_item && i-- > 0;) {
        const struct event *event = &object->events[story->shown[i].event];
        if (event->method == OP_WRITE || event->method == OP_ADD)
            guess(guesses, event->ival);
        else if (event->method == OP_CAS)
            guess(guesses, glv_atom_item(object->values, event->ival, 1));
    }
}

/* Keeps the guesses that are possible. One may be `known` to be, by the witness. That becomes one for the first. */
static void confirm(struct story *story, struct prober *prober, const struct guesses *guesses, atom known,
                    struct witness *witness)
{
    for (uint32_t i = 0; i < guesses->count && story->alternative_count < MAX_ALTERNATIVES; i++) {
        struct question question = {story->given, story->subject, guesses->at[i]};
        if (question.result != known) {
            bool first = story->alternative_count == 0;
            struct decision decision = glv_probe(prober, &question, first ? story->pool : NULL);
            if (decision.verdict != VERDICT_CONSISTENT)
                continue;
            *witness = first ? decision.witness : *witness;
        }
        story->alternatives[story->alternative_count++] = question.result;
    }
}

/* Whether a witness stands when the subject's result is filled in: not if that changes what the call does. */
static bool result_is_free(const struct story *story)
{
    const struct event *subject = &story->object->events[story->subject];
    const struct model *model = story->object->model;
    bool chooses = has_flag(model, subject, METHOD_CHOOSES) || (is_opaque(model) && is_update(subject));
    return story->trial->level != LEVEL_LITERAL && subject->kind != GLV_WEAK_UPDATE && !chooses;
}

static bool can_only_succeed(const struct story *story)
{
    return is_guarded(story->object->model, &story->object->events[story->subject]);
}

/* Finds alternatives that fit the results `given`. Returns an ar of those results, if there is one. */
static struct witness try_given(struct story *story, struct prober *prober, struct events given)
{
    struct decision open = glv_probe(prober, &(struct question){given, story->subject, ATOM_NONE}, story->pool);
    if (open.verdict != VERDICT_CONSISTENT)
        return (struct witness){0};
    if (can_only_succeed(story))
        return open.witness;
    story->given = given;
    struct guesses found = {.story = story};
    struct guesses shown = {.story = story};
    guess_from_witness(&found, &open.witness);
    guess_from_shown(&shown);
    atom known = found.count > 0 && result_is_free(story) ? found.at[0] : ATOM_NONE;
    /* The witness's value may come from a call that the reader is not shown. */
    confirm(story, prober, &shown, known, &open.witness);
    if (story->alternative_count == 0)
        confirm(story, prober, &found, known, &open.witness);
    return open.witness;
}

void glv_write_alternatives(const struct story *story, size_t limit, struct text *text)
{
    const struct values *values = story->object->values;
    struct text returned = text_of(story->pool);
    glv_text_atom_brief(&returned, values, story->object->events[story->subject].oval, limit);
    struct text briefs[MAX_ALTERNATIVES];
    uint32_t count = 0;
    for (uint32_t i = 0; i < story->alternative_count; i++) {
        briefs[count] = text_of(story->pool);
        glv_text_atom_brief(&briefs[count], values, story->alternatives[i], limit);
        text->failed |= returned.failed || briefs[count].failed;
        count += strcmp(text_string(&briefs[count]), text_string(&returned)) != 0;
    }
    for (uint32_t i = 0; i < count; i++) {
        glv_text_add(text, i == 0 ? "" : i + 1 < count ? ", " : " or ");
        glv_text_add(text, text_string(&briefs[i]));
    }
}

static void tell(struct story *story, const char *condition)
{
    struct text list = text_of(story->pool);
    glv_write_alternatives(story, BRIEF_VALUE, &list);
    atom returned = story->object->events[story->subject].oval;
    bool complete = returned == ATOM_TRUE || returned == ATOM_FALSE;
    if (list.length > 0 && !list.failed)
        glv_say(story, SAY_INSTEAD, "%s, %e could have returned %s%s.", condition, story->subject, text_string(&list),
                complete ? "" : ", for example");
}

void glv_find_alternatives(struct story *story, struct prober *prober, struct events results, struct events observed)
{
    if (respects_time(story->trial->level)) {
        struct events earlier = {results.at, 0};
        while (results.at[earlier.count] != story->subject)
            earlier.count++;
        story->lead_up = try_given(story, prober, earlier);
        tell(story, earlier.count > 0 ? "Given all earlier results" : "Instead");
    }
    struct events others = {NEW(story->pool, uint32_t, observed.count), 0};
    if (story->alternative_count > 0 || !others.at || (can_only_succeed(story) && story->lead_up.count)) {
        glv_tell_states(story, &story->lead_up);
        return;
    }
    for (uint32_t i = 0; i < observed.count; i++)
        if (observed.at[i] != story->subject)
            others.at[others.count++] = observed.at[i];
    struct witness order = try_given(story, prober, others);
    tell(story, others.count > 0 ? "Given only the other marked results" : "Leaving all other results aside");
    glv_tell_states(story, story->alternative_count == 0 && story->lead_up.count ? &story->lead_up : &order);
}
