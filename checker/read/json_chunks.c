/* Scans a chunk of JSON events: by a pattern where many in a row have one, and otherwise one at a time. */
#include "read/chunks.h"
#include "read/pattern.h"

enum { AHEAD = 8 };

/* After a run of events with one pattern that is shorter than this, the next try waits twice as long. */
enum { WORTHWHILE_RUN = 32, LONGEST_WAIT = 1 << 10 };

/* An event that was scanned on its own. */
struct row {
    struct call call;
    uint32_t line; /* both from the start of the chunk */
    uint32_t offset;
};

/* Events that were scanned together, by a pattern. */
struct run {
    struct call_batch batch;
    uint32_t line;
    uint32_t rows_before;
};

struct json_scanner {
    unsigned depth;
    bool in_array;
    struct scanner scanner;
    VECTOR(struct row) rows;
    struct pattern_scanner pattern;
    VECTOR(struct run) runs;
    uint32_t wait; /* events between two tries of a pattern, and how many are left */
    uint32_t waiting;
};

/* The last opening brace that follows a closing one; NULL if there is none. In an array, lists of maps inside a value
 * look the same, so the brace must also be followed by the key that the chunk starts with. */
const char *glv_find_json_cut(const char *text, size_t length, bool in_array)
{
    size_t opening = in_array ? strcspn(text, ":") : 0;
    opening = opening < VECTOR_BYTES ? opening : VECTOR_BYTES;
    for (const char *brace = text + length; (brace = memrchr(text, '{', (size_t)(brace - text)));) {
        const char *at = before_blanks(text, brace);
        if (in_array)
            at = at > text && at[-1] == ',' && equal_run(text, brace) >= opening ? before_blanks(text, at - 1) : text;
        if (at > text && at[-1] == '}')
            return brace;
    }
    return NULL;
}

static bool start(struct chunk *chunk, const struct chunk_syntax *syntax)
{
    struct json_scanner *json = chunk->scanner = NEW_ZEROED(&chunk->pool, struct json_scanner, 1);
    if (!json)
        return false;
    json->depth = syntax->depth;
    json->in_array = syntax->in_array;
    json->scanner = glv_scanner_of(chunk->pool.budget, &chunk->reader->renames);
    glv_start_patterns(&json->pattern, &json->scanner, &chunk->pool, json->depth);
    chunk->tree = &json->scanner.tree;
    return true;
}

/* Returns the start of the next event, or NULL. */
static const char *scan_row(struct chunk *chunk, const char *at)
{
    struct json_scanner *json = chunk->scanner;
    struct scanner *scanner = &json->scanner;
    if (!RESERVE(&chunk->pool, json->rows, json->rows.count + 1)) {
        scanner->tree.refused = true;
        return NULL;
    }
    struct row *row = &json->rows.at[json->rows.count];
    row->line = (uint32_t)scanner->line;
    row->offset = (uint32_t)(at - chunk->text);
    at = glv_scan_event(scanner, at, json->depth, &row->call);
    if (at && json->in_array)
        at = *(at = skip_blanks(at, &scanner->line)) == ',' ? at + 1 : NULL;
    json->rows.count += at != NULL;
    return at ? skip_blanks(at, &scanner->line) : NULL;
}

/* Scans the events that have the pattern, and returns the start of the first that has not. */
static const char *scan_runs(struct chunk *chunk, const char *at)
{
    struct json_scanner *json = chunk->scanner;
    size_t events = 0;
    for (uint32_t count = BATCH_CALLS; count == BATCH_CALLS; events += count) {
        if (!RESERVE(&chunk->pool, json->runs, json->runs.count + 1)) {
            json->scanner.tree.refused = true;
            break;
        }
        struct run *run = &json->runs.at[json->runs.count];
        run->line = (uint32_t)json->scanner.line;
        run->rows_before = (uint32_t)json->rows.count;
        glv_scan_batch(&json->pattern, chunk->text, chunk->length, &at, &run->batch);
        count = run->batch.count;
        json->runs.count += count > 0;
    }
    json->wait = events < WORTHWHILE_RUN ? json->wait : 0;
    return at;
}

static void scan_chunk(struct chunk *chunk)
{
    struct json_scanner *json = chunk->scanner;
    tree_clear(&json->scanner.tree);
    json->scanner.line = json->rows.count = json->runs.count = 0;
    for (const char *at = chunk->text; at;) {
        chunk->scanned = at;
        chunk->lines = json->scanner.line;
        bool tries = !json->waiting;
        bool learnt = tries && glv_learn_pattern(&json->pattern, at, json->in_array);
        at = scan_row(chunk, at);
        if (at && tries && json->wait < LONGEST_WAIT)
            json->wait = 2 * json->wait + 1;
        at = at && learnt ? scan_runs(chunk, at) : at;
        json->waiting = tries ? json->wait : json->waiting - 1;
    }
}

static bool add_rows(struct chunk *chunk, struct reader *reader, size_t from, size_t to)
{
    struct json_scanner *json = chunk->scanner;
    for (size_t i = from; i < to; i++) {
        if (i + AHEAD < to)
            builder_expect(&reader->builder, &json->rows.at[i + AHEAD].call);
        const struct row *row = &json->rows.at[i];
        if (!reader_add_scanned(reader, &row->call, chunk->text + row->offset, reader->input.line + row->line))
            return false;
    }
    return true;
}

static bool add_calls(struct chunk *chunk, struct reader *reader)
{
    struct json_scanner *json = chunk->scanner;
    size_t added = 0;
    for (size_t i = 0; i < json->runs.count; added = json->runs.at[i++].rows_before) {
        const struct run *run = &json->runs.at[i];
        if (!add_rows(chunk, reader, added, run->rows_before) ||
            !glv_builder_add_batch(&reader->builder, &run->batch, json->pattern.raw.at, reader->input.line + run->line))
            return false;
    }
    glv_pattern_built(&json->pattern);
    return add_rows(chunk, reader, added, json->rows.count);
}

bool glv_read_chunks(struct reader *reader, unsigned depth, bool in_array)
{
    struct chunk_syntax syntax = {glv_find_json_cut, start, scan_chunk, add_calls, depth, in_array};
    return glv_read_in_chunks(reader, &syntax);
}
