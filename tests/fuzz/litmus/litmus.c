/* Runs the litmus test in $LITMUS, and prints each distinct outcome: what the reads gave, in the test's order, and then
 * the final values. Give it --shape=THREADSx1. See memory_model.py, which writes the tests.
 *
 * An instruction is four characters: what it does, its location, its memory order and its value. A slash ends a thread.
 */
#include "../cases/case.h"

#include <semaphore.h>

enum { THREADS = 4, LOCATIONS = 3, LONGEST = 8, MOST_OUTCOMES = 4096 };

struct instruction {
    char action, location, order, value;
};

static struct {
    struct instruction instructions[LONGEST];
    int count;
    char results[LONGEST + 1];
} threads[THREADS];

static int thread_count = 1;
static atomic_int memory[LOCATIONS], begun;
static sem_t gate;
static char (*printed)[THREADS * LONGEST + LOCATIONS + 1]; /* from the real heap, which outlives a run */

__attribute__((constructor)) static void read_test(void)
{
    extern void *__libc_calloc(size_t count, size_t size);
    printed = __libc_calloc(MOST_OUTCOMES, sizeof *printed);
    sem_init(&gate, 0, 0);
    for (const char *text = getenv("LITMUS"); text && *text; text += *text == '/' ? 1 : sizeof(struct instruction)) {
        if (*text == '/')
            thread_count++;
        else
            threads[thread_count - 1].instructions[threads[thread_count - 1].count++] =
                (struct instruction){text[0], (char)(text[1] - 'x'), (char)(text[2] - '0'), (char)(text[3] - '0')};
    }
}

/* Returns what it read, or -1. A compare-and-swap expects 0, and its failure is relaxed. */
static int execute(struct instruction instruction)
{
    atomic_int *location = &memory[(int)instruction.location];
    int expected = 0;
    switch (instruction.action) {
    case 'R':
        return atomic_load_explicit(location, instruction.order);
    case 'X':
        return atomic_exchange_explicit(location, instruction.value, instruction.order);
    case 'C':
        atomic_compare_exchange_strong_explicit(location, &expected, instruction.value, instruction.order, RELAXED);
        return expected;
    case 'W':
        atomic_store_explicit(location, instruction.value, instruction.order);
        return -1;
    default:
        atomic_thread_fence(instruction.order);
        return -1;
    }
}

/* A call sees all that a returned one did, so none may return before all have begun. */
static void await_the_others(void)
{
    if (atomic_fetch_add_explicit(&begun, 1, RELAXED) + 1 < thread_count)
        sem_wait(&gate);
    sem_post(&gate);
}

static glv_value run_thread(void *object, glv_value unused)
{
    await_the_others();
    char *result = threads[glv_fuzz_thread()].results;
    for (int i = 0; i < threads[glv_fuzz_thread()].count; i++) {
        const int value = execute(threads[glv_fuzz_thread()].instructions[i]);
        if (value >= 0)
            *result++ = (char)('0' + value);
    }
    return glv_int(0);
}

static void print_outcome(void *object)
{
    char outcome[sizeof *printed], *end = outcome;
    for (int thread = 0; thread < thread_count; thread++)
        end = stpcpy(end, threads[thread].results);
    for (int location = 0; location < LOCATIONS; location++)
        *end++ = (char)('0' + memory[location]);
    *end = '\0';
    size_t place = 0;
    while (printed[place][0] && strcmp(printed[place], outcome) != 0)
        place++;
    if (begun == thread_count && !printed[place][0])
        printf("outcome %s\n", (char *)memcpy(printed[place], outcome, (size_t)(end - outcome)));
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_READ, "read", run_thread}, {0}};

const glv_fuzz_subject glv_subject = {
    .model = "register", .init = "0", .create = create_nothing, .destroy = print_outcome, .methods = methods};
