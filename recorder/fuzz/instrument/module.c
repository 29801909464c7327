/* The first pass learns the module's symbols, the second renames some, and the third rewrites the instructions. */
#include "instrument/module.h"

#include "hooks/abi.h"
#include "instrument/access.h"
#include "instrument/assembly.h"
#include "instrument/debug.h"
#include "instrument/locals.h"
#include "instrument/replaced.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

enum fate {
    FATE_KEPT,
    FATE_REPLACED,  /* by its hook */
    FATE_SET_APART, /* an inline function, which the linker must not merge with libFuzzer's uninstrumented copy */
    FATE_IMPORTED,  /* a function of another file, which may or may not be instrumented */
    FATE_SANITIZED  /* not a symbol, but a group of attributes that has sanitize_thread */
};

struct symbol {
    struct span name;
    enum fate fate;
};

struct module {
    struct emitter emitter;
    void *symbols; /* a tree of search.h */
};

static int compare_symbols(const void *first, const void *second)
{
    const struct span a = ((const struct symbol *)first)->name, b = ((const struct symbol *)second)->name;
    return a.size == b.size ? memcmp(a.at, b.at, a.size) : (a.size > b.size) - (a.size < b.size);
}

static void set_fate(struct module *module, struct span name, enum fate fate)
{
    struct symbol *symbol = malloc(sizeof *symbol);
    if (symbol)
        *symbol = (struct symbol){name, fate};
    if (!symbol || !tsearch(symbol, &module->symbols, compare_symbols))
        fail("out of memory");
}

static enum fate fate_of(const struct module *module, struct span name)
{
    struct symbol *const *found = tfind(&(struct symbol){.name = name}, &module->symbols, compare_symbols);
    return found ? (*found)->fate : FATE_KEPT;
}

static struct span first_global(struct span line)
{
    struct span rest = after_outermost(line, "@");
    return take_name(&rest);
}

/* A file that defines a function also defines a marker for it, which others refer to weakly. So the linker tells each
 * caller whether its callee is instrumented. */
static void learn_function(struct module *module, struct span line)
{
    const struct span name = first_global(line);
    const bool defined = !starts_with(line, "declare ") && !contains(line, " available_externally ");
    if (contains(line, " internal ") || contains(line, " private ") || starts_with(name, "\""))
        return;
    if (is_replaced(name)) {
        set_fate(module, name, FATE_REPLACED);
    } else if (starts_with(line, "define linkonce_odr ")) {
        set_fate(module, name, FATE_SET_APART);
    } else if (starts_with(name, "llvm.") || starts_with(name, "__tsan_") || starts_with(name, "__sanitizer_") ||
               starts_with(name, "glv_")) {
        return;
    } else if (defined) {
        fprintf(module->emitter.globals, "@glv.defines.%.*s = weak constant i8 0\n", SPAN(name));
    } else {
        fprintf(module->emitter.globals, "@glv.defines.%.*s = extern_weak constant i8\n", SPAN(name));
        set_fate(module, name, FATE_IMPORTED);
    }
}

static void learn(struct module *module, struct span line)
{
    if (starts_with(line, "define ") || starts_with(line, "declare ") ||
        (starts_with(line, "@") && after_outermost(line, " alias ").size > 0))
        learn_function(module, line);
    else if (starts_with(line, "@") && contains(line, " = external ") && is_replaced(first_global(line)))
        set_fate(module, first_global(line), FATE_REPLACED);
    else if (starts_with(line, "@llvm.global_ctors"))
        module->emitter.typed_pointers = contains(line, "void ()*");
    else if (take(&line, "attributes ") && contains(line, " sanitize_thread "))
        set_fate(module, take_word(&line), FATE_SANITIZED);
}

/* Globals are named after @, and the groups that the linker merges them in after $. */
static void rename_symbols(const struct module *module, struct span rest, FILE *out)
{
    const char *written = rest.at;
    for (bool quoted = false; rest.size > 0;) {
        const char c = *rest.at++;
        rest.size--;
        quoted ^= c == '"';
        if (quoted || (c != '@' && c != '$'))
            continue;
        const struct span name = take_name(&rest);
        const enum fate fate = fate_of(module, name);
        if (fate != FATE_REPLACED && fate != FATE_SET_APART)
            continue;
        fprintf(out, "%.*s%s%.*s%s", SPAN(span_between(written, name.at)), fate == FATE_REPLACED ? "glv_hook_" : "",
                SPAN(name), fate == FATE_SET_APART ? ".glv" : "");
        written = rest.at;
    }
    fprintf(out, "%.*s\n", SPAN(span_between(written, end_of(rest))));
}

/* Static variables go where machine/statics.c finds them, to reset them after each run. */
static void write_variable(struct emitter *emitter, struct span line)
{
    if (starts_with(line, "@glv_hook_") && contains(line, " thread_local")) { /* only clang can define one */
        struct span rest = after(line, " global ");
        const struct span name = first_global(line), type = take_field(&rest);
        fprintf(emitter->out, "@%.*s = weak thread_local global %.*s null\n", SPAN(name), SPAN(type));
        return;
    }
    const bool reset = after_outermost(line, " global ").size > 0 && !starts_with(line, "@llvm.") &&
                       !after_outermost(line, " external ").size && !after_outermost(line, " extern_weak ").size &&
                       !after_outermost(line, " thread_local").size && !after_outermost(line, " section ").size;
    fprintf(emitter->out, "%.*s%s\n", SPAN(line),
            reset ? " \"data-section\"=\"glv_subject_data\" \"bss-section\"=\"glv_subject_bss\"" : "");
}

static void begin_function(struct module *module, struct span line, struct span rest)
{
    struct span attributes = after_outermost(line, " #");
    attributes = span_between(attributes.at - 1, end_of(attributes));
    module->emitter.sanitized = fate_of(module, take_word(&attributes)) == FATE_SANITIZED;
    module->emitter.body = span_between(rest.at, after(rest, "\n}\n").at);
}

static struct span location_of(struct span line)
{
    static const char mark[] = ", !dbg ";
    struct span rest = after_outermost(line, mark);
    const char *start = rest.size > 0 ? rest.at - strlen(mark) : rest.at;
    return span_between(start, end_of(take_field(&rest)));
}

/* Before a call or an invoke. */
static void announce_call(struct module *module, struct span instruction)
{
    struct emitter *emitter = &module->emitter;
    struct span rest = after_outermost(instruction, " @");
    const struct span callee = take_name(&rest);
    if (equals(callee, "llvm.x86.sse2.mfence"))
        emit(emitter, "call void @glv_hook_fence(i32 %d)", ORDER_SEQ_CST);
    else if (equals(callee, "llvm.x86.sse2.lfence") || equals(callee, "llvm.x86.sse.sfence"))
        emit(emitter, "call void @glv_hook_fence(i32 %d)", ORDER_ACQ_REL);
    else if (equals(callee, "glv_hook_syscall") && comes_from(emitter->module, emitter->location, "__platform_wait"))
        emit(emitter, "call void @glv_hook_library_waits()");
    else if (fate_of(module, callee) == FATE_IMPORTED)
        emit(emitter, "call void @glv_hook_import(i64 %s, i64 ptrtoint (%s @glv.defines.%.*s to i64))",
             emit_text(emitter, callee, 1).text, pointer_to(emitter, "i8").text, SPAN(callee));

    /* The arguments are the brackets that follow a name directly. */
    while (contains(instruction, " byval(")) {
        struct span word = take_word(&instruction);
        if (take(&word, "@") || take(&word, "%")) {
            take_name(&word);
            announce_copies(emitter, take_group(&word));
        }
    }
}

static void rewrite_instruction(struct module *module, struct span line)
{
    struct emitter *emitter = &module->emitter;
    const struct span whole = trimmed(line);
    const struct span instruction = starts_with(whole, "%") ? after_outermost(whole, " = ") : whole;
    const struct span result = span_between(whole.at, instruction.at);
    if (announces_access(instruction)) {
        emitter->announced = true;
        return;
    }
    emitter->location = location_of(line);

    const bool calls = starts_with(instruction, "call") || starts_with(instruction, "tail call ") ||
                       starts_with(instruction, "notail call ") || starts_with(instruction, "invoke ");
    const struct span assembly = calls ? after_outermost(instruction, " asm ") : span_of("");
    if (assembly.size > 0) {
        rewrite_assembly(emitter, line, assembly);
    } else if (!rewrite_access(emitter, result, instruction)) {
        if (calls)
            announce_call(module, instruction);
        fprintf(emitter->out, "%.*s\n", SPAN(line));
    }
    emitter->announced &= starts_with(instruction, "#dbg_");
}

static void rewrite_next_line(struct module *module, struct span *rest)
{
    const struct span line = take_line(rest);
    if (starts_with(line, "define "))
        begin_function(module, line, *rest);
    if (starts_with(line, "  "))
        rewrite_instruction(module, line);
    else if (starts_with(line, "@"))
        write_variable(&module->emitter, line);
    else
        fprintf(module->emitter.out, "%.*s\n", SPAN(line));
}

static void replace_library_delete(const char *name, FILE *out)
{
    fprintf(out, "define weak void @%s(i64 %%block) {\n", name);
    fputs("  call void @glv_hook_library_delete(i64 %block)\n  ret void\n}\n", out);
}

/* libstdc++ itself deletes some of what the subject's code has allocated. It also allocates for the subject, in the
 * memory resources of std::pmr, which alone use the aligned operators. */
static void replace_library_operators(struct span module, FILE *out)
{
    fputs("declare void @glv_hook_library_delete(i64)\ndeclare i64 @glv_hook_library_new(i64, i64)\n", out);
    if (contains(module, " @_Znwm("))
        replace_library_delete("_ZdlPv", out);
    if (!contains(module, "@_ZNSt3pmr"))
        return;
    replace_library_delete("_ZdlPvSt11align_val_t", out);
    replace_library_delete("_ZdlPvmSt11align_val_t", out);
    fputs("define weak i64 @_ZnwmSt11align_val_t(i64 %size, i64 %alignment) {\n"
          "  %block = call i64 @glv_hook_library_new(i64 %size, i64 %alignment)\n  ret i64 %block\n}\n",
          out);
}

void rewrite_module(struct span text, const char *source, FILE *out)
{
    char *globals, *renamed;
    size_t globals_size, renamed_size;
    struct module module = {.emitter = {.out = out, .source = source, .module = text}};
    module.emitter.has_atomic_shared_ptr = contains(text, "_Sp_atomic");
    FILE *renaming = open_memstream(&renamed, &renamed_size);
    if (!renaming || !(module.emitter.globals = open_memstream(&globals, &globals_size)))
        fail("out of memory");

    for (struct span rest = text; rest.size > 0;)
        learn(&module, take_line(&rest));
    for (struct span rest = text; rest.size > 0;)
        rename_symbols(&module, take_line(&rest), renaming);
    if (fclose(renaming) != 0)
        fail("out of memory");
    for (struct span rest = {renamed, renamed_size}; rest.size > 0;)
        rewrite_next_line(&module, &rest);
    if (fclose(module.emitter.globals) != 0)
        fail("out of memory");

    /* The calls for thread-local variables are made up later, so only the assembler can rename them. */
    fprintf(out, "%s%smodule asm \".set __emutls_get_address, glv_hook_thread_local\"\n", globals, HOOK_DECLARATIONS);
    replace_library_operators(text, out);
    tdestroy(module.symbols, free);
    free(renamed);
    free(globals);
}
