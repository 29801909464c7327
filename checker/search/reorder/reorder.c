/* Looks for a witness by mending a complete order (tape.h), where a search from the first call to the last would learn
 * of a mistake too late: a container hides one for as long as an item stays in it. Here both ends of that item's life
 * can be moved at any time, and whatever is right in between is kept.
 *
 * Each round slides a few calls (slide.h) around every wrong result. One that stays wrong gains weight, until it is
 * cheaper to mend it at its neighbours' expense. If even that does not help, pending calls are tried (pending.h), and
 * then the place is shaken up. A failure proves nothing. */
#include "search/reorder/reorder.h"

#include "search/container/container.h"
#include "search/reorder/pending.h"

/* Tuned on simulated runs. */
enum {
    MOVES = 2,         /* for each wrong result in a round */
    NEAR = 4,          /* about how far from it they mostly are */
    STUBBORN = 4,      /* the weight above which... */
    DISTANT = 20,      /* ...this percent of them are of calls that overlap it, wherever those are */
    STUCK = 40,        /* the weight above which pending calls are tried... */
    PENDING_SHARE = 2, /* ...for up to this many times the work of the slides */
    HOPELESS = 200,    /* the weight above which it is shaken */
    SHAKEN = 20,       /* places on each side, at least */
    MAX_SHAKE = 1000   /* times that */
};

/* In marks. */
enum { STRETCH = 8192, SHORT_STRETCH = 128, FORESIGHT = 2048 };

/* In steps. */
enum { MAX_IDLE = 1 << 24, IDLE_PER_MARK = 1500, WORK_PER_MARK = 20000 };

struct mender {
    struct slider slider;
    const struct object *object;
    uint32_t *marks; /* by event: one of its marks, or NONE */
    struct pending pending;
    int64_t credit; /* positive when the slides have earned pending calls a turn */
};

/* What some session was doing when the mark's call started or returned. A long call may be placed far from here. */
static uint32_t draw_contemporary(struct mender *mender, const struct mark *mark)
{
    const struct object *object = mender->object;
    int64_t time = draw(&mender->slider, 2) ? mark->stime : mark->rtime;
    uint32_t session = draw(&mender->slider, object->sessions);
    uint32_t low = object->session_start[session], high = object->session_start[session + 1] - 1;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (object->events[middle].rtime < time)
            low = middle + 1;
        else
            high = middle;
    }
    return mender->marks[low] == NONE || object->events[low].stime > time
               ? NONE
               : mender->slider.tape.marks[mender->marks[low]].place;
}

/* A place whose mark may be to blame for this one's fault. It can be off the tape. */
static uint32_t draw_suspect(struct mender *mender, struct mark *faulty)
{
    struct slider *slider = &mender->slider;
    const struct mark *site = draw(slider, 2) ? origin_of(&slider->tape, faulty) : faulty;
    if (faulty->weight > STUBBORN && draw(slider, 100) < DISTANT)
        return draw_contemporary(mender, site);
    uint32_t reach = draw(slider, 4) == 0 ? 0 : (1 + draw(slider, NEAR)) * draw_scale(slider);
    return site->place + draw(slider, 2 * reach + 1) - reach;
}

static void shake(struct slider *slider, uint32_t centre)
{
    struct tape *tape = &slider->tape;
    uint32_t reach = SHAKEN * earlier(draw_scale(slider), MAX_SHAKE);
    uint32_t first = centre - earlier(reach, centre - tape->fixed), end = earlier(centre + reach + 1, tape->count);
    for (uint32_t place = first; place < end; place++)
        set_weight(tape, mark_at(tape, place), mark_at(tape, place)->weight > 0);
    for (uint32_t count = end - first; count > 0; count--)
        glv_jolt(slider, mark_at(tape, first + draw(slider, end - first)));
}

static void mend(struct mender *mender, struct mark *mark)
{
    struct slider *slider = &mender->slider;
    struct tape *tape = &slider->tape;
    for (int move = 0; move < MOVES && mark->fault > 0; move++, tape->work++) {
        uint32_t place = draw_suspect(mender, mark);
        if (place >= tape->fixed && place < tape->count)
            glv_slide(slider, mark_at(tape, place));
    }
    if (mark->fault > 0 && draw(slider, 2))
        set_weight(tape, mark, mark->weight + 1);
    mender->credit += (int64_t)tape->work * PENDING_SHARE;
    if (mark->weight > STUCK && mark->fault > 0 && mender->credit > 0) {
        uint64_t before = tape->work;
        glv_pending_rethink(slider, &mender->pending, mark);
        mender->credit = -(int64_t)(tape->work - before);
    }
    if (mark->weight > HOPELESS) {
        const struct mark *origin = origin_of(tape, mark);
        shake(slider, mark->place);
        if (origin != mark && origin->place >= tape->fixed)
            shake(slider, origin->place);
    }
}

static void drop_mended(struct tape *tape)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < tape->faulty_count; i++) {
        struct mark *mark = &tape->marks[tape->faulty[i]];
        mark->listed = mark->fault > 0;
        tape->faulty[count] = tape->faulty[i];
        count += mark->listed;
    }
    tape->faulty_count = count;
}

/* The general search is waiting, and may be able to refute the history, so small ones get little patience. */
static uint64_t patience_of(const struct mender *mender, uint64_t spent)
{
    uint64_t count = mender->slider.tape.count, small = 16 * count * count;
    uint64_t large = MAX_IDLE + spent + (mender->pending.count > 0 ? IDLE_PER_MARK * count : 0);
    return small < large ? small : large;
}

/* `start` is the effort's count of steps when the search began. */
static enum outcome mend_reached(struct mender *mender, struct effort *effort, uint64_t start)
{
    struct tape *tape = &mender->slider.tape;
    uint64_t limit = 0;
    for (uint32_t record = NONE; drop_mended(tape), tape->faulty_count > 0;) {
        if (tape->faulty_count < record) {
            record = tape->faulty_count;
            limit = effort->steps + patience_of(mender, effort->steps - start);
        }
        if (effort->steps > limit || effort->steps - start > (uint64_t)WORK_PER_MARK * tape->count)
            return OUTCOME_PASS;
        for (uint32_t i = 0, listed = tape->faulty_count; i < listed; i++) {
            tape->work = 0;
            mend(mender, &tape->marks[tape->faulty[i]]);
            if (!effort_spend(effort, tape->work))
                return OUTCOME_STOPPED;
        }
    }
    return OUTCOME_FOUND;
}

/* A pending call that is wrongly placed puts out all that follows, and nothing but moving it mends that. So with such
 * calls it goes a short stretch at a time, and faults far ahead do not count. */
static enum outcome mend_all(struct mender *mender, struct effort *effort)
{
    struct tape *tape = &mender->slider.tape;
    uint64_t start = effort->steps;
    uint32_t stretch = mender->pending.count > 0 ? SHORT_STRETCH : STRETCH;
    enum outcome outcome = OUTCOME_FOUND;
    for (uint32_t reached = 0, weighted = 0; reached < tape->count && outcome == OUTCOME_FOUND;) {
        for (; weighted < earlier(reached + stretch + FORESIGHT, tape->count); weighted++)
            set_weight(tape, &tape->marks[weighted], 1);
        for (uint32_t end = earlier(reached + stretch, tape->count); reached < end; reached++) {
            tape->marks[reached].reached = true;
            glv_tape_judge(tape, &tape->marks[reached]);
        }
        outcome = mend_reached(mender, effort, start);
    }
    return outcome;
}

static bool equip(struct mender *mender, struct pool *pool)
{
    struct slider *slider = &mender->slider;
    slider->room = 2 * slider->tape.count + 1024;
    slider->trail = NEW(pool, uint32_t, slider->room);
    mender->marks = NEW(pool, uint32_t, mender->object->count);
    if (!slider->trail || !mender->marks)
        return false;
    for (uint32_t event = 0; event < mender->object->count; event++)
        mender->marks[event] = NONE;
    for (uint32_t number = slider->tape.fixed; number < slider->tape.count; number++)
        mender->marks[slider->tape.marks[number].event] = number;
    return glv_pending_list(&mender->pending, &slider->tape, mender->object, pool);
}

static enum outcome find_order(struct attempt *attempt, const atom *taken)
{
    struct mender mender = {.object = attempt->object};
    struct tape *tape = &mender.slider.tape;
    enum outcome outcome = glv_tape_load(tape, attempt, taken);
    if (outcome == OUTCOME_FOUND)
        outcome = glv_tape_wind(tape, attempt->pool);
    if (outcome == OUTCOME_FOUND)
        outcome = equip(&mender, attempt->pool) ? mend_all(&mender, attempt->effort) : OUTCOME_STOPPED;
    if (outcome != OUTCOME_FOUND)
        return outcome;
    for (uint32_t place = tape->fixed; place < tape->count; place++)
        if (mark_at(tape, place)->act != ACT_IDLE &&
            (place == 0 || mark_at(tape, place)->event != mark_at(tape, place - 1)->event))
            attempt->order[attempt->ordered++] = mark_at(tape, place)->event;
    return tape->partial ? glv_confirm_order(attempt) : OUTCOME_FOUND;
}

enum outcome glv_reorder_taking(struct attempt *attempt, const atom *taken)
{
    struct pool scratch = pool_of(attempt->pool->budget);
    struct attempt own = {attempt->object, .effort = attempt->effort, .pool = &scratch, .order = attempt->order};
    enum outcome outcome = find_order(&own, taken);
    attempt->ordered = outcome == OUTCOME_FOUND ? own.ordered : 0;
    glv_pool_release(&scratch);
    return outcome;
}

enum outcome glv_reorder(struct attempt *attempt)
{
    return glv_reorder_taking(attempt, NULL);
}
