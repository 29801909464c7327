/* A statement of x86 assembly is followed if it makes one access to shared memory, through a memory operand: a load, a
 * mov to memory, or a locked instruction. It then runs as it is, between hooks, whatever it computes. Fences are
 * followed too. Any other access would go unseen, and the subject would pass or fail wrongly, so it is refused. */
#include "instrument/assembly.h"

#include "hooks/abi.h"
#include "instrument/debug.h"
#include "instrument/locals.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_OPERANDS = 64, MAX_TEXT = 4096 };

struct memory_operand {
    bool exists, is_output;
    struct operand pointer;
    struct span type; /* of what it points to */
};

struct statement {
    struct emitter *emitter;
    struct span text;
    struct memory_operand operands[MAX_OPERANDS]; /* by their numbers in the text */
    bool locks;                                   /* a prefix waits for its instruction */
    bool jumps;
    enum order fence;

    const struct memory_operand *shared; /* the one access, or NULL */
    struct span mnemonic;
    unsigned access;
};

static _Noreturn void refuse(const struct statement *statement, const char *reason)
{
    const struct source_line where = source_line_of(statement->emitter->module, statement->emitter->location);
    fail("unsupported: %s has inline assembly that the fuzzer cannot follow, since it %s:\n"
         "  `%.*s` in %.*s(), at %.*s:%.*s\n"
         "If it comes from a library's header, turn on that library's switch to the compiler's builtins, with\n"
         "target_compile_definitions(): for instance CK_USE_CC_BUILTINS=1 for Concurrency Kit. Without such a switch,\n"
         "put a copy of that one header, with __atomic builtins in it, first on the fuzzer's include path.\n"
         "In your own code, use a C11 atomic, or one instruction with an \"m\" operand.",
         statement->emitter->source, reason, SPAN(statement->text), SPAN(where.function), SPAN(where.file),
         SPAN(where.line));
}

/* Makes the text readable: semicolons between instructions, and single spaces within them. */
static struct span unescape(struct span quoted, char text[MAX_TEXT])
{
    size_t size = 0;
    while (quoted.size > 0 && size + 1 < MAX_TEXT) {
        char c = ' ';
        if (take(&quoted, "\\0A")) {
            c = ';';
        } else if (!take(&quoted, "\\09")) {
            c = *quoted.at++;
            quoted.size--;
        }
        if (c != ' ' || (size > 0 && text[size - 1] != ' '))
            text[size++] = c;
    }
    text[size] = '\0';
    return (struct span){text, size};
}

/* An output in a register has no argument, and a memory operand has POINTER_TYPE ... elementtype(TYPE) VALUE. */
static void read_operands(struct statement *statement, struct span constraints, struct span arguments)
{
    for (size_t number = 0; constraints.size > 0 && number < MAX_OPERANDS; number++) {
        const struct span constraint = take_field(&constraints);
        const bool is_output = starts_with(constraint, "="), in_memory = contains(constraint, "*");
        if (starts_with(constraint, "~") || (is_output && !in_memory))
            continue;
        struct operand pointer = operand_of(take_field(&arguments));
        if (!in_memory)
            continue;
        pointer.value = after_outermost(pointer.value, "elementtype");
        const struct span type = take_group(&pointer.value);
        pointer.value = trimmed(pointer.value);
        statement->operands[number] = (struct memory_operand){true, is_output, pointer, type};
    }
}

/* The memory operand that the instruction names, as $1 or ${1:q}; $$ is a dollar sign. */
static const struct memory_operand *operand_in(const struct statement *statement, struct span instruction)
{
    while ((instruction = after(instruction, "$")).size > 0) {
        if (take(&instruction, "$"))
            continue;
        take(&instruction, "{");
        char *end;
        const unsigned long number = strtoul(instruction.at, &end, 10);
        if (end != instruction.at && number < MAX_OPERANDS && statement->operands[number].exists)
            return &statement->operands[number];
    }
    return NULL;
}

static bool starts_with_any(struct span word, const char *prefixes)
{
    for (struct span rest = span_of(prefixes); rest.size > 0;) {
        const struct span prefix = take_word(&rest);
        if (word.size >= prefix.size && memcmp(word.at, prefix.at, prefix.size) == 0)
            return true;
    }
    return false;
}

static void note_access(struct statement *statement, struct span mnemonic, const struct memory_operand *operand,
                        bool locked)
{
    /* The rest are a flag that is saved for the caller, or scratch space. */
    if (!locked && !starts_with(mnemonic, "mov") &&
        (starts_with(mnemonic, "set") || is_local(statement->emitter->body, operand->pointer.value)))
        return;
    if (statement->shared)
        refuse(statement, "accesses memory more than once");
    if (!locked && operand->is_output && !starts_with_any(mnemonic, "mov vmov"))
        refuse(statement, "changes memory without a lock prefix");
    statement->shared = operand;
    statement->mnemonic = mnemonic;
    if (locked)
        statement->access = ACCESS_UPDATE | (starts_with(mnemonic, "cmpxchg") ? ACCESS_CONDITIONAL : 0U);
    else
        statement->access = operand->is_output ? ACCESS_WRITE : ACCESS_READ;
}

static void read_instruction(struct statement *statement, struct span rest)
{
    struct span mnemonic = take_word(&rest);
    for (; equals(mnemonic, "lock") || equals(mnemonic, "rep") || contains(mnemonic, ":"); mnemonic = take_word(&rest))
        statement->locks |= equals(mnemonic, "lock");
    if (mnemonic.size == 0)
        return;
    const bool locked = statement->locks || starts_with(mnemonic, "xchg");
    const struct memory_operand *operand = operand_in(statement, rest);
    statement->locks = false;
    statement->jumps |= starts_with_any(mnemonic, "j loop");

    if (starts_with_any(mnemonic, ". # lea nop prefetch clflush clwb"))
        return;
    if (equals(mnemonic, "mfence") || (locked && (contains(rest, "(%rsp)") || contains(rest, "(%esp)"))))
        statement->fence = ORDER_SEQ_CST;
    else if (starts_with_any(mnemonic, "lfence sfence"))
        statement->fence = statement->fence == ORDER_SEQ_CST ? ORDER_SEQ_CST : ORDER_ACQ_REL;
    else if (starts_with_any(mnemonic, "syscall call xbegin"))
        refuse(statement, "leaves the code that the fuzzer sees");
    else if (contains(rest, "(") || contains(rest, "[") ||
             (rest.size == 0 && starts_with_any(mnemonic, "movs stos lods cmps scas")))
        refuse(statement, "reaches memory through a register");
    else if (operand)
        note_access(statement, mnemonic, operand, locked);
}

/* By the mnemonic if it tells, since libraries often give the operand some larger type. */
static struct value emit_width(const struct statement *statement)
{
    static const char stems[] =
        "movz movs mov cmpxchg xchg xadd add adc sub sbb inc dec and or xor neg not bts btr btc";
    static const struct {
        const char *suffix, *type;
    } widths[] = {{"16b", "i128"}, {"8b", "i64"}, {"b", "i8"}, {"w", "i16"}, {"l", "i32"}, {"q", "i64"}};
    for (struct span rest = span_of(stems); rest.size > 0;) {
        const struct span stem = take_word(&rest), mnemonic = statement->mnemonic;
        if (mnemonic.size <= stem.size || memcmp(mnemonic.at, stem.at, stem.size) != 0)
            continue;
        for (size_t i = 0; i < sizeof widths / sizeof *widths; i++)
            if (starts_with(span_between(mnemonic.at + stem.size, end_of(mnemonic)), widths[i].suffix))
                return emit_size(statement->emitter, span_of(widths[i].type));
    }
    return emit_size(statement->emitter, statement->shared->type);
}

static void emit_access(const struct statement *statement, struct span line)
{
    struct emitter *emitter = statement->emitter;
    const struct operand pointer = statement->shared->pointer;
    const struct value address = emit_address(emitter, pointer), size = emit_width(statement);
    if (statement->access == ACCESS_READ) {
        const struct value source = new_name(emitter);
        emit(emitter, "%s = call i64 @glv_hook_load(i64 %s, i64 %s, i32 %d, i32 %d)", source.text, address.text,
             size.text, ORDER_ACQUIRE, ACCESS_ASSEMBLY);
        const struct value redirected = emit_pointer(emitter, source, pointer.type);
        fprintf(emitter->out, "%.*s%s%.*s\n", SPAN(span_between(line.at, pointer.value.at)), redirected.text,
                SPAN(span_between(end_of(pointer.value), end_of(line))));
        return;
    }
    emit(emitter, "call void @glv_hook_begin(i64 %s, i64 %s, i32 %d, i32 %u, i64 %s)", address.text, size.text,
         statement->access == ACCESS_WRITE ? ORDER_RELEASE : ORDER_SEQ_CST, statement->access | ACCESS_ASSEMBLY,
         emit_text(emitter, statement->mnemonic, 0).text);
    fprintf(emitter->out, "%.*s\n", SPAN(line));
    emit(emitter, "call void @glv_hook_end()");
}

/* [sideeffect] ... "TEXT", "CONSTRAINTS"(ARGUMENTS) */
void rewrite_assembly(struct emitter *emitter, struct span line, struct span assembly)
{
    char text[MAX_TEXT];
    struct statement statement = {.emitter = emitter};
    while (assembly.size > 0 && !starts_with(assembly, "\""))
        take_word(&assembly);
    statement.text = unescape(take_group(&assembly), text);
    if (statement.text.size + 1 == MAX_TEXT)
        refuse(&statement, "is very long");
    take(&assembly, ", ");
    const struct span constraints = take_group(&assembly);
    read_operands(&statement, constraints, take_group(&assembly));

    for (const char *start = text; *start;) {
        const size_t size = strcspn(start, ";");
        read_instruction(&statement, trimmed((struct span){start, size}));
        start += size + (start[size] == ';');
    }
    if (statement.shared && statement.jumps)
        refuse(&statement, "both jumps and accesses memory");

    /* A fence beside an access may stand on either side of it, so it counts on both. */
    if (statement.fence)
        emit(emitter, "call void @glv_hook_fence(i32 %u)", statement.fence);
    if (statement.shared)
        emit_access(&statement, line);
    else
        fprintf(emitter->out, "%.*s\n", SPAN(line));
    if (statement.fence && statement.shared)
        emit(emitter, "call void @glv_hook_fence(i32 %u)", statement.fence);
}
