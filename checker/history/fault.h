/* Wording a fault. The functions that fill one in return false, for the caller to pass on. */
#ifndef GLV_HISTORY_FAULT_H
#define GLV_HISTORY_FAULT_H

#include "history/history.h"

/* The input's own text must go through one of the glv_quote functions. */
__attribute__((cold, format(printf, 3, 4))) void glv_fault_set(struct fault *fault, uint64_t line, const char *format,
                                                               ...);
#define FAIL(fault, line, ...) (glv_fault_set((fault), (line), __VA_ARGS__), false)
#define WARN(history, ...) \
    ((history)->warning.message[0] ? (void)0 : glv_fault_set(&(history)->warning, 0, __VA_ARGS__))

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

/* A value as JSON, cut short and safe on a terminal. */
struct quote {
    char text[104];
};

struct quote glv_quote_atom(const struct values *values, atom value);
struct quote glv_quote_value(glv_value value);
/* Without quotation marks. */
struct quote glv_quote_bytes(const char *bytes, size_t length);

/* Whether the text is the lower-case `word`, in any letter case. */
bool glv_spells(const char *text, size_t length, const char *word);
/* Whether it is `word` but for case, punctuation and a slip or two of the hand. */
bool glv_resembles(const char *text, size_t length, const char *word);

#endif
