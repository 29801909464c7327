/* A model's states as words, for a search that remembers many of them. Equal words are equal states. */
#ifndef GLV_SEARCH_GENERAL_SPACE_H
#define GLV_SEARCH_GENERAL_SPACE_H

#include "models/model.h"

typedef uint64_t word;

/* What a call does in every state. All false is always right. */
struct traits {
    bool pure;  /* if it fits, it changes nothing; or it is pending, and no checked result can show it */
    bool blind; /* neither whether it fits nor the state after it depends on the state before */
    bool known; /* if it fits, the state is then `after`, or one that lets no more calls fit than `after` does */
    /* A channel names states that only certain calls can bring about. A call that `needs` one cannot fit, from a state
     * that is out_of_reach(), until a call that `gives` the same channel has come. */
    bool needs;
    bool gives;
    uint64_t needed;
    uint64_t given;
    word after;
};

/* A value in one part of the state, which a call looks for or leaves there. Unequal ones may share a name. */
struct mention {
    enum { MENTION_NONE, MENTION_SOUGHT, MENTION_LEFT } sort;
    uint64_t part;
    uint64_t name; /* of the part and the value together */
};

struct space {
    const struct object *object;
    struct pool *pool;
    struct effort *effort;
    word initial;

    enum fit (*apply)(struct space *space, word *state, const struct event *event, bool check);

    /* All the rest is optional. */
    struct traits (*describe)(struct space *space, const struct event *event);
    bool (*out_of_reach)(const struct space *space, word state, const struct event *event);
    /* Whether only a blind call can leave the state, and no call that depends on the state fits in it. */
    bool (*is_spoilt)(word state);
    bool channel_is_state; /* a call that needs channel c fits in state c alone, and one that gives c can only lead to
                                  it */

    /* For a state in parts that calls only read and overwrite. A call's mentions, from 0; false after the last. */
    bool (*mention)(const struct space *space, const struct event *event, uint32_t index, struct mention *mention);
    /* With it: the name of what a part holds; false if that is not known. */
    bool (*holds)(const struct space *space, word state, uint64_t part, uint64_t *name);

    /* The results open to an unchecked METHOD_CHOOSES call, counted from 0; false when there are no more. */
    bool (*option)(const struct space *space, word state, uint32_t index, atom *result);

    /* For a model with its own merge, whose states also hold each process's snapshot. Takes a pull or a merge. */
    enum fit (*synchronise)(struct space *space, word *state, const struct event *event, const uint32_t *updates,
                            uint32_t count);

    /* Needed if the pool does not own everything. */
    void (*release)(struct space *space);
};

/* Each returns NULL if memory is refused. */
struct space *glv_scalar_space(struct space base);    /* counter, register, mutex */
struct space *glv_string_space(struct space base);    /* kv */
struct space *glv_container_space(struct space base); /* the containers, and multi-register */
struct space *glv_copying_space(struct space base);   /* any model with hash and equal */

#endif
