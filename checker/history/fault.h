/* Wording a fault or a warning. The functions that fill in a fault return false, for the caller to pass on. */
#ifndef GLV_HISTORY_FAULT_H
#define GLV_HISTORY_FAULT_H

#include "history/history.h"

/* The input's own text must go through one of the glv_quote functions. */
__attribute__((cold, format(printf, 3, 4))) void glv_fault_set(struct fault *fault, uint64_t line, const char *format,
                                                               ...);
#define FAIL(fault, line, ...) (glv_fault_set((fault), (line), __VA_ARGS__), false)
__attribute__((cold, format(printf, 2, 3))) void glv_fault_append(struct fault *fault, const char *format, ...);
__attribute__((cold)) void glv_fault_stop(struct fault *fault, enum stop stop);

static inline bool no_memory(struct fault *fault)
{
    glv_fault_stop(fault, STOP_MEMORY);
    return false;
}

/* False if the time is up. Reads the clock. */
bool glv_in_time(const struct budget *budget, struct fault *fault);

/* The same for a loop, reading the clock now and then. */
static inline bool in_time_at(size_t round, const struct budget *budget, struct fault *fault)
{
    return (round & 0xffff) != 0xffff || glv_in_time(budget, fault);
}

/* Adds a warning to the history, unless this very statement has done so before. */
#define WARN(history, ...)                                   \
    do {                                                     \
        static const char warning_kind = 0;                  \
        if (is_new_warning((history), &warning_kind))        \
            glv_warn((history), &warning_kind, __VA_ARGS__); \
    } while (0)

static inline bool is_new_warning(const struct history *history, const void *kind)
{
    uint32_t at = 0;
    while (at < history->warning_count && history->warnings[at].kind != kind)
        at++;
    return at == history->warning_count && at < MOST_WARNINGS;
}

__attribute__((cold, format(printf, 3, 4))) void glv_warn(struct history *history, const void *kind, const char *format,
                                                          ...);

/* A value as JSON, cut short and safe on a terminal. */
struct quote {
    char text[104];
};

struct quote glv_quote_atom(const struct values *values, atom value);
struct quote glv_quote_value(glv_value value);
/* Without quotation marks. */
struct quote glv_quote_bytes(const char *bytes, size_t length);
/* "line 7", or "b.jsonl:7" if files were joined. */
struct quote glv_quote_place(const struct history *history, uint64_t place);

/* Unlike tolower(), whatever the locale. */
static inline char ascii_lower(char letter)
{
    return (char)(letter >= 'A' && letter <= 'Z' ? letter + ('a' - 'A') : letter);
}

/* Whether the text is the lower-case `word`, in any letter case. */
bool glv_spells(const char *text, size_t length, const char *word);
/* Whether it is `word` but for case, punctuation and a slip or two of the hand. */
bool glv_resembles(const char *text, size_t length, const char *word);

#endif
