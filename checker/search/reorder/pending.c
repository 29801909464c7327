/* A pending call may take effect anywhere after its start, and the end of the tape stands for never. Removals wait
 * there, idle, until some item stays in the way of a result. Since such a call changes the level of all that follows,
 * moving one takes a pass over the tape. */
#include "search/reorder/pending.h"

#include "base/sort.h"

enum { MAX_BLOCKERS = 16 };

/* The place at which the add's item comes out, or NONE. In a priority queue the newest copy counts as the first out. */
static uint32_t release_of(struct tape *tape, const struct mark *add)
{
    uint32_t at = tape->copies ? tape->copies[add->copy].watchers : add->kin[FORTH];
    for (; at != NONE; tape->work++) {
        const struct mark *mark = &tape->marks[at];
        if (mark->act == ACT_TAKE && (tape->copies || mark->copies == add->copies + 1))
            return mark->place;
        at = (tape->copies ? mark->watchers : mark->kin)[FORTH];
    }
    return NONE;
}

/* In a priority queue: the add of about the least item that is there at the mark and never comes out, or NULL. */
static const struct mark *draw_least(struct slider *slider, const struct mark *mark)
{
    struct tape *tape = &slider->tape;
    const struct mark *least = NULL;
    for (uint32_t place = mark->place; place-- > 0; tape->work += place % 4 == 0) {
        const struct mark *add = mark_at(tape, place);
        if (add->act == ACT_ADD && (!least || add->value < least->value) && draw(slider, 3) > 0 &&
            release_of(tape, add) == NONE)
            least = add;
    }
    return least;
}

/* The add of an item that is there at the mark and may be in its way, the likelier the longer it stays after that. NULL
 * if there is none. */
static const struct mark *draw_blocker(struct slider *slider, struct mark *mark)
{
    struct tape *tape = &slider->tape;
    const struct mark *blocker = NULL, *origin = origin_of(tape, mark);
    uint32_t place = tape->model == MODEL_QUEUE && origin->place < mark->place ? origin->place : mark->place;
    uint64_t longest = 0;
    if (!tape->copies && (mark->act == ACT_SIZE || mark->copies <= 0 || draw(slider, 4) == 0))
        return draw_least(slider, mark);
    for (uint32_t left = 1 + draw(slider, MAX_BLOCKERS); place-- > 0 && left > 0; tape->work += place % 4 == 0) {
        const struct mark *add = mark_at(tape, place);
        if (add == origin && longest > 0)
            break;
        uint32_t release =
            add->act != ACT_ADD || (!tape->copies && add->value >= mark->value) ? 0 : release_of(tape, add);
        if (release <= mark->place)
            continue;
        uint64_t stay = (uint64_t)((release == NONE ? tape->count : release) - mark->place) * draw_scale(slider);
        blocker = stay >= longest ? add : blocker;
        longest = stay >= longest ? stay : longest;
        left -= left > 1 || draw(slider, 2);
    }
    return blocker;
}

static void send_to_end(struct tape *tape, const struct mark *mark)
{
    while (mark->place + 1 < tape->count)
        glv_tape_swap(tape, mark->place);
}

/* From the end, to the cheapest place that it can have. */
static void bring_back(struct tape *tape, const struct mark *mark)
{
    int64_t least = tape->cost;
    uint32_t best = mark->place;
    while (mark->place > tape->fixed && can_cross(mark_at(tape, mark->place - 1), mark)) {
        glv_tape_swap(tape, mark->place - 1);
        bool splits =
            mark->place > tape->fixed && mark_at(tape, mark->place - 1)->event == mark_at(tape, mark->place + 1)->event;
        if (tape->cost < least && !splits) {
            least = tape->cost;
            best = mark->place;
        }
    }
    while (mark->place < best)
        glv_tape_swap(tape, mark->place);
}

static void set_aside(struct tape *tape, struct mark *removal)
{
    send_to_end(tape, removal);
    if (removal->act == ACT_TAKE)
        glv_tape_idle(tape, removal);
}

/* Lets a removal that is set aside take the value of `kin`, if that brings the cost below `bound`. */
static bool try_taking(struct tape *tape, struct mark *removal, const struct mark *kin, int64_t bound)
{
    if (!kin || !glv_tape_engage(tape, removal, kin))
        return false;
    bring_back(tape, removal);
    if (tape->cost < bound)
        return true;
    set_aside(tape, removal);
    return false;
}

/* The removal ends up with an item that is in the way, with what it had, or with nothing. */
static void rethink_removal(struct slider *slider, struct mark *removal, struct mark *faulty)
{
    struct tape *tape = &slider->tape;
    int64_t before = tape->cost;
    uint32_t kin = removal->kin[removal->kin[BACK] == NONE ? FORTH : BACK];
    const struct mark *blocker = faulty == removal ? draw_blocker(slider, faulty) : NULL;
    set_aside(tape, removal);
    int64_t idle = tape->cost;
    if (faulty != removal)
        blocker = draw_blocker(slider, faulty);
    if (!try_taking(tape, removal, blocker, idle < before ? idle : before) && kin != NONE)
        try_taking(tape, removal, &tape->marks[kin], idle);
}

/* One that has started: the faulty call itself, one with its value, an idle one, or one that started lately. */
static struct mark *draw_call(struct slider *slider, const struct pending *pending, struct mark *faulty)
{
    struct tape *tape = &slider->tape;
    struct mark *idle = NULL, *akin = NULL;
    uint32_t started = 0;
    for (; started < pending->count && tape->marks[pending->at[started]].stime <= faulty->rtime; started++) {
        struct mark *call = &tape->marks[pending->at[started]];
        if (call->act == ACT_IDLE)
            idle = idle ? idle : call;
        else if (call->value == faulty->value && (!akin || call == faulty || draw(slider, 2)))
            akin = call;
    }
    tape->work += started / 4;
    if (akin && draw(slider, 3) == 0)
        return akin;
    if (started == 0 || (idle && draw(slider, 3) > 0))
        return idle;
    return &tape->marks[pending->at[started - 1 - (draw_scale(slider) - 1) % started]];
}

void glv_pending_rethink(struct slider *slider, const struct pending *pending, struct mark *faulty)
{
    struct mark *call = draw_call(slider, pending, faulty);
    if (call && call->act == ACT_ADD) {
        send_to_end(&slider->tape, call);
        bring_back(&slider->tape, call);
    } else if (call && (call->act == ACT_TAKE || call->act == ACT_IDLE)) {
        rethink_removal(slider, call, faulty);
    }
}

bool glv_pending_list(struct pending *pending, const struct tape *tape, const struct object *object, struct pool *pool)
{
    for (uint32_t number = tape->fixed; number < tape->count; number++) {
        const struct mark *mark = &tape->marks[number];
        bool alone = (number == 0 || mark[-1].event != mark->event) &&
                     (number + 1 == tape->count || mark[1].event != mark->event);
        if (alone && is_pending(&object->events[mark->event]) && !PUSH(pool, *pending, number))
            return false;
    }
    return SORT_BY(pool->budget, pending->at, pending->count, tape->marks, stime);
}
