/* One lock guards the global view, and each call that takes it takes effect while it holds it. */
#include "base/object.h"

#include <glv/mergeable.h>

#include <errno.h>
#include <pthread.h>

struct glv_mergeable {
    glv_options options;
    glv_mergeable_type type;
    void *context;
    _Alignas(APART) pthread_mutex_t lock;
    max_align_t global[];
};

struct glv_mergeable_view {
    struct view base;
    glv_mergeable *object;
    max_align_t local[];
};

static int init(glv_mergeable *object)
{
    int error = pthread_mutex_init(&object->lock, NULL);
    if (error || !object->type.init_global)
        return error;
    error = object->type.init_global(object->global, object->context);
    if (error)
        pthread_mutex_destroy(&object->lock);
    return error;
}

glv_mergeable *glv_mergeable_create(const glv_mergeable_type *type, void *context, const glv_options *options)
{
    if (!type || !type->merge || !type->reset || !UNUSED(type->reserved))
        return glv_refuse(EINVAL);
    if (type->global_size > SIZE_MAX / 2 || type->local_size > SIZE_MAX / 2)
        return glv_refuse(ENOMEM);
    glv_mergeable *object = glv_object_create(sizeof *object + type->global_size, options);
    if (!object)
        return NULL;
    object->type = *type;
    object->context = context;
    int error = init(object);
    if (!error)
        return object;
    glv_object_destroy(object);
    return glv_refuse(error);
}

void glv_mergeable_destroy(glv_mergeable *object)
{
    if (!object)
        return;
    if (object->type.free_global)
        object->type.free_global(object->global);
    pthread_mutex_destroy(&object->lock);
    glv_object_destroy(object);
}

glv_mergeable_view *glv_mergeable_attach(glv_mergeable *object)
{
    glv_mergeable_view *view = glv_view_create(sizeof *view + object->type.local_size, &object->options);
    if (!view)
        return NULL;
    view->object = object;
    int error = object->type.init_local ? object->type.init_local(view->local, object->context) : 0;
    if (!error)
        return view;
    glv_view_destroy(view);
    return glv_refuse(error);
}

int glv_mergeable_detach(glv_mergeable_view *view)
{
    if (!view)
        return 0;
    int error = glv_mergeable_merge(view);
    if (error)
        return error;
    if (view->object->type.free_local)
        view->object->type.free_local(view->local);
    glv_view_destroy(view);
    return 0;
}

static int run(glv_mergeable_view *view, const glv_mergeable_method *method, glv_value argument, glv_value *result)
{
    if (method->kind == GLV_WEAK_UPDATE || method->kind == GLV_WEAK_READ)
        return method->run(NULL, view->local, argument, result);
    glv_mergeable *object = view->object;
    pthread_mutex_lock(&object->lock);
    int error = method->run(object->global, method->kind == GLV_STRONG_READ ? view->local : NULL, argument, result);
    pthread_mutex_unlock(&object->lock);
    return error;
}

int glv_mergeable_call(glv_mergeable_view *view, const glv_mergeable_method *method, glv_value argument,
                       glv_value *result)
{
    if (method->kind < GLV_WEAK_UPDATE || method->kind > GLV_STRONG_READ || !method->name || !method->run)
        return EINVAL;
    glv_value answer = glv_null();
    probe_begin(&view->base, method->kind, method->name, argument);
    int error = run(view, method, argument, &answer);
    if (probe_settle(&view->base, error, answer) != 0)
        return error;
    if (result)
        *result = answer;
    if (method->kind == GLV_WEAK_UPDATE && merge_is_due(&view->base) && glv_mergeable_merge(view) != 0)
        view->base.until_merge = 1;
    return 0;
}

int glv_mergeable_pull(glv_mergeable_view *view)
{
    glv_mergeable *object = view->object;
    if (!object->type.pull)
        return ENOTSUP;
    probe_begin(&view->base, GLV_PULL, NULL, glv_null());
    pthread_mutex_lock(&object->lock);
    int error = object->type.pull(view->local, object->global);
    pthread_mutex_unlock(&object->lock);
    return probe_settle(&view->base, error, glv_null());
}

int glv_mergeable_merge(glv_mergeable_view *view)
{
    glv_mergeable *object = view->object;
    probe_begin(&view->base, GLV_MERGE, NULL, glv_null());
    pthread_mutex_lock(&object->lock);
    int error = object->type.merge(object->global, view->local);
    if (!error) {
        object->type.reset(view->local, object->global);
        restart_merge_count(&view->base);
    }
    pthread_mutex_unlock(&object->lock);
    return probe_settle(&view->base, error, glv_null());
}
