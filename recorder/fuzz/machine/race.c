#include "machine/race.h"

#include "machine/accesses.h"
#include "machine/finding.h"
#include "machine/heap.h"
#include "machine/stores.h"
#include "machine/tolerance.h"

enum { MARKS = ACCESS_ATOMIC | ACCESS_VOLATILE, RECENT_LOADS = 4, USUAL_ACCESSES = 2048 };

struct accesses glv_fuzz_accesses;

static struct {
    uintptr_t values[RECENT_LOADS];
    unsigned count;
} relaxed_loads[MAX_THREADS];

struct volatile_survey glv_fuzz_volatile_survey;
static uintptr_t *atomic_sites; /* what the survey has learnt */
static size_t atomic_site_count, atomic_site_capacity;

static struct access *access_at(uint32_t place)
{
    return &glv_fuzz_accesses.at[place];
}

static void make_room(size_t place)
{
    struct accesses *all = &glv_fuzz_accesses;
    all->at = glv_fuzz_reserve(all->at, place, &all->capacity, sizeof *all->at);
}

void glv_fuzz_races_reset(void)
{
    make_room(USUAL_ACCESSES);
    glv_fuzz_accesses.count = 1;
    glv_fuzz_accesses.spare = 0;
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
    for (uint32_t i = cell->accesses; i; i = access_at(i)->next) {
        const struct access *access = access_at(i);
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

static void drop(uint32_t *link)
{
    const uint32_t i = *link;
    *link = access_at(i)->next;
    access_at(i)->next = glv_fuzz_accesses.spare;
    glv_fuzz_accesses.spare = i;
}

/* Reports a conflict with the current access, and drops the accesses that it stands for from now on. Returns the bits
 * of `unsafe` that the current thread still needs: what happens before now does so for the rest of the run. */
static unsigned search(struct cell *cell, uintptr_t word, uint8_t mask, unsigned type)
{
    unsigned unsafe = 0;
    for (uint32_t *link = &cell->accesses; *link;) {
        struct access *earlier = access_at(*link);
        if (earlier->type & ACCESS_VOLATILE)
            unsafe = EVERY_KIND; /* a survey must see each access beside it */
        if (!happens_before_now(earlier)) {
            unsafe |= rivals_of(earlier->type, earlier->thread);
            if ((earlier->mask & mask) && !glv_fuzz_race.kind && conflict(cell, earlier, type, mask))
                report_access(earlier, verb(earlier->type), word + (unsigned)__builtin_ctz(earlier->mask & mask), type);
        } else if (covers(type, earlier->type) && !(earlier->mask &= (uint8_t)~mask)) {
            drop(link); /* what races with the earlier access now races with this one too */
            continue;
        }
        link = &earlier->next;
    }
    return unsafe;
}

/* Drops each access that its thread has since repeated: what races with it races with the later one too. */
__attribute__((noinline)) static void shorten(struct cell *cell)
{
    uint8_t later[MAX_THREADS][(ACCESS_WRITE | MARKS) + 1] = {{0}};
    for (uint32_t *link = &cell->accesses; *link;) {
        struct access *access = access_at(*link);
        uint8_t *repeated = &later[access->thread][access->type];
        if (access->mask & ~*repeated) {
            *repeated |= access->mask;
            link = &access->next;
        } else {
            drop(link);
        }
    }
    cell->access_count = 0;
}

static uint32_t take_place(void)
{
    const uint32_t place = glv_fuzz_accesses.spare;
    if (place) {
        glv_fuzz_accesses.spare = access_at(place)->next;
        return place;
    }
    if (glv_fuzz_accesses.count >= glv_fuzz_accesses.capacity)
        make_room(glv_fuzz_accesses.count);
    return (uint32_t)glv_fuzz_accesses.count++;
}

static void access_word(struct cell *cell, uintptr_t word, uint8_t mask, unsigned type)
{
    mark_access(cell, mask, type);
    if (type == ACCESS_WRITE && cell->stores)
        glv_fuzz_stores_seal(cell, mask);
    else if (type == ACCESS_READ && cell->stores)
        glv_fuzz_stores_observe(cell, mask);
    if (++cell->access_count == SHORTEN_EVERY)
        shorten(cell);
    if (type & ACCESS_VOLATILE)
        search(cell, word, mask, type);
    else if (cell->unsafe & kind_of(type))
        cell->unsafe &=
            (uint16_t)(search(cell, word, mask, type) | ~((unsigned)FIRST_OF_EACH_GROUP << glv_fuzz_now.thread));
    list_access(cell, take_place(), mask, type);
    if (glv_fuzz_volatile_survey.running)
        survey(cell);
}

const void *glv_fuzz_race_in_word(const void *address, size_t size, unsigned type)
{
    const uintptr_t start = (uintptr_t)address;
    access_word(cell_of(start), word_of(start), mask_in_word(start, size), type);
    return address;
}

void glv_fuzz_race_access(uintptr_t address, size_t size, unsigned type)
{
    const bool checked = glv_fuzz_now.phase == PHASE_CONCURRENT && !may_race(address);
    if (!checked && !(in_run() && (type & ACCESS_ATOMIC) && glv_fuzz_volatile_survey.wanted))
        return;
    type &= ACCESS_WRITE | MARKS;
    for (uintptr_t word = word_of(address); word < address + size; word += WORD) {
        struct cell *cell = cell_of(word);
        const uint8_t mask = mask_of(word, address, size);
        if (!checked)
            cell->atomic |= mask;
        else if ((type & ACCESS_VOLATILE) || !list_quickly(cell, mask, type))
            access_word(cell, word, mask, type);
    }
}

void glv_fuzz_race_with_zeroing(unsigned thread, int32_t time, code_site site, uintptr_t address, bool write)
{
    const struct access zeroing = {.time = time, .site = site, .thread = (uint8_t)thread, .type = ACCESS_WRITE};
    if (glv_fuzz_now.phase == PHASE_CONCURRENT && !happens_before_now(&zeroing) && !glv_fuzz_race.kind &&
        !(site & SITE_SUPPRESSED) && !may_race(address))
        report_access(&zeroing, "allocates and writes zeros to", address, write ? ACCESS_WRITE : ACCESS_READ);
}

static void forget_word(struct cell *cell, uintptr_t word)
{
    (void)word;
    glv_fuzz_stores_forget(cell);
    *cell = (struct cell){0};
}

/* After a race, an unordered free is most likely only its consequence. */
static void free_word(struct cell *cell, uintptr_t word)
{
    for (uint32_t i = cell->accesses; i && glv_fuzz_fault.count == 0 && !glv_fuzz_race.kind; i = access_at(i)->next) {
        const struct access *access = access_at(i);
        if (happens_before_now(access) || may_race(word))
            continue;
        if (!dependency_may_order(access, word, true)) {
            describe(&glv_fuzz_fault, access, verb(access->type), word, "frees that block");
            glv_fuzz_note(&glv_fuzz_fault, 0,
                          "Nothing orders the access before the free (a data race), so it may as well come after.");
        } else {
            report(access, verb(access->type), word, "frees that block", ACCESS_WRITE);
        }
    }
    forget_word(cell, word);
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
