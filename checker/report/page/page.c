/* The page as a whole: which objects it holds, and what it says about each. */
#include "report/page/page.h"

#include "report/describe.h"

#include <inttypes.h>

/* An object may overrun its share by its story and its shown calls, which stay far below the 400 kB left to 2 MB. */
enum { PAGE_BYTES = 1600000, LEAST_SHARE = 16000, VIOLATION_WEIGHT = 8, MAX_CYCLE = 24 };

/* The caller explains one violation. The page explains a few more, if they are small. */
enum { MAX_EXTRA_STORIES = 16, MAX_EXTRA_EVENTS = 50000 };

void glv_page_field(struct writer *writer, const char *key)
{
    glv_text_format(writer->text, ",\"%s\":\"", key);
    /* The words are valid UTF-8, since all of users' text in them has been escaped. */
    for (size_t i = 0; i < writer->words.length; i++) {
        char byte = writer->words.bytes[i];
        if (byte == '"' || byte == '\\')
            glv_text_format(writer->text, "\\%c", byte);
        else if (byte == '<' || (unsigned char)byte < ' ')
            glv_text_format(writer->text, "\\u%04x", (unsigned)byte);
        else
            glv_text_bytes(writer->text, &byte, 1);
    }
    glv_text_add(writer->text, "\"");
    writer->text->failed |= writer->words.failed;
    writer->words.length = 0;
}

static void quote_words(void *writer, const char *key)
{
    glv_page_field(writer, key);
}

static void write_story(struct writer *writer, const struct explanation *explanation)
{
    static const char *const kinds[] = {"summary", "reason", "instead", "hint", "lead"};
    const struct story *story = explanation->story;
    const struct object *object = story->object;
    struct text *text = writer->text;
    glv_text_format(text,
                    ",\"story\":{\"anomaly\":\"%s\",\"predicate\":\"%s\",\"subject\":%" PRIu32 ",\"shownCalls\":[",
                    explanation->anomaly, explanation->predicate, event_id(object, story->subject));
    for (uint32_t i = 0; i < story->shown_count; i++)
        glv_text_format(text, "%s{\"id\":%" PRIu32 ",\"observed\":%d}", i > 0 ? "," : "",
                        event_id(object, story->shown[i].event), story->shown[i].observed);
    glv_text_add(text, "],\"edges\":[");
    for (uint32_t i = 0; i < story->edge_count; i++)
        glv_text_format(text, "%s{\"from\":%" PRIu32 ",\"to\":%" PRIu32 ",\"kind\":\"%s\"}", i > 0 ? "," : "",
                        event_id(object, story->edges[i].from), event_id(object, story->edges[i].to),
                        glv_describe_edge(story->edges[i].kind));
    glv_text_add(text, "],\"sentences\":[");
    for (uint32_t i = 0; i < story->sentence_count; i++) {
        glv_text_format(text, "%s{\"kind\":\"%s\"", i > 0 ? "," : "", kinds[story->sentences[i].kind]);
        glv_text_add(&writer->words, text_string(&story->sentences[i].text));
        glv_page_field(writer, "text");
        glv_text_add(text, "}");
    }
    glv_text_add(text, "]");
    if (story->adya)
        glv_text_format(text, ",\"adya\":\"%s\"", story->adya);
    if (story->cycle) {
        glv_text_format(text, ",\"cycleLength\":%" PRIu32 ",\"cycle\":", story->cycle_length);
        glv_write_cycle(story, MAX_CYCLE, &(struct cycle_writer){text, &writer->words, quote_words, writer});
    }
    glv_describe_proof(explanation, &writer->words);
    glv_page_field(writer, "proof");
    glv_write_alternatives(story, BRIEF_VALUE / 2, &writer->words);
    glv_page_field(writer, "instead");
    glv_text_add(text, "}");
}

static void write_object(struct writer *writer, const struct trial *trial, const struct finding *finding, size_t end)
{
    static const char *const verdicts[] = {"consistent", "violation", "unknown"};
    const struct object *object = finding->object;
    glv_text_format(writer->text, "\n{\"verdict\":\"%s\",\"events\":%" PRIu32, verdicts[finding->decision->verdict],
                    object->count);
    glv_text_format(writer->text, ",\"plain\":%d", !glv_has_weak_calls(object));
    if (finding->proof != PROOF_NOT_SOUGHT)
        glv_text_format(writer->text, ",\"proved\":%s", finding->proof == PROOF_CHECKED ? "true" : "false");
    glv_describe_name(object->values, object->name, &writer->words);
    glv_page_field(writer, "name");
    glv_describe_string(object->model->name, strlen(object->model->name), BRIEF_VALUE, &writer->words);
    glv_page_field(writer, "model");
    if (finding->explanation)
        write_story(writer, finding->explanation);
    else if (finding->decision->verdict == VERDICT_VIOLATION && finding->decision->conflict.culprit < object->count)
        glv_text_format(writer->text, ",\"culprit\":%" PRIu32, event_id(object, finding->decision->conflict.culprit));
    glv_page_calls(writer, trial, finding, end);
    glv_text_add(writer->text, "}");
}

/* Returns 1 if it spent time on an explanation. */
static unsigned explain_and_write(struct writer *writer, const struct trial *trial, struct finding finding,
                                  bool may_explain, size_t end)
{
    struct pool pool = pool_of(trial->budget);
    bool explains = may_explain && finding.decision->verdict == VERDICT_VIOLATION && !finding.explanation &&
                    finding.object->count <= MAX_EXTRA_EVENTS && glv_budget_poll(trial->budget) == STOP_NONE;
    if (explains)
        finding.explanation = glv_explain_one_of(trial, finding.object, finding.decision, MAX_EXTRA_STORIES, &pool);
    write_object(writer, trial, &finding, end);
    glv_pool_release(&pool);
    return explains;
}

static size_t weight_of(const struct finding *finding)
{
    return finding->decision->verdict == VERDICT_VIOLATION ? VIOLATION_WEIGHT : 1;
}

static void write_objects(struct writer *writer, const struct trial *trial, const struct finding *findings,
                          size_t count, size_t end)
{
    static const enum verdict urgency[] = {VERDICT_VIOLATION, VERDICT_UNKNOWN, VERDICT_CONSISTENT};
    struct text *text = writer->text;
    size_t weight = 0;
    for (size_t i = 0; i < count; i++)
        weight += weight_of(&findings[i]);
    const char *separator = "";
    unsigned extra_stories = 0;
    /* Explained violations come in the first round. */
    for (size_t round = 0; round < 4; round++) {
        for (size_t i = 0; i < count && text->length + LEAST_SHARE < end && !text->failed; i++) {
            const struct finding *finding = &findings[i];
            if (round == 0 ? !finding->explanation
                           : finding->explanation || finding->decision->verdict != urgency[round - 1])
                continue;
            size_t share = (end - text->length) * weight_of(finding) / (weight > 0 ? weight : 1);
            glv_text_add(text, separator);
            extra_stories += explain_and_write(writer, trial, *finding, extra_stories < MAX_EXTRA_STORIES,
                                               text->length + (share > LEAST_SHARE ? share : LEAST_SHARE));
            weight -= weight_of(finding);
            separator = ",";
        }
    }
}

void glv_report_page(const struct trial *trial, const struct finding *findings, size_t count, struct text *text)
{
    struct pool pool = pool_of(trial->budget);
    struct writer writer = {text, text_of(&pool)};
    size_t end = text->length + PAGE_BYTES;
    glv_text_add(text, (const char *)glv_page_head);
    glv_text_format(text, "{\"level\":\"%s\",\"objectCount\":%" PRIu32, glv_describe_level(trial->level),
                    trial->history->object_count);
    if (trial->file)
        glv_describe_string(trial->file, strlen(trial->file), 1024, &writer.words);
    glv_page_field(&writer, "file");
    glv_text_format(text, ",\"joined\":%d", trial->history->files != NULL);
    glv_text_add(text, ",\"objects\":[");
    write_objects(&writer, trial, findings, count, end);
    glv_text_add(text, "]}");
    glv_text_add(text, (const char *)glv_page_tail);
    glv_pool_release(&pool);
}
