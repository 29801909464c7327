#include "read/strays.h"

#include "read/tree.h"
#include <inttypes.h>

enum { MOST_SYNONYMS = 10 };

/* The optional fields, those that change a verdict most first. The first word of each is its name. */
static const struct likeness {
    enum field field;
    const char *words[MOST_SYNONYMS];
} likenesses[] = {
    {FIELD_OVAL, {"oval", "result", "output", "out", "ret", "retval", "rval", "returned", "response"}},
    {FIELD_IVAL, {"ival", "input", "in", "arg", "args", "argument", "value", "val", "item"}},
    {FIELD_OBJ, {"obj", "object", "key"}},
    {FIELD_PROC, {"proc", "process", "thread", "threadid", "tid", "client", "clientid"}},
    {FIELD_KIND, {"kind"}},
    {FIELD_UNKNOWN, {"unknown"}},
};

enum { LIKENESSES = sizeof likenesses / sizeof *likenesses };

static bool is_like(glv_value key, const struct likeness *likeness)
{
    enum { SHORT = 5 }; /* a slip in a word this short makes another word */
    bool like = glv_resembles(key.as.string, key.length, likeness->words[0]);
    for (const char *const *word = likeness->words + 1; !like && *word; word++)
        like = strlen(*word) > SHORT ? glv_resembles(key.as.string, key.length, *word) : glv_is_word(key, *word);
    return like;
}

void glv_strays_note(struct strays *strays, glv_value event, uint64_t line)
{
    for (size_t member = 0; member < event.length; member++) {
        const glv_value *pair = &event.as.items[2 * member];
        if (glv_is_null(pair[1]))
            continue;
        enum field field = glv_field_named(pair->as.string, pair->length);
        strays->given |= 1U << field;
        for (const struct likeness *it = likenesses; field == FIELD_OTHER && it < likenesses + LIKENESSES; it++) {
            if (!strays->of[it->field].line && is_like(*pair, it) && !glv_member(event, it->words[0]))
                strays->of[it->field] = (struct stray){glv_quote_value(*pair), line};
        }
    }
}

void glv_strays_warn(const struct strays *strays, struct history *history)
{
    for (const struct likeness *it = likenesses; it < likenesses + LIKENESSES; it++) {
        const struct stray *stray = &strays->of[it->field];
        if (stray->line && !(strays->given >> it->field & 1))
            WARN(history, "the key %s on line %" PRIu64 " is ignored; should it be \"%s\"?", stray->key.text,
                 stray->line, it->words[0]);
    }
}
