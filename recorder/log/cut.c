#include "log/cut.h"

#include "log/clock.h"

#include <errno.h>
#include <sys/mman.h>

struct reader {
    int64_t stime; /* of the entry at `at` */
    struct entry *at, *end;
    struct chunk *chunk;
    glv_log *log;
    uint64_t left;
};

static void sift_down(struct cut *cut, size_t at)
{
    struct reader *heap = cut->heap;
    for (size_t child; (child = 2 * at + 1) < cut->count; at = child) {
        if (child + 1 < cut->count && heap[child + 1].stime < heap[child].stime)
            child++;
        if (heap[at].stime <= heap[child].stime)
            return;
        struct reader parent = heap[at];
        heap[at] = heap[child];
        heap[child] = parent;
    }
}

/* Waits for the clock to move on, so that even on a coarse one whatever happens after the return is later. */
static int64_t take_instant(void)
{
    fence_before_clock();
    int64_t instant = clock_now();
    while (clock_now() == instant) {
    }
    fence_after_clock();
    return instant;
}

int glv_cut_open(struct cut *cut, glv_recorder *recorder)
{
    *cut = (struct cut){.instant = take_instant()};
    glv_log *newest = atomic_load(&recorder->logs);
    if (!newest)
        return 0;
    cut->mapped = ((size_t)newest->proc + 1) * sizeof *cut->heap;
    cut->heap = glv_map(cut->mapped);
    if (!cut->heap)
        return ENOMEM;
    for (glv_log *log = newest; log; log = log->next) {
        uint64_t count = atomic_load_explicit(&log->count, memory_order_acquire);
        int error = atomic_load(&log->error);
        if (error) {
            glv_cut_close(cut);
            return error;
        }
        if (count > 0)
            cut->heap[cut->count++] =
                (struct reader){log->first[0].stime, log->first, log->first + FIRST_ENTRIES, NULL, log, count};
    }
    for (size_t at = cut->count / 2; at-- > 0;)
        sift_down(cut, at);
    return 0;
}

void glv_cut_close(struct cut *cut)
{
    if (cut->heap)
        munmap(cut->heap, cut->mapped);
}

static void advance(struct reader *reader)
{
    if (++reader->at == reader->end) {
        reader->chunk = reader->chunk ? reader->chunk->next : reader->log->first_chunk;
        reader->at = entries_of(reader->chunk);
        reader->end = entries_end(reader->chunk);
    }
    reader->stime = reader->at->stime;
}

bool glv_cut_next(struct cut *cut, struct call *call)
{
    while (cut->count > 0 && cut->heap->stime <= cut->instant) {
        struct reader *top = cut->heap;
        int64_t rtime = atomic_load_explicit(&top->at->rtime, memory_order_acquire);
        *call = (struct call){top->at, top->log->proc, rtime, rtime > cut->instant};
        if (--top->left > 0)
            advance(top);
        else
            *top = cut->heap[--cut->count];
        sift_down(cut, 0);
        if (rtime != CANCELLED)
            return true;
    }
    return false;
}
