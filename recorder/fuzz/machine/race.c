/* Each word lists the accesses that a later one could still race with, each with its time on its thread's clock. */
#include "machine/race.h"

#include "machine/finding.h"
#include "machine/heap.h"
#include "machine/stores.h"
#include "machine/tolerance.h"

struct access {
    uint32_t next;
    int32_t time;
    code_site site;
    uint8_t mask, thread, type;
};

enum { MARKS = ACCESS_ATOMIC | ACCESS_VOLATILE, RECENT_LOADS = 4 };

static struct access *accesses;
static size_t access_count, access_capacity;

static struct {
    uintptr_t values[RECENT_LOADS];
    unsigned count;
} relaxed_loads[MAX_THREADS];

struct volatile_survey glv_fuzz_volatile_survey;
static uintptr_t *atomic_sites; /* what the survey has learnt */
static size_t atomic_site_count, atomic_site_capacity;

void glv_fuzz_races_reset(void)
{
    access_count = 1;
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        relaxed_loads[thread].count = 0;
}

void glv_fuzz_race_loaded(uintptr_t value)
{
    if (glv_fuzz_now.phase == PHASE_CONCURRENT)
        relaxed_loads[glv_fuzz_now.thread].values[relaxed_loads[glv_fuzz_now.thread].count++ % RECENT_LOADS] = value;
}

static bool happens_before_now(const struct access *access)
{
    return access->time <= own_clocks()->present.ordered.of[access->thread];
}

/* Whether a relaxed load would have ordered the two, had it acquired, and the later access may depend on that load.
 * No processor writes before the branches ahead of the write are decided, or follows a pointer that it has not read. */
static bool dependency_may_order(const struct access *earlier, uintptr_t address, bool write)
{
    const unsigned loads = relaxed_loads[glv_fuzz_now.thread].count;
    bool depends = write;
    for (unsigned i = 0; i < loads && i < RECENT_LOADS; i++)
        depends |= glv_fuzz_heap_in_one_block(relaxed_loads[glv_fuzz_now.thread].values[i], address);
    return depends && earlier->time <= own_clocks()->loaded.ordered.of[earlier->thread];
}

static const char *verb(unsigned type)
{
    if (type & ACCESS_ATOMIC)
        return type & ACCESS_WRITE ? "writes atomically" : "reads atomically";
    return type & ACCESS_WRITE ? "writes" : "reads";
}

static void describe(struct finding *finding, const struct access *earlier, const char *first, uintptr_t address,
                     const char *second)
{
    finding->suppressible = true;
    glv_fuzz_note(finding, earlier->site, "%s %s %p", glv_fuzz_thread_name(earlier->thread), first, (void *)address);
    glv_fuzz_note(finding, glv_fuzz_now.site, "then %s %s", glv_fuzz_thread_name(glv_fuzz_now.thread), second);
}

static void report(const struct access *earlier, const char *first, uintptr_t address, const char *second,
                   unsigned type)
{
    glv_fuzz_race.kind = FINDING_RACE;
    describe(&glv_fuzz_race, earlier, first, address, second);
    glv_fuzz_note(&glv_fuzz_race, 0, "No lock, and no release with its acquire, orders the two.");
    if ((earlier->type & MARKS) && (type & MARKS))
        glv_fuzz_note(&glv_fuzz_race, 0,
                      "If volatile stands for atomic here, as it did before C11, this is a race only by C11's letter.");
    else if (dependency_may_order(earlier, address, type & ACCESS_WRITE))
        glv_fuzz_note(&glv_fuzz_race, 0,
                      "A relaxed load between them read from a release. If the second depends on what that load gave, "
                      "processors\n  keep their order, and this is a race only by C11's letter. Making that load an "
                      "acquire ends it.");
}

__attribute__((cold, noinline)) static void report_access(const struct access *earlier, const char *first,
                                                          uintptr_t address, unsigned type)
{
    char second[32];
    snprintf(second, sizeof second, "%s there", verb(type));
    report(earlier, first, address, second, type);
}

static bool is_atomic_site(code_site site)
{
    for (size_t i = 0; i < atomic_site_count; i++)
        if (atomic_sites[i] == address_of(site))
            return true;
    return false;
}

static void survey(const struct cell *cell)
{
    for (uint32_t i = cell->accesses; i; i = accesses[i].next) {
        const struct access *access = &accesses[i];
        if ((access->type & MARKS) != ACCESS_VOLATILE || !(access->mask & cell->atomic) || is_atomic_site(access->site))
            continue;
        atomic_sites = glv_fuzz_reserve(atomic_sites, atomic_site_count, &atomic_site_capacity, sizeof *atomic_sites);
        atomic_sites[atomic_site_count++] = address_of(access->site);
    }
}

static bool conflict(const struct cell *cell, const struct access *earlier, unsigned type, uint8_t mask)
{
    if (!((earlier->type | type) & ACCESS_WRITE))
        return false;
    if (!(earlier->type & MARKS) || !(type & MARKS))
        return true;
    if ((cell->atomic & mask) || is_atomic_site(earlier->site) || is_atomic_site(glv_fuzz_now.site))
        return false;
    glv_fuzz_volatile_survey.wanted = true;
    return true;
}

/* Whether all that conflicts with the earlier type also conflicts with the later. */
static bool covers(unsigned later, unsigned earlier)
{
    return (later & ACCESS_WRITE) >= (earlier & ACCESS_WRITE) && (!(later & MARKS) || !((later ^ earlier) & MARKS));
}

static void access_word(struct cell *cell, uint8_t mask, unsigned type)
{
    if (type & ACCESS_ATOMIC)
        cell->atomic |= mask;
    else if (type == ACCESS_WRITE && cell->stores)
        glv_fuzz_stores_seal(cell, mask);
    uint32_t spare = 0;
    for (uint32_t *link = &cell->accesses; *link;) {
        struct access *earlier = &accesses[*link];
        if (!happens_before_now(earlier)) {
            if ((earlier->mask & mask) && !glv_fuzz_race.kind && conflict(cell, earlier, type, mask))
                report_access(earlier, verb(earlier->type), cell->word + (unsigned)__builtin_ctz(earlier->mask & mask),
                              type);
        } else if (covers(type, earlier->type) && !(earlier->mask &= (uint8_t)~mask)) {
            /* What races with the earlier access now races with this one too. */
            spare = *link;
            *link = earlier->next;
            continue;
        }
        link = &earlier->next;
    }
    if (!spare) {
        if (access_count >= access_capacity)
            accesses = glv_fuzz_reserve(accesses, access_count, &access_capacity, sizeof *accesses);
        spare = (uint32_t)access_count++;
    }
    accesses[spare] = (struct access){.next = cell->accesses,
                                      .time = own_time(),
                                      .site = glv_fuzz_now.site,
                                      .mask = mask,
                                      .thread = (uint8_t)glv_fuzz_now.thread,
                                      .type = (uint8_t)type};
    cell->accesses = spare;
    if (glv_fuzz_volatile_survey.running)
        survey(cell);
}

void glv_fuzz_race_access(uintptr_t address, size_t size, unsigned type)
{
    const bool checked = glv_fuzz_now.phase == PHASE_CONCURRENT && !may_race(address);
    if (!checked && !(in_run() && (type & ACCESS_ATOMIC) && glv_fuzz_volatile_survey.wanted))
        return;
    for (uintptr_t word = word_of(address); word < address + size; word += WORD) {
        if (checked)
            access_word(glv_fuzz_cell(word), mask_of(word, address, size), type & (ACCESS_WRITE | MARKS));
        else
            glv_fuzz_cell(word)->atomic |= mask_of(word, address, size);
    }
}

/* An access just like the word's latest can have no race that the other had not, and only takes its place. */
void glv_fuzz_race_in_word(uintptr_t address, size_t size, unsigned type)
{
    struct cell *cell = glv_fuzz_cell(word_of(address));
    const uint8_t mask = (uint8_t)(((1U << size) - 1) << address % WORD);
    struct access *latest = cell->accesses && !cell->stores ? &accesses[cell->accesses] : NULL;
    if (latest && latest->thread == glv_fuzz_now.thread && latest->time == own_time() && latest->mask == mask &&
        latest->type == type)
        latest->site = glv_fuzz_now.site;
    else
        access_word(cell, mask, type);
}

void glv_fuzz_race_with_zeroing(unsigned thread, int32_t time, code_site site, uintptr_t address, bool write)
{
    const struct access zeroing = {.time = time, .site = site, .thread = (uint8_t)thread, .type = ACCESS_WRITE};
    if (glv_fuzz_now.phase == PHASE_CONCURRENT && !happens_before_now(&zeroing) && !glv_fuzz_race.kind &&
        !(site & SITE_SUPPRESSED) && !may_race(address))
        report_access(&zeroing, "allocates and writes zeros to", address, write ? ACCESS_WRITE : ACCESS_READ);
}

static void forget_word(struct cell *cell)
{
    glv_fuzz_stores_forget(cell);
    cell->accesses = 0;
    cell->atomic = 0;
}

/* After a race, an unordered free is most likely only its consequence. */
static void free_word(struct cell *cell)
{
    for (uint32_t i = cell->accesses; i && glv_fuzz_fault.count == 0 && !glv_fuzz_race.kind; i = accesses[i].next) {
        const struct access *access = &accesses[i];
        if (happens_before_now(access) || may_race(cell->word))
            continue;
        if (!dependency_may_order(access, cell->word, true)) {
            describe(&glv_fuzz_fault, access, verb(access->type), cell->word, "frees that block");
            glv_fuzz_note(&glv_fuzz_fault, 0,
                          "Nothing orders the access before the free (a data race), so it may as well come after.");
        } else {
            report(access, verb(access->type), cell->word, "frees that block", ACCESS_WRITE);
        }
    }
    forget_word(cell);
}

bool glv_fuzz_race_free(uintptr_t address, size_t size)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return true;
    glv_fuzz_each_cell(address, size, free_word);
    return glv_fuzz_fault.count == 0;
}

void glv_fuzz_race_forget(uintptr_t address, size_t size)
{
    if (glv_fuzz_now.phase == PHASE_CONCURRENT)
        glv_fuzz_each_cell(address, size, forget_word);
}
