#include "models/model.h"

const char *const glv_level_names[] = {"gl",
                                       "gl-session",
                                       "gl-literal",
                                       "linearizable",
                                       "strict-serializable",
                                       "strong-session-serializable",
                                       "serializable",
                                       "strong-snapshot-isolation",
                                       "strong-session-snapshot-isolation",
                                       "snapshot-isolation",
                                       "read-committed",
                                       "eventual",
                                       NULL};

const char *glv_level_objection(const struct object *object, enum level level, uint32_t *event)
{
    const struct model *model = object->model;
    *event = NONE;
    if (is_isolation_level(level) && !is_transactional(model))
        return "it is for transactions, which are the models list-append, rw-register and multi-register";
    if (level != LEVEL_EVENTUAL || model->shape == SHAPE_SUM)
        return NULL;
    if (model->shape != SHAPE_COLLECTION || model->takes != TAKES_NOTHING)
        return "it is for the models counter, set and bag";
    for (uint32_t i = 0; i < object->count; i++) {
        if (object->events[i].method == OP_REMOVE) {
            *event = i;
            return "it is for sets that only grow, and this call removes";
        }
    }
    return NULL;
}
