#include "machine/statics.h"

#include <stdlib.h>
#include <string.h>

/* The linker defines these for the sections that instrument/module.c names, if they exist. */
extern char __start_glv_subject_data[] __attribute__((weak, visibility("default")));
extern char __stop_glv_subject_data[] __attribute__((weak, visibility("default")));
extern char __start_glv_subject_bss[] __attribute__((weak, visibility("default")));
extern char __stop_glv_subject_bss[] __attribute__((weak, visibility("default")));

enum { REGIONS = 3, CHUNK = 4096, LARGE = 16 * CHUNK };

static struct region {
    char *start;
    size_t size;
    char *saved;
    char *changed; /* a flag for each chunk */
} regions[REGIONS];

bool glv_fuzz_statics_are_large;

static size_t chunks_of(const struct region *region)
{
    return (region->size + CHUNK - 1) / CHUNK;
}

static void save(struct region *region, char *start, const char *stop)
{
    *region = (struct region){.start = start, .size = (uintptr_t)stop - (uintptr_t)start};
    if (region->size == 0)
        return;
    region->saved = malloc(region->size);
    region->changed = malloc(chunks_of(region));
    if (!region->saved || !region->changed)
        glv_fuzz_die("out of memory");
    memcpy(region->saved, start, region->size);
    memset(region->changed, region->size < LARGE, chunks_of(region));
    glv_fuzz_statics_are_large |= region->size >= LARGE;
}

void glv_fuzz_statics_save(char *startup_heap, size_t size)
{
    save(&regions[0], __start_glv_subject_data, __stop_glv_subject_data);
    save(&regions[1], __start_glv_subject_bss, __stop_glv_subject_bss);
    save(&regions[2], startup_heap, startup_heap + size);
}

void glv_fuzz_statics_written(uintptr_t address, size_t size)
{
    for (struct region *region = regions; region < regions + REGIONS; region++) {
        const size_t offset = address - (uintptr_t)region->start;
        if (offset >= region->size)
            continue;
        for (size_t chunk = offset / CHUNK; chunk * CHUNK < offset + size && chunk < chunks_of(region); chunk++)
            region->changed[chunk] = 1;
    }
}

/* Finds the first changed chunk at or after *offset, and returns its size; 0 if there is none. */
static size_t next_changed(const struct region *region, size_t *offset)
{
    if (*offset >= region->size)
        return 0;
    const char *flag = memchr(region->changed + *offset / CHUNK, 1, chunks_of(region) - *offset / CHUNK);
    if (!flag)
        return 0;
    *offset = (size_t)(flag - region->changed) * CHUNK;
    return region->size - *offset < CHUNK ? region->size - *offset : CHUNK;
}

void glv_fuzz_statics_restore(void)
{
    for (struct region *region = regions; region < regions + REGIONS; region++) {
        for (size_t offset = 0, size; (size = next_changed(region, &offset)); offset += size) {
            memcpy(region->start + offset, region->saved + offset, size);
            region->changed[offset / CHUNK] = region->size < LARGE;
        }
    }
}

void glv_fuzz_statics_each_changed(void (*visit)(const char *start, size_t size))
{
    for (const struct region *region = regions; region < regions + REGIONS; region++)
        for (size_t offset = 0, size; (size = next_changed(region, &offset)); offset += size)
            visit(region->start + offset, size);
}
