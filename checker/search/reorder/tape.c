/* Keeps levels, copies and faults up to date as neighbours trade places. */
#include "search/reorder/tape.h"

#include <stdlib.h>

/* The fault of taking a copy that is not there. That gives no hint of where to go, so it is made the greater evil. */
enum { MISSING = 8 };

static inline uint32_t number_of(const struct tape *tape, const struct mark *mark)
{
    return (uint32_t)(mark - tape->marks);
}

/* What `mark` adds to the level of one that comes later. */
static inline int32_t lift(const struct tape *tape, const struct mark *mark, const struct mark *later)
{
    if (later->act == ACT_SIZE || tape->model == MODEL_STACK)
        return growth(mark);
    if (tape->model == MODEL_QUEUE)
        return mark->act == (later->act == ACT_ADD ? ACT_ADD : ACT_TAKE);
    return mark->value < later->value ? growth(mark) : 0;
}

static inline int32_t fault_of(const struct tape *tape, const struct mark *mark)
{
    if (mark->act == ACT_SIZE)
        return abs(mark->level - mark->result);
    int32_t missing = mark->copies > 0 ? 0 : 1 - mark->copies;
    if (mark->act >= ACT_CONTAINS)
        return mark->result ? missing : abs(mark->copies);
    if (!tape->copies)
        return MISSING * missing + (mark->level > 0 ? mark->level : 0);
    uint32_t add = tape->copies[mark->copy].add;
    return MISSING * missing +
           (add == NONE ? MISSING : abs(mark->level - tape->marks[add].level - (tape->model == MODEL_STACK)));
}

static inline void judge(struct tape *tape, struct mark *mark)
{
    if (mark->act == ACT_ADD)
        return;
    int32_t change = fault_of(tape, mark) - mark->fault;
    mark->fault += change;
    tape->faults += change;
    tape->cost += (int64_t)change * mark->weight;
    if (!mark->listed && mark->fault > 0 && mark->reached) {
        mark->listed = true;
        tape->faulty[tape->faulty_count++] = number_of(tape, mark);
    }
}

void glv_tape_judge(struct tape *tape, struct mark *mark)
{
    judge(tape, mark);
}

/* Judges every mark whose fault depends on this one's level. */
static inline void judge_dependents(struct tape *tape, struct mark *mark)
{
    judge(tape, mark);
    if (mark->act != ACT_ADD || !tape->copies)
        return;
    for (uint32_t at = tape->copies[mark->copy].watchers; at != NONE;
         at = tape->marks[at].watchers[FORTH], tape->work++)
        judge(tape, &tape->marks[at]);
}

/* The copy in whose list the mark is. */
static uint32_t *watched(const struct tape *tape, struct mark *mark)
{
    return mark->act == ACT_ADD ? &tape->copies[mark->copy].behind : &mark->copy;
}

void glv_tape_join(struct tape *tape, struct mark *mark, uint32_t copy)
{
    uint32_t *head = &tape->copies[copy].watchers;
    *watched(tape, mark) = copy;
    mark->watchers[BACK] = NONE;
    mark->watchers[FORTH] = *head;
    if (*head != NONE)
        tape->marks[*head].watchers[BACK] = number_of(tape, mark);
    *head = number_of(tape, mark);
}

static void leave(struct tape *tape, struct mark *mark)
{
    uint32_t back = mark->watchers[BACK], forth = mark->watchers[FORTH];
    *(back == NONE ? &tape->copies[*watched(tape, mark)].watchers : &tape->marks[back].watchers[FORTH]) = forth;
    if (forth != NONE)
        tape->marks[forth].watchers[BACK] = back;
}

static void watch(struct tape *tape, struct mark *mark, uint32_t copy)
{
    leave(tape, mark);
    glv_tape_join(tape, mark, copy);
    judge(tape, mark);
}

/* After `last`, one copy stands in for another. */
static void hand_on(struct tape *tape, const struct mark *last, uint32_t from, uint32_t to)
{
    for (uint32_t at = tape->copies[from].watchers, next; at != NONE; at = next, tape->work++) {
        next = tape->marks[at].watchers[FORTH];
        if (tape->marks[at].place > last->place)
            watch(tape, &tape->marks[at], to);
    }
}

/* In this function and the next two, `a` was just before `b`, is now just after it, and has the same value. */
static void trade_copies(struct tape *tape, struct mark *a, struct mark *b)
{
    uint32_t older = a->copy, newer = b->copy;
    if (tape->model == MODEL_STACK) {
        leave(tape, a);
        leave(tape, b);
    }
    tape->copies[a->copy = newer].add = number_of(tape, a);
    tape->copies[b->copy = older].add = number_of(tape, b);
    if (tape->model == MODEL_STACK) {
        glv_tape_join(tape, a, older);
        glv_tape_join(tape, b, tape->copies[older].behind);
    }
}

static void rematch(struct tape *tape, struct mark *a, struct mark *b)
{
    uint32_t of_a = a->copy, of_b = b->copy, behind = tape->copies[of_a].behind;
    if (a->act == ACT_ADD && b->act == ACT_ADD) {
        trade_copies(tape, a, b);
    } else if (a->act != ACT_ADD && b->act != ACT_ADD) {
        watch(tape, b, of_a);
        watch(tape, a, b->act == ACT_TAKE ? behind : of_a);
    } else if (tape->model == MODEL_STACK && a->act == ACT_ADD) {
        watch(tape, b, behind);
        if (b->act == ACT_TAKE) {
            hand_on(tape, a, behind, of_a);
            watch(tape, a, tape->copies[behind].behind);
        }
    } else if (tape->model == MODEL_STACK) {
        if (a->act == ACT_TAKE) {
            hand_on(tape, a, of_b, of_a);
            watch(tape, b, of_a);
        }
        watch(tape, a, of_b);
    }
}

static void pass_kin(struct tape *tape, struct mark *a, struct mark *b)
{
    b->kin[BACK] = a->kin[BACK];
    a->kin[FORTH] = b->kin[FORTH];
    a->kin[BACK] = number_of(tape, b);
    b->kin[FORTH] = number_of(tape, a);
    if (b->kin[BACK] != NONE)
        tape->marks[b->kin[BACK]].kin[FORTH] = number_of(tape, b);
    if (a->kin[FORTH] != NONE)
        tape->marks[a->kin[FORTH]].kin[BACK] = number_of(tape, a);
    a->copies += growth(b);
    b->copies -= growth(a);
    if (has_copy(tape, a) && has_copy(tape, b))
        rematch(tape, a, b);
}

void glv_tape_swap(struct tape *tape, uint32_t place)
{
    uint32_t first = tape->order[place], second = tape->order[place + 1];
    struct mark *a = &tape->marks[first], *b = &tape->marks[second];
    tape->order[b->place = place] = second;
    tape->order[a->place = place + 1] = first;
    int32_t rise = lift(tape, b, a), fall = lift(tape, a, b);
    a->level += rise;
    b->level -= fall;
    tape->work++;
    bool kin = a->value == b->value && a->value < tape->values;
    if (kin)
        pass_kin(tape, a, b);
    if (kin || rise != 0)
        judge_dependents(tape, a);
    if (kin || fall != 0)
        judge_dependents(tape, b);
}

/* The copy that would come out after the mark, which is the last with its value. Requires that there is one. */
static uint32_t next_copy(struct tape *tape, const struct mark *mark)
{
    for (uint32_t oldest = NONE;; mark = &tape->marks[mark->kin[BACK]], tape->work++) {
        if (mark->act == ACT_ADD && tape->model == MODEL_QUEUE)
            oldest = mark->copy;
        else if (mark->act <= ACT_PEEK)
            return mark->act == ACT_TAKE ? tape->copies[mark->copy].behind : mark->copy;
        if (mark->kin[BACK] == NONE)
            return oldest;
    }
}

bool glv_tape_engage(struct tape *tape, struct mark *last, const struct mark *kin)
{
    for (; kin->kin[FORTH] != NONE; tape->work++)
        kin = &tape->marks[kin->kin[FORTH]];
    if (kin->copies + growth(kin) <= 0)
        return false;
    last->act = ACT_TAKE;
    last->value = kin->value;
    last->copies = kin->copies + growth(kin);
    last->kin[BACK] = number_of(tape, kin);
    tape->marks[last->kin[BACK]].kin[FORTH] = number_of(tape, last);
    if (tape->copies) {
        glv_tape_join(tape, last, next_copy(tape, kin));
    } else {
        last->level = 0;
        for (const struct mark *mark = tape->marks; mark < tape->marks + tape->count; mark++)
            last->level += lift(tape, mark, last);
        tape->work += tape->count / 4;
    }
    last->reached = true;
    set_weight(tape, last, last->weight > 0 ? last->weight : 1);
    return true;
}

void glv_tape_idle(struct tape *tape, struct mark *last)
{
    if (tape->copies)
        leave(tape, last);
    tape->marks[last->kin[BACK]].kin[FORTH] = NONE;
    last->kin[BACK] = NONE;
    last->act = ACT_IDLE;
    last->value = tape->values;
    last->copies = 0;
    judge(tape, last);
}
