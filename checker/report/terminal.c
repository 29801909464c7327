/* An explanation as text for a terminal. */
#include "report/describe.h"
#include "report/lanes.h"

enum { MAX_LINES = 56, COLUMNS = 4 };

struct printer {
    const struct trial *trial;
    const struct story *story;
    bool colour;
    struct pool pool;
    struct text *text;
};

static const char *style(const struct printer *printer, const char *code)
{
    return printer->colour ? code : "";
}

/* Breaks at spaces, and indents later lines as far as the lead reaches. */
static void wrap(struct printer *printer, const char *lead, const struct text *words)
{
    size_t indent = glv_text_columns(lead, strlen(lead));
    size_t column = indent;
    glv_text_add(printer->text, lead);
    for (const char *word = text_string(words); *word;) {
        size_t gap = strspn(word, " ");
        size_t length = gap + strcspn(word + gap, " ");
        size_t columns = glv_text_columns(word, length);
        size_t skip = 0;
        if (column > indent && column + columns > TERMINAL_WIDTH) {
            glv_text_format(printer->text, "\n%*s", (int)indent, "");
            column = indent;
            skip = gap;
        }
        glv_text_bytes(printer->text, word + skip, length - skip);
        column += columns - skip;
        word += length;
    }
    glv_text_add(printer->text, "\n");
    printer->text->failed |= words->failed;
}

static void print_sentences(struct printer *printer, enum sentence_kind kind, const char *lead)
{
    for (uint32_t i = 0; i < printer->story->sentence_count; i++) {
        if (printer->story->sentences[i].kind != kind)
            continue;
        struct text words = text_of(&printer->pool);
        glv_describe_sentence(&printer->story->sentences[i], printer->colour, &words);
        wrap(printer, lead, &words);
    }
}

static void fill_row(struct printer *printer, uint32_t index, struct text cells[COLUMNS])
{
    const struct trial *trial = printer->trial;
    const struct object *object = printer->story->object;
    const struct event *event = &object->events[index];
    for (int column = 0; column < COLUMNS; column++)
        cells[column] = text_of(&printer->pool);
    glv_text_add(&cells[0], is_weak(event) ? "weak " : "");
    glv_describe_call(object, index, BRIEF_VALUE, false, &cells[0]);
    if (glv_history_process(trial->history, event->proc) != ATOM_NULL)
        glv_text_add(&cells[1], "process ");
    glv_describe_process(trial, event, &cells[1]);
    glv_history_time(trial->history, event->stime, &cells[2]);
    glv_text_add(&cells[2], " .. ");
    if (is_pending(event))
        glv_text_add(&cells[2], "never");
    else
        glv_history_time(trial->history, event->rtime, &cells[2]);
    glv_describe_place(trial, object, index, &cells[3]);
}

static void print_calls(struct printer *printer)
{
    const struct story *story = printer->story;
    struct text cells[MAX_SHOWN][COLUMNS];
    size_t widths[COLUMNS] = {0};
    for (uint32_t row = 0; row < story->shown_count; row++) {
        fill_row(printer, story->shown[row].event, cells[row]);
        for (int column = 0; column < COLUMNS; column++) {
            size_t width = glv_text_columns(text_string(&cells[row][column]), cells[row][column].length);
            widths[column] = width > widths[column] ? width : widths[column];
        }
    }
    for (uint32_t row = 0; row < story->shown_count; row++) {
        bool observed = story->shown[row].observed;
        glv_text_format(printer->text, "  %s%c%c", style(printer, observed ? STYLE_WRONG : STYLE_BOLD),
                        observed ? '*' : ' ', (char)('A' + row));
        for (int column = 0; column < COLUMNS; column++) {
            const struct text *cell = &cells[row][column];
            size_t padding = widths[column] - glv_text_columns(text_string(cell), cell->length);
            if (widths[column] > 0)
                glv_text_format(printer->text, "  %s%s%*s", text_string(cell),
                                column == 0 ? style(printer, STYLE_END) : "", column + 1 < COLUMNS ? (int)padding : 0,
                                "");
            printer->text->failed |= cell->failed;
        }
        glv_text_add(printer->text, "\n");
    }
}

static void print_heading(struct printer *printer, const struct explanation *explanation)
{
    const struct object *object = explanation->object;
    glv_text_format(printer->text, "%s%s", style(printer, STYLE_WRONG), explanation->anomaly);
    if (explanation->story->adya)
        glv_text_format(printer->text, " (%s)", explanation->story->adya);
    glv_text_format(printer->text, "%s on ", style(printer, STYLE_END));
    glv_describe_string(object->model->name, strlen(object->model->name), BRIEF_VALUE, printer->text);
    glv_text_add(printer->text, " ");
    glv_text_atom_brief(printer->text, object->values, object->name, BRIEF_VALUE);
    if (!explanation->story->plain)
        glv_text_format(printer->text, " (%s cannot be met)", explanation->predicate);
    glv_text_add(printer->text, "\n");
}

/* Only values that are nearly all escapes can make it so long. */
static void cut_to_size(struct text *text, size_t start)
{
    for (size_t at = start, lines = 0; at < text->length; at++) {
        if (text->bytes[at] == '\n' && ++lines == MAX_LINES) {
            text->length = at + 1;
            text->bytes[text->length] = 0;
        }
    }
}

void glv_report_text(const struct trial *trial, const struct explanation *explanation, bool colour, struct text *text)
{
    struct printer printer = {trial, explanation->story, colour, pool_of(trial->budget), text};
    size_t start = text->length;
    print_sentences(&printer, SAY_LEAD, colour ? STYLE_HINT "hint:" STYLE_END " " : "hint: ");
    print_heading(&printer, explanation);
    print_sentences(&printer, SAY_SUMMARY, "  ");
    glv_text_add(text, "\n");
    glv_draw_lanes(trial, printer.story, colour, text);
    glv_text_add(text, "\n");
    print_calls(&printer);
    glv_text_add(text, "\n");
    print_sentences(&printer, SAY_REASON, "  - ");
    struct text proof = text_of(&printer.pool);
    glv_describe_proof(explanation, &proof);
    wrap(&printer, colour ? "  " STYLE_WRONG "*" STYLE_END " " : "  * ", &proof);
    print_sentences(&printer, SAY_INSTEAD, "  ");
    print_sentences(&printer, SAY_HINT, colour ? "  " STYLE_HINT "hint:" STYLE_END " " : "  hint: ");
    cut_to_size(text, start);
    glv_pool_release(&printer.pool);
}
