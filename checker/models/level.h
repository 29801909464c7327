/* The levels of consistency, and which of them mean something for a model. docs/semantics.md defines them. */
#ifndef GLV_MODELS_LEVEL_H
#define GLV_MODELS_LEVEL_H

#include <stdbool.h>
#include <stdint.h>

/* A public enumeration, glv_level, has the same numbers. */
enum level {
    LEVEL_GL,
    LEVEL_SESSION,
    LEVEL_LITERAL,
    LEVEL_LINEARIZABLE,
    /* For transactions. Each stands before all that are weaker. */
    LEVEL_STRICT_SERIALIZABLE,
    LEVEL_STRONG_SESSION_SERIALIZABLE,
    LEVEL_SERIALIZABLE,
    LEVEL_STRONG_SNAPSHOT_ISOLATION,
    LEVEL_STRONG_SESSION_SNAPSHOT_ISOLATION,
    LEVEL_SNAPSHOT_ISOLATION,
    LEVEL_READ_COMMITTED,
    /* For counters, and collections that only grow. */
    LEVEL_EVENTUAL
};

/* "gl", "gl-session" and so on, by level; NULL ends the table. */
extern const char *const glv_level_names[];

static inline bool respects_time(enum level level)
{
    return level == LEVEL_GL || level == LEVEL_LINEARIZABLE;
}

static inline bool is_isolation_level(enum level level)
{
    return level >= LEVEL_STRICT_SERIALIZABLE && level <= LEVEL_READ_COMMITTED;
}

/* The serializable levels are the first three under other names. Any other level comes back as it is. */
static inline enum level plain_level(enum level level)
{
    return is_isolation_level(level) && level <= LEVEL_SERIALIZABLE ? level - LEVEL_STRICT_SERIALIZABLE : level;
}

/* Whether the four predicates define it, so that an order of the calls is a whole witness. */
static inline bool is_plain_level(enum level level)
{
    return plain_level(level) <= LEVEL_LINEARIZABLE;
}

struct object;

/* Why the level has no meaning for the object; NULL if it has one. `event` becomes the call to blame, or NONE. */
const char *glv_level_objection(const struct object *object, enum level level, uint32_t *event);

#endif
