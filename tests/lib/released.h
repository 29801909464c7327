/* What the first release's headers declared for libglv, and so what its programs have compiled in. Never change it. */
#ifndef GLV_TESTS_LIB_RELEASED_H
#define GLV_TESTS_LIB_RELEASED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum glv_kind {
    GLV_WEAK_UPDATE = 1,
    GLV_WEAK_READ,
    GLV_STRONG_UPDATE,
    GLV_STRONG_READ,
    GLV_PULL,
    GLV_MERGE
} glv_kind;
typedef enum glv_type { GLV_NULL, GLV_BOOL, GLV_INT, GLV_REAL, GLV_STRING, GLV_LIST, GLV_MAP } glv_type;
typedef struct glv_value {
    glv_type type;
    uint32_t length;
    union {
        int64_t integer;
        double real;
        const char *string;
        const struct glv_value *items;
    } as;
} glv_value;

typedef struct glv_probe {
    void *(*open)(struct glv_probe *probe);
    void (*begin)(void *session, glv_kind kind, const char *type, glv_value ival);
    void (*end)(void *session, glv_value oval, uint32_t flags);
    void (*cancel)(void *session);
    void (*close)(void *session);
    void *reserved[3];
} glv_probe;

typedef struct glv_options {
    uint64_t merge_every;
    glv_probe *probe;
    void *(*allocate)(void *allocator, size_t size);
    void (*release)(void *allocator, void *block);
    void *allocator;
    void *reserved[4];
} glv_options;

typedef struct glv_counter glv_counter;
typedef struct glv_counter_view glv_counter_view;
glv_counter *glv_counter_create(const glv_options *options);
void glv_counter_destroy(glv_counter *counter);
glv_counter_view *glv_counter_attach(glv_counter *counter);
void glv_counter_detach(glv_counter_view *view);
int64_t glv_counter_inc(glv_counter_view *view, int64_t amount);
int64_t glv_counter_dec(glv_counter_view *view, int64_t amount);
int64_t glv_counter_value(glv_counter_view *view);
int64_t glv_counter_strong_inc(glv_counter_view *view, int64_t amount);
int64_t glv_counter_strong_dec(glv_counter_view *view, int64_t amount);
int64_t glv_counter_strong_value(glv_counter_view *view);
void glv_counter_pull(glv_counter_view *view);
void glv_counter_merge(glv_counter_view *view);

typedef struct glv_target glv_target;
typedef struct glv_target_view glv_target_view;
typedef enum glv_target_result { GLV_TARGET_COUNTED, GLV_TARGET_REACHED, GLV_TARGET_WAIT } glv_target_result;
glv_target *glv_target_create(int64_t target, const glv_options *options);
void glv_target_destroy(glv_target *counter);
glv_target_view *glv_target_attach(glv_target *counter);
void glv_target_detach(glv_target_view *view);
bool glv_target_inc(glv_target_view *view);
glv_target_result glv_target_try_inc(glv_target_view *view);
int64_t glv_target_value(glv_target_view *view);
int64_t glv_target_strong_value(glv_target_view *view);
void glv_target_pull(glv_target_view *view);
void glv_target_merge(glv_target_view *view);

typedef struct glv_bag glv_bag;
typedef struct glv_bag_view glv_bag_view;
typedef struct glv_bag_cursor {
    const void *segment, *snapshot;
    size_t index, unmerged;
    void *reserved[2];
} glv_bag_cursor;
glv_bag *glv_bag_create(const glv_options *options);
void glv_bag_destroy(glv_bag *bag);
glv_bag_view *glv_bag_attach(glv_bag *bag);
void glv_bag_detach(glv_bag_view *view);
int glv_bag_add(glv_bag_view *view, int64_t item);
bool glv_bag_contains(glv_bag_view *view, int64_t item);
size_t glv_bag_size(glv_bag_view *view);
glv_bag_cursor glv_bag_iterate(glv_bag_view *view);
bool glv_bag_next(glv_bag_cursor *cursor, int64_t *item);
int glv_bag_strong_add(glv_bag_view *view, int64_t item);
bool glv_bag_strong_contains(glv_bag_view *view, int64_t item);
size_t glv_bag_strong_size(glv_bag_view *view);
void glv_bag_pull(glv_bag_view *view);
void glv_bag_merge(glv_bag_view *view);

typedef struct glv_queue glv_queue;
typedef struct glv_queue_view glv_queue_view;
typedef enum glv_queue_variant {
    GLV_QUEUE_LL,
    GLV_QUEUE_LLF,
    GLV_QUEUE_ML,
    GLV_QUEUE_MLF,
    GLV_QUEUE_WEAK_DEQUEUE
} glv_queue_variant;
glv_queue *glv_queue_create(glv_queue_variant variant, const glv_options *options);
void glv_queue_destroy(glv_queue *queue);
glv_queue_view *glv_queue_attach(glv_queue *queue);
void glv_queue_detach(glv_queue_view *view);
int glv_queue_enqueue(glv_queue_view *view, int64_t item);
bool glv_queue_dequeue(glv_queue_view *view, int64_t *item);
int glv_queue_strong_enqueue(glv_queue_view *view, int64_t item);
bool glv_queue_strong_dequeue(glv_queue_view *view, int64_t *item);
bool glv_queue_merge_dequeue(glv_queue_view *view, int64_t *item);
void glv_queue_merge(glv_queue_view *view);

typedef struct glv_monoid glv_monoid;
typedef struct glv_monoid_view glv_monoid_view;
typedef struct glv_monoid_type {
    int64_t identity;
    int64_t (*combine)(int64_t a, int64_t b);
    const char *method;
    void *reserved[3];
} glv_monoid_type;
const glv_monoid_type *glv_monoid_sum(void);
const glv_monoid_type *glv_monoid_max(void);
const glv_monoid_type *glv_monoid_or(void);
glv_monoid *glv_monoid_create(const glv_monoid_type *type, const glv_options *options);
void glv_monoid_destroy(glv_monoid *monoid);
glv_monoid_view *glv_monoid_attach(glv_monoid *monoid);
void glv_monoid_detach(glv_monoid_view *view);
int64_t glv_monoid_update(glv_monoid_view *view, int64_t operand);
int64_t glv_monoid_value(glv_monoid_view *view);
int64_t glv_monoid_strong_update(glv_monoid_view *view, int64_t operand);
int64_t glv_monoid_strong_value(glv_monoid_view *view);
void glv_monoid_pull(glv_monoid_view *view);
void glv_monoid_merge(glv_monoid_view *view);

typedef struct glv_mergeable glv_mergeable;
typedef struct glv_mergeable_view glv_mergeable_view;
typedef struct glv_mergeable_type {
    size_t global_size, local_size;
    int (*merge)(void *global, void *local);
    void (*reset)(void *local, const void *global);
    int (*pull)(void *local, const void *global);
    int (*init_global)(void *global, void *context);
    int (*init_local)(void *local, void *context);
    void (*free_global)(void *global);
    void (*free_local)(void *local);
    void *reserved[4];
} glv_mergeable_type;
typedef struct glv_mergeable_method {
    glv_kind kind;
    const char *name;
    int (*run)(void *global, void *local, glv_value argument, glv_value *result);
} glv_mergeable_method;
glv_mergeable *glv_mergeable_create(const glv_mergeable_type *type, void *context, const glv_options *options);
void glv_mergeable_destroy(glv_mergeable *object);
glv_mergeable_view *glv_mergeable_attach(glv_mergeable *object);
int glv_mergeable_detach(glv_mergeable_view *view);
int glv_mergeable_call(glv_mergeable_view *view, const glv_mergeable_method *method, glv_value argument,
                       glv_value *result);
int glv_mergeable_pull(glv_mergeable_view *view);
int glv_mergeable_merge(glv_mergeable_view *view);

#endif
