#include "report/story.h"

#include "report/describe.h"

#include <inttypes.h>
#include <stdarg.h>

bool glv_has_weak_calls(const struct object *object)
{
    for (uint32_t i = 0; i < object->count; i++)
        if (is_weak(&object->events[i]) || is_sync(&object->events[i]))
            return true;
    return false;
}

uint32_t glv_story_role(const struct story *story, uint32_t event)
{
    for (uint32_t i = 0; i < story->shown_count; i++)
        if (story->shown[i].event == event)
            return i;
    return NONE;
}

uint32_t glv_story_show(struct story *story, uint32_t event)
{
    uint32_t role = glv_story_role(story, event);
    if (role != NONE || story->shown_count == MAX_SHOWN)
        return role;
    story->shown[story->shown_count] = (struct role){.event = event};
    return story->shown_count++;
}

void glv_story_edge(struct story *story, uint32_t from, uint32_t to, enum edge_kind kind)
{
    for (uint32_t i = 0; i < story->edge_count; i++)
        if (story->edges[i].from == from && story->edges[i].to == to)
            return;
    if (from != to && story->edge_count < MAX_EDGES && glv_story_show(story, from) != NONE &&
        glv_story_show(story, to) != NONE)
        story->edges[story->edge_count++] = (struct edge){from, to, kind};
}

static void write_letter(struct story *story, uint32_t event, struct text *text)
{
    uint32_t role = glv_story_show(story, event);
    if (role == NONE)
        glv_text_format(text, "(event %" PRIu32 ")", event_id(story->object, event));
    else
        glv_text_format(text, "%c%c", CALL_MARK, (char)('A' + role));
}

static void mention(struct story *story, uint32_t event, struct text *text)
{
    glv_describe_method(story->object, event, text);
    glv_text_add(text, " ");
    write_letter(story, event, text);
}

static void write_claim(const struct story *story, struct claim claim, struct text *text)
{
    glv_text_atom_brief(text, story->object->values, claim.value, BRIEF_VALUE);
    if (story->object->model->shape != SHAPE_CELLS)
        return;
    glv_text_add(text, " under the key ");
    glv_text_atom_brief(text, story->object->values, claim.key, BRIEF_VALUE);
}

static void write_predicate(const struct story *story, const char *predicate, struct text *text)
{
    if (predicate && !story->plain)
        glv_text_format(text, " (%s)", predicate);
}

// NOLINTBEGIN(clang-analyzer-valist.Uninitialized)
static void continue_sentence(struct story *story, const char *format, va_list arguments)
{
    if (story->open_sentence == NONE)
        return;
    struct text *text = &story->sentences[story->open_sentence].text;
    for (const char *at = format; *at; at++) {
        switch (*at == '%' ? *++at : 0) {
        case 'e':
            mention(story, va_arg(arguments, uint32_t), text);
            break;
        case 'n':
            write_letter(story, va_arg(arguments, uint32_t), text);
            break;
        case 'l':
            glv_describe_tail(story->object->values, va_arg(arguments, atom), BRIEF_VALUE, text);
            break;
        case 'v':
            glv_text_atom_brief(text, story->object->values, va_arg(arguments, atom), BRIEF_VALUE);
            break;
        case 'c':
            write_claim(story, va_arg(arguments, struct claim), text);
            break;
        case 'd':
            glv_text_format(text, "%" PRId64, va_arg(arguments, int64_t));
            break;
        case 's':
            glv_text_add(text, va_arg(arguments, const char *));
            break;
        case 'p':
            write_predicate(story, va_arg(arguments, const char *), text);
            break;
        default:
            glv_text_bytes(text, at, 1);
        }
    }
}
// NOLINTEND(clang-analyzer-valist.Uninitialized)

void glv_say(struct story *story, enum sentence_kind kind, const char *format, ...)
{
    if (kind == SAY_SUMMARY && story->sentence_count > 0) {
        story->open_sentence = 0;
        glv_text_add(&story->sentences[0].text, " ");
    } else if (story->sentence_count < MAX_SENTENCES) {
        story->open_sentence = story->sentence_count++;
        story->sentences[story->open_sentence] = (struct sentence){kind, text_of(story->pool)};
    } else {
        story->open_sentence = NONE;
    }
    va_list arguments;
    va_start(arguments, format);
    continue_sentence(story, format, arguments);
    va_end(arguments);
}

void glv_say_more(struct story *story, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    continue_sentence(story, format, arguments);
    va_end(arguments);
}

void glv_say_calls(struct story *story, const uint32_t *events, uint32_t count)
{
    for (uint32_t i = count; i-- > 0;)
        glv_say_more(story, i + 1 == count ? "%e" : i ? ", %e" : " and %e", events[i]);
}

static bool starts_first(const struct object *object, uint32_t a, uint32_t b)
{
    int64_t first = object->events[a].stime;
    int64_t second = object->events[b].stime;
    return first < second || (first == second && a < b);
}

bool glv_story_close(struct story *story, struct events observed)
{
    struct role sorted[MAX_SHOWN] = {0};
    char letters[MAX_SHOWN] = {0};
    for (uint32_t i = 0; i < story->shown_count; i++) {
        uint32_t rank = 0;
        for (uint32_t j = 0; j < story->shown_count; j++)
            rank += starts_first(story->object, story->shown[j].event, story->shown[i].event);
        sorted[rank] = story->shown[i];
        letters[i] = (char)('A' + rank);
    }
    memcpy(story->shown, sorted, sizeof sorted);
    for (uint32_t i = 0; i < observed.count; i++) {
        uint32_t role = glv_story_role(story, observed.at[i]);
        if (role != NONE)
            story->shown[role].observed = true;
    }
    for (uint32_t i = 0; i < story->sentence_count; i++) {
        struct text *text = &story->sentences[i].text;
        if (text->failed)
            return false;
        for (size_t at = 0; at + 1 < text->length; at++)
            if (text->bytes[at] == CALL_MARK)
                text->bytes[at + 1] = letters[text->bytes[at + 1] - 'A'];
    }
    return true;
}
