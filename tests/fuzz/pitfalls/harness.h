/* A counter whose inc() is defined by the file that includes this. */
#include <glv/fuzz.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
static int64_t inc(int64_t amount);
static void *create(void)
{
    return NULL;
}
static glv_value call(void *o, glv_value n)
{
    (void)o;
    return glv_int(inc(glv_as_int(n)));
}
static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "inc", call}, {0}};
const glv_fuzz_subject glv_subject = {.model = "counter", .create = create, .methods = methods};
