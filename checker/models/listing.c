/* A container's contents, for a reader. */
#include "models/contents.h"

#include <stdlib.h>

struct item {
    const struct values *values;
    atom value;
};

static int compare_items(const void *a, const void *b)
{
    const struct item *x = a;
    return glv_atom_compare(x->values, x->value, ((const struct item *)b)->value);
}

/* Keeps the `wanted` least of the values that it is shown, cheaply if they are few. */
struct selection {
    struct item *items; /* room for twice as many */
    size_t count;
    size_t wanted;
    bool trimmed;
};

static void trim(struct selection *selection)
{
    qsort(selection->items, selection->count, sizeof(struct item), compare_items);
    selection->trimmed = selection->count >= selection->wanted;
    selection->count = selection->trimmed ? selection->wanted : selection->count;
}

static void show(struct selection *selection, struct item item)
{
    if (selection->trimmed && compare_items(&item, &selection->items[selection->wanted - 1]) >= 0)
        return;
    selection->items[selection->count++] = item;
    if (selection->count == 2 * selection->wanted)
        trim(selection);
}

static bool select_least(const struct contents *contents, atom *list, size_t wanted)
{
    const struct values *values = contents->base.values;
    struct selection selection = {.items = NEW(contents->base.pool, struct item, 2 * wanted), .wanted = wanted};
    if (!selection.items)
        return false;
    for (size_t i = 0; contents->ordered && i < contents->size; i++)
        show(&selection, (struct item){values, contents_at(contents, i)});
    for (size_t i = 0; !contents->ordered && i < contents->counts.capacity; i++) {
        const struct table_slot *slot = &contents->counts.slots[i];
        for (uint32_t copy = 0; slot->used && copy < slot->value; copy++)
            show(&selection, (struct item){values, slot->key});
    }
    trim(&selection);
    for (size_t i = 0; i < wanted; i++)
        list[i] = selection.items[i].value;
    glv_free(contents->base.pool, selection.items);
    return true;
}

/* The first `wanted` elements: a queue's from its head, a stack's from its bottom, and any other's from the least. */
static atom *list_first(const struct contents *contents, size_t wanted)
{
    atom *list = NEW_ZEROED(contents->base.pool, atom, wanted);
    if (!list || !wanted)
        return list;
    if (!is_sequential(contents->base.model))
        return select_least(contents, list, wanted) ? list : NULL;
    for (size_t i = 0; i < wanted; i++)
        list[i] = contents_at(contents, i);
    return list;
}

/* Also serves an unordered dequeue, which may return the least element as well as any other. */
atom glv_contents_result(const struct state *state, const struct event *event, struct values *values)
{
    const struct contents *contents = (const struct contents *)state;
    if (event->method == OP_SIZE)
        return atom_of_small((int64_t)contents->size);
    if (event->method == OP_CONTAINS)
        return atom_of_bool(glv_contents_copies(contents, event->ival) > 0);
    if (event->method != OP_ITEMS && (event->method != OP_TAKE || !contents->size))
        return ATOM_NULL;
    atom *list = list_first(contents, event->method == OP_ITEMS ? contents->size : 1);
    if (!list)
        return ATOM_NONE;
    atom result = event->method == OP_ITEMS ? glv_intern_list(values, list, contents->size) : list[0];
    glv_free(state->pool, list);
    return result;
}

/* A long stack shows its top. */
void glv_contents_print(const struct state *state, struct text *text, size_t limit)
{
    struct contents part = *(const struct contents *)state;
    size_t size = part.size;
    size_t wanted = size < limit / 8 + 1 ? size : limit / 8 + 1;
    bool from_top = state->model->takes == TAKES_NEWEST;
    part.head += from_top ? size - wanted : 0;
    atom *list = list_first(&part, wanted);
    text->failed |= !list;
    glv_text_add(text, from_top && wanted < size ? "[...," : "[");
    for (size_t i = 0; list && i < wanted; i++) {
        glv_text_add(text, i ? "," : "");
        glv_text_atom_brief(text, state->values, list[i], limit / wanted + 16);
    }
    glv_text_add(text, !from_top && wanted < size ? ",...]" : "]");
    if (wanted < size)
        glv_text_format(text, " (%zu in all)", size);
    glv_free(state->pool, list);
}
