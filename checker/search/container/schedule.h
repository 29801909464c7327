/* An execution under construction, for the search that takes over when the monitors cannot tell (see repair.c).
 *
 * It is a sequence of steps, each a removal or a peek with the item that it gets. Adds are not chosen: each is made as
 * late as so and rb allow, since an item that is not there yet is in nobody's way. The items of one add are a group,
 * which is known by its first. */
#ifndef GLV_SEARCH_CONTAINER_SCHEDULE_H
#define GLV_SEARCH_CONTAINER_SCHEDULE_H

#include "search/container/layout.h"

struct schedule;

enum { MAX_OFFERS = 8 };

/* The contents of the container. Whatever must be undone is written through schedule_set() or schedule_note(). */
struct shelf {
    /* Fills `schedule->contents`. False if memory is refused. */
    bool (*create)(struct schedule *schedule);
    /* Adds a group. With `stays`, it is not emptied in this step, and the answer may be that it can never be. */
    bool (*put)(struct schedule *schedule, uint32_t group, bool stays);
    /* Items that can be handed out now, the likeliest first: those that suits() accepts, and at most MAX_OFFERS. */
    uint32_t (*offer)(struct schedule *schedule, uint32_t wanted, uint32_t *items);
    /* Whether an item of the group that was put last can be handed out now. */
    bool (*can_hand)(const struct schedule *schedule, uint32_t item);
    void (*hand)(struct schedule *schedule, uint32_t item, bool remove);
    /* Whether the item, added or not, would sooner or later be in the way of a checked call if it stayed. */
    bool (*is_doomed)(const struct schedule *schedule, uint32_t item);
    /* Optional: undoes what schedule_note() noted. */
    void (*revert)(struct schedule *schedule, uint32_t note);
    /* Optional: reorders `added`, when all steps are made. */
    void (*finish)(struct schedule *schedule);
    /* Optional: the group so far from the one that would be handed out next, or NONE. */
    uint32_t (*near_top)(const struct schedule *schedule, uint32_t distance);
};

struct step {
    uint32_t event;
    uint32_t item;      /* NONE if it finds the container empty */
    uint32_t candidate; /* with `option`: which of the possible moves it is */
    uint32_t option;
    uint32_t held; /* before the step, like the rest */
    size_t trail_count;
    uint64_t hash;
};

/* The events that are not done, by first point. */
enum queue_of { WAITING_ADDS, WAITING_CHECKED, WAITING_WILD, WAITING_PENDING_WILD, WAITING_KINDS };

struct slot {
    uint32_t next, previous; /* among the waiting */
    uint32_t before, after;  /* the neighbours in its session that it touches, or NONE */
    uint32_t done;           /* 0, or the number of the step that made it, from 1 */
    uint32_t salt;           /* 0, or what makes the search treat it otherwise than by default; never undone */
};

/* Kept with the first item of each value. */
struct stock {
    uint32_t left;  /* copies that have not been removed */
    uint32_t spare; /* how many of them no checked removal needs */
    uint32_t peeks; /* that have not been made */
};

struct change {
    uint32_t *word; /* NULL for a note */
    uint32_t old;
};

struct schedule {
    const struct calls *calls;
    const struct layout *layout;
    struct pool *pool;
    const struct shelf *shelf;
    void *contents;

    struct slot *slots;   /* by event, and then the head of each queue */
    struct stock *stocks; /* by item */
    uint32_t *publishers; /* by item; NONE for the initial ones */
    uint32_t *gaps;       /* by group: the step before which it is added */
    uint32_t last_empty;  /* the last point at which an empty call starts; 0 if there is none */

    uint32_t *adds; /* by last point */
    uint32_t add_count;
    uint32_t overdue; /* all of `adds` before this one are done */
    uint32_t *added;  /* groups, in the order in which they were put */
    uint32_t added_count;
    uint32_t held;

    struct step *steps;
    uint32_t depth; /* how many are made */
    uint32_t goal;  /* how many calls that must be a step are not one yet */
    uint64_t hash;  /* of the state */
    VECTOR(struct change) trail;
    uint32_t lax_until; /* the depth below which the shelf looks ahead less, in case that misled it */
    uint64_t work;
    bool out_of_memory; /* the trail has a hole, so the state means nothing after the next undo */
};

bool glv_schedule_init(struct schedule *schedule, const struct calls *calls, const struct layout *layout,
                       const struct shelf *shelf);
/* Undoes everything since `step` began. */
void glv_schedule_undo(struct schedule *schedule, const struct step *step);
/* Marks a waiting event as done in the step that is being made. */
void glv_schedule_complete(struct schedule *schedule, uint32_t event);
/* Fills the attempt's order and choices, when the goal is reached. */
enum outcome glv_schedule_finish(struct schedule *schedule);

/* Makes the first move that works out of those from steps[depth].candidate and .option on. False if none does. */
bool glv_schedule_advance(struct schedule *schedule);

/* Searches for a witness. Never refutes. */
enum outcome glv_schedule_search(const struct calls *calls, const struct layout *layout, const struct shelf *shelf);

/* The contents of a priority queue, and of an unordered one. Both go by the layout's precedence. */
extern const struct shelf glv_sorted_shelf;
extern const struct shelf glv_unordered_shelf;

static inline void schedule_record(struct schedule *schedule, uint32_t *word, uint32_t old)
{
    schedule->out_of_memory |= !PUSH(schedule->pool, schedule->trail, (struct change){word, old});
}

static inline void schedule_note(struct schedule *schedule, uint32_t note)
{
    schedule_record(schedule, NULL, note);
}

static inline void schedule_set(struct schedule *schedule, uint32_t *word, uint32_t value)
{
    if (*word != value)
        schedule_record(schedule, word, *word);
    *word = value;
}

/* The head of a queue is a slot of its own, after the last waiting event and before the first. */
static inline uint32_t queue_head(const struct schedule *schedule, enum queue_of queue)
{
    return schedule->calls->object->count + queue;
}

/* NONE at the end of the queue. */
static inline uint32_t next_waiting(const struct schedule *schedule, uint32_t slot)
{
    uint32_t next = schedule->slots[slot].next;
    return next < schedule->calls->object->count ? next : NONE;
}

static inline uint32_t first_waiting(const struct schedule *schedule, enum queue_of queue)
{
    return next_waiting(schedule, queue_head(schedule, queue));
}

/* The first point at which a removal that has not been made can take the item, whose value does not repeat. */
static inline uint32_t release_point(const struct schedule *schedule, uint32_t item)
{
    const struct calls *calls = schedule->calls;
    uint32_t point = calls->items[item].out.first;
    for (enum queue_of queue = WAITING_WILD; queue <= WAITING_PENDING_WILD && calls->items[item].take == NONE; queue++)
        if (first_waiting(schedule, queue) != NONE)
            point = earlier(point, calls->spans[first_waiting(schedule, queue)].first);
    return point;
}

static inline uint32_t group_of(const struct schedule *schedule, uint32_t item)
{
    return schedule->publishers[item] == NONE ? item : schedule->calls->subjects[schedule->publishers[item]];
}

/* The item after the group's last. */
static inline uint32_t group_end(const struct schedule *schedule, uint32_t group)
{
    uint32_t end = group + 1, publisher = schedule->publishers[group];
    while (publisher != NONE && end < schedule->calls->item_count && schedule->publishers[end] == publisher)
        end++;
    return end;
}

/* Whether the item has the value whose first item is `wanted`; if that is NONE, whether a wild removal may take it. */
static inline bool suits(const struct schedule *schedule, uint32_t item, uint32_t wanted)
{
    uint32_t twin = first_twin(schedule->calls, item);
    return wanted == NONE ? schedule->stocks[twin].spare > 0 : twin == wanted;
}

#endif
