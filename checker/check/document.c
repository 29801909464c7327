#include "check/document.h"

#include "read/source.h"
#include <errno.h>
#include <sys/stat.h>

struct loader {
    struct budget *budget;
    struct source *source;
    bool ended;
    size_t charged;
    enum stop stop;
};

/* Jansson's allocator is global, so its tree is charged by estimate, from the punctuation. */
static size_t feed(void *buffer, size_t size, void *argument)
{
    struct loader *loader = argument;
    size_t length = loader->ended ? 0 : glv_source_fill(loader->source, buffer, size, &loader->ended);
    size_t cost = length;
    for (const char *at = buffer; at < (const char *)buffer + length; at++)
        cost += *at == ',' ? 48 : *at == '{' ? 256 : *at == '[' || *at == ':' ? 128 : *at == '"' ? 16 : 0;
    loader->stop = glv_budget_poll(loader->budget);
    if (loader->stop == STOP_NONE && !glv_budget_charge(loader->budget, cost))
        loader->stop = STOP_MEMORY;
    if (loader->stop != STOP_NONE)
        return (size_t)-1;
    loader->charged += cost;
    return length;
}

struct document glv_document_load(glv_result *result, const char *path, const char *noun)
{
    struct loader loader = {.budget = &result->budget};
    struct pool pool = pool_of(&result->budget);
    struct fault fault = {0};
    struct stat status;
    if (strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        glv_fault_set(&fault, 0, "it is a folder"); /* which a source would take for a Jepsen store */
    else
        loader.source = glv_source_decoded(glv_source_of_path(path, &pool, &fault));
    json_error_t error = {0};
    errno = 0;
    json_t *root =
        loader.source ? json_load_callback(feed, &loader, JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, &error) : NULL;
    enum stop stop = loader.stop != STOP_NONE ? loader.stop : !root && errno == ENOMEM ? STOP_MEMORY : fault.stop;
    if (stop != STOP_NONE)
        glv_result_stop(result, stop);
    else if (fault.message[0])
        glv_result_refuse(result, 0, "cannot read the %s: %s", noun, fault.message);
    else if (!root)
        glv_result_refuse(result, error.line > 0 ? (uint64_t)error.line : 0, "not a %s: %s", noun, error.text);
    glv_pool_release(&pool);
    return (struct document){root, loader.charged};
}

void glv_document_release(glv_result *result, struct document *document)
{
    json_decref(document->root);
    glv_budget_refund(&result->budget, document->charged);
}
