#include "base/object.h"

#include <errno.h>

void *glv_refuse(int error)
{
    errno = error;
    return NULL;
}

bool glv_unused(void *const *reserved, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (reserved[i])
            return false;
    return true;
}

/* The allocator need only align as malloc does. The address that it gave is kept just before the aligned block. */
void *glv_allocate_apart(const glv_options *options, size_t size)
{
    if (size > SIZE_MAX / 2)
        return glv_refuse(ENOMEM);
    size_t padded = (size + APART - 1) / APART * APART;
    char *whole = allocate(options, padded + APART);
    if (!whole)
        return glv_refuse(ENOMEM);
    char *block = whole + (APART - (uintptr_t)whole % APART);
    memcpy(block - sizeof whole, &whole, sizeof whole);
    return memset(block, 0, size);
}

void glv_release_apart(const glv_options *options, void *block)
{
    void *whole;
    memcpy(&whole, (char *)block - sizeof whole, sizeof whole);
    release(options, whole);
}

void *glv_object_create(size_t size, const glv_options *options)
{
    static const glv_options defaults;
    if (!options)
        options = &defaults;
    if (!options->allocate != !options->release || !UNUSED(options->reserved))
        return glv_refuse(EINVAL);
    if (options->probe && !GLV_PROBED)
        return glv_refuse(ENOTSUP);
    glv_options *object = glv_allocate_apart(options, size);
    if (object)
        *object = *options;
    return object;
}

void glv_object_destroy(void *object)
{
    if (object)
        glv_release_apart(object, object);
}

void *glv_view_create(size_t size, const glv_options *options)
{
    struct view *view = glv_allocate_apart(options, size);
    if (!view)
        return NULL;
    view->options = options;
    restart_merge_count(view);
    if (GLV_PROBED && options->probe) {
        view->session = options->probe->open(options->probe);
        if (!view->session) {
            glv_release_apart(options, view);
            return glv_refuse(ENOMEM);
        }
    }
    view->prefix.readable = !is_probed(view);
    return view;
}

void glv_view_destroy(void *view)
{
    const struct view *base = view;
    if (is_probed(base))
        base->options->probe->close(base->session);
    glv_release_apart(base->options, view);
}

glv_value *glv_probe_new_list(const struct view *view, size_t most)
{
    return most < UINT32_MAX / sizeof(glv_value) ? allocate(view->options, (most + 1) * sizeof(glv_value)) : NULL;
}

void glv_probe_end_with_list(const struct view *view, glv_value *list, size_t length)
{
    view->options->probe->end(view->session, list ? glv_list(list, length) : glv_null(), list ? 0 : GLV_UNKNOWN);
    if (list)
        release(view->options, list);
}
