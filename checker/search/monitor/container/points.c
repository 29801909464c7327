/* Turns times into points. Starts and returns are walked in time order, starts first among equals, and a new point
 * begins with each start that follows a return. If the calls are dense in time, a bitmap of the instants takes the
 * place of sorting, at a third of the cost. */
#include "base/bits.h"
#include "search/monitor/container/index.h"

/* To untie calls, an instant is divided into turns. Turn 0 has the starts that touch nothing; turn n has each session's
 * n-th return and start that touch; the other returns come last. */
struct turns {
    int64_t start;
    int64_t end;
};

static struct turns *take_turns(const struct object *object, struct arena *arena, const uint32_t *indices,
                                uint32_t count)
{
    const struct event *events = object->events;
    struct turns *turns = ALLOC(arena, struct turns, object->count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t index = indices[i], before = indices[i - (i > 0)];
        turns[index] = (struct turns){0, INT64_MAX};
        if (i > 0 && touches(&events[before], &events[index])) {
            int64_t taken = events[before].stime == events[index].stime ? turns[before].start : 0;
            turns[before].end = turns[index].start = taken + 1;
        }
    }
    return turns;
}

static void number_by_sorting(struct container *box, uint32_t *by_start, uint32_t count, bool untie)
{
    SCRATCH(scratch, box->search);
    const struct event *events = box->object->events;
    uint32_t *by_end = memcpy(ALLOC(&scratch, uint32_t, count), by_start, count * sizeof *by_start);
    struct turns *turns = untie ? take_turns(box->object, &scratch, by_start, count) : NULL;
    if (untie) {
        SORT(box->search, by_start, count, turns, start);
        SORT(box->search, by_end, count, turns, end);
        box->touching = false;
    }
    SORT(box->search, by_start, count, events, stime);
    SORT(box->search, by_end, count, events, rtime);
    box->spans = ALLOC(box->arena, struct span, box->object->count);
    uint32_t point = box->initial_count, ended = 0;
    for (uint32_t started = 0; started < count; started++) {
        uint32_t index = by_start[started], ended_before = ended;
        expect_event(events, by_start, started, count);
        for (int64_t now = events[index].stime;; ended++) {
            int64_t rtime = events[by_end[ended]].rtime;
            if (rtime >= now && !(turns && rtime == now && turns[by_end[ended]].end <= turns[index].start))
                break;
            box->spans[by_end[ended]].last = point;
        }
        point += ended > ended_before;
        box->spans[index].first = point;
    }
    box->end = point + 1;
    for (; ended < count; ended++)
        box->spans[by_end[ended]].last = is_pending(&events[by_end[ended]]) ? box->end : point;
}

/* 64 instants. */
struct bitmap_word {
    uint64_t starts;  /* in the end only those that begin a point */
    uint64_t follows; /* the instants just after a return; in the end, the point at which the word begins */
};

/* Returns the last point. A return is carried along the instants without a start by an addition. */
static uint32_t find_boundaries(struct bitmap_word *words, size_t count, uint32_t point)
{
    bool carry = false;
    for (struct bitmap_word *word = words; word < words + count; word++) {
        uint64_t idle = ~word->starts, follows = word->follows | carry, sum;
        carry = __builtin_add_overflow(idle, follows & idle, &sum);
        word->starts &= sum | follows;
        word->follows = point;
        point += count_bits(word->starts);
    }
    return point;
}

static uint32_t point_at(const struct bitmap_word *words, uint64_t instant)
{
    const struct bitmap_word *word = &words[instant / 64];
    return (uint32_t)word->follows + count_bits(word->starts << (63 - instant % 64));
}

struct bitmap {
    const struct container *box;
    const uint32_t *indices;
    const struct bitmap_word *words;
    uint64_t origin;
};

static void find_spans(void *context, struct share share)
{
    const struct bitmap map = *(const struct bitmap *)context;
    for (const uint32_t *index = map.indices + share.from; index < map.indices + share.to; index++) {
        const struct event *event = &map.box->object->events[*index];
        map.box->spans[*index] =
            (struct span){point_at(map.words, (uint64_t)event->stime - map.origin),
                          is_pending(event) ? map.box->end : point_at(map.words, (uint64_t)event->rtime - map.origin)};
    }
}

static void number_by_bitmap(struct container *box, uint32_t *indices, uint32_t count, uint64_t origin, size_t length)
{
    SCRATCH(scratch, box->search);
    const struct event *events = box->object->events;
    struct bitmap_word *words = ALLOC_ZEROED(&scratch, struct bitmap_word, length);
    struct span *spans = box->spans = ALLOC(box->arena, struct span, box->object->count);
    for (uint32_t i = 0; i < count; i++) {
        const struct event *event = &events[indices[i]];
        uint64_t start = (uint64_t)event->stime - origin, follow = (uint64_t)event->rtime - origin + 1;
        words[start / 64].starts |= UINT64_C(1) << (start % 64);
        if (!is_pending(event))
            words[follow / 64].follows |= UINT64_C(1) << (follow % 64);
    }
    box->end = find_boundaries(words, length, box->initial_count) + 1;
    glv_run_shares(scratch.pool.budget, count, find_spans, &(struct bitmap){box, indices, words, origin});
    release(&scratch, words);
    uint32_t *places = ALLOC_ZEROED(&scratch, uint32_t, (size_t)box->end + 1);
    for (uint32_t i = 0; i < count; i++)
        places[spans[indices[i]].first + 1]++;
    for (uint32_t point = 0; point < box->end; point++)
        places[point + 1] += places[point];
    for (uint32_t event = 0; event < box->object->count; event++) {
        if (box->roles[event] != ROLE_NONE)
            indices[places[spans[event].first]++] = event;
    }
}

void glv_number_points(struct container *box, uint32_t *events, uint32_t count, bool untie)
{
    const struct object *object = box->object;
    int64_t earliest = INT64_MAX, latest = INT64_MIN;
    for (uint32_t session = 0; session < object->sessions; session++) {
        const struct event *last = &object->events[object->session_start[session + 1] - 1];
        earliest = MIN(earliest, object->events[object->session_start[session]].stime);
        latest = MAX(latest, is_pending(last) ? last->stime : last->rtime);
    }
    uint64_t length = ((uint64_t)latest - (uint64_t)earliest) / 64 + 2;
    if (untie || length > count)
        number_by_sorting(box, events, count, untie);
    else
        number_by_bitmap(box, events, count, (uint64_t)earliest, length);
}

static uint32_t key_at(const uint32_t *first_key, size_t stride, uint32_t number)
{
    uint32_t key;
    memcpy(&key, (const char *)first_key + number * stride, sizeof key);
    return key;
}

uint32_t *glv_by_point(const struct container *box, struct arena *arena, const uint32_t *first_key, size_t stride,
                       uint32_t count)
{
    uint32_t *sorted = ALLOC(arena, uint32_t, count);
    uint32_t *starts = ALLOC_ZEROED(arena, uint32_t, (size_t)box->end + 2);
    for (uint32_t number = 0; number < count; number++)
        starts[key_at(first_key, stride, number) + 1]++;
    for (uint32_t point = 0; point < box->end; point++)
        starts[point + 1] += starts[point];
    for (uint32_t number = 0; number < count; number++)
        sorted[starts[key_at(first_key, stride, number)]++] = number;
    release(arena, starts);
    return sorted;
}
