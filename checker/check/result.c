/* Takes in the options and the history. */
#include "check/result.h"

#include "check/suggest.h"
#include "check/user_model.h"
#include "history/fault.h"
#include "verify/eventual.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_JOBS = 1024 };
#define FOR_EVER 1e9 /* seconds */

const char *glv_verdict_name(glv_verdict verdict)
{
    static const char *const names[] = {"consistent", "violation", "error", "unknown"};
    return names[verdict];
}

bool glv_result_stop(glv_result *result, enum stop stop)
{
    result->verdict = GLV_VERDICT_UNKNOWN;
    result->failed = true;
    result->fault.stop = stop;
    return false;
}

bool glv_result_refuse(glv_result *result, uint64_t line, const char *format, ...)
{
    char raw[sizeof result->fault.message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(raw, sizeof raw, format, arguments); // NOLINT(clang-analyzer-valist.Uninitialized)
    va_end(arguments);
    struct text safe = text_of(&result->free_pool);
    glv_text_escaped(&safe, raw, strlen(raw));
    if (safe.failed)
        return glv_result_stop(result, STOP_MEMORY);
    result->verdict = GLV_VERDICT_ERROR;
    result->failed = true;
    result->fault = (struct fault){.line = line};
    (void)snprintf(result->fault.message, sizeof result->fault.message, "%s", text_string(&safe));
    return false;
}

static bool refuse_model(glv_result *result, const char *name)
{
    struct suggestion suggestion = suggestion_for(name);
    struct text names = text_of(&result->free_pool);
    for (const struct model *const *model = glv_models; *model; model++) {
        glv_suggest(&suggestion, (*model)->name);
        glv_text_format(&names, "%s%s", model == glv_models ? "" : ", ", (*model)->name);
    }
    if (suggestion.best)
        return glv_result_refuse(result, 0, "there is no model \"%.80s\"; did you mean %s?", name, suggestion.best);
    return glv_result_refuse(result, 0, "there is no model \"%.80s\"; the models are %s", name, text_string(&names));
}

static bool take_model(glv_result *result, const glv_check_options *options)
{
    const glv_model *user = options->user_model;
    if (!user) {
        result->reading.model = options->model ? glv_model_named(options->model) : NULL;
        return result->reading.model || !options->model || refuse_model(result, options->model);
    }
    if (options->model)
        return glv_result_refuse(result, 0, "give either model or user_model, not both");
    const char *defect = glv_user_model_defect(user);
    if (defect)
        return glv_result_refuse(result, 0, "the model cannot be used: %s", defect);
    if (user->merge && result->level == LEVEL_LITERAL)
        return glv_result_refuse(
            result, 0, "model %.80s has its own merge, which has no meaning at level gl-literal; use gl-session",
            user->name);
    result->user_model = user;
    result->reading.model = glv_user_model_adapt(user, &result->free_pool);
    return result->reading.model || glv_result_stop(result, STOP_MEMORY);
}

static const char *options_defect(const glv_check_options *options)
{
    if ((unsigned)options->level > GLV_LEVEL_EVENTUAL)
        return "there is no such level";
    if (!(options->timeout >= 0))
        return "the timeout must not be negative";
    if (options->shard > options->shards || (options->shards && !options->shard))
        return "the shard must be from 1 to the number of shards";
    for (size_t i = 0; i < sizeof options->reserved / sizeof *options->reserved; i++) {
        if (options->reserved[i])
            return "an option is set that this version does not know";
    }
    return NULL;
}

static bool take_options(glv_result *result, const glv_check_options *options)
{
    const char *defect = options_defect(options);
    if (defect)
        return glv_result_refuse(result, 0, "%s", defect);
    result->level = (enum level)options->level;
    result->colour = options->colour;
    result->budget.max_memory = options->max_memory;
    if (options->timeout > 0 && options->timeout < FOR_EVER)
        result->budget.deadline = glv_now() + (int64_t)(options->timeout * 1e9);
    result->reading =
        (struct read_options){.init = options->init,
                              .rename = options->rename,
                              .capacity = options->capacity < UINT32_MAX ? (uint32_t)options->capacity : UINT32_MAX,
                              .level = result->level,
                              .independent = options->independent,
                              .strict_nil = options->strict_nil,
                              .shard = options->shard,
                              .shards = options->shards,
                              .jobs = options->jobs < MAX_JOBS ? options->jobs : MAX_JOBS};
    atomic_store(&result->budget.spare_threads, result->reading.jobs - (result->reading.jobs > 0));
    return take_model(result, options);
}

glv_result *glv_result_new(const glv_check_options *options, const char *file)
{
    static const glv_check_options defaults;
    size_t name_size = file ? strlen(file) + 1 : 0;
    glv_result *result = calloc(1, sizeof *result + name_size);
    if (!result)
        return NULL;
    result->file = file ? memcpy(result + 1, file, name_size) : NULL;
    result->pool = pool_of(&result->budget);
    result->free_pool = pool_of(&result->free_budget);
    result->history = (struct history){.pool = pool_of(&result->budget), .values = values_of(&result->budget)};
    result->verdict = GLV_VERDICT_UNKNOWN;
    result->guilty = NONE;
    take_options(result, options ? options : &defaults);
    return result;
}

static void consult_user_model(glv_result *result)
{
    struct refusal refusal;
    if (glv_user_model_accepts(result->user_model, &result->history, &refusal))
        return;
    uint64_t line = refusal.id == NONE ? 0 : glv_history_line(&result->history, refusal.id);
    if (line)
        result->fault_file = glv_history_file(&result->history, glv_history_place(&result->history, refusal.id), NULL);
    if (line || refusal.id == NONE)
        glv_result_refuse(result, line, "%.80s: %s", refusal.subject, refusal.reason);
    else
        glv_result_refuse(result, 0, "event %u: %.80s: %s", (unsigned)refusal.id, refusal.subject, refusal.reason);
}

static void refuse_unsuited_level(glv_result *result)
{
    const struct history *history = &result->history;
    for (const struct object *object = history->objects;
         !result->failed && object < history->objects + history->object_count; object++) {
        uint32_t event;
        const char *objection = glv_level_objection(object, result->level, &event);
        if (!objection)
            continue;
        uint64_t place = event == NONE ? 0 : glv_history_place(history, object->ids[event]);
        result->fault_file = place ? glv_history_file(history, place, NULL) : NULL;
        glv_result_refuse(result, line_of_place(place), "level %s has no meaning for this history of model %.80s: %s",
                          glv_level_names[result->level], object->model->name, objection);
    }
}

static void warn_if_nothing_is_final(glv_result *result)
{
    struct history *history = &result->history;
    for (const struct object *object = history->objects; object < history->objects + history->object_count; object++) {
        bool found = !object->marks_final;
        for (uint32_t i = 0; !found && i < object->count; i++)
            found = (object->events[i].flags & EVENT_FINAL) && is_checked_query(&object->events[i]);
        if (!found)
            WARN(history,
                 "convergence was not checked: no read of the object %s that is marked final returned a result",
                 glv_quote_atom(&history->values, object->name).text);
    }
}

/* A shard's own objects may well have no results. */
static void warn_if_nothing_is_checked(glv_result *result)
{
    struct history *history = &result->history;
    if (history->checked || (history->event_count && result->reading.shards > 1))
        return;
    if (!history->event_count)
        WARN(history, "there was nothing to check: %s",
             history->jepsen ? "no call of this history succeeded or is pending" : "the history has no events");
    else if (history->skipped_reads)
        WARN(history, "no result was checked, so any order would pass: every read returned nil; use --strict-nil");
    else
        WARN(history, "no result was checked, so any order would pass: %s",
             history->jepsen ? "no numbered process had a read or the like that ended in :ok; see why the calls failed"
                             : "no call that has a result returned one; record reads, and give each its \"oval\"");
}

static void finish_reading(glv_result *result, bool read)
{
    result->reading.init = result->reading.rename = NULL; /* they were only borrowed */
    if (!read) {
        result->fault_file = result->fault.file;
        result->failed = true;
        result->verdict = result->fault.stop == STOP_NONE ? GLV_VERDICT_ERROR : GLV_VERDICT_UNKNOWN;
        return;
    }
    warn_if_nothing_is_checked(result);
    if (result->level == LEVEL_EVENTUAL && result->history.object_count)
        warn_if_nothing_is_final(result);
    if (result->level > LEVEL_LINEARIZABLE && result->history.object_count)
        refuse_unsuited_level(result);
    if (result->user_model && !result->failed)
        consult_user_model(result);
    uint32_t events = 0;
    for (uint32_t i = 0; i < result->history.object_count; i++)
        events += result->history.objects[i].count;
    atomic_store_explicit(&result->progress.events, events, memory_order_relaxed);
    atomic_store_explicit(&result->progress.phase, PHASE_DECIDING, memory_order_relaxed);
}

void glv_result_read(glv_result *result)
{
    if (result->failed)
        return;
    int64_t start = glv_now();
    struct history *history = &result->history;
    finish_reading(result, result->joined ? glv_read_joined(result->joined, result->joined_count, &result->reading,
                                                            &result->budget, history, &result->fault)
                                          : glv_read_file(result->file, &result->reading, &result->budget, history,
                                                          &result->fault));
    result->read_time = glv_now() - start;
}

void glv_result_take(glv_result *result, const glv_event *events, size_t count)
{
    if (!result->failed)
        finish_reading(result, glv_read_events(events, count, &result->reading, &result->budget, &result->history,
                                               &result->fault));
}

void glv_result_free(glv_result *result)
{
    if (!result)
        return;
    for (unsigned i = 0; i < result->workers; i++)
        glv_pool_release(&result->worker_pools[i]);
    /* The states that an explanation holds must go before the model and the values that they point to. */
    glv_pool_release(&result->pool);
    glv_history_release(&result->history);
    glv_pool_release(&result->free_pool);
    free(result);
}
