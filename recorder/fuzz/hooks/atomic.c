/* Atomics of every width. -fsanitize=thread turns those that the processor has into __tsan_atomic calls, and the
 * compiler leaves the others to libatomic, whose functions the prelude renames. With one real thread, plain code
 * between two steps is atomic. */
#include "machine/journal.h"
#include "machine/memory.h"
#include "machine/scheduler.h"

#include <string.h>

__extension__ typedef unsigned __int128 uint128;

static inline void begin(const char *what, const volatile void *address, size_t size, bool write, code_site site)
{
    glv_fuzz_step(what, address, site);
    glv_fuzz_check_memory(address, size, write);
}

static inline void end(const char *what, const volatile void *address, size_t size, enum effect effect, int order)
{
    uint64_t value = 0;
    memcpy(&value, (const void *)address, size < sizeof value ? size : sizeof value);
    glv_fuzz_journal_amend(what, value);
    glv_fuzz_synchronise(address, size, effect, (enum order)order, ACCESS_ATOMIC);
}

static inline void load(size_t size, const volatile void *address, void *result, int order, code_site site)
{
    begin("load", address, size, false, site);
    memcpy(result, (const void *)address, size);
    end("load", address, size, EFFECT_LOAD, order);
}

static inline void store(size_t size, volatile void *address, const void *value, int order, code_site site)
{
    begin("store", address, size, true, site);
    memcpy((void *)address, value, size);
    end("store", address, size, EFFECT_STORE, order);
}

/* Never fails spuriously: the compiler does not say which are weak. */
static inline bool compare_exchange(size_t size, volatile void *address, void *expected, const void *desired, int order,
                                    int failure_order, code_site site)
{
    begin("CAS", address, size, true, site);
    if (memcmp((const void *)address, expected, size) != 0) {
        memcpy(expected, (const void *)address, size);
        end("failed CAS", address, size, EFFECT_LOAD, failure_order);
        return false;
    }
    memcpy((void *)address, desired, size);
    end("CAS", address, size, EFFECT_UPDATE, order);
    return true;
}

/* Defines an operation under both its names. */
#define BOTH_NAMES(type, bits, bytes, name, parameters, body) \
    type __tsan_atomic##bits##_##name parameters body type glv_hook_atomic_##name##_##bytes parameters body

#define UPDATE(type, bits, bytes, name, result)                                              \
    BOTH_NAMES(type, bits, bytes, name, (volatile void *address, type operand, int order), { \
        type old;                                                                            \
        begin(#name, address, bytes, true, CALLER);                                          \
        memcpy(&old, (const void *)address, bytes);                                          \
        const type updated = (type)(result);                                                 \
        memcpy((void *)address, &updated, bytes);                                            \
        end(#name, address, bytes, EFFECT_UPDATE, order);                                    \
        return old;                                                                          \
    })

#define ATOMICS(type, bits, bytes)                                                                                  \
    BOTH_NAMES(type, bits, bytes, load, (const volatile void *address, int order), {                                \
        type value;                                                                                                 \
        load(bytes, address, &value, order, CALLER);                                                                \
        return value;                                                                                               \
    })                                                                                                              \
    BOTH_NAMES(void, bits, bytes, store, (volatile void *address, type value, int order),                           \
               { store(bytes, address, &value, order, CALLER); })                                                   \
    UPDATE(type, bits, bytes, exchange, operand)                                                                    \
    UPDATE(type, bits, bytes, fetch_add, old + operand)                                                             \
    UPDATE(type, bits, bytes, fetch_sub, old - operand)                                                             \
    UPDATE(type, bits, bytes, fetch_and, old &operand)                                                              \
    UPDATE(type, bits, bytes, fetch_or, old | operand)                                                              \
    UPDATE(type, bits, bytes, fetch_xor, old ^ operand)                                                             \
    UPDATE(type, bits, bytes, fetch_nand, ~(old & operand))                                                         \
    type __tsan_atomic##bits##_compare_exchange_val(volatile void *address, type expected, type desired, int order, \
                                                    int failure_order)                                              \
    {                                                                                                               \
        compare_exchange(bytes, address, &expected, &desired, order, failure_order, CALLER);                        \
        return expected;                                                                                            \
    }                                                                                                               \
    bool glv_hook_atomic_compare_exchange_##bytes(volatile void *address, void *expected, type desired, int order,  \
                                                  int failure_order)                                                \
    {                                                                                                               \
        return compare_exchange(bytes, address, expected, &desired, order, failure_order, CALLER);                  \
    }

ATOMICS(uint8_t, 8, 1)
ATOMICS(uint16_t, 16, 2)
ATOMICS(uint32_t, 32, 4)
ATOMICS(uint64_t, 64, 8)
ATOMICS(uint128, 128, 16)

void glv_hook_atomic_load(size_t size, const volatile void *address, void *result, int order)
{
    load(size, address, result, order, CALLER);
}

void glv_hook_atomic_store(size_t size, volatile void *address, const void *value, int order)
{
    store(size, address, value, order, CALLER);
}

/* `value` and `result` may be the same memory. */
void glv_hook_atomic_exchange(size_t size, volatile void *address, const void *value, void *result, int order)
{
    begin("exchange", address, size, true, CALLER);
    for (size_t i = 0; i < size; i++) {
        const char old = ((volatile char *)address)[i];
        ((volatile char *)address)[i] = ((const char *)value)[i];
        ((char *)result)[i] = old;
    }
    end("exchange", address, size, EFFECT_UPDATE, order);
}

bool glv_hook_atomic_compare_exchange(size_t size, volatile void *address, void *expected, const void *desired,
                                      int order, int failure_order)
{
    return compare_exchange(size, address, expected, desired, order, failure_order, CALLER);
}

bool glv_hook_atomic_is_lock_free(size_t size, const volatile void *address)
{
    (void)address;
    return size <= sizeof(uint128);
}

/* No step: a switch here is the same as one at the next access. */
void __tsan_atomic_thread_fence(int order)
{
    glv_fuzz_race_fence((enum order)order);
}

void __tsan_atomic_signal_fence(int order)
{
    (void)order;
}
