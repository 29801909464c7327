/* Dresses a user's glv_model as the checker's struct model. */
#ifndef GLV_CHECK_USER_MODEL_H
#define GLV_CHECK_USER_MODEL_H

#include "history/history.h"
#include <glv/model.h>

/* Why the model cannot be used; NULL if it can. */
const char *glv_user_model_defect(const glv_model *user);

/* The part of that which concerns its table of methods. */
const char *glv_user_methods_defect(const glv_method *methods);

/* Requires a model without defect. NULL if memory is refused. */
const struct model *glv_user_model_adapt(const glv_model *user, struct pool *pool);

struct refusal {
    const char *subject; /* the method, or "initial state" */
    const char *reason;
    uint32_t id; /* of the first event that is refused, or NONE */
};

/* Shows the model every initial state and call of a history that was read with its adapter. */
bool glv_user_model_accepts(const glv_model *user, const struct history *history, struct refusal *refusal);

#endif
