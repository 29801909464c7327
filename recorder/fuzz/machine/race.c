/* A thread's clock says how much of each thread happens before its present. An atomic store leaves a clock at its
 * bytes: the thread's own if it releases, else that of its last release fence. A load takes that clock: at once if it
 * acquires, else at its next acquire fence. Schedules are sequentially consistent, so a load always reads the latest
 * store; but it is ordered only as its memory order says, and so a missing release or acquire shows as a race.
 *
 * Where the standards differ, the reading that orders more is taken, so that no race is reported in error: consume
 * is acquire, and a thread's later relaxed stores continue its release sequence, as in C11. */
#include "machine/race.h"

#include "machine/finding.h"
#include "machine/journal.h"
#include "machine/shadow.h"

#include <string.h>

/* Lists are linked by index, and 0 ends them. */
struct access {
    uint32_t next;
    uint32_t time; /* on its thread's clock */
    code_site site;
    uint8_t mask, thread, type;
};

struct release {
    uint32_t next;
    uint8_t mask;
    uint8_t heads; /* the threads whose release sequences are still running here */
    uint8_t thread;
    code_site site; /* of the latest store */
    struct vector_clock clock;
};

static struct access *accesses;
static struct release *releases;
static size_t access_count, access_capacity, release_count, release_capacity;

static struct clocks {
    struct vector_clock present;
    struct vector_clock fenced; /* at the last release fence */
    struct vector_clock loaded; /* what an acquire fence would take */
} clocks[MAX_THREADS];

static bool acquires(enum order order)
{
    return order != ORDER_RELAXED && order != ORDER_RELEASE;
}

static void join(struct vector_clock *into, const struct vector_clock *from)
{
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        into->of[thread] = into->of[thread] > from->of[thread] ? into->of[thread] : from->of[thread];
}

/* After a release, so that what the thread does next is not released with it. */
static void tick(void)
{
    clocks[glv_fuzz_now.thread].present.of[glv_fuzz_now.thread]++;
}

static bool happens_before_now(const struct access *access)
{
    return access->time <= clocks[glv_fuzz_now.thread].present.of[access->thread];
}

/* The bytes of `word` that lie in the range. */
static uint8_t mask_of(uintptr_t word, uintptr_t address, size_t size)
{
    const uintptr_t first = address > word ? address - word : 0;
    const uintptr_t end = address + size - word < WORD ? address + size - word : WORD;
    return (uint8_t)((1U << end) - (1U << first));
}

static uintptr_t word_of(uintptr_t address)
{
    return address - address % WORD;
}

void glv_fuzz_races_reset(void)
{
    memset(clocks, 0, sizeof clocks);
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        clocks[thread].present.of[thread] = 1;
    access_count = release_count = 1;
}

static const char *verb(unsigned type)
{
    if (type & ACCESS_ATOMIC)
        return type & ACCESS_WRITE ? "writes atomically" : "reads atomically";
    return type & ACCESS_WRITE ? "writes" : "reads";
}

/* Code written for the __sync builtins has no atomic load or store, and uses volatile ones. So a volatile access counts
 * as atomic where there are atomic accesses too. */
static bool conflict(const struct cell *cell, const struct access *earlier, unsigned type, uint8_t mask)
{
    const unsigned atomic = ACCESS_ATOMIC | (cell->atomic & mask ? ACCESS_VOLATILE : 0);
    return ((earlier->type | type) & ACCESS_WRITE) && !((earlier->type & atomic) && (type & atomic));
}

static void report(const struct access *earlier, uintptr_t address, unsigned type)
{
    glv_fuzz_race.kind = FINDING_RACE;
    glv_fuzz_note(&glv_fuzz_race, earlier->site, "%s %s %p", glv_fuzz_thread_name(earlier->thread), verb(earlier->type),
                  (void *)address);
    glv_fuzz_note(&glv_fuzz_race, glv_fuzz_now.site, "then %s %s there", glv_fuzz_thread_name(glv_fuzz_now.thread),
                  verb(type));
    glv_fuzz_note(&glv_fuzz_race, 0, "No lock, and no release with its acquire, orders the two.");
}

/* Whether all that conflicts with the earlier type also conflicts with the later. */
static bool covers(unsigned later, unsigned earlier)
{
    const unsigned marks = ACCESS_ATOMIC | ACCESS_VOLATILE;
    return (later & ACCESS_WRITE) >= (earlier & ACCESS_WRITE) && (!(later & marks) || !((later ^ earlier) & marks));
}

static void access_word(struct cell *cell, uint8_t mask, unsigned type)
{
    if (type & ACCESS_ATOMIC)
        cell->atomic |= mask;
    uint32_t spare = 0;
    for (uint32_t *link = &cell->accesses; *link;) {
        struct access *earlier = &accesses[*link];
        if (!happens_before_now(earlier)) {
            if ((earlier->mask & mask) && !glv_fuzz_race.kind && conflict(cell, earlier, type, mask))
                report(earlier, cell->word + (unsigned)__builtin_ctz(earlier->mask & mask), type);
        } else if (covers(type, earlier->type) && !(earlier->mask &= (uint8_t)~mask)) {
            /* What races with the earlier access now races with this one too. */
            spare = *link;
            *link = earlier->next;
            continue;
        }
        link = &earlier->next;
    }
    if (!spare) {
        accesses = glv_fuzz_reserve(accesses, access_count, &access_capacity, sizeof *accesses);
        spare = (uint32_t)access_count++;
    }
    accesses[spare] = (struct access){.next = cell->accesses,
                                      .time = clocks[glv_fuzz_now.thread].present.of[glv_fuzz_now.thread],
                                      .site = glv_fuzz_now.site,
                                      .mask = mask,
                                      .thread = (uint8_t)glv_fuzz_now.thread,
                                      .type = (uint8_t)type};
    cell->accesses = spare;
}

void glv_fuzz_race_access(uintptr_t address, size_t size, unsigned type)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT || glv_fuzz_now.allow_races)
        return;
    for (uintptr_t word = word_of(address); word < address + size; word += WORD)
        access_word(glv_fuzz_cell(word), mask_of(word, address, size), type);
}

void glv_fuzz_race_load(uintptr_t address, size_t size, enum order order)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    struct clocks *own = &clocks[glv_fuzz_now.thread];
    for (uintptr_t word = word_of(address); word < address + size; word += WORD) {
        const uint8_t mask = mask_of(word, address, size);
        for (uint32_t i = glv_fuzz_cell(word)->releases; i; i = releases[i].next) {
            if (!(releases[i].mask & mask))
                continue;
            join(acquires(order) ? &own->present : &own->loaded, &releases[i].clock);
            if (releases[i].thread != glv_fuzz_now.thread)
                glv_fuzz_feedback(MEETING_READS_FROM, releases[i].site, glv_fuzz_now.site);
        }
    }
}

/* Puts `stored` in the place of what its bytes had, keeping the release sequences that it continues. */
static void store_word(struct cell *cell, struct release stored, bool continues)
{
    uint32_t spare = 0;
    for (uint32_t *link = &cell->releases; *link;) {
        struct release *old = &releases[*link];
        if ((old->mask & stored.mask) && (continues || (old->heads >> stored.thread & 1))) {
            join(&stored.clock, &old->clock);
            stored.heads |= continues ? old->heads : (uint8_t)(1U << stored.thread);
        }
        if ((old->mask &= (uint8_t)~stored.mask)) {
            link = &old->next;
        } else {
            spare = *link;
            *link = old->next;
        }
    }
    if (!spare) {
        releases = glv_fuzz_reserve(releases, release_count, &release_capacity, sizeof *releases);
        spare = (uint32_t)release_count++;
    }
    stored.next = cell->releases;
    releases[spare] = stored;
    cell->releases = spare;
}

void glv_fuzz_race_store(uintptr_t address, size_t size, enum order order, bool continues)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    const bool releasing = order >= ORDER_RELEASE;
    const struct clocks *own = &clocks[glv_fuzz_now.thread];
    struct release stored = {.heads = releasing ? (uint8_t)(1U << glv_fuzz_now.thread) : 0,
                             .thread = (uint8_t)glv_fuzz_now.thread,
                             .site = glv_fuzz_now.site,
                             .clock = releasing ? own->present : own->fenced};
    for (uintptr_t word = word_of(address); word < address + size; word += WORD) {
        stored.mask = mask_of(word, address, size);
        store_word(glv_fuzz_cell(word), stored, continues);
    }
    if (releasing)
        tick();
}

void glv_fuzz_race_fence(enum order order)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    struct clocks *own = &clocks[glv_fuzz_now.thread];
    if (acquires(order))
        join(&own->present, &own->loaded);
    if (order >= ORDER_RELEASE) {
        own->fenced = own->present;
        tick();
    }
}

static void free_word(struct cell *cell)
{
    for (uint32_t i = cell->accesses; i && glv_fuzz_fault.count == 0; i = accesses[i].next) {
        const struct access *access = &accesses[i];
        if (happens_before_now(access))
            continue;
        glv_fuzz_note(&glv_fuzz_fault, access->site, "%s %s %p", glv_fuzz_thread_name(access->thread),
                      verb(access->type), (void *)cell->word);
        glv_fuzz_note(&glv_fuzz_fault, glv_fuzz_now.site, "then %s frees that block",
                      glv_fuzz_thread_name(glv_fuzz_now.thread));
        glv_fuzz_note(&glv_fuzz_fault, 0,
                      "Nothing orders the access before the free (a data race), so it may as well come after.");
    }
    cell->accesses = cell->releases = 0;
    cell->atomic = 0;
}

bool glv_fuzz_race_free(uintptr_t address, size_t size, struct vector_clock *freed)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return true;
    glv_fuzz_each_cell(address, size, free_word);
    *freed = clocks[glv_fuzz_now.thread].present;
    tick();
    return glv_fuzz_fault.count == 0;
}

void glv_fuzz_race_reuse(const struct vector_clock *freed)
{
    if (glv_fuzz_now.phase == PHASE_CONCURRENT)
        join(&clocks[glv_fuzz_now.thread].present, freed);
}
