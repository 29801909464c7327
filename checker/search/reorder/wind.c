/* Works out the levels, copies and faults of a tape's first order. */
#include "search/reorder/tape.h"

/* Of one value, so far. */
struct stock {
    int32_t copies;
    uint32_t next; /* the copy that would come out */
    uint32_t last; /* mark */
    int32_t sum;   /* a node of a Fenwick tree over the copies of all values */
};

struct winder {
    struct tape *tape;
    struct stock *stocks;
    uint32_t copy_count;
    int32_t adds;
    int32_t takes;
};

static uint32_t put_in_front(struct winder *winder, uint32_t value, uint32_t add)
{
    winder->tape->copies[winder->copy_count] = (struct copy){add, winder->stocks[value].next, NONE};
    return winder->stocks[value].next = winder->copy_count++;
}

/* Each value ends in a phantom. Before that a queue has all its copies, and a stack a phantom for each take, and
 * for each add, whose copy a pending removal may yet be given. */
static void line_up_copies(struct winder *winder)
{
    struct tape *tape = winder->tape;
    for (uint32_t value = 0; value < tape->values; value++)
        put_in_front(winder, value, NONE);
    for (uint32_t number = tape->count; number-- > 0;) {
        struct mark *mark = &tape->marks[number];
        if (tape->model == MODEL_STACK && growth(mark) != 0)
            put_in_front(winder, mark->value, NONE);
        else if (mark->act == ACT_ADD)
            mark->copy = put_in_front(winder, mark->value, number);
    }
}

static int32_t level_of(const struct winder *winder, const struct mark *mark)
{
    if (mark->act == ACT_SIZE || winder->tape->model == MODEL_STACK)
        return winder->adds - winder->takes;
    if (winder->tape->model == MODEL_QUEUE)
        return mark->act == ACT_ADD ? winder->adds : winder->takes;
    int32_t lesser = 0;
    for (uint32_t node = mark->value; node > 0; node &= node - 1)
        lesser += winder->stocks[node].sum;
    return lesser;
}

static void count_mark(struct winder *winder, struct mark *mark)
{
    struct tape *tape = winder->tape;
    struct stock *stock = &winder->stocks[mark->value];
    mark->level = level_of(winder, mark);
    mark->copies = stock->copies;
    mark->kin[BACK] = stock->last;
    mark->kin[FORTH] = NONE;
    if (stock->last != NONE)
        tape->marks[stock->last].kin[FORTH] = mark->place;
    stock->last = mark->value < tape->values ? mark->place : NONE;
    stock->copies += growth(mark);
    winder->adds += mark->act == ACT_ADD;
    winder->takes += mark->act == ACT_TAKE;
    for (uint32_t node = mark->value + 1; !tape->copies && node <= tape->values; node += node & -node)
        winder->stocks[node].sum += growth(mark);
}

/* False if it takes the last phantom. */
static bool find_copy(struct winder *winder, struct mark *mark)
{
    struct tape *tape = winder->tape;
    uint32_t *next = &winder->stocks[mark->value].next, seen = *next;
    if (mark->act == ACT_ADD && tape->model == MODEL_QUEUE)
        return true;
    if (mark->act == ACT_ADD)
        mark->copy = put_in_front(winder, mark->value, mark->place);
    glv_tape_join(tape, mark, seen);
    if (mark->act == ACT_TAKE)
        *next = tape->copies[seen].behind;
    return *next != NONE;
}

enum outcome glv_tape_wind(struct tape *tape, struct pool *pool)
{
    struct winder winder = {tape, NEW(pool, struct stock, (size_t)tape->values + 1), .copy_count = 0};
    tape->order = NEW(pool, uint32_t, tape->count);
    tape->faulty = NEW(pool, uint32_t, tape->count);
    if (!winder.stocks || !tape->order || !tape->faulty)
        return OUTCOME_STOPPED;
    for (uint32_t value = 0; value <= tape->values; value++)
        winder.stocks[value] = (struct stock){.next = NONE, .last = NONE};
    if (tape->model != MODEL_PRIORITY_QUEUE) {
        tape->copies = NEW(pool, struct copy, 2 * (size_t)tape->count + tape->values);
        if (!tape->copies)
            return OUTCOME_STOPPED;
        line_up_copies(&winder);
    }
    for (uint32_t number = 0; number < tape->count; number++) {
        struct mark *mark = &tape->marks[number];
        mark->place = tape->order[number] = number;
        count_mark(&winder, mark);
        if (has_copy(tape, mark) && !find_copy(&winder, mark))
            return OUTCOME_PASS;
    }
    for (uint32_t number = 0; number < tape->count; number++)
        glv_tape_judge(tape, &tape->marks[number]);
    glv_free(pool, winder.stocks);
    return OUTCOME_FOUND;
}
