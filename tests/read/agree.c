#include "agree.h"

#include "read/json.h"
#include "reading.h"
#include <stdlib.h>

struct trial {
    struct scanner scanner;
    struct tree tree;
    struct values values;
};

static bool same(struct trial *trial, glv_value a, glv_value b)
{
    return glv_intern(&trial->values, a) == glv_intern(&trial->values, b);
}

static bool same_call(struct trial *trial, const struct call *a, const struct call *b)
{
    return same(trial, a->proc, b->proc) && same(trial, a->obj, b->obj) && same(trial, a->type, b->type) &&
           same(trial, a->ival, b->ival) && same(trial, a->oval, b->oval) && a->stime == b->stime &&
           a->rtime == b->rtime && a->kind == b->kind && a->flags == b->flags && a->stime_form == b->stime_form &&
           a->rtime_form == b->rtime_form;
}

static bool by_jansson(struct trial *trial, const char *text, const char *end, glv_value *value, struct fault *fault)
{
    struct frame frame = {.length = (size_t)(end - text)};
    return glv_jansson_parse(text, &frame, &trial->tree, value, fault);
}

static size_t count_of(const char *text, const char *end, char wanted)
{
    size_t count = 0;
    for (; text < end; text++)
        count += *text == wanted;
    return count;
}

/* Jansson overlooks a zero byte after a number or a word, which the reader refuses before it asks. */
static void compare_value(struct trial *trial, const char *text, const char *end)
{
    glv_value ours;
    glv_value theirs;
    struct fault fault;
    uint64_t lines = 0;
    const char *stop = glv_scan_value(&trial->scanner, skip_blanks(text, &lines), 0, &ours);
    bool scanned = stop && skip_blanks(stop, &lines) == end;
    bool parsed = !count_of(text, end, '\0') && by_jansson(trial, text, end, &theirs, &fault);
    bool may_be_deep = count_of(text, end, '[') + count_of(text, end, '{') > DEEPEST;
    REQUIRE(scanned ? parsed && same(trial, ours, theirs) : !parsed || may_be_deep);
}

static bool compare_event(struct trial *trial, const char *text)
{
    struct call ours;
    struct call theirs;
    glv_value map;
    struct fault fault;
    trial->scanner.line = 0;
    const char *end = glv_scan_event(&trial->scanner, text, 0, &ours);
    if (!end)
        return false;
    REQUIRE(trial->scanner.line == count_of(text, end, '\n'));
    if (by_jansson(trial, text, end, &map, &fault))
        REQUIRE(map.type == GLV_MAP && glv_call_of_map(map, &(struct renames){0}, &theirs, &fault) &&
                same_call(trial, &ours, &theirs));
    else
        REQUIRE(strstr(fault.message, "beyond the signed 64-bit range"));
    return true;
}

size_t hold_scanner_to_jansson(const char *text, size_t length)
{
    struct budget budget = {0};
    struct trial trial = {glv_scanner_of(&budget, NULL), tree_of(&budget), values_of(&budget)};
    char *padded = calloc(length + PADDING, 1);
    REQUIRE(padded);
    memcpy(padded, text, length);
    compare_value(&trial, padded, padded + length);
    size_t events = 0;
    for (size_t i = 0; i < length; i++)
        events += (!i || padded[i - 1] == '\n') && padded[i] == '{' && compare_event(&trial, padded + i);
    free(padded);
    glv_tree_release(&trial.scanner.tree);
    glv_tree_release(&trial.tree);
    glv_values_release(&trial.values);
    return events;
}
