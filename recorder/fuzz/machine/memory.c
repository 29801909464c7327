#include "machine/memory.h"

#include "machine/accesses.h"
#include "machine/finding.h"
#include "machine/tolerance.h"

static void check_race(const struct operation *operation, unsigned write)
{
    if (!(operation->type & ACCESS_MAY_RACE))
        glv_fuzz_race_access((uintptr_t)operation->address, operation->size, operation->type | write);
}

static inline void note_loaded(const struct operation *load, const void *source)
{
    uintptr_t value;
    if (load->order != ORDER_RELAXED || load->size != sizeof value)
        return;
    memcpy(&value, source, sizeof value);
    glv_fuzz_race_loaded(value);
}

void glv_fuzz_check_load(const struct operation *load, const void *source)
{
    check_race(load, ACCESS_READ);
    note_loaded(load, source);
}

/* Outside the calls, there is nothing to do but to prepare a survey. */
static inline bool is_watched(void)
{
    return glv_fuzz_now.phase == PHASE_CONCURRENT || glv_fuzz_volatile_survey.wanted;
}

/* Most operations are a call's atomic accesses within one word. Those take a shorter way, with one look-up of a cell.
 */
static inline bool is_usual(const struct operation *operation)
{
    return glv_fuzz_now.phase == PHASE_CONCURRENT && !glv_fuzz_now.tolerant &&
           (operation->type & ~(unsigned)ACCESS_UPDATE) == ACCESS_ATOMIC &&
           is_in_word((uintptr_t)operation->address, operation->size);
}

ALWAYS_INLINE void check_usual_race(const struct operation *operation, struct cell *cell, uint8_t mask, unsigned write)
{
    if (!list_quickly(cell, mask, ACCESS_ATOMIC | write))
        glv_fuzz_race_in_word(operation->address, operation->size, ACCESS_ATOMIC | write);
}

const void *glv_fuzz_ordered_load(const struct operation *load)
{
    if (!is_watched())
        return load->address;
    if (!is_usual(load)) {
        const void *source = glv_fuzz_load(load);
        glv_fuzz_check_load(load, source);
        return source;
    }
    struct cell *cell = cell_of((uintptr_t)load->address);
    const uint8_t mask = mask_in_word((uintptr_t)load->address, load->size);
    const void *source = cell->stores ? glv_fuzz_load_in_word(load, cell, mask) : load->address;
    check_usual_race(load, cell, mask, ACCESS_READ);
    note_loaded(load, source);
    return source;
}

void glv_fuzz_ordered_store(const struct operation *store, const void *overwritten)
{
    if (!is_watched())
        return;
    if (!is_usual(store)) {
        if (store->type & ACCESS_UPDATE)
            glv_fuzz_load_latest(store);
        check_race(store, ACCESS_WRITE);
        glv_fuzz_store(store, overwritten);
        return;
    }
    struct cell *cell = cell_of((uintptr_t)store->address);
    const uint8_t mask = mask_in_word((uintptr_t)store->address, store->size);
    if ((store->type & ACCESS_UPDATE) && cell->stores)
        glv_fuzz_load_latest_in_word(store, cell, mask);
    check_usual_race(store, cell, mask, ACCESS_WRITE);
    glv_fuzz_store(store, overwritten);
}

static bool is_step(unsigned type)
{
    return (type & (ACCESS_VOLATILE | ACCESS_MAY_RACE)) && !(type & ACCESS_UNSANITIZED) &&
           (!(type & ACCESS_UNANNOUNCED) || (glv_fuzz_now.choices & CHOICE_EXACT_STEPS));
}

/* The half of an access in which threads can switch. Returns its whole type. */
static inline unsigned approach(const void *address, size_t size, unsigned type, code_site site)
{
    static const char *const names[2][2] = {{"plain read", "plain write"}, {"volatile read", "volatile write"}};
    glv_fuzz_now.site = site;
    if (glv_fuzz_now.phase == PHASE_CONCURRENT && ((type & ACCESS_UNSANITIZED) || may_race((uintptr_t)address)))
        type |= ACCESS_MAY_RACE;
    if (is_step(type))
        glv_fuzz_step(names[(type & ACCESS_VOLATILE) != 0][type & ACCESS_WRITE], address, site);
    else if (!(type & ACCESS_UNANNOUNCED))
        spend(effort_of(size));
    return type;
}

/* Code that shares volatile variables counts on the order that x86 gives them. */
static const void *make_shared(const void *address, size_t size, unsigned type)
{
    struct operation operation = {address, size, ORDER_RELAXED, type};
    if (type & ACCESS_VOLATILE) {
        operation.order = type & ACCESS_WRITE ? ORDER_RELEASE : ORDER_ACQUIRE;
        operation.type |= glv_fuzz_now.volatile_is_atomic ? ACCESS_ATOMIC : 0U;
    }
    if (type & ACCESS_WRITE) {
        glv_fuzz_ordered_store(&operation, address);
        return address;
    }
    const void *source = glv_fuzz_ordered_load(&operation);
    if (source != address && is_step(type))
        glv_fuzz_show_value("stale read", source, size);
    return source;
}

static inline const void *make(const void *address, size_t size, unsigned type)
{
    if (size > HEAP_SIZE && in_run())
        glv_fuzz_fail_here(FINDING_CRASH, "accesses %zu bytes at once, out of bounds", size);
    glv_fuzz_check_memory(address, size, type & ACCESS_WRITE);
    if (type & (ACCESS_VOLATILE | ACCESS_MAY_RACE))
        return make_shared(address, size, type);
    glv_fuzz_race_access((uintptr_t)address, size, type);
    return address;
}

const void *glv_fuzz_access(const volatile void *address, size_t size, unsigned type, code_site site)
{
    const void *place = (const void *)address;
    if (size == 0 || ((type & ACCESS_PRIVATE) && (glv_fuzz_now.choices & CHOICE_EXACT_STEPS)))
        return place;
    return make(place, size, approach(place, size, type, site));
}

void glv_fuzz_access_both(const void *first, const void *second, size_t size, unsigned second_type, code_site site)
{
    if (size == 0)
        return;
    const unsigned first_type = approach(first, size, ACCESS_READ | ACCESS_COPY, site);
    second_type = approach(second, size, second_type | ACCESS_COPY, site);
    make(first, size, first_type);
    make(second, size, second_type);
}
