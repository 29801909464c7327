#include "log/cut.h"

#include "log/clock.h"

#include <errno.h>
#include <sys/mman.h>

struct reader {
    struct call call; /* the next; only its begin has been read */
    const glv_log *log;
    const struct chunk *chunk; /* NULL while it is in the log's own bytes */
    const uint8_t *at;
    uint64_t left; /* marks */
    int64_t time;
    struct site sites[GLV_MERGE][WAYS];
};

static unsigned read_tag(struct reader *reader)
{
    if (*reader->at == NEXT_CHUNK) {
        reader->chunk = reader->chunk ? reader->chunk->next : reader->log->first_chunk;
        reader->at = reader->chunk->bytes;
    }
    reader->left--;
    return *reader->at++;
}

/* Reads a mark's value, and returns its time. */
static inline int64_t read_rest(struct reader *reader, unsigned tag, struct datum *value)
{
    const uint8_t *at = reader->at;
    value->form = (enum form)(tag & FORM_MASK);
    if (value->form == FORM_JSON) {
        value->json = (const char *)at;
        at += strlen(value->json) + 1;
    } else if (value->form != FORM_NULL) {
        at = get_integer(at, &value->integer);
    }
    int64_t elapsed;
    reader->at = get_integer(at, &elapsed);
    return reader->time += elapsed;
}

static void read_begin(struct reader *reader)
{
    struct call *call = &reader->call;
    unsigned tag = read_tag(reader);
    call->kind = (glv_kind)(tag >> KIND_SHIFT & KIND_MASK);
    struct site *site = &reader->sites[call->kind - 1][(tag >> WAY_SHIFT) % WAYS];
    if (tag & NEW_SITE) {
        memcpy(site, reader->at, sizeof *site);
        reader->at += sizeof *site;
    }
    call->site = *site;
    call->stime = read_rest(reader, tag, &call->ival);
}

/* False if the call was cancelled. */
static bool read_end(struct reader *reader, int64_t instant, struct call *call)
{
    call->pending = true;
    if (reader->left == 0)
        return true;
    unsigned tag = read_tag(reader);
    call->rtime = read_rest(reader, tag, &call->oval);
    call->pending = call->rtime > instant;
    call->unknown = tag >> KIND_SHIFT == END_UNKNOWN;
    return tag >> KIND_SHIFT != END_CANCELLED;
}

static void sift_down(struct cut *cut, size_t at)
{
    struct reader **heap = cut->heap;
    for (size_t child; (child = 2 * at + 1) < cut->count; at = child) {
        if (child + 1 < cut->count && heap[child + 1]->call.stime < heap[child]->call.stime)
            child++;
        if (heap[at]->call.stime <= heap[child]->call.stime)
            return;
        struct reader *parent = heap[at];
        heap[at] = heap[child];
        heap[child] = parent;
    }
}

/* Waits for the clock to move on, so that even on a coarse one whatever happens after the return is later. */
static int64_t take_instant(void)
{
    int64_t instant = clock_stop();
    while (clock_start() == instant) {
    }
    return instant;
}

int glv_cut_open(struct cut *cut, glv_recorder *recorder)
{
    *cut = (struct cut){.instant = take_instant() - recorder->origin};
    glv_log *newest = atomic_load(&recorder->logs);
    if (!newest)
        return 0;
    size_t logs = (size_t)newest->proc + 1;
    cut->mapped = logs * (sizeof(struct reader) + sizeof(struct reader *));
    cut->readers = glv_map(cut->mapped);
    if (!cut->readers)
        return ENOMEM;
    cut->heap = (struct reader **)(cut->readers + logs);
    for (glv_log *log = newest; log; log = log->next) {
        uint64_t marks = atomic_load_explicit(&log->marks, memory_order_acquire);
        int error = atomic_load(&log->error);
        if (error) {
            glv_cut_close(cut);
            return error;
        }
        if (marks > 0) {
            struct reader *reader = &cut->readers[cut->count];
            *reader = (struct reader){.call.proc = log->proc, .log = log, .at = log->first, .left = marks};
            read_begin(reader);
            cut->heap[cut->count++] = reader;
        }
    }
    for (size_t at = cut->count / 2; at-- > 0;)
        sift_down(cut, at);
    return 0;
}

void glv_cut_close(struct cut *cut)
{
    if (cut->readers)
        munmap(cut->readers, cut->mapped);
}

bool glv_cut_next(struct cut *cut, struct call *call)
{
    while (cut->count > 0 && cut->heap[0]->call.stime <= cut->instant) {
        struct reader *top = cut->heap[0];
        *call = top->call;
        bool counts = read_end(top, cut->instant, call);
        if (top->left > 0)
            read_begin(top);
        else
            cut->heap[0] = cut->heap[--cut->count];
        sift_down(cut, 0);
        if (counts)
            return true;
    }
    return false;
}
