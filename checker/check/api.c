/* The public functions, but for glv_result_free(). */
#include "check/result.h"

/* A caller may ask for the explanation long after the verdict, so the timeout's clock runs only while we work. */
static void pause_clock(glv_result *result)
{
    if (result->budget.deadline)
        result->paused = glv_now();
}

/* Whether it was paused. */
static bool resume_clock(glv_result *result)
{
    if (!result->paused)
        return false;
    result->budget.deadline += glv_now() - result->paused;
    result->paused = 0;
    return true;
}

static glv_result *decided(glv_result *result)
{
    glv_result_decide(result);
    glv_result_prove(result);
    pause_clock(result);
    return result;
}

glv_result *glv_check_events(const glv_event *events, size_t count, const glv_check_options *options)
{
    glv_result *result = glv_result_new(options, NULL);
    if (!result)
        return NULL;
    if (!events && count)
        glv_result_refuse(result, 0, "the events are NULL");
    glv_result_take(result, events, count);
    return decided(result);
}

glv_result *glv_check_file(const char *path, const glv_check_options *options)
{
    glv_result *result = glv_result_new(options, path);
    if (!result)
        return NULL;
    if (!path)
        glv_result_refuse(result, 0, "the path is NULL");
    glv_result_read(result);
    return decided(result);
}

glv_verdict glv_result_verdict(const glv_result *result)
{
    return result ? result->verdict : GLV_VERDICT_UNKNOWN;
}

void glv_result_explain(glv_result *result)
{
    if (result->explained || result->guilty == NONE)
        return;
    result->explained = true;
    bool paused = resume_clock(result);
    int64_t start = glv_now();
    struct trial trial = trial_of(result);
    result->explanation = glv_explain(&trial, &result->history.objects[result->guilty],
                                      result->rulings[result->guilty].decision, &result->pool);
    result->explain_time = glv_now() - start;
    if (paused)
        pause_clock(result);
}

/* NULL if memory is refused. */
static const char *written(glv_result *result, void (*write)(glv_result *, struct text *), struct pool *pool)
{
    glv_result_explain(result);
    struct text text = text_of(pool);
    write(result, &text);
    if (!text.failed)
        return text.bytes;
    glv_free(pool, text.bytes);
    return NULL;
}

static void write_summary_and_warnings(glv_result *result, struct text *text)
{
    glv_write_summary(result, text);
    for (uint32_t i = 0; i < warnings_of(result); i++)
        glv_text_format(text, "warning: %s\n", result->history.warnings[i].message);
}

const char *glv_result_text(glv_result *result)
{
    static const char *const bare[] = {"consistent\n", "violation\n", "error\n", "unknown: out of memory\n"};
    if (result && !result->text)
        result->text = written(result, write_summary_and_warnings, &result->free_pool);
    return result && result->text ? result->text : bare[glv_result_verdict(result)];
}

#define BARE_JSON(verdict) "{\"file\":null,\"verdict\":\"" verdict "\",\"level\":null,\"events\":0,\"objects\":[]}\n"

const char *glv_result_json(glv_result *result)
{
    static const char *const bare[] = {BARE_JSON("consistent"), BARE_JSON("violation"), BARE_JSON("error"),
                                       BARE_JSON("unknown")};
    if (result && !result->json)
        result->json = written(result, glv_write_json, &result->free_pool);
    return result && result->json ? result->json : bare[glv_result_verdict(result)];
}

void glv_write_page(glv_result *result, struct text *text)
{
    struct finding *findings = NEW(&result->pool, struct finding, result->history.object_count);
    if (!findings) {
        text->failed = true;
        return;
    }
    size_t count = 0;
    for (uint32_t i = 0; i < result->history.object_count; i++) {
        if (result->rulings[i].decision)
            findings[count++] = (struct finding){.object = &result->history.objects[i],
                                                 .decision = result->rulings[i].decision,
                                                 .explanation = i == result->guilty ? result->explanation : NULL,
                                                 .proof = i != result->guilty     ? PROOF_NOT_SOUGHT
                                                          : result->proving.proof ? PROOF_CHECKED
                                                                                  : PROOF_NOT_FOUND};
    }
    struct trial trial = trial_of(result);
    bool paused = resume_clock(result);
    glv_report_page(&trial, findings, count, text);
    if (paused)
        pause_clock(result);
    glv_free(&result->pool, findings);
}

const char *glv_result_html(glv_result *result)
{
    if (!result || result->failed)
        return NULL;
    if (!result->html)
        result->html = written(result, glv_write_page, &result->free_pool);
    return result->html;
}

size_t glv_result_observed(glv_result *result, const uint32_t **ids)
{
    if (result)
        glv_result_explain(result);
    const struct explanation *explanation = result ? result->explanation : NULL;
    if (ids)
        *ids = explanation ? explanation->observed : NULL;
    return explanation ? explanation->observed_count : 0;
}

const char *glv_check_version(void)
{
    return GLV_VERSION;
}
