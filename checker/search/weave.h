/* Completes a technique's order to a whole ar. */
#ifndef GLV_SEARCH_WEAVE_H
#define GLV_SEARCH_WEAVE_H

#include "models/object.h"

/* `ar` has room for every event and starts with `ordered` of them, in an order that agrees with so and rb. The others
 * are put among these so that all agree; pending ones go last. False if memory is refused. */
bool glv_weave(const struct object *object, uint32_t *ar, uint32_t ordered, struct budget *budget);

#endif
