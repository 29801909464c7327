/* Counters that use what a subject may use, and counters with one fault each. Each function adds, and returns the sum.
 */
#include "case.h"

#include <assert.h>
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <threads.h>

static _Atomic int64_t total;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static int64_t add(int64_t amount)
{
    return atomic_fetch_add_explicit(&total, amount, RELAXED) + amount;
}

/* Correct. */

/* Neighbours in one word must not be taken for one variable. */
static int64_t widths(int64_t amount)
{
    static struct {
        uint8_t own[4];
        _Atomic uint8_t byte;
        _Atomic uint16_t half;
    } word;
    static uint32_t bits;
    const uint32_t mine = 1U << glv_fuzz_thread();
    word.own[glv_fuzz_thread()]++;
    atomic_fetch_xor(&word.byte, 1);
    assert(!(__atomic_fetch_or(&bits, mine, __ATOMIC_RELAXED) & mine));
    assert(__sync_fetch_and_and(&bits, ~mine) & mine);
    return atomic_fetch_add(&word.half, (uint16_t)amount) + amount;
}

static int64_t wide(int64_t amount)
{
    static unsigned __int128 sum;
    return (int64_t)(__sync_add_and_fetch(&sum, (unsigned __int128)amount << 64) >> 64);
}

/* Too large for any instruction, so it goes to libatomic's functions. */
static int64_t large(int64_t amount)
{
    static _Atomic struct three {
        int64_t parts[3];
    } sum;
    struct three seen = atomic_load(&sum), next;
    do {
        next = seen;
        next.parts[2] += amount;
    } while (!atomic_compare_exchange_weak(&sum, &seen, next));
    return next.parts[2];
}

static pthread_key_t key;
static int64_t *lazy_total;

static void set_up(void)
{
    pthread_key_create(&key, free);
    lazy_total = calloc(1, sizeof *lazy_total); /* never freed, but no leak */
}

static int64_t per_thread(int64_t amount)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static _Thread_local int calls = 100;
    static _Thread_local pthread_t self;
    pthread_once(&once, set_up);
    if (calls++ == 100) {
        assert(!pthread_getspecific(key));
        pthread_setspecific(key, malloc(1));
        self = pthread_self();
    }
    errno = glv_fuzz_thread() + 1;
    const int64_t sum = __atomic_add_fetch(lazy_total, amount, __ATOMIC_RELAXED);
    assert(errno == glv_fuzz_thread() + 1 && pthread_equal(self, thrd_current()));
    return sum;
}

static int64_t allocators(int64_t amount)
{
    void *page = mmap(NULL, 5000, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), *aligned = NULL;
    assert(posix_memalign(&aligned, 256, 10) == 0 && (uintptr_t)aligned % 256 == 0 && ((char *)page)[4999] == 0);
    char *text = realloc(strdup("text"), 300);
    assert(text && strcmp(text, "text") == 0 && malloc_usable_size(text) >= 300 && !calloc(SIZE_MAX / 2, 4));
    void *blocks[] = {aligned, text, aligned_alloc(64, 64), memalign(32, 1), strndup("text", 2), calloc(3, 5)};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        free(blocks[i]);
    munmap(page, 5000);
    return add(amount);
}

static int64_t large_static(int64_t amount)
{
    static _Atomic int64_t table[1 << 20];
    return atomic_fetch_add(&table[777777], amount) + amount;
}

static int64_t long_call(int64_t amount)
{
    static atomic_bool stop;
    for (int i = 0; amount == 7 && i < 20000 && !atomic_load(&stop); i++)
        continue;
    return add(amount);
}

/* Faulty. */

static int64_t split(int64_t amount)
{
    const int64_t sum = atomic_load(&total) + amount;
    atomic_store(&total, sum);
    return sum;
}

static int64_t plain(int64_t amount)
{
    static int64_t sum;
    return sum += amount;
}

static int64_t only_volatile(int64_t amount)
{
    static volatile int64_t latest;
    latest = amount;
    return add(amount) + (latest < 0);
}

static int64_t copied(int64_t amount)
{
    static char latest[100];
    memset(latest + 3, (int)amount, 50 + (size_t)amount);
    return add(amount) + latest[amount % 3];
}

static int64_t stale(int64_t amount)
{
    static _Atomic(int64_t *) box;
    pthread_mutex_lock(&mutex);
    int64_t *fresh = calloc(1, sizeof *fresh);
    free(atomic_exchange(&box, fresh));
    pthread_mutex_unlock(&mutex);
    return add(amount) + *(volatile int64_t *)fresh;
}

/* NOLINTBEGIN(clang-analyzer-*) */
static int64_t freed_twice(int64_t amount)
{
    void *block = malloc(8);
    free(block);
    free(block);
    return add(amount);
}

static int64_t leaky(int64_t amount)
{
    return add(amount) + (malloc(24) == NULL);
}

static int64_t past_the_end(int64_t amount)
{
    char *block = malloc(12);
    block[amount % 2 ? 12 : 0] = 1;
    free(block);
    return add(amount);
}

static int64_t null_pointer(int64_t amount)
{
    static int64_t *volatile nowhere;
    return add(amount) + *nowhere;
}
/* NOLINTEND(clang-analyzer-*) */

static int64_t bottomless(int64_t amount)
{
    volatile char frame[1 << 16] __attribute__((uninitialized));
    frame[amount % 2] = 0;
    return amount < 0 ? 0 : bottomless(amount + 1) + frame[0];
}

static int64_t asserts(int64_t amount)
{
    const int64_t before = atomic_load(&total), sum = add(amount);
    assert(sum == before + amount);
    return sum;
}

static int64_t relocks(int64_t amount)
{
    pthread_mutex_lock(&mutex);
    return add(amount);
}

static int64_t empty_loop(int64_t amount)
{
    while (amount == 2) /* NOLINT(bugprone-infinite-loop) */
        continue;
    return add(amount);
}

static void *idle(void *unused)
{
    return unused;
}

static int64_t starts_thread(int64_t amount)
{
    pthread_t thread;
    pthread_create(&thread, NULL, idle, NULL);
    return add(amount);
}

static int64_t entropy(int64_t amount)
{
    uint32_t bits = 0;
    for (int i = getrandom(&bits, sizeof bits, 0) > 0 ? 0 : 32; i < 32; i++)
        (void)(bits >> i & 1 ? atomic_load(&total) : add(0));
    return add(amount);
}

/* Stands for a library that was linked, not compiled in. */
__attribute__((no_sanitize("thread"))) static int64_t hidden(int64_t amount)
{
    static int64_t above = 1; /* not beside the large table, where only reported writes are undone */
    return (above += amount) - 1;
}

COUNTER_CASES(CASE(widths), CASE(wide), CASE(large), CASE(per_thread), CASE(allocators), CASE(large_static),
              CASE(long_call), CASE(split), CASE(plain), CASE(only_volatile), CASE(copied), CASE(stale),
              CASE(freed_twice), CASE(leaky), CASE(past_the_end), CASE(null_pointer), CASE(bottomless), CASE(asserts),
              CASE(relocks), CASE(empty_loop), CASE(starts_thread), CASE(entropy), CASE(hidden))
