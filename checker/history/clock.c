#include "history/clock.h"

#include "base/text.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { BILLION = 1000000000 };

int64_t glv_time_of_real(double real)
{
    int64_t bits;
    memcpy(&bits, &real, sizeof bits);
    return bits < 0 ? -(bits & INT64_MAX) : bits;
}

double glv_real_of_time(int64_t time)
{
    uint64_t bits = time < 0 ? (0 - (uint64_t)time) | (UINT64_C(1) << 63) : (uint64_t)time;
    double real;
    memcpy(&real, &bits, sizeof real);
    return real;
}

struct reading {
    const char *at;
    const char *end;
    bool bad;
};

static bool at_digit(const struct reading *text)
{
    return text->at < text->end && *text->at >= '0' && *text->at <= '9';
}

static bool take(struct reading *text, char one, char other)
{
    bool found = text->at < text->end && (*text->at == one || *text->at == other);
    text->at += found;
    return found;
}

/* A number of exactly `digits` digits, and then the separator, if one is given. */
static int field(struct reading *text, int digits, int most, char separator)
{
    int number = 0;
    for (; digits && at_digit(text); digits--)
        number = number * 10 + (*text->at++ - '0');
    text->bad |= digits || number > most || (separator && !take(text, separator, separator));
    return number;
}

static int read_nanoseconds(struct reading *text)
{
    int nanoseconds = 0;
    if (take(text, '.', ',')) {
        text->bad |= !at_digit(text);
        for (int weight = BILLION / 10; at_digit(text); weight /= 10)
            nanoseconds += weight * (*text->at++ - '0');
    }
    return nanoseconds;
}

/* Seconds east of UTC. Takes the +0100 of strftime, the +01 of PostgreSQL and the " +0100 CET" of Go too. */
static int read_offset(struct reading *text)
{
    take(text, ' ', ' ');
    if (text->end - text->at == 3 && memcmp(text->at, "UTC", 3) == 0) {
        text->at = text->end;
        return 0;
    }
    if (take(text, 'Z', 'z'))
        return 0;
    int sign = take(text, '+', '+') ? 1 : take(text, '-', '-') ? -1 : 0;
    text->bad |= !sign;
    int minutes = 60 * field(text, 2, 23, 0);
    if (take(text, ':', ':') || at_digit(text))
        minutes += field(text, 2, 59, 0);
    if (take(text, ' ', ' ')) {
        while (text->at < text->end && *text->at >= 'A' && *text->at <= 'Z')
            text->at++;
    }
    return sign * minutes * 60;
}

static int64_t read_days_since_1970(struct reading *text)
{
    static const int before_month[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    enum { LEAP_DAYS_BEFORE_1970 = 477 };
    int year = field(text, 4, 9999, '-');
    int month = field(text, 2, 12, '-');
    int day = field(text, 2, 31, 0);
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    text->bad =
        text->bad || !month || !day || day > before_month[month] - before_month[month - 1] + (leap && month == 2);
    if (text->bad)
        return 0;
    int leap_days = (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400 + (leap && month > 2);
    return (int64_t)(year - 1970) * 365 + leap_days - LEAP_DAYS_BEFORE_1970 + before_month[month - 1] + day - 1;
}

const char *glv_time_of_date(const char *text, size_t length, int64_t *time)
{
    struct reading reading = {text, text + length, false};
    int64_t seconds = read_days_since_1970(&reading) * 24;
    reading.bad |= !take(&reading, 'T', 't') && !take(&reading, ' ', ' ');
    seconds = (seconds + field(&reading, 2, 23, ':')) * 60;
    seconds = (seconds + field(&reading, 2, 59, ':')) * 60;
    int second = field(&reading, 2, 60, 0);
    int nanoseconds = read_nanoseconds(&reading);
    if (!reading.bad && reading.at == reading.end)
        return "has no time zone; add Z or an offset such as +01:00";
    seconds += (second == 60 ? 59 : second) - read_offset(&reading);
    if (reading.bad || reading.at != reading.end)
        return "is not a time; write an integer, a decimal, or RFC 3339 such as 2024-03-01T10:00:00.5Z";
    if (__builtin_mul_overflow(seconds, BILLION, time) ||
        __builtin_add_overflow(*time, second == 60 ? BILLION - 1 : nanoseconds, time))
        return "is outside the years 1678 to 2261; a call that never returned has a null rtime";
    return NULL;
}

static void write_date(struct time_text *out, int64_t time)
{
    int64_t nanoseconds = time % BILLION;
    time_t seconds = (time_t)(time / BILLION - (nanoseconds < 0));
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    size_t length = strftime(out->text, sizeof out->text, "%Y-%m-%dT%H:%M:%S", &parts);
    (void)snprintf(out->text + length, sizeof out->text - length, ".%09dZ", (int)((nanoseconds + BILLION) % BILLION));
}

struct time_text glv_time_text(enum time_form form, int64_t time)
{
    struct time_text out = {""};
    if (form == TIME_DATE) {
        write_date(&out, time);
    } else if (form == TIME_DECIMAL) {
        glv_format_real(out.text, sizeof out.text, glv_real_of_time(time));
    } else {
        (void)snprintf(out.text, sizeof out.text, "%" PRId64, time);
    }
    return out;
}
