/* The model is RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017), but for the last paragraph. Why no run
 * leaves it:
 *
 * The order in which steps run serves as the order of seq_cst operations, and a load reads only a store that has been
 * made. So program order and reads-from run forward, and a cycle that the model forbids must hold an access that
 * *misses* a store which has been made: a load that reads from before it in the location's modification order, or a
 * store that takes a place before it. The axioms treat those two alike. It is enough to forbid each such miss, and an
 * access misses no store that is *visible* to it:
 *
 *   - one that was made or read by something that happens before the access (coherence);
 *   - one that was visible at a seq_cst fence, if a later one happens before the access, or the access is seq_cst;
 *   - one that was made or read by a seq_cst access, likewise.
 *
 * Nor does it miss one that comes before a visible one. A read-modify-write reads the store just before its own
 * place, and no store ever comes between the two.
 *
 * C11 gives volatile and racing plain accesses no meaning, and their authors count on x86's. So they also miss only
 * what x86 lets them: each thread reads from a prefix of all stores, which reading another thread's store extends to
 * that store, and a fence or a read-modify-write to the end. Such a store misses none, no store misses it, and it does
 * not overtake a seq_cst one. After a race that is not tolerated the model says nothing at all, so nothing is missed:
 * that could only hide the race behind a wrong result which no processor gives.
 *
 * Release sequences are C11's, which order more than C++20's: a thread's later relaxed stores continue its sequence,
 * until another thread's store comes between. RC11 would continue it even then, but no standard does. */
#include "machine/stores.h"

#include "machine/finding.h"
#include "machine/journal.h"
#include "machine/scheduler.h"

enum { MOST_MISSED = 6, NEVER = INT32_MAX, MOST_WORDS = LARGEST_STALE / WORD + 1 };

/* The part of a store that lies in one word. A cell lists them in modification order, latest first. */
struct store {
    uint32_t next;
    uint32_t number; /* its place among all stores of the run */
    uint8_t mask, thread, order, type;
    uint8_t heads;                /* the threads whose release sequences run through it */
    int32_t seq_cst;              /* the first seq_cst access that made or read it */
    struct vector_clock observed; /* when each thread first made or read it */
    struct knowledge released;
    code_site site;
    unsigned char overwritten[WORD];
};

static struct store *stores;
static size_t count, capacity;
static uint32_t spare;
static uint32_t rewound; /* the store before which the current one goes, or 0 */

void glv_fuzz_stores_reset(void)
{
    count = 1;
    spare = rewound = 0;
}

static uint32_t *link_to_latest(struct cell *cell)
{
    return UNLIKELY(rewound) ? &stores[rewound].next : &cell->stores;
}

static bool follows_x86(unsigned type)
{
    return (type & (ACCESS_ATOMIC | ACCESS_VOLATILE)) != ACCESS_ATOMIC;
}

static bool was_observed(const struct store *store, const struct knowledge *by)
{
    bool observed = store->seq_cst <= by->seq_cst;
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        observed |= store->observed.of[thread] <= by->visible.of[thread];
    return observed;
}

ALWAYS_INLINE bool is_visible(const struct store *store, const struct operation *access)
{
    const struct thread_clocks *own = own_clocks();
    return store->observed.of[glv_fuzz_now.thread] != NEVER || was_observed(store, &own->present) ||
           (access->order == ORDER_SEQ_CST &&
            (store->seq_cst != NEVER || was_observed(store, &glv_fuzz_clocks.at_fences))) ||
           ((follows_x86(access->type) || follows_x86(store->type)) && store->number <= own->x86_stores);
}

ALWAYS_INLINE void observe(struct store *store)
{
    if (store->observed.of[glv_fuzz_now.thread] == NEVER)
        store->observed.of[glv_fuzz_now.thread] = own_time();
}

ALWAYS_INLINE void read_store(struct store *store, const struct operation *load)
{
    struct thread_clocks *own = own_clocks();
    join(acquires(load->order) ? &own->present : &own->loaded, &store->released);
    if (load->type & ACCESS_MAY_RACE)
        join_clock(&own->present.ordered, &store->released.ordered);
    observe(store);
    if (load->order == ORDER_SEQ_CST && store->seq_cst == NEVER)
        store->seq_cst = ++glv_fuzz_clocks.seq_cst;
    if (store->thread != glv_fuzz_now.thread) {
        own->x86_stores = own->x86_stores > store->number ? own->x86_stores : store->number;
        glv_fuzz_feedback(MEETING_READS_FROM, store->site, glv_fuzz_now.site);
    }
}

/* Reads the bytes from the list that starts at `first`. */
static void read_from(uint32_t first, uint8_t mask, const struct operation *load)
{
    for (uint32_t i = first; i && mask; i = stores[i].next) {
        if (stores[i].mask & mask)
            read_store(&stores[i], load);
        mask &= (uint8_t)~stores[i].mask;
    }
}

void glv_fuzz_load_latest(const struct operation *load)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    const uintptr_t address = (uintptr_t)load->address;
    for (uintptr_t word = word_of(address); word < address + load->size; word += WORD)
        read_from(*link_to_latest(cell_of(word)), mask_of(word, address, load->size), load);
}

/* How many of the `most` stores that an access may miss, it does. */
static unsigned choose_missed(enum weakness kind, unsigned most)
{
    const unsigned chosen = most > 0 ? glv_fuzz_choose(kind) : 0;
    return chosen == ALL_MISSABLE || chosen > most ? most : chosen;
}

static void note_miss(enum weakness kind, const struct operation *access, const struct store *missed)
{
    glv_fuzz_journal_add_weak((struct weak_step){kind,
                                                 {glv_fuzz_now.site, glv_fuzz_now.thread, access->type, access->order},
                                                 {missed->site, missed->thread, missed->type, missed->order}});
}

/* Lists the stores that the access may miss in one word, latest first, and returns how many. The model does not say
 * what accesses of mixed sizes do, so the list ends at a store that has only some of the bytes. */
static unsigned list_missable(uintptr_t word, const struct operation *access, uint32_t missable[MOST_MISSED])
{
    const uint8_t mask = mask_of(word, (uintptr_t)access->address, access->size);
    unsigned listed = 0;
    for (uint32_t i = cell_of(word)->stores; i && listed < MOST_MISSED; i = stores[i].next) {
        if (!(stores[i].mask & mask))
            continue;
        if ((stores[i].mask & mask) != mask || is_visible(&stores[i], access))
            break;
        missable[listed++] = i;
    }
    return listed;
}

/* A load of several words misses the same stores in each, so that it is not torn. */
static unsigned count_missable(const struct operation *load, size_t words, uint32_t missable[][MOST_MISSED])
{
    const uintptr_t first = word_of((uintptr_t)load->address);
    unsigned most = list_missable(first, load, missable[0]);
    for (size_t word = 1; word < words && most > 0; word++) {
        const unsigned listed = list_missable(first + word * WORD, load, missable[word]);
        unsigned same = 0;
        while (same < most && same < listed && stores[missable[word][same]].number == stores[missable[0][same]].number)
            same++;
        most = same;
    }
    return most;
}

const void *glv_fuzz_load_stale(const struct operation *load, const void *unless)
{
    static unsigned char values[MAX_THREADS][MOST_WORDS * WORD];
    if (glv_fuzz_now.phase != PHASE_CONCURRENT || glv_fuzz_now.sequential || glv_fuzz_race.kind ||
        load->size > LARGEST_STALE)
        return NULL;
    const uintptr_t address = (uintptr_t)load->address;
    const size_t words = (address % WORD + load->size + WORD - 1) / WORD;
    uint32_t missable[MOST_WORDS][MOST_MISSED];
    const unsigned age = choose_missed(WEAK_LOAD, count_missable(load, words, missable));
    if (age == 0)
        return NULL;

    unsigned char *value = values[glv_fuzz_now.thread];
    for (size_t word = 0; word < words; word++)
        memcpy(value + word * WORD, stores[missable[word][age - 1]].overwritten, WORD);
    value += address % WORD;
    if (unless && memcmp(value, unless, load->size) == 0)
        return NULL;
    for (size_t word = 0; word < words; word++)
        read_from(stores[missable[word][age - 1]].next, mask_of(word_of(address) + word * WORD, address, load->size),
                  load);
    note_miss(WEAK_LOAD, load, &stores[missable[0][age - 1]]);
    return value;
}

const void *glv_fuzz_load(const struct operation *load)
{
    const void *stale = load->type & ACCESS_COPY ? NULL : glv_fuzz_load_stale(load, NULL);
    if (!stale)
        glv_fuzz_load_latest(load);
    return stale ? stale : load->address;
}

/* Most loads cannot miss the latest store. */
const void *glv_fuzz_load_in_word(const struct operation *load, const struct cell *cell, uint8_t mask)
{
    struct store *latest = &stores[cell->stores];
    if ((latest->mask & mask) != mask || !is_visible(latest, load))
        return glv_fuzz_load(load);
    read_store(latest, load);
    return load->address;
}

void glv_fuzz_load_latest_in_word(const struct operation *load, struct cell *cell, uint8_t mask)
{
    read_from(*link_to_latest(cell), mask, load);
}

static void unlink_store(uint32_t *link)
{
    const uint32_t i = *link;
    *link = stores[i].next;
    stores[i].next = spare;
    spare = i;
}

/* Drops the stores that no load can get back to: those whose every byte has had more than MOST_MISSED since. */
__attribute__((noinline)) static void shorten(struct cell *cell)
{
    unsigned later[WORD] = {0};
    for (uint32_t *link = &cell->stores; *link;) {
        bool reachable = false;
        for (unsigned byte = 0; byte < WORD; byte++)
            if (stores[*link].mask >> byte & 1)
                reachable |= later[byte]++ <= MOST_MISSED;
        if (reachable)
            link = &stores[*link].next;
        else
            unlink_store(link);
    }
    cell->store_count = 0;
}

/* Keeps the release sequences that the new store continues. */
static void continue_sequences(struct store *new, uint32_t first)
{
    const bool updates = (new->type &ACCESS_UPDATE) != 0;
    uint8_t mask = new->mask;
    for (uint32_t i = first; i && mask; i = stores[i].next) {
        const struct store *old = &stores[i];
        if ((old->mask & mask) && (updates || (old->heads >> new->thread & 1))) {
            join(&new->released, &old->released);
            new->heads |= updates ? old->heads : (uint8_t)(1U << new->thread);
        }
        mask &= (uint8_t)~old->mask;
    }
}

static inline struct store *add_store(struct cell *cell)
{
    if (++cell->store_count == SHORTEN_EVERY)
        shorten(cell);
    uint32_t i = spare;
    if (i) {
        spare = stores[i].next;
    } else {
        if (count >= capacity)
            stores = glv_fuzz_reserve(stores, count, &capacity, sizeof *stores);
        i = (uint32_t)count++;
    }
    uint32_t *link = link_to_latest(cell);
    stores[i].next = *link;
    *link = i;
    return &stores[i];
}

/* The part of the store that lies in the word: `size` bytes from `start`. */
ALWAYS_INLINE void store_part(const struct operation *store, uintptr_t start, size_t size, const void *overwritten)
{
    const struct thread_clocks *own = own_clocks();
    const bool releases = store->order >= ORDER_RELEASE;
    struct store *new = add_store(cell_of(start));
    new->number = glv_fuzz_clocks.stores;
    new->mask = mask_of(word_of(start), start, size);
    new->thread = (uint8_t)glv_fuzz_now.thread;
    new->order = (uint8_t)store->order;
    new->type = (uint8_t)store->type;
    new->heads = (uint8_t)((unsigned)releases << glv_fuzz_now.thread);
    new->seq_cst = !overwritten ? 0 : (store->order == ORDER_SEQ_CST ? glv_fuzz_clocks.seq_cst : NEVER);
    new->observed = (struct vector_clock){{NEVER, NEVER, NEVER, NEVER}};
    new->observed.of[glv_fuzz_now.thread] = own_time();
    new->released = releases ? own->present : own->fenced;
    new->site = glv_fuzz_now.site;
    if (follows_x86(store->type))
        join_visible(&new->released, &own->locked);
    if (store->type & ACCESS_MAY_RACE)
        new->released.ordered = own->present.ordered;
    continue_sequences(new, new->next);
    memset(new->overwritten, 0, WORD);
    if (overwritten)
        memcpy(new->overwritten + start % WORD, (const char *)overwritten + (start - (uintptr_t)store->address), size);
}

__attribute__((noinline)) static void store_parts(const struct operation *store, const void *overwritten)
{
    const uintptr_t end = (uintptr_t)store->address + store->size;
    for (uintptr_t start = (uintptr_t)store->address; start < end; start = word_of(start) + WORD)
        store_part(store, start, (word_of(start) + WORD < end ? word_of(start) + WORD : end) - start, overwritten);
}

static void swap_with_overwritten(struct store *later, const struct operation *store)
{
    unsigned char *memory = (unsigned char *)(uintptr_t)store->address;
    unsigned char *overwritten = later->overwritten + (uintptr_t)store->address % WORD;
    for (size_t i = 0; i < store->size; i++) {
        const unsigned char byte = memory[i];
        memory[i] = overwritten[i];
        overwritten[i] = byte;
    }
}

bool glv_fuzz_rewind(const struct operation *store, const void *expected)
{
    const uintptr_t address = (uintptr_t)store->address;
    if (glv_fuzz_now.phase != PHASE_CONCURRENT || follows_x86(store->type) || !is_in_word(address, store->size) ||
        !cell_of(address)->stores || glv_fuzz_race.kind)
        return false;
    uint32_t missable[MOST_MISSED];
    const unsigned listed = list_missable(word_of(address), store, missable);
    unsigned places = 0;
    for (unsigned i = 0; i < listed; i++) {
        const struct store *missed = &stores[missable[i]];
        if (follows_x86(missed->type) || missed->mask != mask_in_word(address, store->size))
            break;
        if (!(missed->type & ACCESS_UPDATE) &&
            (!expected || same_bytes(missed->overwritten + address % WORD, expected, store->size)))
            missable[places++] = missable[i];
    }
    const unsigned place = choose_missed(WEAK_STORE, places);
    if (place == 0)
        return false;
    rewound = missable[place - 1];
    swap_with_overwritten(&stores[rewound], store);
    note_miss(WEAK_STORE, store, &stores[rewound]);
    return true;
}

void glv_fuzz_store(const struct operation *store, const void *overwritten)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    const bool seq_cst = store->order == ORDER_SEQ_CST;
    const uintptr_t address = (uintptr_t)store->address;
    glv_fuzz_clocks.stores++;
    glv_fuzz_clocks.seq_cst += seq_cst;
    if (store->size == WORD && address % WORD == 0)
        store_part(store, word_of(address), WORD, overwritten);
    else
        store_parts(store, overwritten);
    if (UNLIKELY(rewound)) {
        swap_with_overwritten(&stores[rewound], store);
        rewound = 0;
    }
    if (seq_cst || (store->type & ACCESS_UPDATE))
        glv_fuzz_drain_x86_stores();
    if (seq_cst)
        own_clocks()->locked = own_clocks()->present;
    if (store->order >= ORDER_RELEASE || (store->type & ACCESS_MAY_RACE))
        tick();
}

/* Makes the latest stores there visible to all. */
void glv_fuzz_stores_seal(const struct cell *cell, uint8_t mask)
{
    for (uint32_t i = cell->stores; i && mask; i = stores[i].next) {
        if (stores[i].mask & mask)
            stores[i].seq_cst = 0;
        mask &= (uint8_t)~stores[i].mask;
    }
}

void glv_fuzz_stores_observe(const struct cell *cell, uint8_t mask)
{
    for (uint32_t i = cell->stores; i && mask; i = stores[i].next) {
        if (stores[i].mask & mask)
            observe(&stores[i]);
        mask &= (uint8_t)~stores[i].mask;
    }
}

void glv_fuzz_stores_forget(struct cell *cell)
{
    while (cell->stores)
        unlink_store(&cell->stores);
}
