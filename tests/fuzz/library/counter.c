/* The hybrid counter, judged by what its calls return. With PROBED it also merges by itself, views come and go, and it
 * is judged by what it reports. */
#include "views.h"

#include <glv/counter.h>

static void *create(void)
{
    const glv_options options = PROBED ? probed_options() : (glv_options){0};
    return glv_counter_create(&options);
}

VIEWS(glv_counter)
METHOD(inc, glv_int(glv_counter_inc(view, number)))
METHOD(dec, glv_int(glv_counter_dec(view, number)))
METHOD(value, glv_int(glv_counter_value(view)))
METHOD(strong_inc, glv_int(glv_counter_strong_inc(view, number)))
METHOD(strong_dec, glv_int(glv_counter_strong_dec(view, number)))
METHOD(strong_value, glv_int(glv_counter_strong_value(view)))
METHOD(pull, glv_counter_pull(view), glv_null())
METHOD(merge, glv_counter_merge(view), glv_null())

static const glv_fuzz_method methods[] = {
    {GLV_WEAK_UPDATE, "inc", inc},
    {GLV_WEAK_UPDATE, "dec", dec},
    {GLV_WEAK_READ, "value", value},
    {GLV_STRONG_UPDATE, "inc", strong_inc},
    {GLV_STRONG_UPDATE, "dec", strong_dec},
    {GLV_STRONG_READ, "value", strong_value},
    {GLV_PULL, NULL, pull},
    {GLV_MERGE, NULL, merge},
#if PROBED
    {GLV_MERGE, NULL, reattach},
#endif
    {0},
};

const glv_fuzz_subject glv_subject = {.model = "counter", CALLBACKS};
