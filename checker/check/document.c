#include "check/document.h"

#include "read/json.h"
#include "read/source.h"
#include <errno.h>
#include <sys/stat.h>

/* Jansson takes only a list or a map for a document. */
static bool may_start_document(const char *text)
{
    uint64_t lines = 0;
    char first = *skip_blanks(text, &lines);
    return first == '{' || first == '[' || !first;
}

/* Ends early after a wrong start or a zero byte, so that a device or a file of another kind is not read whole. */
static enum stop read_text(struct document *document, struct source *source)
{
    enum { PIECE = 1 << 16 };
    enum stop stop = STOP_NONE;
    for (bool ended = false; !ended && stop == STOP_NONE; stop = glv_budget_poll(document->pool.budget)) {
        if (!RESERVE(&document->pool, document->text, document->text.count + PIECE + PADDING))
            return STOP_MEMORY;
        char *piece = document->text.at + document->text.count;
        size_t length = glv_source_fill(source, piece, PIECE, &ended);
        memset(piece + length, 0, PADDING);
        ended |= memchr(piece, 0, length) || (!document->text.count && !may_start_document(piece));
        document->text.count += length;
    }
    return stop;
}

void glv_document_load(struct document *document, glv_result *result, const char *path, const char *noun)
{
    *document =
        (struct document){result, noun, pool_of(&result->budget), .scanner = glv_scanner_of(&result->budget, NULL)};
    struct pool pool = pool_of(&result->budget);
    struct source *source = NULL;
    struct fault fault = {0};
    struct stat status;
    if (strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        glv_fault_set(&fault, 0, "it is a folder"); /* which a source would take for a Jepsen store */
    else
        source = glv_source_decoded(glv_source_of_path(path, &pool, &fault));
    enum stop stop = source ? read_text(document, source) : STOP_NONE;
    if (stop != STOP_NONE || fault.stop != STOP_NONE)
        glv_result_stop(result, stop != STOP_NONE ? stop : fault.stop);
    else if (fault.message[0])
        glv_result_refuse(result, 0, "cannot read the %s: %s", noun, fault.message);
    glv_pool_release(&pool);
}

struct feeder {
    struct document *document;
    size_t fed;
    enum stop stop;
};

/* Jansson's allocator is global, so its tree is charged by estimate, from the punctuation. */
static size_t feed(void *buffer, size_t size, void *argument)
{
    struct feeder *feeder = argument;
    struct document *document = feeder->document;
    size_t left = document->text.count - feeder->fed, length = left < size ? left : size, cost = length;
    memcpy(buffer, document->text.at + feeder->fed, length);
    for (const char *at = buffer; at < (const char *)buffer + length; at++)
        cost += *at == ',' ? 48 : *at == '{' ? 256 : *at == '[' || *at == ':' ? 128 : *at == '"' ? 16 : 0;
    feeder->stop = glv_budget_poll(document->pool.budget);
    if (feeder->stop == STOP_NONE && !glv_budget_charge(document->pool.budget, cost))
        feeder->stop = STOP_MEMORY;
    if (feeder->stop != STOP_NONE)
        return (size_t)-1;
    document->charged += cost;
    feeder->fed += length;
    return length;
}

json_t *glv_document_json(struct document *document)
{
    if (document->result->failed)
        return NULL;
    struct feeder feeder = {.document = document};
    json_error_t error = {0};
    errno = 0;
    document->root = json_load_callback(feed, &feeder, JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, &error);
    if (feeder.stop != STOP_NONE || (!document->root && errno == ENOMEM))
        glv_result_stop(document->result, feeder.stop != STOP_NONE ? feeder.stop : STOP_MEMORY);
    else if (!document->root)
        glv_result_refuse(document->result, error.line > 0 ? (uint64_t)error.line : 0, "not a %s: %s", document->noun,
                          error.text);
    return document->result->failed ? NULL : document->root;
}

/* What the scanner declines goes to Jansson, which says what is wrong with it. */
glv_value glv_document_value(struct document *document)
{
    struct scanner *scanner = &document->scanner;
    glv_value value;
    if (document->result->failed)
        return glv_null();
    scanner->tree.verbatim = true;
    const char *end = glv_scan_value(scanner, skip_blanks(document->text.at, &scanner->line), 0, &value);
    if (end && value.type == GLV_MAP && skip_blanks(end, &scanner->line) == document->text.at + document->text.count)
        return value;
    glv_tree_release(&scanner->tree);
    if (!scanner->tree.refused && glv_document_json(document) &&
        glv_value_of_json(&scanner->tree, document->root, &value))
        return value;
    if (scanner->tree.refused)
        glv_result_stop(document->result, STOP_MEMORY);
    return glv_null();
}

void glv_document_release(struct document *document)
{
    json_decref(document->root);
    glv_budget_refund(document->pool.budget, document->charged);
    glv_tree_release(&document->scanner.tree);
    glv_pool_release(&document->pool);
}
