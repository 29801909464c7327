/* What a syntax must provide to be read on several threads; see chunks.c. */
#ifndef GLV_READ_CHUNKS_H
#define GLV_READ_CHUNKS_H

#include "read/reader.h"

/* One thread's present piece of the text. */
struct chunk {
    const struct reader *reader; /* while scanning, only for what building does not change */
    struct pool pool;
    char *text; /* followed by PADDING zero bytes */
    size_t length;

    /* Set by the syntax. */
    void *scanner;
    struct tree *tree;   /* of the scanned values; `refused` stands for any want of memory */
    const char *scanned; /* how far the records go, and over how many line ends */
    uint64_t lines;
};

struct chunk_syntax {
    /* Where the last record of the text seems to start; NULL if nowhere. */
    const char *(*find_cut)(const char *text, size_t length, bool in_array);
    /* Once for each thread: sets `scanner` and `tree`, with memory from the pool. False if that is refused. */
    bool (*start)(struct chunk *chunk, const struct chunk_syntax *syntax);
    void (*scan)(struct chunk *chunk);
    /* Gives the builder what was scanned. False after a fault. */
    bool (*build)(struct chunk *chunk, struct reader *reader);

    unsigned depth; /* at which the records are nested */
    bool in_array;  /* a comma follows each */
};

bool glv_read_in_chunks(struct reader *reader, const struct chunk_syntax *syntax);

/* The `find_cut` of JSON. */
const char *glv_find_json_cut(const char *text, size_t length, bool in_array);

static inline const char *before_blanks(const char *start, const char *at)
{
    while (at > start && is_blank(at[-1]))
        at--;
    return at;
}

#endif
