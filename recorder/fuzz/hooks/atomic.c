/* Atomics of every width: those that instrument/ has rewritten (see abi.h), and those that the compiler leaves to
 * libatomic. With one real thread, plain code between two steps is atomic. */
#include "machine/journal.h"
#include "machine/memory.h"
#include "machine/scheduler.h"

#include <string.h>

__extension__ typedef unsigned __int128 uint128;

uint128 glv_hook_expected, glv_hook_desired;

enum { ATOMIC_UPDATE = ACCESS_ATOMIC | ACCESS_UPDATE };

/* The store or read-modify-write that has begun. No thread runs until it ends. */
static struct {
    struct operation operation;
    const char *what;
    unsigned char before[LARGEST_STALE];
} begun;

static inline void take_step(const char *what, const void *address, size_t size, bool write, code_site site)
{
    glv_fuzz_step(what, address, site);
    glv_fuzz_check_memory(address, size, write);
}

static inline const void *load(const struct operation *operation, code_site site)
{
    take_step("load", operation->address, operation->size, false, site);
    const void *source = glv_fuzz_ordered_load(operation);
    glv_fuzz_show_value(source == operation->address ? "load" : "stale load", source, operation->size);
    return source;
}

static inline void note_begun(const char *what, struct operation operation)
{
    begun.operation = operation;
    begun.what = what;
    copy_bytes(begun.before, operation.address, operation.size <= LARGEST_STALE ? operation.size : 0);
}

static inline void begin(const char *what, struct operation operation, code_site site)
{
    take_step(what, operation.address, operation.size, true, site);
    if (glv_fuzz_rewind(&operation, NULL))
        what = operation.type & ACCESS_UPDATE ? "overwritten update" : "overwritten store";
    note_begun(what, operation);
}

/* The load of a compare-and-swap that fails. It is only a load, so it may be stale, but not so that it would succeed.
 */
static const void *fail_to_swap(const struct operation *operation, const void *stale, const char *what)
{
    if (!stale)
        glv_fuzz_load_latest(operation);
    const void *source = stale ? stale : operation->address;
    glv_fuzz_check_load(operation, source);
    glv_fuzz_show_value(what, source, operation->size);
    return source;
}

static inline void end(void)
{
    const struct operation *operation = &begun.operation;
    glv_fuzz_show_value(begun.what, operation->address, operation->size);
    glv_fuzz_ordered_store(operation, operation->size <= LARGEST_STALE ? begun.before : NULL);
}

static inline bool compare_exchange(void *address, size_t size, void *expected, const void *desired, enum order order,
                                    enum order failure_order, bool weak, code_site site)
{
    const struct operation success = {address, size, order, ATOMIC_UPDATE};
    const struct operation failure = {address, size, failure_order, ACCESS_ATOMIC};
    take_step("CAS", address, size, true, site);
    glv_fuzz_drain_x86_stores();
    const void *stale = glv_fuzz_load_stale(&failure, expected);
    const bool rewound = !stale && glv_fuzz_rewind(&success, expected);
    if (stale || !same_bytes(address, expected, size)) {
        copy_bytes(expected, fail_to_swap(&failure, stale, stale ? "stale, failed CAS" : "failed CAS"), size);
        return false;
    }
    if (weak && !rewound && glv_fuzz_choose(WEAK_CAS)) {
        glv_fuzz_journal_add_weak(
            (struct weak_step){.kind = WEAK_CAS, .access = {site, glv_fuzz_now.thread, ACCESS_ATOMIC, failure_order}});
        fail_to_swap(&failure, NULL, "spuriously failed CAS");
        return false;
    }
    note_begun(rewound ? "overwritten CAS" : "CAS", success);
    copy_bytes(address, desired, size);
    end();
    return true;
}

const void *glv_hook_load(const void *address, size_t size, enum order order, unsigned type)
{
    return load(&(struct operation){address, size, order, type}, CALLER);
}

void glv_hook_begin(void *address, size_t size, enum order order, unsigned type, const char *what)
{
    begin(what, (struct operation){address, size, order, type}, CALLER);
}

/* A locked instruction is a full fence too. */
void glv_hook_end(void)
{
    const struct operation *operation = &begun.operation;
    const bool locked = (operation->type & ACCESS_VOLATILE) && (operation->type & ACCESS_UPDATE);
    if (locked)
        glv_fuzz_fence(ORDER_SEQ_CST);
    if ((operation->type & ACCESS_CONDITIONAL) && same_bytes(operation->address, begun.before, operation->size))
        fail_to_swap(operation, NULL, begun.what);
    else
        end();
    if (locked)
        glv_fuzz_fence(ORDER_SEQ_CST);
}

/* Other threads use the two variables while this one waits for its step. */
bool glv_hook_compare_exchange(void *address, size_t size, enum order order, enum order failure_order, int weak)
{
    uint128 expected = glv_hook_expected;
    const uint128 desired = glv_hook_desired;
    const bool swapped = compare_exchange(address, size, &expected, &desired, order, failure_order, weak, CALLER);
    glv_hook_expected = expected;
    return swapped;
}

/* No step: a switch at the next access does nearly as well. */
void glv_hook_fence(enum order order)
{
    glv_fuzz_fence(order);
}

/* libatomic, for what is too large or is not aligned. It is not told which compare-and-swap is weak. */

void glv_hook___atomic_load(size_t size, const void *address, void *result, enum order order)
{
    memcpy(result, load(&(struct operation){address, size, order, ACCESS_ATOMIC}, CALLER), size);
}

void glv_hook___atomic_store(size_t size, void *address, const void *value, enum order order)
{
    begin("store", (struct operation){address, size, order, ACCESS_ATOMIC}, CALLER);
    memcpy(address, value, size);
    end();
}

/* `value` and `result` may be the same memory. */
void glv_hook___atomic_exchange(size_t size, char *address, const char *value, char *result, enum order order)
{
    begin("exchange", (struct operation){address, size, order, ATOMIC_UPDATE}, CALLER);
    for (size_t i = 0; i < size; i++) {
        const char old = address[i];
        address[i] = value[i];
        result[i] = old;
    }
    end();
}

bool glv_hook___atomic_compare_exchange(size_t size, void *address, void *expected, const void *desired,
                                        enum order order, enum order failure_order)
{
    return compare_exchange(address, size, expected, desired, order, failure_order, false, CALLER);
}

bool glv_hook___atomic_is_lock_free(size_t size, const void *address)
{
    (void)address;
    return size <= sizeof(uint128);
}

void glv_hook___atomic_feraiseexcept(int exceptions)
{
    (void)exceptions;
}

#define UPDATE(type, bytes, name, result)                                                  \
    type glv_hook___atomic_##name##_##bytes(void *address, type operand, enum order order) \
    {                                                                                      \
        type old;                                                                          \
        begin(#name, (struct operation){address, bytes, order, ATOMIC_UPDATE}, CALLER);    \
        memcpy(&old, address, bytes);                                                      \
        const type updated = (type)(result);                                               \
        memcpy(address, &updated, bytes);                                                  \
        end();                                                                             \
        return old;                                                                        \
    }

#define ATOMICS(type, bytes)                                                                                       \
    type glv_hook___atomic_load_##bytes(const void *address, enum order order)                                     \
    {                                                                                                              \
        type value;                                                                                                \
        memcpy(&value, load(&(struct operation){address, bytes, order, ACCESS_ATOMIC}, CALLER), bytes);            \
        return value;                                                                                              \
    }                                                                                                              \
    void glv_hook___atomic_store_##bytes(void *address, type value, enum order order)                              \
    {                                                                                                              \
        begin("store", (struct operation){address, bytes, order, ACCESS_ATOMIC}, CALLER);                          \
        memcpy(address, &value, bytes);                                                                            \
        end();                                                                                                     \
    }                                                                                                              \
    bool glv_hook___atomic_compare_exchange_##bytes(void *address, void *expected, type desired, enum order order, \
                                                    enum order failure_order)                                      \
    {                                                                                                              \
        return compare_exchange(address, bytes, expected, &desired, order, failure_order, false, CALLER);          \
    }                                                                                                              \
    UPDATE(type, bytes, exchange, operand)                                                                         \
    UPDATE(type, bytes, fetch_add, old + operand)                                                                  \
    UPDATE(type, bytes, fetch_sub, old - operand)                                                                  \
    UPDATE(type, bytes, fetch_and, old &operand)                                                                   \
    UPDATE(type, bytes, fetch_or, old | operand)                                                                   \
    UPDATE(type, bytes, fetch_xor, old ^ operand)                                                                  \
    UPDATE(type, bytes, fetch_nand, ~(old & operand))

ATOMICS(uint8_t, 1)
ATOMICS(uint16_t, 2)
ATOMICS(uint32_t, 4)
ATOMICS(uint64_t, 8)
ATOMICS(uint128, 16)
