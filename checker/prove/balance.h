/* A counter leaves each sum no more often than it gets there. Where its updates tell their results, that can be counted
 * without any order. */
#ifndef GLV_PROVE_BALANCE_H
#define GLV_PROVE_BALANCE_H

#include "models/model.h"

struct imbalance {
    uint32_t named_by;  /* an event whose result is the sum */
    uint32_t last_exit; /* to return */
    int64_t exits;      /* updates whose results show that they found the sum */
    int64_t entries;    /* at most: those that left it, those whose results do not tell, and the start */
};

/* FIT_YES if the object is a counter that leaves some sum too often. */
enum fit glv_find_imbalance(const struct object *object, struct pool *pool, struct imbalance *found);

#endif
