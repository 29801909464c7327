/* What the readers' tests and fuzzers share. Nothing here needs cmocka. */
#ifndef GLV_TESTS_READ_READING_H
#define GLV_TESTS_READ_READING_H

#include "read/read.h"

/* The strings come from malloc. */
struct outcome {
    bool read;
    struct fault fault;
    /* For each object a line "name model", and for each event "id kind method(ival)", with "=oval" if that is checked
     * and "..." if it is pending; "|" parts the sessions. */
    char *summary;
    char *everything; /* all that the history holds but its events' lines */
    char *lines;
    uint32_t events;
    uint32_t skipped_reads;
};

/* Abort if the history breaks a promise of object.h, or memory is left over. `budget` may be NULL. */
struct outcome outcome_of_bytes(const void *bytes, size_t length, struct read_options options, struct budget *budget);
struct outcome outcome_of_file(const char *path, struct read_options options, struct budget *budget);
struct outcome outcome_of_joined(const char *const *paths, size_t count, struct read_options options,
                                 struct budget *budget);
struct outcome outcome_of_events(const glv_event *events, size_t count, struct budget *budget);
void forget(struct outcome outcome);

/* The same history, or a refusal at the same line. */
bool alike(struct outcome a, struct outcome b);

/* Growing bytes from malloc, followed by a zero byte. All zeros is empty. */
struct bytes {
    char *at;
    size_t length;
    size_t capacity;
};

void add_bytes(struct bytes *bytes, const void *more, size_t length);
void add_repeated(struct bytes *bytes, char byte, size_t count);
__attribute__((format(printf, 2, 3))) void add_format(struct bytes *bytes, const char *format, ...);
/* One gzip member. */
void add_gzipped(struct bytes *bytes, const void *plain, size_t length);

#define REQUIRE(condition) ((condition) ? (void)0 : broken(#condition, __FILE__, __LINE__))
_Noreturn void broken(const char *condition, const char *file, int line);

#endif
