/* The monitor for a string with put, append and get, where all calls are strong and no piece that is put or appended
 * begins another.
 *
 * A result can then be cut into pieces in one way only, and each piece comes from one call. So the result names the
 * calls that made it, and they came directly one after the other, but for gets. A put, the appends that results show
 * after it, and the gets between them are therefore a zone (zones.h). An append that no result shows is followed by no
 * get until the next put, so it is a zone by itself; if it is pending, it can be left out. */
#include "search/monitor/monitors.h"
#include "search/monitor/zones.h"

#include <stdlib.h>

struct piece {
    const char *bytes;
    uint32_t length;
    uint32_t event; /* NONE for the initial string */
    uint32_t next;  /* the piece that a result shows after it, or NONE */
    uint32_t shown; /* a get whose result has it, or NONE */
    uint32_t gets;  /* the last of those whose result ends with it, or NONE */
    bool appended;
};

struct text_monitor {
    const struct object *object;
    struct arena *arena;
    VECTOR(struct piece) pieces; /* sorted */
    uint32_t initial;
    uint32_t *earlier_get;  /* by event; the list that starts at a piece's `gets` */
    VECTOR(uint32_t) heads; /* each zone's first piece */
    VECTOR(uint32_t) ends;
};

static struct piece piece_of(const struct object *object, atom string, uint32_t event)
{
    bool empty = string == ATOM_NULL;
    return (struct piece){empty ? "" : glv_atom_string(object->values, string),
                          empty ? 0 : glv_atom_length(object->values, string),
                          event,
                          NONE,
                          NONE,
                          NONE,
                          event != NONE && object->events[event].method == OP_APPEND};
}

static int compare_pieces(const void *a, const void *b)
{
    const struct piece *x = a, *y = b;
    int order = memcmp(x->bytes, y->bytes, MIN(x->length, y->length));
    return order ? order : (x->length > y->length) - (x->length < y->length);
}

static bool begins(const struct piece *start, const struct piece *whole)
{
    return start->length <= whole->length && memcmp(start->bytes, whole->bytes, start->length) == 0;
}

/* False if one begins another. An empty initial string is no piece of any result, and may. */
static bool list_pieces(struct text_monitor *monitor)
{
    const struct object *object = monitor->object;
    APPEND(monitor->arena, monitor->pieces, piece_of(object, object->init, NONE));
    for (uint32_t event = 0; event < object->count; event++) {
        if (object->events[event].method != OP_READ)
            APPEND(monitor->arena, monitor->pieces, piece_of(object, object->events[event].ival, event));
    }
    struct piece *pieces = monitor->pieces.at;
    size_t skipped = !pieces[0].length, count = monitor->pieces.count;
    spend(monitor->arena->search, 8 * count);
    qsort(pieces + skipped, count - skipped, sizeof *pieces, compare_pieces);
    for (size_t i = skipped; i < count; i++) {
        if (!pieces[i].length || (i > skipped && begins(&pieces[i - 1], &pieces[i])))
            return false;
        monitor->initial = pieces[i].event == NONE ? (uint32_t)i : monitor->initial;
    }
    return true;
}

/* The piece that is not empty and begins `rest`, or NONE. `guess` may be NONE. */
static uint32_t first_piece(const struct text_monitor *monitor, const struct piece *rest, uint32_t guess)
{
    const struct piece *pieces = monitor->pieces.at;
    if (guess != NONE && begins(&pieces[guess], rest))
        return guess;
    uint32_t after;
    BISECT(after, 0, monitor->pieces.count, compare_pieces(&pieces[after], rest) <= 0);
    return after && pieces[after - 1].length && begins(&pieces[after - 1], rest) ? after - 1 : NONE;
}

/* Links the pieces of a get's result. True if that refutes the history. */
static bool link_result(struct text_monitor *monitor, uint32_t get, struct conflict *conflict)
{
    const struct object *object = monitor->object;
    struct piece *pieces = monitor->pieces.at;
    if (glv_atom_type(object->values, object->events[get].oval) != GLV_STRING)
        return start_conflict(conflict, get);
    struct piece rest = piece_of(object, object->events[get].oval, NONE);
    uint32_t last = first_piece(monitor, &rest, NONE);
    last = last == NONE || pieces[last].appended ? monitor->initial : last;
    spend(monitor->arena->search, 4 + rest.length / 8);
    for (;; last = pieces[last].next) {
        struct piece *piece = &pieces[last];
        if (!begins(piece, &rest))
            return start_conflict(conflict, get);
        piece->shown = piece->shown == NONE ? get : piece->shown;
        rest.bytes += piece->length;
        rest.length -= piece->length;
        if (!rest.length)
            break;
        uint32_t next = first_piece(monitor, &rest, piece->next);
        if (next == NONE || !pieces[next].appended)
            return start_conflict(conflict, get);
        if (next != piece->next && (piece->next != NONE || pieces[next].shown != NONE))
            return start_conflict_with(conflict, get, pieces[piece->next != NONE ? piece->next : next].shown);
        piece->next = next;
    }
    monitor->earlier_get[get] = pieces[last].gets;
    pieces[last].gets = get;
    return false;
}

static void list_zone(struct text_monitor *monitor, uint32_t head, struct order *order)
{
    const struct piece *pieces = monitor->pieces.at;
    for (uint32_t piece = head; piece != NONE; piece = pieces[piece].next) {
        if (pieces[piece].event != NONE)
            order_append(order, pieces[piece].event);
        must(monitor->arena->search, list_reads(monitor->arena->pool.budget, monitor->object->events,
                                                pieces[piece].gets, monitor->earlier_get, order));
    }
    APPEND(monitor->arena, monitor->heads, head);
    APPEND(monitor->arena, monitor->ends, order->count);
}

/* The get that shows a zone's last piece holds the whole zone together. */
static void conflict_of_cycle(const struct text_monitor *monitor, struct zone_cycle cycle, struct conflict *conflict)
{
    const struct piece *pieces = monitor->pieces.at;
    *conflict = (struct conflict){.culprit = NONE};
    for (const struct zone_edge *edge = cycle.edges; edge < cycle.edges + cycle.length; edge++) {
        uint32_t last = monitor->heads.at[edge->zone];
        while (pieces[last].next != NONE)
            last = pieces[last].next;
        uint32_t events[] = {edge->event, edge->earlier, pieces[last].shown};
        for (size_t i = 0; i < sizeof events / sizeof *events; i++) {
            if (events[i] == NONE || !is_checked(&monitor->object->events[events[i]]))
                continue;
            conflict->culprit = conflict->culprit == NONE ? events[i] : conflict->culprit;
            glv_add_to_core(conflict, events[i]);
        }
    }
}

enum outcome glv_text_monitor(struct problem *problem, struct order *order, struct conflict *conflict)
{
    const struct object *object = problem->object;
    SCRATCH(scratch, problem->search);
    struct text_monitor monitor = {object, &scratch, .initial = 0};
    if (!glv_is_strong(object) || !list_pieces(&monitor))
        return OUTCOME_PASS;
    monitor.earlier_get = ALLOC(&scratch, uint32_t, object->count);
    for (uint32_t event = 0; event < object->count; event++) {
        if (object->events[event].method == OP_READ && is_checked(&object->events[event]) &&
            link_result(&monitor, event, conflict))
            return OUTCOME_REFUTED;
    }
    list_zone(&monitor, monitor.initial, order);
    for (uint32_t i = 0; i < monitor.pieces.count; i++) {
        const struct piece *piece = &monitor.pieces.at[i];
        if (i != monitor.initial &&
            (piece->shown == NONE ? !is_pending(&object->events[piece->event]) : !piece->appended))
            list_zone(&monitor, i, order);
    }
    struct zone_cycle cycle = glv_order_zones(object, order, monitor.ends.at, (uint32_t)monitor.ends.count, &scratch);
    if (cycle.length)
        conflict_of_cycle(&monitor, cycle, conflict);
    return cycle.length ? OUTCOME_REFUTED : OUTCOME_WITNESS;
}
