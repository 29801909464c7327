/* The ways in which a trace may write a time. Each becomes an int64_t that has the same order. */
#ifndef GLV_HISTORY_CLOCK_H
#define GLV_HISTORY_CLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum time_form {
    TIME_INTEGER,
    TIME_DECIMAL, /* the rank of a double among all doubles */
    TIME_DATE     /* nanoseconds since 1970 */
};

int64_t glv_time_of_real(double real);
double glv_real_of_time(int64_t time);

/* Reads RFC 3339. Returns NULL, or what is wrong with the text. Digits beyond the nanosecond are dropped, and a leap
 * second counts as the last instant before it: both can only turn an order into a tie. */
const char *glv_time_of_date(const char *text, size_t length, int64_t *time);

struct time_text {
    char text[80];
};

struct time_text glv_time_text(enum time_form form, int64_t time);

#endif
