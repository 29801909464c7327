#include "views.h"

#include <glv/bag.h>

static void *create(void)
{
    return glv_bag_create(NULL);
}

static glv_value list_items(glv_bag_view *view)
{
    enum { MOST = 256 };
    static _Thread_local glv_value list[MOST];
    size_t count = 0;
    glv_bag_cursor cursor = glv_bag_iterate(view);
    for (int64_t item; count < MOST && glv_bag_next(&cursor, &item);)
        list[count++] = glv_int(item);
    return glv_list(list, count);
}

VIEWS(glv_bag)
METHOD(add, glv_bag_add(view, number), glv_null())
METHOD(contains, glv_bool(glv_bag_contains(view, number)))
METHOD(size, glv_int((int64_t)glv_bag_size(view)))
METHOD(items, list_items(view))
METHOD(strong_add, glv_bag_strong_add(view, number), glv_null())
METHOD(strong_contains, glv_bool(glv_bag_strong_contains(view, number)))
METHOD(strong_size, glv_int((int64_t)glv_bag_strong_size(view)))
METHOD(pull, glv_bag_pull(view), glv_null())
METHOD(merge, glv_bag_merge(view), glv_null())

static const glv_fuzz_method methods[] = {
    {GLV_WEAK_UPDATE, "add", add},
    {GLV_WEAK_READ, "contains", contains},
    {GLV_WEAK_READ, "size", size},
    {GLV_WEAK_READ, "items", items},
    {GLV_STRONG_UPDATE, "add", strong_add},
    {GLV_STRONG_READ, "contains", strong_contains},
    {GLV_STRONG_READ, "size", strong_size},
    {GLV_PULL, NULL, pull},
    {GLV_MERGE, NULL, merge},
    {0},
};

const glv_fuzz_subject glv_subject = {.model = "bag", CALLBACKS};
