#include "cli/answer.h"

#include "cli/output.h"
#include <stdlib.h>

static void write_words(glv_result *result, const struct options *options, struct answer *answer)
{
    bool displaced =
        is_standard_output(options->witness) || is_standard_output(options->proof) || is_standard_output(options->html);
    if (options->json)
        glv_write_json(result, &answer->out);
    if (result->verdict == GLV_VERDICT_ERROR)
        glv_write_summary(result, &answer->err);
    else if (!options->json && !options->quiet)
        glv_write_summary(result, displaced ? &answer->err : &answer->out);
    for (uint32_t i = 0; (!options->quiet || options->fail_on_warning) && i < warnings_of(result); i++) {
        glv_write_file_name(result->joined_count > 1 ? "glv-check" : result->file, &answer->err);
        glv_text_format(&answer->err, ": warning: %s\n", result->history.warnings[i].message);
    }
    if (options->stats)
        glv_write_stats(result, &answer->err);
}

struct answer *answer_of(glv_result *result, const struct options *options, bool whole)
{
    struct answer *answer = result ? calloc(1, sizeof *answer) : NULL;
    if (!answer)
        return NULL;
    answer->pool = pool_of(&answer->budget);
    answer->verdict = result->verdict;
    answer->status = status_of(result);
    if (history_count(options) > 1 && !result->failed)
        take_footprint(&result->history, &answer->pool, &answer->footprint);
    answer->out = answer->err = answer->witness = answer->proof = answer->page = text_of(&answer->pool);
    write_words(result, options, answer);
    if (answer->out.failed || answer->err.failed) {
        answer_free(answer);
        return NULL;
    }
    if (whole && options->witness && result->verdict == GLV_VERDICT_CONSISTENT)
        glv_write_witness(result, &answer->witness);
    if (options->proof && result->proving.proof)
        glv_write_proof(result, &answer->proof);
    if (whole && options->html && !result->failed)
        glv_write_page(result, &answer->page);
    return answer;
}

/* For a file that is `due`: the exit status, which is the verdict only if the file gets written. */
static glv_verdict deliver_file(const char *path, const struct text *text, bool due, glv_verdict status)
{
    if (!path)
        return status;
    if (text->length && !text->failed)
        return write_output(path, text->bytes, text->length) ? status : GLV_VERDICT_ERROR;
    if (!due)
        return status;
    complain("%s was not written: out of time or memory", path);
    return status == GLV_VERDICT_CONSISTENT ? GLV_VERDICT_UNKNOWN : status;
}

/* Allocates nothing, and so can only name a file whose name needs no escapes. */
static void deliver_bare(const struct options *options, const char *file)
{
    bool plain = true;
    for (const char *at = file; *at; at++)
        plain &= *at >= ' ' && *at <= '~' && *at != '"' && *at != '\\';
    const char *level = glv_level_names[options->check.level];
    if (options->json)
        printf("{\"file\":\"%s\",\"verdict\":\"unknown\",\"level\":\"%s\",\"events\":0,\"objects\":[]}\n",
               plain ? file : "?", level);
    else if (!options->quiet)
        printf("%s: unknown at level %s: out of memory\n", plain ? file : "?", level);
}

glv_verdict deliver(const struct answer *answer, const struct options *options, const char *file)
{
    if (!answer) {
        deliver_bare(options, file);
        return GLV_VERDICT_UNKNOWN;
    }
    (void)fputs(text_string(&answer->out), stdout); /* the caller looks at the stream's error flag */
    if (answer->err.length || options->witness || options->proof || options->html)
        (void)fflush(stdout);
    (void)fputs(text_string(&answer->err), stderr);
    bool consistent = answer->verdict == GLV_VERDICT_CONSISTENT;
    bool decided = consistent || answer->verdict == GLV_VERDICT_VIOLATION;
    if (options->witness && !consistent && answer->verdict != GLV_VERDICT_ERROR && !options->quiet)
        complain("%s was not written: only a consistent history has a witness", options->witness);
    glv_verdict status = deliver_file(options->witness, &answer->witness, consistent, answer->status);
    bool proved = answer->proof.length || answer->proof.failed;
    if (options->proof && !proved && answer->verdict != GLV_VERDICT_ERROR && !options->quiet)
        complain("%s was not written: only a proved violation has a proof", options->proof);
    status = deliver_file(options->proof, &answer->proof, proved, status);
    return deliver_file(options->html, &answer->page, decided, status);
}

void answer_free(struct answer *answer)
{
    if (answer)
        glv_pool_release(&answer->pool);
    free(answer);
}
