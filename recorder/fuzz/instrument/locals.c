#include "instrument/locals.h"

#include <string.h>

/* The next line in which the name stands as a whole; empty if there is none. */
static struct span take_line_with(struct span *rest, struct span name)
{
    for (const char *at = rest->at; (at = memmem(at, (size_t)(end_of(*rest) - at), name.at, name.size)); at++) {
        struct span found = span_between(at + 1, end_of(*rest));
        if (take_name(&found).size + 1 != name.size)
            continue;
        const char *newline = memrchr(rest->at, '\n', (size_t)(at - rest->at));
        *rest = span_between(newline ? newline + 1 : rest->at, end_of(*rest));
        return trimmed(take_line(rest));
    }
    return span_of("");
}

static bool mentions(struct span text, struct span name)
{
    return take_line_with(&text, name).size > 0;
}

bool is_local(struct span body, struct span name)
{
    struct span line = starts_with(name, "%") ? take_line_with(&body, name) : span_of("");
    return mentions(take_word(&line), name) && starts_with(line, "= alloca ");
}

static bool escapes(struct span body, struct span name)
{
    struct span rest = body;
    for (struct span line; (line = take_line_with(&rest, name)).size > 0;) {
        const struct span result = starts_with(line, "%") ? take_word(&line) : span_of("");
        if (mentions(result, name) || starts_with(line, "= load ") || starts_with(line, "#dbg_") ||
            starts_with(line, "call void @llvm.dbg.") || starts_with(line, "call void @llvm.lifetime.") ||
            announces_access(line))
            continue;
        if (take(&line, "store ") ? mentions(take_field(&line), name)
                                  : !starts_with(line, "= bitcast ") || escapes(body, result))
            return true;
    }
    return false;
}

bool is_private(struct span body, struct span name)
{
    return is_local(body, name) && !escapes(body, name);
}

bool announces_access(struct span instruction)
{
    return take(&instruction, "call void @__tsan_") &&
           (starts_with(instruction, "read") || starts_with(instruction, "write") ||
            starts_with(instruction, "unaligned_") || starts_with(instruction, "volatile_") ||
            starts_with(instruction, "vptr_"));
}
