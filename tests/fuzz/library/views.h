/* What the subjects of libglv share. */
#ifndef GLV_TESTS_FUZZ_VIEWS_H
#define GLV_TESTS_FUZZ_VIEWS_H

#include <glv/fuzz.h>
#include <glv/options.h>

#include <stdlib.h>

/* A thread's view, which it may trade for a new one in the middle of a run. */
struct handle {
    void *object, *view;
};

static inline void *view_of(void *handle)
{
    return ((struct handle *)handle)->view;
}

/* The object reports its own calls, and merges by itself as often as the input chooses. */
static inline glv_options probed_options(void)
{
    return (glv_options){.probe = glv_fuzz_probe(), .merge_every = (uint64_t)(rand() % 4)};
}

/* Defines a method from an expression in `view` and `number`. */
#define METHOD(name, ...)                                   \
    static glv_value name(void *handle, glv_value argument) \
    {                                                       \
        void *view = view_of(handle);                       \
        const int64_t number = glv_as_int(argument);        \
        (void)number;                                       \
        return (__VA_ARGS__);                               \
    }

/* Defines destroy, attach and detach, and the method reattach, which only a probed subject can have. That may hold both
 * views at once, so that there are more than there have been. */
#define VIEWS(type)                                                                 \
    static void destroy(void *object)                                               \
    {                                                                               \
        type##_destroy(object);                                                     \
    }                                                                               \
    static void *attach(void *object)                                               \
    {                                                                               \
        struct handle *handle = malloc(sizeof *handle);                             \
        *handle = (struct handle){object, type##_attach(object)};                   \
        return handle;                                                              \
    }                                                                               \
    static void detach(void *handle)                                                \
    {                                                                               \
        type##_detach(view_of(handle));                                             \
        free(handle);                                                               \
    }                                                                               \
    __attribute__((unused)) static glv_value reattach(void *self, glv_value unused) \
    {                                                                               \
        struct handle *handle = self;                                               \
        void *early = rand() % 2 ? type##_attach(handle->object) : NULL;            \
        type##_detach(handle->view);                                                \
        handle->view = early ? early : type##_attach(handle->object);               \
        return unused;                                                              \
    }

#define CALLBACKS .create = create, .destroy = destroy, .attach = attach, .detach = detach, .methods = methods

#endif
