#include "machine/memory.h"

#include "machine/finding.h"
#include "machine/heap.h"
#include "machine/journal.h"
#include "machine/scheduler.h"
#include "machine/statics.h"
#include "machine/tolerance.h"

void glv_fuzz_check_memory(const volatile void *address, size_t size, bool write)
{
    if (in_run() && in_heap((uintptr_t)address))
        glv_fuzz_heap_check((uintptr_t)address, size, write);
    if (write && glv_fuzz_statics_are_large)
        glv_fuzz_statics_written((uintptr_t)address, size);
}

static uint64_t value_at(const void *address, size_t size)
{
    uint64_t value = 0;
    copy_bytes(&value, address, size < sizeof value ? size : sizeof value);
    return value;
}

void glv_fuzz_show_value(const char *what, const void *value, size_t size)
{
    glv_fuzz_journal_amend(what, value_at(value, size));
}

void glv_fuzz_check_load(const struct operation *load, const void *source)
{
    if (!(load->type & ACCESS_MAY_RACE))
        glv_fuzz_race_access((uintptr_t)load->address, load->size, load->type);
    if (load->order == ORDER_RELAXED && load->size == sizeof(uintptr_t))
        glv_fuzz_race_loaded(value_at(source, load->size));
}

const void *glv_fuzz_ordered_load(const struct operation *load)
{
    const void *source = load->type & ACCESS_COPY ? NULL : glv_fuzz_load_stale(load, NULL);
    if (!source) {
        glv_fuzz_load_latest(load);
        source = load->address;
    }
    glv_fuzz_check_load(load, source);
    return source;
}

void glv_fuzz_ordered_store(const struct operation *store, const void *overwritten)
{
    if (store->type & ACCESS_UPDATE)
        glv_fuzz_load_latest(store);
    if (!(store->type & ACCESS_MAY_RACE))
        glv_fuzz_race_access((uintptr_t)store->address, store->size, store->type | ACCESS_WRITE);
    glv_fuzz_store(store, overwritten);
}

/* In a call, each word has its shadow to update. */
static int64_t effort_of(size_t size)
{
    const size_t words = size > HEAP_SIZE ? 0 : size / sizeof(uint64_t);
    return EFFORT_ACCESS + (int64_t)(glv_fuzz_now.phase == PHASE_CONCURRENT ? words : words / 128);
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

__attribute__((noinline)) static const void *any_access(const void *address, size_t size, unsigned type, code_site site)
{
    if (size == 0 || ((type & ACCESS_PRIVATE) && (glv_fuzz_now.choices & CHOICE_EXACT_STEPS)))
        return address;
    return make(address, size, approach(address, size, type, site));
}

/* Most of a run is plain accesses within one word, none of which may race. This is any_access() for those. */
const void *glv_fuzz_access(const volatile void *address, size_t size, unsigned type, code_site site)
{
    const void *place = (const void *)address;
    if ((type & ~(unsigned)(ACCESS_WRITE | ACCESS_UNANNOUNCED)) || size - 1 >= WORD - (uintptr_t)place % WORD ||
        (site & SITE_SUPPRESSED) || glv_fuzz_now.allow_races || glv_fuzz_has_annotations)
        return any_access(place, size, type, site);
    glv_fuzz_now.site = site;
    if (!(type & ACCESS_UNANNOUNCED))
        spend(effort_of(size));
    glv_fuzz_check_memory(place, size, type & ACCESS_WRITE);
    if (glv_fuzz_now.phase == PHASE_CONCURRENT)
        glv_fuzz_race_in_word((uintptr_t)place, size, type & ACCESS_WRITE);
    return place;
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
