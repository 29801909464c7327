/* Few instructions are asked about, so each node is searched for in the whole text. */
#include "instrument/debug.h"

#include <stdio.h>

/* The fields of the node that a reference such as !12 names. */
static struct span node_of(struct span module, struct span reference)
{
    char mark[32];
    snprintf(mark, sizeof mark, "\n%.*s = ", SPAN(reference));
    struct span rest = after(module, mark);
    const struct span line = take_line(&rest);
    return reference.size > 0 && line.size > 0 ? after(span_between(line.at, end_of(line) - 1), "(") : span_of("");
}

static struct span field_of(struct span node, const char *name)
{
    while (node.size > 0) {
        struct span field = take_field(&node);
        if (take(&field, name) && take(&field, ": "))
            return starts_with(field, "\"") ? take_group(&field) : field;
    }
    return node;
}

/* Blocks have no name, and lead outwards to their function. */
static struct span function_of(struct span module, struct span place)
{
    struct span scope = node_of(module, field_of(place, "scope"));
    while (scope.size > 0 && field_of(scope, "name").size == 0)
        scope = node_of(module, field_of(scope, "scope"));
    return scope;
}

struct source_line source_line_of(struct span module, struct span location)
{
    const struct span place = node_of(module, after(location, "!dbg ")), function = function_of(module, place);
    return (struct source_line){field_of(node_of(module, field_of(function, "file")), "filename"),
                                field_of(place, "line"), field_of(function, "name")};
}

bool comes_from(struct span module, struct span location, const char *part)
{
    for (struct span place = node_of(module, after(location, "!dbg ")); place.size > 0;
         place = node_of(module, field_of(place, "inlinedAt")))
        if (contains(field_of(function_of(module, place), "linkageName"), part))
            return true;
    return false;
}
