/* Assertions on what a text reads as. In the texts and summaries, ' stands for ". */
#ifndef GLV_TESTS_READ_EXPECT_H
#define GLV_TESTS_READ_EXPECT_H

#include "reading.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define CASE(name) static void name(void **state __attribute__((unused)))

#define PLAIN ((struct read_options){0})
#define AS(name, ...) ((struct read_options){.model = glv_model_named(name), __VA_ARGS__})

/* From malloc. */
char *with_quotes(const char *text);

/* These three also require the same outcome through the smallest window. */
struct outcome outcome_of(const char *text, struct read_options options);
void reads_as(const char *text, struct read_options options, const char *summary);
void refused(const char *text, struct read_options options, uint64_t line, const char *words);

/* These release the outcome. */
void assert_summary(struct outcome outcome, const char *summary);
void assert_refusal(struct outcome outcome, uint64_t line, const char *words);
void assert_stop(struct outcome outcome, enum stop stop);

static inline uint32_t below(uint64_t *seed, uint32_t bound)
{
    return (uint32_t)(hash_word(++*seed) % bound);
}

#endif
