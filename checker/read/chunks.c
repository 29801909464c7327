/* Reading on several threads. Each takes the next chunk of text, scans it on its own, and then waits for its turn to
 * give the calls to the builder, which so sees just what one thread would have shown it.
 *
 * A chunk is cut where an event seems to start. That is only a guess, but it is right whenever the chunk before was
 * scanned to its very end. At the first thing that the scanner declines, all text from there on goes back to the input,
 * and the caller deals with it. */
#include "read/reader.h"

#include "base/threads.h"
#include "read/edn_scan.h"
#include "read/pattern.h"

/* Taking and building are serial, so more threads would only wait. */
enum { MOST_THREADS = 8 };
enum { AHEAD = 8 };
enum { VALUE_BYTES = 6 }; /* that a byte of EDN becomes, with long lists of short numbers */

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

struct worker;

/* What is particular to JSON or to EDN. */
struct syntax {
    /* Where the last record of the text seems to start; NULL if nowhere. */
    const char *(*find_cut)(const char *text, size_t length, bool in_array);
    void (*scan)(struct worker *worker);
    /* Gives the builder what was scanned. False after a fault. */
    bool (*build)(struct worker *worker, struct reader *reader);
};

/* What the workers share. */
struct chunking {
    struct reader *reader;
    const struct syntax *syntax;
    unsigned depth;
    bool in_array;
    atomic_bool abandoned; /* written by the holder of the turn */

    pthread_mutex_t taking; /* guards the source, and the input's `ended` and `loaded` */
    uint64_t tickets;
    bool exhausted;
    char *tail; /* after the last cut */
    size_t tail_length;

    pthread_mutex_t waiting;
    pthread_cond_t turn_changed;
    uint64_t turn; /* the ticket whose holder may use the rest of the reader */
};

struct worker {
    struct chunking *chunking;
    pthread_t thread;
    struct pool pool;
    struct scanner scanner;
    VECTOR(struct row) rows;
    struct pattern_scanner *pattern;
    VECTOR(struct run) runs;
    uint32_t wait; /* events between two tries of a pattern, and how many are left */
    uint32_t waiting;
    struct edn_scanner edn;
    VECTOR(struct entry) entries;
    char *text;
    size_t length;
    uint64_t ticket;
    const char *scanned; /* how far the rows go, and over how many line ends */
    uint64_t lines;
};

static const char *before_blanks(const char *start, const char *at)
{
    while (at > start && is_blank(at[-1]))
        at--;
    return at;
}

/* The last opening brace that follows a closing one; NULL if there is none. In an array, lists of maps inside a value
 * look the same, so the brace must also be followed by the key that the chunk starts with. */
static const char *find_cut(const char *text, size_t length, bool in_array)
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

/* The start of a line that opens a map or a record, after a line that closes one; or if all is on one line, as in JSON.
 */
static const char *find_entry_cut(const char *text, size_t length, bool in_array)
{
    for (const char *end = text + length; (end = memrchr(text, '\n', (size_t)(end - text)));) {
        const char *start = end + 1 + (end[1] == ' '), *at = before_blanks(text, end);
        at -= at > text && at[-1] == ',';
        if ((*start == '{' || *start == '#') && at > text && at[-1] == '}')
            return start;
    }
    return find_cut(text, length, in_array);
}

static void cut_chunk(struct worker *worker)
{
    struct chunking *chunking = worker->chunking;
    struct input *input = &chunking->reader->input;
    memcpy(worker->text, chunking->tail, chunking->tail_length);
    size_t fresh = glv_source_fill(input->source, worker->text + chunking->tail_length, input->load, &input->ended);
    size_t length = chunking->tail_length + fresh;
    input->loaded += fresh;
    memset(worker->text + length, 0, PADDING);
    const char *cut = input->ended ? NULL : chunking->syntax->find_cut(worker->text, length, chunking->in_array);
    chunking->exhausted = !cut || (size_t)(worker->text + length - cut) > input->load;
    worker->length = chunking->exhausted ? length : (size_t)(cut - worker->text);
    chunking->tail_length = length - worker->length;
    memcpy(chunking->tail, worker->text + worker->length, chunking->tail_length);
    memset(worker->text + worker->length, 0, PADDING);
}

static bool take_chunk(struct worker *worker)
{
    struct chunking *chunking = worker->chunking;
    pthread_mutex_lock(&chunking->taking);
    bool taken = !chunking->exhausted && !atomic_load_explicit(&chunking->abandoned, memory_order_relaxed);
    if (taken) {
        worker->ticket = chunking->tickets++;
        cut_chunk(worker);
    }
    pthread_mutex_unlock(&chunking->taking);
    return taken;
}

/* Returns the start of the next event, or NULL. */
static const char *scan_row(struct worker *worker, const char *at)
{
    struct scanner *scanner = &worker->scanner;
    if (!RESERVE(&worker->pool, worker->rows, worker->rows.count + 1)) {
        scanner->tree.refused = true;
        return NULL;
    }
    struct row *row = &worker->rows.at[worker->rows.count];
    row->line = (uint32_t)scanner->line;
    row->offset = (uint32_t)(at - worker->text);
    at = glv_scan_event(scanner, at, worker->chunking->depth, &row->call);
    if (at && worker->chunking->in_array)
        at = *(at = skip_blanks(at, &scanner->line)) == ',' ? at + 1 : NULL;
    worker->rows.count += at != NULL;
    return at ? skip_blanks(at, &scanner->line) : NULL;
}

/* Scans the events that have the pattern, and returns the start of the first that has not. */
static const char *scan_runs(struct worker *worker, const char *at)
{
    size_t events = 0;
    for (uint32_t count = BATCH_CALLS; count == BATCH_CALLS; events += count) {
        if (!RESERVE(&worker->pool, worker->runs, worker->runs.count + 1)) {
            worker->scanner.tree.refused = true;
            break;
        }
        struct run *run = &worker->runs.at[worker->runs.count];
        run->line = (uint32_t)worker->scanner.line;
        run->rows_before = (uint32_t)worker->rows.count;
        glv_scan_batch(worker->pattern, worker->text, worker->length, &at, &run->batch);
        count = run->batch.count;
        worker->runs.count += count > 0;
    }
    worker->wait = events < WORTHWHILE_RUN ? worker->wait : 0;
    return at;
}

static void scan_chunk(struct worker *worker)
{
    tree_clear(&worker->scanner.tree);
    worker->scanner.line = worker->rows.count = worker->runs.count = 0;
    for (const char *at = worker->text; at;) {
        worker->scanned = at;
        worker->lines = worker->scanner.line;
        bool tries = !worker->waiting;
        bool learnt = tries && glv_learn_pattern(worker->pattern, at, worker->chunking->in_array);
        at = scan_row(worker, at);
        if (at && tries && worker->wait < LONGEST_WAIT)
            worker->wait = 2 * worker->wait + 1;
        at = at && learnt ? scan_runs(worker, at) : at;
        worker->waiting = tries ? worker->wait : worker->waiting - 1;
    }
}

static bool add_rows(struct worker *worker, struct reader *reader, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++) {
        if (i + AHEAD < to)
            builder_expect(&reader->builder, &worker->rows.at[i + AHEAD].call);
        const struct row *row = &worker->rows.at[i];
        if (!reader_add_scanned(reader, &row->call, worker->text + row->offset, reader->input.line + row->line))
            return false;
    }
    return true;
}

static bool add_calls(struct worker *worker, struct reader *reader)
{
    size_t added = 0;
    for (size_t i = 0; i < worker->runs.count; added = worker->runs.at[i++].rows_before) {
        const struct run *run = &worker->runs.at[i];
        if (!add_rows(worker, reader, added, run->rows_before) ||
            !glv_builder_add_batch(&reader->builder, &run->batch, worker->pattern->raw.at,
                                   reader->input.line + run->line))
            return false;
    }
    glv_pattern_built(worker->pattern);
    return add_rows(worker, reader, added, worker->rows.count);
}

static void scan_entries(struct worker *worker)
{
    struct edn_scanner *scanner = &worker->edn;
    scanner->tree = &worker->scanner.tree;
    tree_clear(scanner->tree);
    if (!scanner->tree->room)
        scanner->tree->room_size = worker->chunking->reader->input.load / 8 * 8 * VALUE_BYTES;
    scanner->end = worker->text + worker->length;
    scanner->met = worker->chunking->reader->edn_types.met;
    scanner->line = worker->entries.count = 0;
    for (const char *at = skip_blanks(worker->text, &scanner->line); at; worker->entries.count += at != NULL) {
        worker->scanned = at;
        worker->lines = scanner->line;
        scanner->tree->refused |= !RESERVE(&worker->pool, worker->entries, worker->entries.count + 1);
        at = scanner->tree->refused ? NULL : glv_scan_entry(scanner, at, &worker->entries.at[worker->entries.count]);
    }
}

static bool add_entries(struct worker *worker, struct reader *reader)
{
    for (size_t i = 0; i < worker->entries.count; i++) {
        worker->entries.at[i].line += reader->input.line;
        if (!glv_jepsen_entry(&reader->jepsen, &worker->entries.at[i]))
            return false;
    }
    return true;
}

/* False if the workers must stop, with or without a fault. */
static bool hand_over(struct worker *worker)
{
    struct reader *reader = worker->chunking->reader;
    struct input *input = &reader->input;
    const char *rest = worker->text;
    if (input_failed(input) || (worker->scanner.tree.refused && !no_memory(reader->fault)))
        return false;
    if (!atomic_load_explicit(&worker->chunking->abandoned, memory_order_relaxed)) {
        if (!worker->chunking->syntax->build(worker, reader))
            return false;
        input->line += worker->lines;
        rest = worker->scanned;
    }
    size_t left = (size_t)(worker->text + worker->length - rest);
    if (left)
        glv_input_append(input, rest, left);
    return !left;
}

static void read_chunk(struct worker *worker)
{
    struct chunking *chunking = worker->chunking;
    chunking->syntax->scan(worker);
    pthread_mutex_lock(&chunking->waiting);
    while (chunking->turn != worker->ticket)
        pthread_cond_wait(&chunking->turn_changed, &chunking->waiting);
    pthread_mutex_unlock(&chunking->waiting);
    if (!hand_over(worker))
        atomic_store_explicit(&chunking->abandoned, true, memory_order_relaxed);
    pthread_mutex_lock(&chunking->waiting);
    chunking->turn++;
    pthread_mutex_unlock(&chunking->waiting);
    pthread_cond_broadcast(&chunking->turn_changed);
}

static void *help(void *argument)
{
    struct worker *worker = argument;
    while (take_chunk(worker))
        read_chunk(worker);
    glv_thread_done(worker->pool.budget);
    return NULL;
}

/* A thread may become spare at any time: at first one is prefaulting the memory for the events. */
static void run_workers(struct worker *workers, size_t count)
{
    size_t started = 1;
    while (take_chunk(&workers[0])) {
        while (started < count &&
               glv_thread_start(workers[0].pool.budget, &workers[started].thread, help, &workers[started]))
            started++;
        read_chunk(&workers[0]);
    }
    for (size_t i = 0; i < started; i++) {
        if (i)
            pthread_join(workers[i].thread, NULL);
        glv_tree_release(&workers[i].scanner.tree);
        glv_pool_release(&workers[i].pool);
    }
}

/* The threads' buffers must not be what exceeds a small limit on memory. */
static size_t worker_count(const struct reader *reader)
{
    size_t memory = reader->input.pool->budget->max_memory;
    size_t most = memory ? memory / (64 * reader->input.load) : MOST_THREADS;
    most = most < MOST_THREADS ? most : MOST_THREADS;
    most = most < reader->options->jobs ? most : reader->options->jobs;
    return most ? most : 1;
}

static bool read_chunks(struct reader *reader, const struct syntax *syntax, unsigned depth, bool in_array)
{
    struct input *input = &reader->input;
    if (input->ended || input_left(input) > input->load)
        return true;
    struct pool pool = pool_of(input->pool->budget);
    struct chunking chunking = {.reader = reader,
                                .syntax = syntax,
                                .depth = depth,
                                .in_array = in_array,
                                .taking = PTHREAD_MUTEX_INITIALIZER,
                                .tail = NEW(&pool, char, input->load),
                                .tail_length = input_left(input),
                                .waiting = PTHREAD_MUTEX_INITIALIZER,
                                .turn_changed = PTHREAD_COND_INITIALIZER};
    size_t count = worker_count(reader);
    struct worker *workers = NEW(&pool, struct worker, count);
    bool ready = chunking.tail && workers;
    for (size_t i = 0; ready && i < count; i++) {
        workers[i] = (struct worker){.chunking = &chunking,
                                     .pool = pool_of(pool.budget),
                                     .scanner = glv_scanner_of(pool.budget, &reader->renames)};
        workers[i].text = NEW(&pool, char, 2 * input->load + PADDING);
        workers[i].pattern = NEW_ZEROED(&pool, struct pattern_scanner, 1);
        ready = workers[i].text && workers[i].pattern;
        if (ready)
            glv_start_patterns(workers[i].pattern, &workers[i].scanner, &workers[i].pool, depth);
    }
    if (ready) {
        memcpy(chunking.tail, input->at, chunking.tail_length);
        input->at = input->end;
        run_workers(workers, count);
    }
    bool read = ready ? !input_failed(input) && glv_input_append(input, chunking.tail, chunking.tail_length)
                      : no_memory(reader->fault);
    pthread_cond_destroy(&chunking.turn_changed);
    pthread_mutex_destroy(&chunking.waiting);
    pthread_mutex_destroy(&chunking.taking);
    glv_pool_release(&pool);
    return read;
}

bool glv_read_chunks(struct reader *reader, unsigned depth, bool in_array)
{
    static const struct syntax json = {find_cut, scan_chunk, add_calls};
    return read_chunks(reader, &json, depth, in_array);
}

bool glv_read_entry_chunks(struct reader *reader)
{
    static const struct syntax edn = {find_entry_cut, scan_entries, add_entries};
    return read_chunks(reader, &edn, 0, false);
}
