/* An explanation as the "counterexample" of --json. */
#include "report/describe.h"

#include <inttypes.h>

static void write_ids(struct text *text, const char *key, const uint32_t *ids, uint32_t count)
{
    glv_text_format(text, ",\"%s\":[", key);
    for (uint32_t i = 0; i < count; i++)
        glv_text_format(text, "%s%" PRIu32, i > 0 ? "," : "", ids[i]);
    glv_text_add(text, "]");
}

static void write_sentences(struct text *text, const struct story *story, enum sentence_kind kind, struct pool *pool)
{
    const char *separator = text->length && text->bytes[text->length - 1] == '"' ? "," : "";
    for (uint32_t i = 0; i < story->sentence_count; i++) {
        if (story->sentences[i].kind != kind)
            continue;
        struct text words = text_of(pool);
        glv_describe_sentence(&story->sentences[i], false, &words);
        glv_text_add(text, separator);
        glv_text_quoted(text, text_string(&words), words.length);
        text->failed |= words.failed;
        separator = ",";
    }
}

static void write_calls(struct text *text, const struct trial *trial, const struct story *story)
{
    glv_text_add(text, ",\"calls\":[");
    for (uint32_t i = 0; i < story->shown_count; i++) {
        uint32_t id = event_id(story->object, story->shown[i].event);
        uint64_t line = glv_history_line(trial->history, id);
        glv_text_format(text, "%s{\"label\":\"%c\",\"id\":%" PRIu32, i > 0 ? "," : "", (char)('A' + i), id);
        if (line > 0)
            glv_text_format(text, ",\"line\":%" PRIu64, line);
        const char *file = glv_history_file(trial->history, glv_history_place(trial->history, id), NULL);
        if (file) {
            glv_text_add(text, ",\"file\":");
            glv_text_quoted(text, file, strlen(file));
        }
        glv_text_add(text, "}");
    }
    glv_text_add(text, "],\"edges\":[");
    for (uint32_t i = 0; i < story->edge_count; i++) {
        const struct edge *edge = &story->edges[i];
        glv_text_format(text, "%s{\"from\":%" PRIu32 ",\"to\":%" PRIu32 ",\"kind\":\"%s\"}", i > 0 ? "," : "",
                        event_id(story->object, edge->from), event_id(story->object, edge->to),
                        glv_describe_edge(edge->kind));
    }
    glv_text_add(text, "]");
}

static void write_elements(struct text *text, const char *key, const struct story *story,
                           const struct elements *elements)
{
    glv_text_format(text, ",\"%s\":[", key);
    for (size_t i = 0; i < elements->count; i++) {
        glv_text_add(text, i > 0 ? "," : "");
        glv_text_atom(text, story->object->values, elements->at[i]);
    }
    glv_text_add(text, "]");
}

/* What only some levels have. */
static void write_extras(struct text *text, const struct story *story)
{
    if (story->adya)
        glv_text_format(text, ",\"adya\":\"%s\"", story->adya);
    if (story->cycle) {
        glv_text_add(text, ",\"cycle\":");
        glv_write_cycle(story, NONE, &(struct cycle_writer){.text = text});
    }
    for (unsigned level = 0; story->holds_at >> level; level++) {
        if (story->holds_at >> level & 1)
            glv_text_format(text, "%s\"%s\"", story->holds_at & ((1U << level) - 1) ? "," : ",\"holds_at\":[",
                            glv_level_names[level]);
    }
    glv_text_add(text, story->holds_at ? "]" : "");
    if (story->lost.count || story->invented.count) {
        write_elements(text, "lost", story, &story->lost);
        write_elements(text, "invented", story, &story->invented);
    }
}

void glv_report_json(const struct trial *trial, const struct explanation *explanation, struct text *text)
{
    const struct story *story = explanation->story;
    const struct object *object = explanation->object;
    glv_text_add(text, "{\"obj\":");
    glv_text_atom(text, object->values, object->name);
    glv_text_format(text, ",\"predicate\":\"%s\",\"anomaly\":\"%s\"", explanation->predicate, explanation->anomaly);
    write_ids(text, "observed", explanation->observed, explanation->observed_count);
    write_ids(text, "context", explanation->context, explanation->context_count);
    glv_text_format(text, ",\"minimal\":%s,\"subject\":%" PRIu32 ",\"could_return\":[",
                    explanation->minimal ? "true" : "false", event_id(object, story->subject));
    for (uint32_t i = 0; i < story->alternative_count; i++) {
        glv_text_add(text, i > 0 ? "," : "");
        glv_text_atom(text, object->values, story->alternatives[i]);
    }
    glv_text_add(text, "]");
    write_calls(text, trial, story);
    write_extras(text, story);

    struct pool pool = pool_of(trial->budget);
    glv_text_add(text, ",\"summary\":");
    write_sentences(text, story, SAY_SUMMARY, &pool);
    glv_text_add(text, ",\"reasons\":[");
    write_sentences(text, story, SAY_REASON, &pool);
    glv_text_add(text, "],\"hints\":[");
    write_sentences(text, story, SAY_LEAD, &pool);
    write_sentences(text, story, SAY_HINT, &pool);
    glv_text_add(text, "]");
    if (story->init_mends_history) {
        glv_text_add(text, ",\"init\":");
        glv_text_atom(text, object->values, story->init);
    }
    glv_text_add(text, "}");
    glv_pool_release(&pool);
}
