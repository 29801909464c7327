#include "instrument/access.h"

#include "hooks/abi.h"
#include "instrument/debug.h"
#include "instrument/locals.h"

#include <string.h>

/* Removes the order from the end of the field, and any scope before it. */
static enum order take_order(struct span *field)
{
    const struct span word = take_last_word(field);
    if (contains(*field, " syncscope("))
        take_last_word(field);
    if (equals(word, "seq_cst"))
        return ORDER_SEQ_CST;
    if (equals(word, "acq_rel"))
        return ORDER_ACQ_REL;
    if (equals(word, "release"))
        return ORDER_RELEASE;
    return equals(word, "acquire") ? ORDER_ACQUIRE : ORDER_RELAXED;
}

static unsigned plain_access(const struct emitter *emitter, struct operand pointer, bool is_volatile)
{
    return (is_volatile ? ACCESS_VOLATILE : 0U) | (emitter->announced ? 0U : ACCESS_UNANNOUNCED) |
           (emitter->sanitized ? 0U : ACCESS_UNSANITIZED) |
           (is_volatile && is_private(emitter->body, pointer.value) ? ACCESS_PRIVATE : 0U);
}

/* Memory behind a segment register is the real thread's. ThreadSanitizer also leaves out accesses that can race, so its
 * silence is only a reason to look. */
static bool needs_no_hook(const struct emitter *emitter, struct operand pointer)
{
    return contains(pointer.type, "addrspace(") || (!emitter->announced && is_private(emitter->body, pointer.value));
}

/* `call` is all that comes before the hook's arguments, but for any size in its name. */
static void emit_plain_hook(struct emitter *emitter, const char *call, struct value address, struct value size,
                            unsigned access)
{
    if (!(access & ~(unsigned)ACCESS_UNANNOUNCED) && strchr("1248", size.text[0]) && !size.text[1])
        emit(emitter, "%s_%s(i64 %s, i32 %d)", call, size.text, address.text, !access);
    else
        emit(emitter, "%s(i64 %s, i64 %s, i32 %u)", call, address.text, size.text, access);
}

static struct value emit_read(struct emitter *emitter, struct value address, struct value size, unsigned access)
{
    const struct value source = new_name(emitter);
    char call[sizeof source.text + 32];
    snprintf(call, sizeof call, "%s = call i64 @glv_hook_read", source.text);
    emit_plain_hook(emitter, call, address, size, access);
    return source;
}

static struct value emit_load(struct emitter *emitter, struct value address, struct value size, enum order order)
{
    const struct value source = new_name(emitter);
    emit(emitter, "%s = call i64 @glv_hook_load(i64 %s, i64 %s, i32 %u, i32 %d)", source.text, address.text, size.text,
         order, ACCESS_ATOMIC);
    return source;
}

static bool is_coverage_counter(struct operand pointer)
{
    return contains(pointer.value, "@__sancov_");
}

/* load [atomic] [volatile] TYPE, POINTER [ORDER], ... */
static bool rewrite_load(struct emitter *emitter, struct span result, struct span rest)
{
    const bool atomic = take(&rest, "atomic "), is_volatile = take(&rest, "volatile ");
    const struct span type = take_field(&rest);
    struct span field = take_field(&rest);
    const enum order order = atomic ? take_order(&field) : ORDER_RELAXED;
    const struct operand pointer = operand_of(field);
    if (is_coverage_counter(pointer) || (!atomic && needs_no_hook(emitter, pointer)))
        return false;

    const struct value address = emit_address(emitter, pointer), size = emit_size(emitter, type);
    const struct value source = atomic ? emit_load(emitter, address, size, order)
                                       : emit_read(emitter, address, size, plain_access(emitter, pointer, is_volatile));
    const struct value redirected = emit_pointer(emitter, source, pointer.type);
    emit(emitter, "%.*sload %s%.*s, %.*s %s, align 1", SPAN(result), is_volatile ? "volatile " : "", SPAN(type),
         SPAN(pointer.type), redirected.text);
    return true;
}

static void emit_begin(struct emitter *emitter, struct operand pointer, struct span type, enum order order,
                       unsigned access, struct span name)
{
    const struct value address = emit_address(emitter, pointer), size = emit_size(emitter, type);
    emit(emitter, "call void @glv_hook_begin(i64 %s, i64 %s, i32 %u, i32 %u, i64 %s)", address.text, size.text, order,
         access, emit_text(emitter, name, 0).text);
}

/* store [atomic] [volatile] VALUE, POINTER [ORDER], ... */
static bool rewrite_store(struct emitter *emitter, struct span rest)
{
    const bool atomic = take(&rest, "atomic "), is_volatile = take(&rest, "volatile ");
    const struct span value = take_field(&rest), type = operand_of(value).type;
    struct span field = take_field(&rest);
    const enum order order = atomic ? take_order(&field) : ORDER_RELAXED;
    const struct operand pointer = operand_of(field);
    if (atomic) {
        emit_begin(emitter, pointer, type, order, ACCESS_ATOMIC, span_of("store"));
        emit(emitter, "store %.*s, %.*s, align 1", SPAN(value), SPAN(field));
        emit(emitter, "call void @glv_hook_end()");
    } else if (is_coverage_counter(pointer)) {
        emit(emitter, "call void @glv_hook_edge()");
    } else if (!needs_no_hook(emitter, pointer)) {
        const struct value address = emit_address(emitter, pointer), size = emit_size(emitter, type);
        emit_plain_hook(emitter, "call void @glv_hook_write", address, size,
                        plain_access(emitter, pointer, is_volatile));
    }
    return atomic;
}

/* atomicrmw [volatile] OPERATION POINTER, VALUE ORDER, ... It is said to be aligned, or it would become a call. */
static void rewrite_update(struct emitter *emitter, struct span result, struct span rest)
{
    take(&rest, "volatile ");
    const struct span operation = take_word(&rest), pointer = take_field(&rest);
    struct span value = take_field(&rest);
    enum order order = take_order(&value);
    /* libstdc++'s atomic<shared_ptr> gives up its lock with relaxed order after a read. That is a race by the letter,
     * and not the subject's. */
    if (order == ORDER_RELAXED && emitter->has_atomic_shared_ptr && equals(operation, "sub") &&
        comes_from(emitter->module, emitter->location, "_Atomic_count"))
        order = ORDER_RELEASE;
    char name[32];
    snprintf(name, sizeof name, "fetch_%.*s", SPAN(operation));
    emit_begin(emitter, operand_of(pointer), operand_of(value).type, order, ACCESS_ATOMIC | ACCESS_UPDATE,
               span_of(equals(operation, "xchg") ? "exchange" : name));
    emit(emitter, "%.*satomicrmw %.*s %.*s, %.*s monotonic, align 16", SPAN(result), SPAN(operation), SPAN(pointer),
         SPAN(value));
    emit(emitter, "call void @glv_hook_end()");
}

/* Puts the operand into one of the hooks' variables, and returns a pointer to that. */
static struct value emit_operand(struct emitter *emitter, struct span operand, const char *variable,
                                 struct span pointer_type)
{
    const struct value pointer = new_name(emitter);
    emit(emitter, "%s = bitcast %s @%s to %.*s", pointer.text, pointer_to(emitter, "i128").text, variable,
         SPAN(pointer_type));
    emit(emitter, "store %.*s, %.*s %s, align 1", SPAN(operand), SPAN(pointer_type), pointer.text);
    return pointer;
}

/* cmpxchg [weak] [volatile] POINTER, EXPECTED, DESIRED ORDER FAILURE_ORDER, ... It gives {old value, success}. */
static void rewrite_compare_exchange(struct emitter *emitter, struct span result, struct span rest)
{
    const bool weak = take(&rest, "weak ");
    take(&rest, "volatile ");
    const struct operand pointer = operand_of(take_field(&rest));
    const struct span expected = take_field(&rest), type = operand_of(expected).type;
    struct span desired = take_field(&rest), failure = take_last_word(&desired);
    const enum order order = take_order(&desired), failure_order = take_order(&failure);

    const struct value address = emit_address(emitter, pointer), size = emit_size(emitter, type);
    const struct value seen = emit_operand(emitter, expected, "glv_hook_expected", pointer.type);
    emit_operand(emitter, desired, "glv_hook_desired", pointer.type);
    const struct value success = new_name(emitter), old = new_name(emitter), half = new_name(emitter);
    emit(emitter, "%s = call zeroext i1 @glv_hook_compare_exchange(i64 %s, i64 %s, i32 %u, i32 %u, i32 %d)",
         success.text, address.text, size.text, order, failure_order, weak);
    emit(emitter, "%s = load %.*s, %.*s %s, align 1", old.text, SPAN(type), SPAN(pointer.type), seen.text);
    emit(emitter, "%s = insertvalue { %.*s, i1 } undef, %.*s %s, 0", half.text, SPAN(type), SPAN(type), old.text);
    emit(emitter, "%.*sinsertvalue { %.*s, i1 } %s, i1 %s, 1", SPAN(result), SPAN(type), half.text, success.text);
}

/* fence [syncscope("singlethread")] ORDER, ... The first form binds only the compiler. */
static void rewrite_fence(struct emitter *emitter, struct span rest)
{
    struct span field = take_field(&rest);
    if (!contains(field, "singlethread"))
        emit(emitter, "call void @glv_hook_fence(i32 %u)", take_order(&field));
}

bool rewrite_access(struct emitter *emitter, struct span result, struct span instruction)
{
    if (take(&instruction, "load "))
        return rewrite_load(emitter, result, instruction);
    if (take(&instruction, "store "))
        return rewrite_store(emitter, instruction);
    if (take(&instruction, "atomicrmw "))
        rewrite_update(emitter, result, instruction);
    else if (take(&instruction, "cmpxchg "))
        rewrite_compare_exchange(emitter, result, instruction);
    else if (take(&instruction, "fence "))
        rewrite_fence(emitter, instruction);
    else
        return false;
    return true;
}

/* POINTER_TYPE ... byval(TYPE) align N VALUE */
void announce_copies(struct emitter *emitter, struct span arguments)
{
    while (contains(arguments, " byval(")) {
        struct operand pointer = operand_of(take_field(&arguments));
        struct span rest = after_outermost(pointer.value, "byval");
        const struct span type = take_group(&rest);
        if (!take(&rest, " align "))
            continue;
        take_word(&rest);
        pointer.value = rest;
        const struct value address = emit_address(emitter, pointer), size = emit_size(emitter, type);
        emit_read(emitter, address, size, plain_access(emitter, pointer, false) | ACCESS_COPY);
    }
}
