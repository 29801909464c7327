/* Pieces of LLVM's textual IR. Only what clang prints has to be read: one instruction on a line, in one spelling. */
#ifndef GLV_FUZZ_INSTRUMENT_TEXT_H
#define GLV_FUZZ_INSTRUMENT_TEXT_H

#include <stdbool.h>
#include <stddef.h>

struct span {
    const char *at;
    size_t size;
};

/* The two arguments of "%.*s". */
#define SPAN(span) (int)(span).size, (span).at

struct span span_of(const char *text);
struct span span_between(const char *start, const char *end);
const char *end_of(struct span text);
struct span trimmed(struct span text);

bool equals(struct span text, const char *word);
bool starts_with(struct span text, const char *prefix);
bool contains(struct span text, const char *part);
/* What follows the first `mark`; empty if there is none. */
struct span after(struct span text, const char *mark);
/* The same, for a mark that stands outside all quotes and brackets. */
struct span after_outermost(struct span text, const char *mark);

/* These remove what they return from the front of `rest`. */
bool take(struct span *rest, const char *prefix);
struct span take_line(struct span *rest);
struct span take_word(struct span *rest);  /* up to a space, which goes too */
struct span take_field(struct span *rest); /* up to a comma outside all quotes and brackets, which goes too */
struct span take_group(struct span *rest); /* a quotation or a bracket; returns what is inside */
struct span take_name(struct span *rest);  /* as it stands after @, % or $, with its quotes if it has any */
struct span take_type(struct span *rest);

/* And this one from its end. */
struct span take_last_word(struct span *rest);

/* Ends the program with status 1. */
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
