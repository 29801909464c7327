/* Goes before each file of lib/, for tests/fuzz/weaken: the atomic operations on one line get another memory order.
 * $WEAKEN is "ORDER LINE FILE", where the order is relaxed or acq_rel. */
#ifndef GLV_TESTS_FUZZ_WEAKENED_H
#define GLV_TESTS_FUZZ_WEAKENED_H

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int weakened_line;
static char weakened_order[16], weakened_file[64];

__attribute__((constructor)) static void choose_weakened(void)
{
    if (sscanf(getenv("WEAKEN"), "%15s %d %63s", weakened_order, &weakened_line, weakened_file) != 3)
        abort();
}

/* `paired` is the operation's share of acq_rel. */
static inline int order_at(const char *file, int line, int written, int paired)
{
    if (line != weakened_line || strcmp(file + strlen(file) - strlen(weakened_file), weakened_file) != 0)
        return written;
    return strcmp(weakened_order, "relaxed") == 0 ? memory_order_relaxed : paired;
}

#define ORDER(written, paired) order_at(__FILE__, __LINE__, written, memory_order_##paired)
#define SWAP(strength, object, expected, desired)                                                             \
    __c11_atomic_compare_exchange_##strength(object, expected, desired, ORDER(memory_order_seq_cst, acq_rel), \
                                             ORDER(memory_order_seq_cst, acquire))

#undef atomic_load
#undef atomic_load_explicit
#undef atomic_store
#undef atomic_store_explicit
#undef atomic_exchange
#undef atomic_fetch_add
#undef atomic_fetch_sub
#undef atomic_compare_exchange_weak
#undef atomic_compare_exchange_strong

#define atomic_load(object) atomic_load_explicit(object, memory_order_seq_cst)
#define atomic_load_explicit(object, order) __c11_atomic_load(object, ORDER(order, acquire))
#define atomic_store(object, value) atomic_store_explicit(object, value, memory_order_seq_cst)
#define atomic_store_explicit(object, value, order) __c11_atomic_store(object, value, ORDER(order, release))
#define atomic_exchange(object, value) __c11_atomic_exchange(object, value, ORDER(memory_order_seq_cst, acq_rel))
#define atomic_fetch_add(object, value) __c11_atomic_fetch_add(object, value, ORDER(memory_order_seq_cst, acq_rel))
#define atomic_fetch_sub(object, value) __c11_atomic_fetch_sub(object, value, ORDER(memory_order_seq_cst, acq_rel))
#define atomic_compare_exchange_weak(...) SWAP(weak, __VA_ARGS__)
#define atomic_compare_exchange_strong(...) SWAP(strong, __VA_ARGS__)

#endif
