#include "log/clock.h"
#include "log/json.h"
#include "log/log.h"

#include <errno.h>
#include <stdlib.h>

static void *refuse(int error)
{
    errno = error;
    return NULL;
}

glv_recorder *glv_recorder_create(void)
{
    glv_recorder *recorder = calloc(1, sizeof *recorder);
    if (!recorder)
        return NULL;
    int error = pthread_mutex_init(&recorder->declaring, NULL);
    if (error) {
        free(recorder);
        return refuse(error);
    }
    recorder->origin = clock_now();
    return recorder;
}

void glv_recorder_destroy(glv_recorder *recorder)
{
    if (!recorder)
        return;
    for (glv_log *log = atomic_load(&recorder->logs), *next; log; log = next) {
        next = log->next;
        glv_log_free(log);
    }
    for (size_t i = 0; i < OBJECT_BUCKETS; i++) {
        for (struct object *object = atomic_load(&recorder->objects[i]), *next; object; object = next) {
            next = object->next;
            free(object);
        }
    }
    pthread_mutex_destroy(&recorder->declaring);
    free(recorder);
}

static struct object *describe(const char *name, const char *model, glv_value init)
{
    glv_value fields[4];
    glv_value map = {.type = GLV_MAP, .as.items = fields};
    if (model) {
        fields[0] = glv_string("model");
        fields[1] = glv_string(model);
        map.length++;
    }
    if (!glv_is_null(init)) {
        fields[2 * map.length] = glv_string("init");
        fields[2 * map.length + 1] = init;
        map.length++;
    }
    size_t bound = glv_json_bound(map);
    if (bound == 0)
        return refuse(EINVAL);
    struct object *object = malloc(sizeof *object + glv_json_bound(glv_string(name)) + 1 + bound);
    if (!object)
        return NULL;
    char *end = glv_json_value(object->json, glv_string(name));
    object->name_length = (size_t)(end - object->json);
    *end++ = ':';
    object->length = (size_t)(glv_json_value(end, map) - object->json);
    return object;
}

/* False if the name is taken. */
static bool declare(glv_recorder *recorder, struct object *object)
{
    uint32_t hash = 0;
    for (size_t i = 0; i < object->name_length; i++)
        hash = hash * 31 + (unsigned char)object->json[i];
    _Atomic(struct object *) *bucket = &recorder->objects[hash % OBJECT_BUCKETS];
    object->next = atomic_load(bucket);
    for (const struct object *other = object->next; other; other = other->next)
        if (other->name_length == object->name_length && memcmp(other->json, object->json, other->name_length) == 0)
            return false;
    atomic_store(bucket, object); /* the writer takes no lock */
    return true;
}

glv_probe *glv_recorder_object(glv_recorder *recorder, const char *name, const char *model, glv_value init)
{
    struct object *object = describe(name ? name : "default", model, init);
    if (!object)
        return NULL;
    glv_log_probe(&object->probe);
    object->recorder = recorder;
    pthread_mutex_lock(&recorder->declaring);
    bool declared = declare(recorder, object);
    pthread_mutex_unlock(&recorder->declaring);
    if (declared)
        return &object->probe;
    free(object);
    return refuse(EEXIST);
}

uint64_t glv_recorder_events(glv_recorder *recorder)
{
    uint64_t total = 0;
    for (glv_log *log = atomic_load(&recorder->logs); log; log = log->next)
        total += (atomic_load_explicit(&log->marks, memory_order_relaxed) + 1) / 2;
    return total;
}
