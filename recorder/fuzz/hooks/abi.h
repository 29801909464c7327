/* The calls that instrument/ puts into a subject, and that hooks/ answers. */
#ifndef GLV_FUZZ_HOOKS_ABI_H
#define GLV_FUZZ_HOOKS_ABI_H

/* The numbers of memory_order. */
enum order { ORDER_RELAXED, ORDER_CONSUME, ORDER_ACQUIRE, ORDER_RELEASE, ORDER_ACQ_REL, ORDER_SEQ_CST };

/* What kind of access it is. */
enum {
    ACCESS_READ = 0,
    ACCESS_WRITE = 1,
    ACCESS_ATOMIC = 2,
    ACCESS_VOLATILE = 4,
    ACCESS_ASSEMBLY = ACCESS_ATOMIC | ACCESS_VOLATILE,
    ACCESS_UPDATE = 8,       /* a read-modify-write */
    ACCESS_CONDITIONAL = 16, /* one that only reads if it changes nothing */
    ACCESS_UNANNOUNCED = 32, /* ThreadSanitizer's instrumentation leaves it out; see CHOICE_EXACT_STEPS */
    ACCESS_UNSANITIZED = 64, /* its function is marked no_sanitize("thread") */
    ACCESS_COPY = 128,       /* a read that cannot be sent elsewhere, and so is never stale */
    ACCESS_PRIVATE = 256,    /* of a stack variable whose address goes nowhere */
    ACCESS_MAY_RACE = 512    /* added by machine/memory.c; see machine/tolerance.h */
};

/* A hook that reads returns the address to load from, which is how it gives a stale value.
 *
 *   read(address, size, access), write(address, size, access)   before an access that is not atomic
 *   read_N(address, announced), write_N(address, announced)     the same, for a plain one of 1, 2, 4 or 8 bytes
 *   load(address, size, order, access)                          before an atomic load
 *   begin(address, size, order, access, name), end()            around an atomic store or read-modify-write
 *   compare_exchange(address, size, order, failure_order, weak) in its place, with `expected` and `desired`
 *   fence(order)                                                in its place
 *   edge()                                                      in each basic block that libFuzzer counts
 *   library_waits()                                             before a futex wait in libstdc++'s headers
 *   import(state and name, is_instrumented)                     before a call of another file's function */
#define HOOK_DECLARATIONS                                                      \
    "declare i64 @glv_hook_read(i64, i64, i32)\n"                              \
    "declare void @glv_hook_write(i64, i64, i32)\n"                            \
    "declare i64 @glv_hook_read_1(i64, i32)\n"                                 \
    "declare void @glv_hook_write_1(i64, i32)\n"                               \
    "declare i64 @glv_hook_read_2(i64, i32)\n"                                 \
    "declare void @glv_hook_write_2(i64, i32)\n"                               \
    "declare i64 @glv_hook_read_4(i64, i32)\n"                                 \
    "declare void @glv_hook_write_4(i64, i32)\n"                               \
    "declare i64 @glv_hook_read_8(i64, i32)\n"                                 \
    "declare void @glv_hook_write_8(i64, i32)\n"                               \
    "declare i64 @glv_hook_load(i64, i64, i32, i32)\n"                         \
    "declare void @glv_hook_begin(i64, i64, i32, i32, i64)\n"                  \
    "declare void @glv_hook_end()\n"                                           \
    "declare zeroext i1 @glv_hook_compare_exchange(i64, i64, i32, i32, i32)\n" \
    "declare void @glv_hook_fence(i32)\n"                                      \
    "declare void @glv_hook_edge()\n"                                          \
    "declare void @glv_hook_library_waits()\n"                                 \
    "declare void @glv_hook_import(i64, i64)\n"                                \
    "@glv_hook_expected = external global i128\n"                              \
    "@glv_hook_desired = external global i128\n"

#endif
