/* A model's states as words, for a search that remembers many of them. Equal words are equal states. */
#ifndef GLV_SEARCH_STATE_SPACE_H
#define GLV_SEARCH_STATE_SPACE_H

#include "search/core/problem.h"

typedef uint64_t word;

/* What a call does in every state. All false is always right. */
struct effect {
    bool pure;  /* if it fits, it changes nothing; or it is pending, and no checked result can show it */
    bool blind; /* neither whether it fits nor the state after it depends on the state before */
    /* A tag names states that only certain calls can bring about: for a register, its value. A call that `needs` one
     * cannot fit, from a state that is out_of_reach(), until a call that `gives` the same tag has come. */
    bool needs;
    bool gives;
    uint64_t needed;
    uint64_t given;
};

/* Names for things that calls do, such as adding 7. They only guide the beam search, so they may be wrong or too few.
 */
enum { MOST_TAGS = 26 };
struct tags {
    uint32_t count;
    bool in_a_row; /* they must be done one right after the other */
    uint64_t at[MOST_TAGS];
};

static inline void add_tag(struct tags *tags, enum op method, uint64_t value)
{
    if (tags->count < MOST_TAGS)
        tags->at[tags->count++] = hash_more(method, value);
}

struct space {
    const struct object *object;
    struct arena *arena;
    word initial;

    /* Performs the call. With `check`, false says that it would not have returned its result. */
    bool (*apply)(struct space *space, word *state, const struct event *event, bool check);

    /* All the rest is optional. */
    struct effect (*describe)(struct space *space, const struct event *event);
    bool (*out_of_reach)(const struct space *space, word state, const struct event *event);
    /* Whether only a blind call can leave the state, and no call that depends on the state fits in it. */
    bool (*is_dead)(word state);
    bool tag_is_state; /* a call that needs tag t fits in state t alone, and one that gives t can only lead to it */

    /* For a multi-register: the value under a key. */
    atom (*held)(const struct space *space, word state, atom key);

    /* As a pair. What an update does; and for a checked call that does not fit, what updates must do first. That
     * returns about how many it takes. */
    void (*gives)(const struct space *space, const struct event *event, struct tags *tags);
    uint32_t (*lacks)(struct space *space, word state, const struct event *event, struct tags *tags);

    /* For a call that has_options(): performs it in the way with this number, from 0, and names that way. False if
     * there are no more. */
    bool (*choose)(struct space *space, word *state, const struct event *event, uint32_t index, atom *choice);

    /* For a model with its own merge, whose states also hold each process's snapshot. Takes a pull or a merge. */
    bool (*synchronise)(struct space *space, word *state, const struct event *event, const uint32_t *updates,
                        uint32_t count);
};

/* The quickest form for the object's model. */
struct space *glv_space(const struct object *object, struct arena *arena);

/* Each completes a space that has only its object and its arena. */
struct space *glv_word_space(struct space base);       /* counter, register, mutex, and others of one word */
struct space *glv_string_space(struct space base);     /* kv */
struct space *glv_keyed_space(struct space base);      /* multi-register */
struct space *glv_collection_space(struct space base); /* bag, set, stack and the queues */
struct space *glv_copying_space(struct space base);    /* any model */

#endif
