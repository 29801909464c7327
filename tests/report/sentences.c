/* Finds the executions, and matches sentences with patterns. */
#include "sentences.h"

#include <stdio.h>
#include <stdlib.h>

static bool in_session(const struct world *world, uint32_t a, uint32_t b)
{
    return world->events[a].proc == world->events[b].proc && a < b;
}

static bool is_ordered(const struct world *world, uint32_t a, uint32_t b)
{
    return (world->level != LEVEL_LITERAL && in_session(world, a, b)) ||
           (respects_time(world->level) && returns_before(&world->events[a], &world->events[b]));
}

/* GlobalOrder and ThreadLocalOrder. */
static bool is_edge(const struct world *world, const struct execution *execution, uint32_t a, uint32_t b)
{
    const struct event *from = &world->events[a];
    const struct event *to = &world->events[b];
    if (!weak_in(world, a) && !weak_in(world, b) && (is_update(from) || from->kind == GLV_MERGE) &&
        execution->position[a] < execution->position[b])
        return true;
    if (world->level == LEVEL_LINEARIZABLE || !in_session(world, a, b))
        return false;
    return ((is_weak(from) || is_sync(from)) && (is_weak(to) || is_sync(to))) ||
           (from->kind == GLV_WEAK_UPDATE && to->kind == GLV_STRONG_READ);
}

static void keep_if_acyclic(struct world *world, struct execution execution)
{
    uint32_t count = world->object->count;
    for (uint32_t b = 0; b < count; b++)
        for (uint32_t a = 0; a < count; a++)
            execution.visible[b] |= (uint32_t)is_edge(world, &execution, a, b) << a;
    for (uint32_t via = 0; via < count; via++)
        for (uint32_t b = 0; b < count; b++)
            execution.visible[b] |= execution.visible[b] >> via & 1 ? execution.visible[via] : 0;
    for (uint32_t b = 0; b < count; b++)
        if (execution.visible[b] >> b & 1)
            return;
    if (!(world->count & (world->count - 1))) {
        struct execution *more = realloc(world->executions, (2 * world->count + 1) * sizeof execution);
        if (!more)
            abort();
        world->executions = more;
    }
    world->executions[world->count++] = execution;
}

static void find_executions(struct world *world, struct execution *execution, uint32_t left, uint8_t position)
{
    if (!left)
        keep_if_acyclic(world, *execution);
    for (uint32_t next = 0; next < world->object->count; next++) {
        bool free = left >> next & 1;
        for (uint32_t other = 0; free && other < world->object->count; other++)
            free = !(left >> other & 1) || !is_ordered(world, other, next);
        if (free) {
            execution->position[next] = position;
            find_executions(world, execution, left & ~(1U << next), position + 1);
        }
    }
}

struct matcher {
    struct world *world;
    const struct pattern *pattern;
    atom values[16 * SAMPLE_MAX]; /* all that a sentence can name */
    size_t value_count;
    struct pool pool;
};

static void collect(struct matcher *matcher, atom value)
{
    const struct values *values = matcher->world->object->values;
    for (size_t i = 0; i < matcher->value_count; i++)
        if (matcher->values[i] == value)
            return;
    matcher->values[matcher->value_count++] = value;
    for (uint32_t i = 0; glv_atom_type(values, value) == GLV_LIST && i < glv_atom_length(values, value); i++)
        collect(matcher, glv_atom_item(values, value, i));
}

/* Each returns what follows in the text, or NULL if it does not match. */

static const char *after(const char *text, const char *words, size_t length)
{
    return text && strncmp(text, words, length) == 0 ? text + length : NULL;
}

#define AFTER(text, words) after(text, words, strlen(words))

static const char *after_call(const struct world *world, const char *text, struct gaps *gaps)
{
    const char *mark = text ? strchr(text, ' ') : NULL;
    if (!mark)
        return NULL;
    char *end = NULL;
    uint32_t event = NONE;
    if (mark[1] == CALL_MARK)
        event = world->story->shown[mark[2] - 'A'].event;
    else if (AFTER(mark, " (event "))
        event = (uint32_t)strtoul(mark + strlen(" (event "), &end, 10);
    if (event == NONE)
        return NULL;
    gaps->e[gaps->events++] = event;
    const struct event *call = &world->events[event];
    const char *name = call->kind == GLV_PULL    ? "pull"
                       : call->kind == GLV_MERGE ? "merge"
                                                 : glv_method_of(world->object->model, call->method)->name;
    return AFTER(text, name) != mark ? NULL : end ? end + 1 : mark + 3;
}

static const char *after_number(const char *text, int64_t *number)
{
    char *end = NULL;
    *number = text && *text != ' ' ? strtoll(text, &end, 10) : 0;
    return end == text ? NULL : end;
}

static const char *after_amount(const char *text, struct range *amount)
{
    text = after_number(text, &amount->least);
    amount->most = amount->least;
    return AFTER(text, " to ") || AFTER(text, " or ") ? after_number(text + strlen(" to "), &amount->most) : text;
}

static const char *after_order(const struct world *world, const char *text, struct gaps *gaps)
{
    uint32_t first = gaps->e[gaps->events - 1];
    bool timed = AFTER(text, " returned before ") != NULL;
    text = after_call(world, timed ? AFTER(text, " returned before ") : AFTER(text, " precedes "), gaps);
    uint32_t second = gaps->e[gaps->events - 1];
    if (timed)
        return returns_before(&world->events[first], &world->events[second]) ? AFTER(text, " began") : NULL;
    return in_session(world, first, second) ? AFTER(text, " in their process") : NULL;
}

static const char *after_value(struct matcher *matcher, const char *text, atom value)
{
    struct text brief = text_of(&matcher->pool);
    glv_text_atom_brief(&brief, matcher->world->object->values, value, BRIEF_VALUE);
    text = after(text, text_string(&brief), brief.length);
    glv_free(&matcher->pool, brief.bytes);
    return text;
}

/* Also NULL if the sentence is false. A value that is cut off may be any of several, so each is tried. */
static const char *match(struct matcher *matcher, const char *pattern, const char *text, struct gaps gaps);

static const char *match_value(struct matcher *matcher, const char *pattern, const char *text, struct gaps gaps,
                               bool keyed)
{
    const char *end = NULL;
    gaps.values++;
    for (size_t i = 0; !end && i < matcher->value_count; i++) {
        const char *rest = after_value(matcher, text, gaps.v[gaps.values - 1] = matcher->values[i]);
        end = keyed ? NULL : match(matcher, pattern, rest, gaps);
        rest = keyed ? AFTER(rest, " under the key ") : NULL;
        for (size_t j = 0; rest && !end && j < matcher->value_count; j++) {
            gaps.key = matcher->values[j];
            end = match(matcher, pattern, after_value(matcher, rest, gaps.key), gaps);
        }
    }
    return end;
}

static const char *match_gap(struct matcher *matcher, const char *pattern, const char *text, struct gaps gaps)
{
    const struct world *world = matcher->world;
    switch (*pattern++) {
    case 'v':
        return match_value(matcher, pattern, text, gaps, false);
    case 'c':
        return match_value(matcher, pattern, text, gaps, world->object->model->shape == SHAPE_CELLS);
    case 'e':
        text = after_call(world, text, &gaps);
        break;
    case 'o':
        text = after_order(world, text, &gaps);
        break;
    case 'd':
        text = after_number(text, &gaps.d[gaps.numbers++]);
        break;
    case 'a':
        text = after_amount(text, &gaps.a[gaps.amounts++]);
        break;
    case 'p':
        text = AFTER(text, " (") && !world->story->plain ? strchr(text, ')') + 1 : text;
        break;
    default:
        text += strlen(text) - 1;
    }
    return match(matcher, pattern, text, gaps);
}

static const char *match(struct matcher *matcher, const char *pattern, const char *text, struct gaps gaps)
{
    size_t plain = strcspn(pattern, "%(|)[]");
    const char *end = NULL;
    if (!(text = after(text, pattern, plain)))
        return NULL;
    pattern += plain;
    switch (*pattern) {
    case '%':
        return match_gap(matcher, pattern + 1, text, gaps);
    case '(':
        for (; !end && *pattern != ')'; pattern += 1 + strcspn(pattern + 1, "|)"))
            end = match(matcher, pattern + 1, text, gaps);
        return end;
    case '|':
    case ')':
        return match(matcher, strchr(pattern, ')') + 1, text, gaps);
    case ']':
        while (*pattern != '[')
            pattern--;
        return match(matcher, pattern, text, gaps);
    case '[':
        end = match(matcher, pattern + 1, text, gaps);
        return end ? end : match(matcher, strchr(pattern, ']') + 1, text, gaps);
    default:
        return matcher->pattern->is_true(matcher->world, &gaps) ? text : NULL;
    }
}

static const struct pattern *const tables[] = {value_patterns, count_patterns, lock_patterns};
enum { TABLES = sizeof tables / sizeof *tables, MOST_ROWS = 64 };
static bool used[TABLES][MOST_ROWS];

/* What follows the first sentence of the text, if that is true. */
static const char *after_true_sentence(struct matcher *matcher, const char *text)
{
    for (size_t table = 0; table < TABLES; table++) {
        for (size_t row = 0; tables[table][row].text; row++) {
            matcher->pattern = &tables[table][row];
            const char *end = match(matcher, matcher->pattern->text, text, (struct gaps){.key = ATOM_NULL});
            if (end) {
                used[table][row] = true;
                return end + (*end == ' ');
            }
        }
    }
    return NULL;
}

static bool is_true(struct matcher *matcher, const char *text)
{
    while (text && *text)
        text = after_true_sentence(matcher, text);
    return text != NULL;
}

const char *false_sentence(const struct story *story, enum level level)
{
    const struct object *object = story->object;
    struct world world = {.story = story, .object = object, .events = object->events, .level = level};
    struct matcher matcher = {.world = &world, .pool = pool_of(story->pool->budget)};
    uint32_t ordered = 0;
    collect(&matcher, ATOM_NULL);
    for (uint32_t i = 0; i < object->count; i++) {
        ordered |= (uint32_t)!weak_in(&world, i) << i;
        collect(&matcher, object->events[i].ival);
        collect(&matcher, object->events[i].oval);
    }
    find_executions(&world, &(struct execution){0}, ordered, 0);
    const char *found = NULL;
    /* The summary is the first sentence, and follows from the reasons. */
    for (uint32_t i = 1; !found && i <= story->sentence_count; i++) {
        const struct sentence *sentence = &story->sentences[i % story->sentence_count];
        if (sentence->kind <= SAY_REASON && !is_true(&matcher, text_string(&sentence->text)))
            found = text_string(&sentence->text);
    }
    free(world.executions);
    glv_pool_release(&matcher.pool);
    return found;
}

size_t list_unused_patterns(void)
{
    size_t count = 0;
    for (size_t table = 0; table < TABLES; table++) {
        for (size_t row = 0; tables[table][row].text; row++) {
            if (!used[table][row])
                (void)fprintf(stderr, "no explanation had the sentence: %s\n", tables[table][row].text);
            count += !used[table][row];
        }
    }
    return count;
}
