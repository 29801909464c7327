/* What the user is told when the program fails. */
#include "history/fault.h"
#include "program/parts.h"

#include <stdarg.h>
#include <stdio.h>

enum { SHOWN_BYTES = 600 };

/* Each line under the first is indented like it. */
static void show(struct text *text, const char *label, const char *bytes, size_t length)
{
    for (const char *end = bytes + length; bytes < end; label = "") {
        const char *newline = memchr(bytes, '\n', (size_t)(end - bytes));
        size_t size = (size_t)((newline ? newline : end) - bytes);
        glv_text_format(text, "  %-16s", label);
        glv_text_escaped(text, bytes, size < SHOWN_BYTES ? size : SHOWN_BYTES);
        glv_text_add(text, size > SHOWN_BYTES ? "...\n" : "\n");
        bytes += size + (newline != NULL);
    }
}

bool glv_program_fail(struct program *program, const char *format, ...)
{
    if (program->failed)
        return false;
    program->failed = true;
    char cause[sizeof program->failure.fault.message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments); // NOLINT(clang-analyzer-valist.Uninitialized)
    va_end(arguments);
    glv_fault_set(&program->failure.fault, 0, "the model %s %s",
                  glv_quote_bytes(program->path, strlen(program->path)).text, cause);

    struct child *child = &program->child;
    glv_child_stop(child);
    struct text details = text_of(&program->pool);
    show(&details, "it was asked:", text_string(&program->request), program->request.length);
    if (child->heard.count)
        show(&details, "it printed:", child->heard.at,
             child->heard.count <= SHOWN_BYTES ? child->heard.count : SHOWN_BYTES + 1);
    show(&details, "standard error:", child->last_errors, child->error_count);
    program->failure.details = details.failed ? "" : text_string(&details);
    return false;
}

bool glv_program_give_up(struct program *program)
{
    enum stop stop = glv_budget_poll(program->pool.budget);
    if (!program->failed)
        program->failure = (struct program_failure){{.stop = stop == STOP_NONE ? STOP_MEMORY : stop}, ""};
    program->failed = true;
    return false;
}

const struct program_failure *glv_program_failure(const struct program *program)
{
    return program->failed ? &program->failure : NULL;
}
