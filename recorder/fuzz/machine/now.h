/* Where the simulated machine stands. The compiler calls the hooks with no context, so the machine's state is static;
 * it all runs on one real thread. */
#ifndef GLV_FUZZ_MACHINE_NOW_H
#define GLV_FUZZ_MACHINE_NOW_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

enum { MAX_THREADS = 4, MAIN_THREAD = MAX_THREADS, FIBERS };

/* A place in the subject's code; see site.h. */
typedef uintptr_t code_site;

enum phase {
    PHASE_STARTUP,   /* the subject's constructors: what they leave is where every run starts */
    PHASE_OUTSIDE,   /* between runs, where the checker may call a user's model */
    PHASE_SERIAL,    /* create, attach, detach or destroy: ordered with everything else */
    PHASE_CONCURRENT /* the calls */
};

/* What an input chooses for a whole run. */
enum {
    CHOICE_REUSE = 1,     /* malloc returns the block freed last, which ABA needs; otherwise a freed block stays so */
    CHOICE_SPURIOUS = 2,  /* a call's first wait on a condition ends without a signal */
    CHOICE_WAKE_LAST = 4, /* a signal wakes the newest waiter, not the oldest */
    CHOICE_PATIENCE = 24, /* two bits: how long a thread spins before it gives way */
    CHOICE_PATIENCE_UNIT = 8,
    /* Inputs from glv 0.1.0 lack this, so that their pauses still count the steps that they were made for: none at an
     * access that is ACCESS_UNANNOUNCED, and one at a volatile access that is ACCESS_PRIVATE. */
    CHOICE_EXACT_STEPS = 32,
    CHOICES = 63
};

struct now {
    enum phase phase;
    unsigned thread;
    unsigned choices;
    bool allow_races, sequential, volatile_is_atomic; /* the subject's flags */
    bool tolerant;                                    /* if not, no access may race; see tolerance.h */
    code_site site;                                   /* of the latest hook */
    uint64_t run;         /* differs from run to run, so that tables can be emptied lazily */
    uint64_t random;      /* behind the subject's rand() */
    int64_t milliseconds; /* behind the subject's clocks */
};

extern struct now glv_fuzz_now;

static inline bool in_run(void)
{
    return glv_fuzz_now.phase >= PHASE_SERIAL;
}

/* Of 2 to the 64. The top bits of a product with it are a good hash. */
#define GOLDEN_RATIO UINT64_C(0x9e3779b97f4a7c15)

static inline uint64_t mix(uint64_t a, uint64_t b)
{
    uint64_t x = (a ^ (a >> 29)) * GOLDEN_RATIO + b;
    x = (x ^ (x >> 32)) * 0xd6e8feb86659fd93U;
    return x ^ (x >> 32);
}

static inline uint64_t next_random(uint64_t *state)
{
    return mix(++*state, 0x5851f42d4c957f2dU);
}

/* Standard error as it was at the first call, whatever becomes of the subject's. */
FILE *glv_fuzz_output(void);

/* Ends the process with status 2: the subject is described wrongly, or the fuzzer cannot go on. */
_Noreturn void glv_fuzz_die(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Makes room for items[count], and returns the array. */
void *glv_fuzz_reserve(void *items, size_t count, size_t *capacity, size_t item_size);

/* Zeroed memory, at `address` if that is free: a subject that hashes its pointers then acts alike in each process. */
char *glv_fuzz_map_at(uintptr_t address, size_t size);

#endif
