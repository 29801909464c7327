// Boost.Lockfree, unchanged. Built once for each of QUEUE, STACK and SPSC_QUEUE.
#include <glv/fuzz.h>

#if defined(STACK)
#include <boost/lockfree/stack.hpp>
using container = boost::lockfree::stack<int64_t>;
static const char model[] = "stack", put_name[] = "push", take_name[] = "pop";
#elif defined(QUEUE)
#include <boost/lockfree/queue.hpp>
using container = boost::lockfree::queue<int64_t>;
static const char model[] = "queue", put_name[] = "enqueue", take_name[] = "dequeue";
#else
#include <boost/lockfree/spsc_queue.hpp>
using container = boost::lockfree::spsc_queue<int64_t>;
static const char model[] = "queue", put_name[] = "enqueue", take_name[] = "dequeue";
#endif

#ifdef SPSC_QUEUE
enum { THREADS = 2, ROLES = true };
#else
enum { THREADS = 4, ROLES = false };
#endif

static glv_value put(void *self, glv_value item)
{
    const bool may = !ROLES || glv_fuzz_thread() == 0;
    return may && static_cast<container *>(self)->push(glv_as_int(item)) ? glv_null() : glv_fuzz_skip();
}

static glv_value take(void *self, glv_value)
{
    if (ROLES && glv_fuzz_thread() != 1)
        return glv_fuzz_skip();
    int64_t item;
    return static_cast<container *>(self)->pop(item) ? glv_int(item) : glv_null();
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, put_name, put}, {GLV_STRONG_UPDATE, take_name, take}, {}};

const glv_fuzz_subject glv_subject = {.model = model,
                                      .create = []() -> void * { return new container(2); },
                                      .destroy = [](void *self) { delete static_cast<container *>(self); },
                                      .methods = methods,
                                      .threads = THREADS};
