#include "driver/values.h"

#include "machine/now.h"

#include <inttypes.h>

enum { MAX_DEPTH = 32, MOST_IN_RUN = 1 << 16, ENOUGH_HELD = 1 << 12 };

static glv_value store[ENOUGH_HELD + 2 * MOST_IN_RUN];
static size_t held, run_start, used;

static void *take(size_t bytes)
{
    const size_t count = (bytes + sizeof *store - 1) / sizeof *store;
    if (count > MOST_IN_RUN - (used - run_start))
        glv_fuzz_die("one run's arguments and results take more than %zu KiB", MOST_IN_RUN * sizeof *store >> 10);
    used += count;
    return &store[used - count];
}

static glv_value keep(glv_value value, unsigned depth)
{
    if (value.type > GLV_MAP || depth > MAX_DEPTH)
        glv_fuzz_die("a method returned something that is no glv_value, or is nested more than %d deep", MAX_DEPTH);
    if (value.type == GLV_STRING && value.length > 0)
        value.as.string = memcpy(take(value.length), value.as.string, value.length);
    const size_t count = item_count(value);
    if (count > 0) {
        glv_value *items = take(count * sizeof *items);
        for (size_t i = 0; i < count; i++)
            items[i] = keep(value.as.items[i], depth + 1);
        value.as.items = items;
    }
    return value;
}

glv_value glv_fuzz_keep_value(glv_value value)
{
    return keep(value, 0);
}

void glv_fuzz_kept_values_reset(void)
{
    used = run_start = held;
}

bool glv_fuzz_hold_values(void)
{
    held = used;
    return held < ENOUGH_HELD;
}

void glv_fuzz_release_values(void)
{
    held = 0;
}

uint64_t glv_fuzz_digest_value(uint64_t digest, glv_value value)
{
    digest = mix(digest, value.type);
    if (value.type == GLV_BOOL || value.type == GLV_INT || value.type == GLV_REAL)
        digest = mix(digest, (uint64_t)value.as.integer);
    for (size_t i = 0; value.type == GLV_STRING && i < value.length; i++)
        digest = mix(digest, (unsigned char)value.as.string[i]);
    for (size_t i = 0; i < item_count(value); i++)
        digest = glv_fuzz_digest_value(digest, value.as.items[i]);
    return digest;
}

static void print_string(FILE *out, const unsigned char *text, size_t length)
{
    fputc('"', out);
    for (size_t i = 0; i < length; i++) {
        if (text[i] == 0xc2 && i + 1 < length && text[i + 1] >= 0x80 && text[i + 1] < 0xa0)
            fprintf(out, "\\u%04x", text[++i]);
        else if (text[i] < ' ' || text[i] == 0x7f)
            fprintf(out, "\\u%04x", text[i]);
        else
            fprintf(out, text[i] == '"' || text[i] == '\\' ? "\\%c" : "%c", text[i]);
    }
    fputc('"', out);
}

static void print_items(FILE *out, glv_value value)
{
    const bool map = value.type == GLV_MAP;
    fputc(map ? '{' : '[', out);
    for (size_t i = 0; i < item_count(value); i++) {
        if (i > 0)
            fputc(map && i % 2 ? ':' : ',', out);
        glv_fuzz_print_value(out, value.as.items[i]);
    }
    fputc(map ? '}' : ']', out);
}

void glv_fuzz_print_value(FILE *out, glv_value value)
{
    switch (value.type) {
    case GLV_NULL:
        fputs("null", out);
        break;
    case GLV_BOOL:
        fputs(value.as.integer ? "true" : "false", out);
        break;
    case GLV_INT:
        fprintf(out, "%" PRId64, value.as.integer);
        break;
    case GLV_REAL:
        fprintf(out, "%.17g", value.as.real);
        break;
    case GLV_STRING:
        print_string(out, (const unsigned char *)value.as.string, value.length);
        break;
    case GLV_LIST:
    case GLV_MAP:
        print_items(out, value);
        break;
    }
}
