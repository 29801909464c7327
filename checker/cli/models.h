/* --list-models, and users' models in shared objects. */
#ifndef GLV_CLI_MODELS_H
#define GLV_CLI_MODELS_H

#include <glv/model.h>

/* NULL after complaining. The object stays loaded. */
const glv_model *load_model(const char *path);
/* The user's model, or without one, all that are built in. False after complaining. */
bool list_models(const glv_model *user);

#endif
