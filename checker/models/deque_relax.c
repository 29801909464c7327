/* A deque seen as simpler containers.
 *
 * First, with all its calls: as a queue if all pushes are at the back and all pops at the front, as a stack if all are
 * at the back, and otherwise as a queue without order.
 *
 * Then, for each end, as a queue and as a stack of some of the elements that are pushed there. Striking an element out
 * of every state, with its push and its pop, leaves an execution. So keep only values that one call pushes and one
 * checked call pops; or that none pops, if no pop's result is unknown. Take the back; the front is alike.
 *
 *   The queue has those that are pushed at the back and not popped there.
 *   The stack has those that are pushed at the back and not popped at the front.
 *
 * Both are empty when a pop finds nothing. Both are empty when the back gives up an element that was pushed at the
 * front, since whatever is pushed at the back stands behind that. The stack is also empty when an element is pushed at
 * the back that will leave by the front: each of the two would have to leave before the other. */
#include "models/deque.h"

static enum fit keep_all_calls(struct object *copy)
{
    bool pushes_front = false, pops_front = false, pops_back = false;
    for (struct event *event = copy->events; event < copy->events + copy->count; event++) {
        pushes_front |= event->method == OP_ADD_FRONT;
        pops_front |= event->method == OP_TAKE;
        pops_back |= event->method == OP_TAKE_BACK;
        if (is_refused(event))
            drop_call(event, OP_SIZE);
        else
            event->method = is_push(event) ? OP_ADD : is_pop(event) ? OP_TAKE : event->method;
    }
    bool ordered = !pushes_front && !(pops_front && pops_back);
    copy->model = !ordered ? &glv_unordered_queue_model : pops_back ? &glv_stack_model : &glv_queue_model;
    return FIT_YES;
}

/* What happens to one value. */
struct fate {
    uint32_t pushes, pops;
    uint16_t push, pop; /* their methods; OP_NONE if there is none */
};

struct fates {
    struct table places;
    VECTOR(struct fate) of;
    bool blind; /* some pop's result is unknown */
};

static bool learn_fates(const struct object *object, struct pool *pool, struct fates *fates)
{
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        fates->blind |= is_pop(event) && !is_checked(event);
        if (!is_push(event) && !(is_pop(event) && is_checked(event)))
            continue;
        uint32_t *place = glv_table_at(pool, &fates->places, is_push(event) ? event->ival : event->oval);
        if (!place || (*place == NONE && !PUSH(pool, fates->of, (struct fate){0})))
            return false;
        *place = *place == NONE ? (uint32_t)fates->of.count - 1 : *place;
        struct fate *fate = &fates->of.at[*place];
        ++*(is_push(event) ? &fate->pushes : &fate->pops);
        *(is_push(event) ? &fate->push : &fate->pop) = event->method;
    }
    return true;
}

/* The methods at the end in question. */
struct view {
    uint16_t push, pop;
    bool stack;
};

enum part { NO_PART, ELEMENT, FINDS_EMPTY };

static enum part part_of(const struct fates *fates, struct view view, const struct event *event)
{
    if (!is_push(event) && !(is_pop(event) && is_checked(event)))
        return NO_PART;
    atom value = is_push(event) ? event->ival : event->oval;
    const struct fate *fate = &fates->of.at[glv_table_get(&fates->places, value)];
    if (value == ATOM_NULL)
        return fate->pushes ? NO_PART : FINDS_EMPTY;
    if (fate->pushes != 1 || fate->pops > 1 || (!fate->pops && fates->blind))
        return NO_PART;
    if (fate->push != view.push)
        return event->method == view.pop ? FINDS_EMPTY : NO_PART;
    if (!fate->pops || (fate->pop == view.pop) == view.stack)
        return ELEMENT;
    return view.stack && is_push(event) && !is_pending(event) ? FINDS_EMPTY : NO_PART;
}

static enum fit keep_one_end(struct object *copy, struct view view, struct pool *pool)
{
    struct fates fates = {.blind = false};
    if (!is_all_strong(copy) || glv_atom_length(copy->values, copy->init))
        return FIT_NO;
    if (!learn_fates(copy, pool, &fates))
        return FIT_NO_MEMORY;
    bool any = false;
    for (struct event *event = copy->events; event < copy->events + copy->count; event++) {
        enum part part = part_of(&fates, view, event);
        any |= part == ELEMENT;
        if (part == ELEMENT) {
            event->method = is_push(event) ? OP_ADD : OP_TAKE;
        } else if (part == FINDS_EMPTY) {
            recast(event, OP_TAKE, GLV_STRONG_UPDATE, ATOM_NULL);
            event->flags |= EVENT_CHECKED;
        } else {
            drop_call(event, OP_SIZE);
        }
    }
    copy->model = view.stack ? &glv_stack_model : &glv_queue_model;
    return fit_if(any);
}

enum fit glv_relax_deque(struct object *copy, uint32_t index, struct pool *pool)
{
    static const struct view views[DEQUE_RELAXATIONS - 1] = {{OP_ADD, OP_TAKE_BACK, false},
                                                             {OP_ADD, OP_TAKE_BACK, true},
                                                             {OP_ADD_FRONT, OP_TAKE, false},
                                                             {OP_ADD_FRONT, OP_TAKE, true}};
    return index ? keep_one_end(copy, views[index - 1], pool) : keep_all_calls(copy);
}
