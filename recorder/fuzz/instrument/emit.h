/* Writes the rewritten IR. Addresses are passed to the hooks as i64, which reads the same whether the module has typed
 * pointers (clang 14) or opaque ones. */
#ifndef GLV_FUZZ_INSTRUMENT_EMIT_H
#define GLV_FUZZ_INSTRUMENT_EMIT_H

#include "instrument/text.h"

#include <stdio.h>

struct emitter {
    FILE *out;
    FILE *globals; /* for what has to stand outside any function */
    const char *source;
    struct span module;
    bool typed_pointers;
    bool has_atomic_shared_ptr;
    unsigned names; /* how many have been made up */

    struct span body; /* the current function's instructions */
    bool sanitized;   /* it lacks the attribute no_sanitize("thread") */

    struct span location; /* the current instruction's ", !dbg !N", or nothing */
    bool announced;       /* ThreadSanitizer put a call before it */
};

struct operand {
    struct span type, value;
};

/* An i64 that was made up, as an instruction spells it. */
struct value {
    char text[96];
};

struct operand operand_of(struct span field);

/* Writes an instruction, with the current one's source line. */
void emit(struct emitter *emitter, const char *format, ...) __attribute__((format(printf, 2, 3)));
struct value new_name(struct emitter *emitter);

struct value emit_address(struct emitter *emitter, struct operand pointer);
struct value emit_pointer(struct emitter *emitter, struct value address, struct span type);
/* The number of bytes that a load or store of the type touches. */
struct value emit_size(struct emitter *emitter, struct span type);
/* The address of a new, writable copy of the text, which comes after `prefix` zero bytes. */
struct value emit_text(struct emitter *emitter, struct span text, unsigned prefix);

/* The type of a pointer to a type that has a short name. */
struct value pointer_to(const struct emitter *emitter, const char *type);

#endif
