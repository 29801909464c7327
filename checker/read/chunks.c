/* Reading on several threads. Each takes the next chunk of text, scans it on its own, and then waits for its turn to
 * give the calls to the builder, which so sees just what one thread would have shown it.
 *
 * A chunk is cut where an event seems to start. That is only a guess, but it is right whenever the chunk before was
 * scanned to its very end. At the first thing that the scanner declines, all text from there on goes back to the input,
 * and the caller deals with it. */
#include "read/chunks.h"

#include "base/threads.h"

/* Taking and building are serial, so more threads would only wait. */
enum { MOST_THREADS = 8 };

/* What the workers share. */
struct chunking {
    struct reader *reader;
    const struct chunk_syntax *syntax;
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
    uint64_t ticket;
    struct chunk chunk;
};

static void cut_chunk(struct chunking *chunking, struct chunk *chunk)
{
    struct input *input = &chunking->reader->input;
    memcpy(chunk->text, chunking->tail, chunking->tail_length);
    size_t fresh = glv_source_fill(input->source, chunk->text + chunking->tail_length, input->load, &input->ended);
    size_t length = chunking->tail_length + fresh;
    input->loaded += fresh;
    memset(chunk->text + length, 0, PADDING);
    const char *cut = input->ended ? NULL : chunking->syntax->find_cut(chunk->text, length, chunking->syntax->in_array);
    chunking->exhausted = !cut || (size_t)(chunk->text + length - cut) > input->load;
    chunk->length = chunking->exhausted ? length : (size_t)(cut - chunk->text);
    chunking->tail_length = length - chunk->length;
    memcpy(chunking->tail, chunk->text + chunk->length, chunking->tail_length);
    memset(chunk->text + chunk->length, 0, PADDING);
}

static bool take_chunk(struct worker *worker)
{
    struct chunking *chunking = worker->chunking;
    pthread_mutex_lock(&chunking->taking);
    bool taken = !chunking->exhausted && !atomic_load_explicit(&chunking->abandoned, memory_order_relaxed);
    if (taken) {
        worker->ticket = chunking->tickets++;
        cut_chunk(chunking, &worker->chunk);
    }
    pthread_mutex_unlock(&chunking->taking);
    return taken;
}

/* False if the workers must stop, with or without a fault. */
static bool hand_over(struct chunking *chunking, struct chunk *chunk)
{
    struct reader *reader = chunking->reader;
    struct input *input = &reader->input;
    const char *rest = chunk->text;
    if (input_failed(input) || (chunk->tree->refused && !no_memory(reader->fault)))
        return false;
    if (!atomic_load_explicit(&chunking->abandoned, memory_order_relaxed)) {
        if (!chunking->syntax->build(chunk, reader))
            return false;
        input->line += chunk->lines;
        rest = chunk->scanned;
    }
    size_t left = (size_t)(chunk->text + chunk->length - rest);
    if (left)
        glv_input_append(input, rest, left);
    return !left;
}

static void read_chunk(struct worker *worker)
{
    struct chunking *chunking = worker->chunking;
    chunking->syntax->scan(&worker->chunk);
    pthread_mutex_lock(&chunking->waiting);
    while (chunking->turn != worker->ticket)
        pthread_cond_wait(&chunking->turn_changed, &chunking->waiting);
    pthread_mutex_unlock(&chunking->waiting);
    if (!hand_over(chunking, &worker->chunk))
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
    glv_thread_done(worker->chunk.pool.budget);
    return NULL;
}

/* A thread may become spare at any time: at first one is prefaulting the memory for the events. */
static void run_workers(struct worker *workers, size_t count)
{
    size_t started = 1;
    while (take_chunk(&workers[0])) {
        while (started < count &&
               glv_thread_start(workers[0].chunk.pool.budget, &workers[started].thread, help, &workers[started]))
            started++;
        read_chunk(&workers[0]);
    }
    while (started > 1)
        pthread_join(workers[--started].thread, NULL);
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

bool glv_read_in_chunks(struct reader *reader, const struct chunk_syntax *syntax)
{
    struct input *input = &reader->input;
    if (input->ended || input_left(input) > input->load)
        return true;
    struct pool pool = pool_of(input->pool->budget);
    struct chunking chunking = {.reader = reader,
                                .syntax = syntax,
                                .taking = PTHREAD_MUTEX_INITIALIZER,
                                .tail = NEW(&pool, char, input->load),
                                .tail_length = input_left(input),
                                .waiting = PTHREAD_MUTEX_INITIALIZER,
                                .turn_changed = PTHREAD_COND_INITIALIZER};
    size_t count = worker_count(reader);
    struct worker *workers = NEW(&pool, struct worker, count);
    bool ready = chunking.tail && workers;
    size_t made = 0;
    for (; ready && made < count; made++) {
        char *text = NEW(&pool, char, 2 * input->load + PADDING);
        workers[made] = (struct worker){&chunking, .chunk = {reader, pool_of(pool.budget), .text = text}};
        ready = text && syntax->start(&workers[made].chunk, syntax);
    }
    if (ready) {
        memcpy(chunking.tail, input->at, chunking.tail_length);
        input->at = input->end;
        run_workers(workers, count);
    }
    for (size_t i = 0; i < made; i++) {
        if (workers[i].chunk.tree)
            glv_tree_release(workers[i].chunk.tree);
        glv_pool_release(&workers[i].chunk.pool);
    }
    bool read = ready ? !input_failed(input) && glv_input_append(input, chunking.tail, chunking.tail_length)
                      : no_memory(reader->fault);
    pthread_cond_destroy(&chunking.turn_changed);
    pthread_mutex_destroy(&chunking.waiting);
    pthread_mutex_destroy(&chunking.taking);
    glv_pool_release(&pool);
    return read;
}
