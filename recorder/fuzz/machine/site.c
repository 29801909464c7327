#include "machine/site.h"

#include "machine/fiber.h"

#include <errno.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

extern char __executable_start[], etext[];

struct stack {
    uint64_t hash;
    code_site site;
    uint32_t addresses[MAX_CALLERS + 1];
};

enum { RECENT = 4096, NUMBER_SHIFT = 32 };

bool glv_fuzz_sites_are_traced;
volatile bool glv_fuzz_is_judging_site;
static bool (*judge)(code_site site);
static struct stack **stacks, *recent[RECENT];
static size_t count, capacity;
static void *tree;

void glv_fuzz_trace_sites(bool (*is_suppressed)(code_site site))
{
    glv_fuzz_sites_are_traced = glv_fuzz_now.tolerant = true;
    judge = is_suppressed ? is_suppressed : judge;
}

static int compare(const void *a, const void *b)
{
    return memcmp(((const struct stack *)a)->addresses, ((const struct stack *)b)->addresses,
                  sizeof stacks[0]->addresses);
}

static struct stack *intern(const struct stack *stack)
{
    struct stack **found = tfind(stack, &tree, compare);
    if (found)
        return *found;
    struct stack *kept = malloc(sizeof *kept);
    if (kept)
        *kept = *stack;
    if (!kept || !tsearch(kept, &tree, compare))
        glv_fuzz_die("out of memory");
    stacks = glv_fuzz_reserve(stacks, count, &capacity, sizeof *stacks);
    stacks[count++] = kept;
    kept->site = count << NUMBER_SHIFT | kept->addresses[0];
    const int own_errno = errno;
    glv_fuzz_is_judging_site = true;
    if (judge && judge(kept->site))
        kept->site |= SITE_SUPPRESSED;
    glv_fuzz_is_judging_site = false;
    errno = own_errno;
    return kept;
}

/* The walk ends where it leaves this program, since a shared library may keep no chain of frames. */
code_site glv_fuzz_traced_site(struct stack_frame frame)
{
    struct stack stack = {0};
    const void *inner = &stack;
    for (unsigned depth = 0; depth < MAX_CALLERS; depth++) {
        const uintptr_t address = frame.return_address;
        if (address < (uintptr_t)__executable_start || address >= (uintptr_t)etext)
            break;
        stack.addresses[depth] = (uint32_t)address;
        stack.hash = mix(stack.hash, address);
        if ((uintptr_t)frame.outer <= (uintptr_t)inner || !glv_fuzz_fiber_holds(&frame.outer->return_address))
            break;
        inner = frame.outer;
        frame = *frame.outer;
    }
    struct stack **slot = &recent[stack.hash % RECENT];
    if (!*slot || (*slot)->hash != stack.hash)
        *slot = intern(&stack);
    return stack.addresses[0] ? (*slot)->site : 0;
}

const uint32_t *glv_fuzz_stack_of(code_site site)
{
    static uint32_t alone[2];
    const size_t number = (site & ~SITE_SUPPRESSED) >> NUMBER_SHIFT;
    alone[0] = (uint32_t)site;
    return number ? stacks[number - 1]->addresses : alone;
}
