/* Two objects of one type, which the input chooses. In one call, each of two threads updates its own and then looks at
 * the other's. If objects compose, at least one of them sees the other's update; and whoever sees an update also sees
 * what its thread wrote before. Across calls the fuzzer would hide both faults. */
#include <glv/bag.h>
#include <glv/counter.h>
#include <glv/fuzz.h>
#include <glv/monoid.h>
#include <glv/queue.h>

#include <assert.h>
#include <stdlib.h>

enum { COUNTER = GLV_QUEUE_WEAK_DEQUEUE + 1, BAG, MONOID, TYPES }; /* after the queues */
enum look { STRONGLY, AFTER_PULL, AFTER_MERGE, LOOKS };

struct scenario {
    int type;
    bool updates_weakly;
    enum look look;
    void *objects[2];
    int attached;
    struct side {
        struct scenario *scenario;
        void *own, *other; /* views */
        bool wrote, done, saw;
    } sides[2];
};

/* Calls the function of that name for the scenario's type. */
#define EACH(scenario, function, argument)                                 \
    ((scenario)->type == COUNTER  ? (void)glv_counter_##function(argument) \
     : (scenario)->type == BAG    ? (void)glv_bag_##function(argument)     \
     : (scenario)->type == MONOID ? (void)glv_monoid_##function(argument)  \
                                  : (void)glv_queue_##function(argument))

static void *create_object(int type)
{
    switch (type) {
    case COUNTER:
        return glv_counter_create(NULL);
    case BAG:
        return glv_bag_create(NULL);
    case MONOID:
        return glv_monoid_create(glv_monoid_sum(), NULL);
    default:
        return glv_queue_create((glv_queue_variant)type, NULL);
    }
}

static void *attach_view(int type, void *object)
{
    switch (type) {
    case COUNTER:
        return glv_counter_attach(object);
    case BAG:
        return glv_bag_attach(object);
    case MONOID:
        return glv_monoid_attach(object);
    default:
        return glv_queue_attach(object);
    }
}

static void update(const struct scenario *scenario, void *view)
{
    const bool weakly = scenario->updates_weakly;
    if (scenario->type == COUNTER)
        (weakly ? glv_counter_inc : glv_counter_strong_inc)(view, 1);
    else if (scenario->type == BAG)
        (weakly ? glv_bag_add : glv_bag_strong_add)(view, 1);
    else if (scenario->type == MONOID)
        (weakly ? glv_monoid_update : glv_monoid_strong_update)(view, 1);
    else
        (weakly ? glv_queue_enqueue : glv_queue_strong_enqueue)(view, 1);
    if (weakly)
        EACH(scenario, merge, view);
}

static bool sees_update(const struct scenario *scenario, void *view)
{
    const bool strongly = scenario->look == STRONGLY;
    int64_t item;
    if (scenario->look == AFTER_PULL)
        EACH(scenario, pull, view);
    else if (scenario->look == AFTER_MERGE)
        EACH(scenario, merge, view);
    switch (scenario->type) {
    case COUNTER:
        return (strongly ? glv_counter_strong_value : glv_counter_value)(view) > 0;
    case BAG:
        return (strongly ? glv_bag_strong_size : glv_bag_size)(view) > 0;
    case MONOID:
        return (strongly ? glv_monoid_strong_value : glv_monoid_value)(view) > 0;
    default:
        return (strongly ? glv_queue_strong_dequeue : glv_queue_dequeue)(view, &item);
    }
}

static void *create(void)
{
    struct scenario *scenario = calloc(1, sizeof *scenario);
    scenario->type = rand() % TYPES;
    scenario->updates_weakly = rand() % 2;
    scenario->look = (enum look)(rand() % LOOKS);
    for (int i = 0; i < 2; i++)
        scenario->objects[i] = create_object(scenario->type);
    return scenario;
}

/* NULL for any thread but the first two. */
static void *attach(void *object)
{
    struct scenario *scenario = object;
    const int i = scenario->attached++;
    if (i >= 2)
        return NULL;
    scenario->sides[i] = (struct side){.scenario = scenario,
                                       .own = attach_view(scenario->type, scenario->objects[i]),
                                       .other = attach_view(scenario->type, scenario->objects[1 - i])};
    return &scenario->sides[i];
}

static glv_value update_and_look(void *self, glv_value unused)
{
    (void)unused;
    struct side *side = self;
    if (side && !side->done) {
        side->wrote = true;
        update(side->scenario, side->own);
        side->saw = sees_update(side->scenario, side->other);
        assert(!side->saw || side->scenario->sides[side == side->scenario->sides].wrote);
        side->done = true;
    }
    return glv_int(0);
}

static void detach(void *self)
{
    struct side *side = self;
    for (int i = 0; side && i < 2; i++)
        EACH(side->scenario, detach, i ? side->own : side->other);
}

static void destroy(void *object)
{
    struct scenario *scenario = object;
    const struct side *sides = scenario->sides;
    assert(!sides[0].done || !sides[1].done || sides[0].saw || sides[1].saw);
    for (int i = 0; i < 2; i++)
        EACH(scenario, destroy, scenario->objects[i]);
    free(scenario);
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_READ, "value", update_and_look}, {0}};

const glv_fuzz_subject glv_subject = {
    .model = "counter", .create = create, .destroy = destroy, .attach = attach, .detach = detach, .methods = methods};
