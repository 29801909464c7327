#include "instrument/emit.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

__attribute__((format(printf, 1, 2))) static struct value value_of(const char *format, ...)
{
    struct value value;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(value.text, sizeof value.text, format, arguments);
    va_end(arguments);
    return value;
}

struct operand operand_of(struct span field)
{
    const struct span type = take_type(&field);
    return (struct operand){type, field};
}

void emit(struct emitter *emitter, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("  ", emitter->out);
    vfprintf(emitter->out, format, arguments);
    fprintf(emitter->out, "%.*s\n", SPAN(emitter->location));
    va_end(arguments);
}

struct value new_name(struct emitter *emitter)
{
    return value_of("%%glv.%u", emitter->names++);
}

struct value pointer_to(const struct emitter *emitter, const char *type)
{
    return emitter->typed_pointers ? value_of("%s*", type) : value_of("ptr");
}

struct value emit_address(struct emitter *emitter, struct operand pointer)
{
    const struct value address = new_name(emitter);
    emit(emitter, "%s = ptrtoint %.*s %.*s to i64", address.text, SPAN(pointer.type), SPAN(pointer.value));
    return address;
}

struct value emit_pointer(struct emitter *emitter, struct value address, struct span type)
{
    const struct value pointer = new_name(emitter);
    emit(emitter, "%s = inttoptr i64 %s to %.*s", pointer.text, address.text, SPAN(type));
    return pointer;
}

/* 0 for an array or a structure. */
static unsigned long bits_of_scalar(struct span type)
{
    static const struct {
        const char *name;
        unsigned bits;
    } named[] = {{"ptr", 64},    {"half", 16},     {"bfloat", 16}, {"float", 32},
                 {"double", 64}, {"x86_fp80", 80}, {"fp128", 128}};
    if (type.size > 0 && type.at[type.size - 1] == '*')
        return 64;
    for (size_t i = 0; i < sizeof named / sizeof *named; i++)
        if (equals(type, named[i].name))
            return named[i].bits;
    return take(&type, "i") ? strtoul(type.at, NULL, 10) : 0;
}

struct value emit_size(struct emitter *emitter, struct span type)
{
    unsigned long bits = bits_of_scalar(type);
    if (bits == 0 && starts_with(type, "<") && !starts_with(type, "<{")) {
        struct span rest = type;
        const struct span vector = take_group(&rest);
        bits = strtoul(vector.at, NULL, 10) * bits_of_scalar(after(vector, " x "));
    }
    if (bits > 0)
        return value_of("%lu", (bits + 7) / 8);

    const struct span pointer = emitter->typed_pointers ? type : span_of("ptr");
    const char *star = emitter->typed_pointers ? "*" : "";
    const struct value end = new_name(emitter), size = new_name(emitter);
    emit(emitter, "%s = getelementptr %.*s, %.*s%s null, i32 1", end.text, SPAN(type), SPAN(pointer), star);
    emit(emitter, "%s = ptrtoint %.*s%s %s to i64", size.text, SPAN(pointer), star, end.text);
    return size;
}

struct value emit_text(struct emitter *emitter, struct span text, unsigned prefix)
{
    const unsigned number = emitter->names++;
    const struct value type = value_of("[%zu x i8]", prefix + text.size + 1);
    fprintf(emitter->globals, "@glv.%u = private global %s c\"", number, type.text);
    for (size_t i = 0; i < prefix + text.size; i++)
        fprintf(emitter->globals, "\\%02X", i < prefix ? 0U : (unsigned char)text.at[i - prefix]);
    fputs("\\00\"\n", emitter->globals);
    return value_of("ptrtoint (%s @glv.%u to i64)", pointer_to(emitter, type.text).text, number);
}
