/* A one-producer, one-consumer ring in the READ_ONCE/WRITE_ONCE style: volatile indices and explicit full fences. It
 * is correct with the flag below. With -DFLAGS=0 it has a race by C11's letter, whose report names that flag. */
#include <glv/fuzz.h>

#ifndef FLAGS
#define FLAGS GLV_FUZZ_VOLATILE_IS_ATOMIC
#endif

static volatile unsigned in, out;
static int64_t cells[4];

static void *create(void)
{
    return cells;
}

static glv_value enqueue(void *self, glv_value item)
{
    if (glv_fuzz_thread() != 0 || in - out == 4)
        return glv_fuzz_skip();
    __sync_synchronize();
    cells[in % 4] = glv_as_int(item);
    __sync_synchronize();
    in = in + 1;
    return glv_null();
}

static glv_value dequeue(void *self, glv_value unused)
{
    if (glv_fuzz_thread() != 1)
        return glv_fuzz_skip();
    if (in == out)
        return glv_null();
    __sync_synchronize();
    int64_t item = cells[out % 4];
    __sync_synchronize();
    out = out + 1;
    return glv_int(item);
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "enqueue", enqueue}, {GLV_STRONG_UPDATE, "dequeue", dequeue}, {0}};
const glv_fuzz_subject glv_subject = {
    .model = "queue", .create = create, .methods = methods, .threads = 2, .flags = FLAGS};
