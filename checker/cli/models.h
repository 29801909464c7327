/* --model PATH and --list-models. */
#ifndef GLV_CLI_MODELS_H
#define GLV_CLI_MODELS_H

#include "cli/options.h"

/* Sets check.user_model if the path is a shared object's, and otherwise runs_program. False after a message. */
bool load_model(struct options *options);

/* Lists the user's model if there is one, and otherwise those that are built in. False after a message. */
bool list_models(const struct options *options);

#endif
