#include "read/tree.h"

#include "history/fault.h"
#include <stdlib.h>

void glv_tree_release(struct tree *tree)
{
    glv_pool_release(&tree->pool);
    *tree = (struct tree){
        .pool = tree->pool, .room_size = tree->room_size, .refused = tree->refused, .verbatim = tree->verbatim};
}

void *glv_tree_bytes(struct tree *tree, size_t size)
{
    void *bytes = NULL;
    size = (size + 7) & ~(size_t)7;
    if (size > tree->room_size - tree->used) {
        tree->overflowed = true;
        bytes = glv_carve(&tree->pool, size);
    } else if (tree->room || (tree->room = glv_alloc(&tree->pool, tree->room_size, 1))) {
        bytes = tree->room + tree->used;
        tree->used += size;
    }
    tree->refused |= !bytes;
    return bytes;
}

bool glv_tree_close(struct tree *tree, size_t base, glv_type type, glv_value *value)
{
    size_t count = tree->stack.count - base;
    glv_value *items = glv_tree_bytes(tree, count * sizeof *items);
    if (!items)
        return false;
    for (size_t i = 0; i < count; i++)
        items[i] = tree->stack.at[base + i];
    tree->stack.count = base;
    *value = (glv_value){.type = type, .length = (uint32_t)(type == GLV_MAP ? count / 2 : count), .as.items = items};
    return true;
}

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

static int compare(const void *first, const void *second)
{
    const glv_value *a = first;
    const glv_value *b = second;
    if (a->type != b->type || a->length != b->length)
        return a->type != b->type ? ORDER(a->type, b->type) : ORDER(a->length, b->length);
    if (a->type == GLV_STRING)
        return a->length ? memcmp(a->as.string, b->as.string, a->length) : 0;
    if (a->type != GLV_LIST && a->type != GLV_MAP)
        return ORDER(a->as.integer, b->as.integer);
    int order = 0;
    for (size_t i = 0; !order && i < (size_t)a->length * (a->type == GLV_MAP ? 2 : 1); i++)
        order = compare(&a->as.items[i], &b->as.items[i]);
    return order;
}

bool glv_tree_sort(struct tree *tree, size_t base, size_t width)
{
    size_t count = (tree->stack.count - base) / width;
    if (count < 2)
        return true;
    glv_value *items = tree->stack.at + base;
    qsort(items, count, width * sizeof *items, compare);
    for (size_t i = 1; i < count; i++) {
        if (compare(&items[(i - 1) * width], &items[i * width]) == 0)
            return false;
    }
    return true;
}

bool glv_is_word(glv_value value, const char *word)
{
    return value.type == GLV_STRING && glv_spells(value.as.string, value.length, word);
}

const glv_value *glv_member(glv_value map, const char *word)
{
    for (size_t i = 0; map.type == GLV_MAP && i < map.length; i++) {
        if (glv_is_word(map.as.items[2 * i], word))
            return &map.as.items[2 * i + 1];
    }
    return NULL;
}
