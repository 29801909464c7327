/* Changes a consistent history a little, so that it may no longer be one. */
#include "support/run.h"

/* With one item left out, added or moved. */
static atom other_list(struct run *run, atom list)
{
    atom items[2 * SAMPLE_MAX];
    int count = (int)glv_atom_length(run->values, list);
    for (int i = 0; i < count; i++)
        items[i] = glv_atom_item(run->values, list, (size_t)i);
    atom moved = old_value(run);
    int change = count ? below(run, 3) : 0;
    if (change > 0) {
        int from = below(run, count--);
        moved = items[from];
        memmove(items + from, items + from + 1, (size_t)(count - from) * sizeof *items);
    }
    if (change < 2) {
        int to = below(run, ++count);
        memmove(items + to + 1, items + to, (size_t)(count - 1 - to) * sizeof *items);
        items[to] = moved;
    }
    return glv_intern_list(run->values, items, (size_t)count);
}

static atom other_result(struct run *run, const struct event *call)
{
    if (call->method == OP_TAKE_MANY && glv_atom_type(run->values, call->oval) == GLV_LIST && chance(run, 95))
        return other_list(run, call->oval);
    if (call->oval == ATOM_TRUE || call->oval == ATOM_FALSE)
        return atom_of_bool(call->oval == ATOM_FALSE);
    if (call->method == OP_SIZE || run->model->shape == SHAPE_SUM)
        return atom_of_small(atom_small(call->oval) + (chance(run, 50) ? 1 : -1) * (1 + below(run, 2)));
    if (call->method == OP_TXN || call->method == OP_ITEMS || run->model->shape == SHAPE_TEXT ||
        (run->model->shape == SHAPE_OPAQUE && chance(run, 50)))
        return run->model->result(chance(run, 50) ? run->initial : run->global, call, run->values);
    return chance(run, 25) ? ATOM_NULL : old_value(run);
}

static void shift_process(struct run *run, uint32_t proc)
{
    int shift = (below(run, 2 * run->count + 1) - run->count) * (chance(run, 50) ? SPACING / 2 : 1);
    for (int i = 0; i < run->count; i++) {
        struct event *call = &run->calls[i];
        call->stime += call->proc == proc ? shift : 0;
        call->rtime += call->proc == proc && !is_pending(call) ? shift : 0;
    }
}

void tamper_with(struct run *run)
{
    struct event *call = &run->calls[below(run, run->count)];
    for (int tries = 0; tries < 10 && !is_checked(call); tries++)
        call = &run->calls[below(run, run->count)];
    struct event *other = &run->calls[below(run, run->count)];
    if (!is_checked(call) || chance(run, 25)) {
        shift_process(run, call->proc);
    } else if (has_flag(run->model, call, METHOD_GUARDED)) {
        call->method = next_guarded(run->model, call->method);
    } else if (is_checked(other) && other->method == call->method && other->oval != call->oval) {
        atom result = call->oval;
        call->oval = other->oval;
        other->oval = result;
    } else {
        call->oval = other_result(run, call);
    }
}
