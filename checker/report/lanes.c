/* Time is not to scale: the ends of the calls keep their order, and each call is as wide as its label needs. Starts
 * come before ends at the same instant, so two bars overlap exactly when the calls are concurrent. */
#include "report/lanes.h"

#include "report/describe.h"

enum { LABEL_VALUE = 12, MARGIN = 4 };

enum detail { DETAIL_CALL, DETAIL_TIGHT, DETAIL_METHOD, DETAIL_LETTER };

struct bar {
    const struct event *event;
    struct text label;
    size_t left, right;
    bool drawn;
};

struct diagram {
    const struct story *story;
    struct pool *pool;
    struct bar bars[MAX_SHOWN];
    uint32_t count;
};

size_t glv_text_columns(const char *bytes, size_t length)
{
    size_t columns = 0;
    bool in_style = false;
    for (size_t i = 0; i < length; i++) {
        in_style |= bytes[i] == '\033';
        columns += !in_style && ((unsigned char)bytes[i] & 0xc0) != 0x80;
        in_style &= bytes[i] != 'm';
    }
    return columns;
}

static struct text label_of(const struct diagram *diagram, uint32_t role, enum detail detail)
{
    const struct story *story = diagram->story;
    struct text label = text_of(diagram->pool);
    glv_text_format(&label, "%s%c%s", story->shown[role].observed ? "*" : "", (char)('A' + role),
                    detail == DETAIL_LETTER ? "" : " ");
    if (detail <= DETAIL_TIGHT)
        glv_describe_call(story->object, story->shown[role].event, LABEL_VALUE, detail == DETAIL_TIGHT, &label);
    else if (detail == DETAIL_METHOD)
        glv_describe_method(story->object, story->shown[role].event, &label);
    return label;
}

/* Ends are numbered: 2i is the start of bar i, and 2i + 1 its end. */
static int compare_ends(const struct diagram *diagram, uint32_t a, uint32_t b)
{
    int64_t first = a % 2 ? diagram->bars[a / 2].event->rtime : diagram->bars[a / 2].event->stime;
    int64_t second = b % 2 ? diagram->bars[b / 2].event->rtime : diagram->bars[b / 2].event->stime;
    return first != second ? (first > second) - (first < second) : (int)(a % 2) - (int)(b % 2);
}

/* Returns the width. */
static size_t lay_out(struct diagram *diagram, enum detail detail)
{
    uint32_t ends[2 * MAX_SHOWN];
    uint32_t count = 2 * diagram->count;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t at = i;
        for (; at > 0 && compare_ends(diagram, ends[at - 1], i) > 0; at--)
            ends[at] = ends[at - 1];
        ends[at] = i;
    }
    size_t column = 0;
    for (uint32_t i = 0; i < count; i++) {
        struct bar *bar = &diagram->bars[ends[i] / 2];
        if (i > 0 && compare_ends(diagram, ends[i - 1], ends[i]) != 0)
            column += detail == DETAIL_CALL ? 2 : 1;
        if (ends[i] % 2 == 0) {
            bar->left = column;
            bar->label = label_of(diagram, ends[i] / 2, detail);
            /* Other characters may be two columns wide, which would shift the lane. */
            if (glv_text_columns(text_string(&bar->label), bar->label.length) != bar->label.length)
                bar->label = label_of(diagram, ends[i] / 2, DETAIL_LETTER);
        } else {
            size_t needed = bar->left + bar->label.length + (detail == DETAIL_CALL ? 3 : 1);
            bar->right = column = needed > column ? needed : column;
        }
    }
    return column + 1;
}

static void repeat(struct text *text, char character, size_t count)
{
    while (count-- > 0)
        glv_text_bytes(text, &character, 1);
}

static void draw_bar(const struct bar *bar, const char *style, struct text *text)
{
    const char *shape = is_sync(bar->event) ? "{~}" : is_weak(bar->event) ? "(.)" : "[=]";
    size_t spare = bar->right - bar->left - 1 - bar->label.length;
    size_t gap = spare >= 2;
    size_t fill = spare - 2 * gap;
    glv_text_format(text, "%s%c", style ? style : "", shape[0]);
    repeat(text, shape[1], fill / 2);
    repeat(text, ' ', gap);
    glv_text_add(text, text_string(&bar->label));
    repeat(text, ' ', gap);
    repeat(text, shape[1], fill - fill / 2);
    glv_text_format(text, "%c%s", is_pending(bar->event) ? '>' : shape[2], style ? STYLE_END : "");
    text->failed |= bar->label.failed;
}

/* Draws bar `first`, and the later bars of its process that fit on the same line. */
static void draw_lane(struct diagram *diagram, uint32_t first, bool colour, struct text *text)
{
    size_t column = 0;
    for (uint32_t i = first; i < diagram->count; i++) {
        struct bar *bar = &diagram->bars[i];
        if (bar->drawn || bar->event->proc != diagram->bars[first].event->proc || bar->left < column)
            continue;
        repeat(text, ' ', bar->left - column);
        draw_bar(bar, colour && diagram->story->shown[i].observed ? STYLE_WRONG : NULL, text);
        column = bar->right + 1;
        bar->drawn = true;
    }
    glv_text_add(text, "\n");
}

static void draw_axis(const struct diagram *diagram, size_t indent, bool colour, struct text *text)
{
    bool weak = false;
    bool pending = false;
    for (uint32_t i = 0; i < diagram->count; i++) {
        weak |= is_weak(diagram->bars[i].event) || is_sync(diagram->bars[i].event);
        pending |= is_pending(diagram->bars[i].event);
    }
    repeat(text, ' ', indent);
    glv_text_format(text, "%stime --> (not to scale)%s%s%s\n", colour ? STYLE_FAINT : "",
                    weak ? "  [strong] (weak) {pull, merge}" : "", pending ? "  never returned>" : "",
                    colour ? STYLE_END : "");
}

void glv_draw_lanes(const struct trial *trial, const struct story *story, bool colour, struct text *text)
{
    struct pool pool = pool_of(trial->budget);
    struct diagram diagram = {.story = story, .pool = &pool, .count = story->shown_count};
    struct text names[MAX_SHOWN];
    size_t indent = 0;
    for (uint32_t i = 0; i < diagram.count; i++) {
        diagram.bars[i].event = &story->object->events[story->shown[i].event];
        names[i] = text_of(&pool);
        if (glv_history_process(trial->history, diagram.bars[i].event->proc) != ATOM_NULL)
            glv_text_add(&names[i], "process ");
        glv_describe_process(trial, diagram.bars[i].event, &names[i]);
        size_t columns = glv_text_columns(text_string(&names[i]), names[i].length);
        indent = columns > indent ? columns : indent;
        text->failed |= names[i].failed;
    }
    enum detail detail = DETAIL_CALL;
    while (lay_out(&diagram, detail) + indent + MARGIN > TERMINAL_WIDTH && detail != DETAIL_LETTER)
        detail++;
    for (uint32_t i = 0; i < diagram.count; i++) {
        if (diagram.bars[i].drawn)
            continue;
        glv_text_format(text, "  %s  ", text_string(&names[i]));
        repeat(text, ' ', indent - glv_text_columns(text_string(&names[i]), names[i].length));
        draw_lane(&diagram, i, colour, text);
    }
    draw_axis(&diagram, indent + MARGIN, colour, text);
    glv_pool_release(&pool);
}
