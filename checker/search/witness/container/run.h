/* An execution of a container under construction; search.c says how it is searched for.
 *
 * It is a sequence of steps, each a removal or a peek with the item that it gets. Adds are not chosen: each is made as
 * late as so and rb allow, since an item that is not there yet is in nobody's way. The items of one add are a group,
 * which is known by its first. */
#ifndef GLV_SEARCH_WITNESS_CONTAINER_RUN_H
#define GLV_SEARCH_WITNESS_CONTAINER_RUN_H

#include "search/monitor/container/layout.h"

struct partial_run;

/* The container's operations. Whatever must be undone is written through trail_set() or trail_note(). */
struct contents_ops {
    /* Fills `run->contents`. */
    void (*create)(struct partial_run *run);
    /* Adds a group. With `stays`, it is not emptied in this step, and the answer may be that it can never be. */
    bool (*put)(struct partial_run *run, uint32_t group, bool stays);
    /* Items that can be handed out now, the likeliest first: those that suits() accepts, and at most REMOVAL_OFFERS. */
    uint32_t (*offer)(struct partial_run *run, uint32_t wanted, uint32_t *items);
    /* Whether an item of the group that was put last can be handed out now. */
    bool (*can_hand)(const struct partial_run *run, uint32_t item);
    void (*hand)(struct partial_run *run, uint32_t item, bool remove);
    /* Whether the item, added or not, would sooner or later be in the way of a checked call if it stayed. */
    bool (*must_leave)(const struct partial_run *run, uint32_t item);
    /* Optional: undoes what trail_note() noted. */
    void (*revert)(struct partial_run *run, uint32_t note);
    /* Optional: reorders `added`, when all steps are made. */
    void (*finish)(struct partial_run *run);
    /* The group so far from the one that would be handed out next, or NONE. */
    uint32_t (*near_top)(const struct partial_run *run, uint32_t distance);
};

struct removal_step {
    uint32_t event;
    uint32_t item;      /* NONE if it finds the container empty */
    uint32_t candidate; /* with `option`: which of the possible moves it is */
    uint32_t option;
    uint32_t held; /* before the step, like the rest */
    size_t trail_count;
    uint64_t hash;
};

/* The events that are not done, by first point. */
enum waiting { WAITING_ADDS, WAITING_CHECKED, WAITING_UNCHECKED, WAITING_PENDING, WAITING_KINDS };

struct event_slot {
    uint32_t next, previous; /* among the waiting */
    uint32_t before, after;  /* the neighbours in its session that it touches, or NONE */
    uint32_t done;           /* 0, or the number of the step that made it, from 1 */
    uint32_t bias;           /* 0, or what makes the search treat it otherwise than by default; never undone */
};

/* Kept with the first item of each value. */
struct stock {
    uint32_t left;  /* copies that have not been removed */
    uint32_t spare; /* how many of them no checked removal needs */
    uint32_t peeks; /* that have not been made */
};

struct trail_entry {
    uint32_t *word; /* NULL for a note */
    uint32_t old;
};

struct partial_run {
    const struct container *box;
    const struct layout *layout;

    const struct contents_ops *ops;
    void *contents;

    struct event_slot *slots; /* by event, and then the head of each list */
    struct stock *stocks;     /* by item */
    uint32_t *publishers;     /* by item; NONE for the initial ones */
    uint32_t *gaps;           /* by group: the step before which it is added */
    uint32_t last_empty;      /* the last point at which an empty call starts; 0 if there is none */

    uint32_t *adds; /* by last point */
    uint32_t add_count;
    uint32_t overdue; /* all of `adds` before this one are done */
    uint32_t *added;  /* groups, in the order in which they were put */
    uint32_t added_count;
    uint32_t held;

    struct removal_step *steps;
    uint32_t depth; /* how many are made */
    uint32_t goal;  /* how many calls that must be a step are not one yet */
    uint64_t hash;  /* of the state */
    VECTOR(struct trail_entry) trail;
    uint32_t lax_until; /* the depth below which the operations look ahead less, in case that misled them */
    uint64_t work;      /* steps of effort that are yet to be spent */
};

void glv_start_run(struct partial_run *run, const struct container *box, const struct layout *layout);
/* Undoes everything since `step` began. */
void glv_undo_step(struct partial_run *run, const struct removal_step *step);
/* Marks a waiting event as done in the step that is being made. */
void glv_mark_done(struct partial_run *run, uint32_t event);
/* Makes the first move that works out of those from steps[depth].candidate and .option on. False if none does. */
bool glv_make_step(struct partial_run *run);
/* Once the goal is 0. */
void glv_order_run(struct partial_run *run, struct problem *problem, struct order *order);

extern const struct contents_ops glv_stack_ops, glv_priority_queue_ops, glv_unordered_queue_ops;

static inline void trail_note(struct partial_run *run, uint32_t note)
{
    APPEND(run->box->arena, run->trail, (struct trail_entry){NULL, note});
}

static inline void trail_set(struct partial_run *run, uint32_t *word, uint32_t value)
{
    if (*word != value)
        APPEND(run->box->arena, run->trail, (struct trail_entry){word, *word});
    *word = value;
}

/* The head of a list is a slot of its own, after the last waiting event and before the first. */
static inline uint32_t list_head(const struct partial_run *run, enum waiting list)
{
    return run->box->object->count + list;
}

/* NONE at the end of the list. */
static inline uint32_t next_waiting(const struct partial_run *run, uint32_t slot)
{
    uint32_t next = run->slots[slot].next;
    return next < run->box->object->count ? next : NONE;
}

static inline uint32_t first_waiting(const struct partial_run *run, enum waiting list)
{
    return next_waiting(run, list_head(run, list));
}

/* The first point at which a removal that has not been made can take the item, whose value does not repeat. */
static inline uint32_t release_point(const struct partial_run *run, uint32_t item)
{
    const struct container *box = run->box;
    uint32_t point = box->items[item].out.first;
    for (enum waiting list = WAITING_UNCHECKED; list <= WAITING_PENDING && box->items[item].take == NONE; list++)
        if (first_waiting(run, list) != NONE)
            point = MIN(point, box->spans[first_waiting(run, list)].first);
    return point;
}

static inline uint32_t group_of(const struct partial_run *run, uint32_t item)
{
    return run->publishers[item] == NONE ? item : run->box->subjects[run->publishers[item]];
}

/* The item after the group's last. */
static inline uint32_t group_end(const struct partial_run *run, uint32_t group)
{
    uint32_t end = group + 1, publisher = run->publishers[group];
    while (publisher != NONE && end < run->box->item_count && run->publishers[end] == publisher)
        end++;
    return end;
}

/* Whether the item has the value whose first item is `wanted`; if that is NONE, whether an unchecked removal may take
 * it. */
static inline bool suits(const struct partial_run *run, uint32_t item, uint32_t wanted)
{
    uint32_t twin = first_copy(run->box, item);
    return wanted == NONE ? run->stocks[twin].spare > 0 : twin == wanted;
}

#endif
