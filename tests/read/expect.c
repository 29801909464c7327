#include "expect.h"

char *with_quotes(const char *text)
{
    char *copy = strdup(text);
    REQUIRE(copy);
    for (char *at = copy; (at = strchr(at, '\''));)
        *at = '"';
    return copy;
}

struct outcome outcome_of(const char *text, struct read_options options)
{
    char *bytes = with_quotes(text);
    struct outcome whole = outcome_of_bytes(bytes, strlen(bytes), options, NULL);
    options.load = 32;
    struct outcome pieces = outcome_of_bytes(bytes, strlen(bytes), options, NULL);
    if (!alike(whole, pieces))
        fail_msg("the window matters to:\n%s\n%s\n%s", bytes, whole.fault.message, pieces.fault.message);
    forget(pieces);
    free(bytes);
    return whole;
}

void assert_summary(struct outcome outcome, const char *summary)
{
    char *expected = with_quotes(summary);
    assert_string_equal(outcome.read ? outcome.summary : outcome.fault.message, expected);
    free(expected);
    forget(outcome);
}

void assert_refusal(struct outcome outcome, uint64_t line, const char *words)
{
    char *expected = with_quotes(words);
    if (outcome.read || outcome.fault.stop || outcome.fault.line != line || !strstr(outcome.fault.message, expected))
        fail_msg("expected %d: ...%s...\ngot %d: %s", (int)line, expected, (int)outcome.fault.line,
                 outcome.read ? outcome.summary : outcome.fault.message);
    free(expected);
}

void assert_stop(struct outcome outcome, enum stop stop)
{
    if (outcome.read || outcome.fault.stop != stop)
        fail_msg("expected stop %d, got %d: %s", stop, outcome.fault.stop, outcome.fault.message);
}

void reads_as(const char *text, struct read_options options, const char *summary)
{
    assert_summary(outcome_of(text, options), summary);
}

void refused(const char *text, struct read_options options, uint64_t line, const char *words)
{
    assert_refusal(outcome_of(text, options), line, words);
}
