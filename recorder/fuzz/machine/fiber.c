/* swapcontext() makes a system call for each switch, so it is used once, to get onto each stack. After that, switches
 * are long jumps, whose fortified form would refuse to change stacks. */
#undef _FORTIFY_SOURCE
#include "machine/fiber.h"

#include <errno.h>
#include <setjmp.h>
#include <sys/mman.h>
#include <ucontext.h>

enum { STACK_SIZE = 8 << 20, GUARD_SIZE = 1 << 20 };
static const uintptr_t stacks_address = 0x1f00000000;

static struct fiber {
    sigjmp_buf base; /* in live(), whose frame is never left */
    sigjmp_buf suspended;
} fibers[FIBERS];

/* The C++ runtime keeps these for each real thread, as the Itanium ABI lays them out. */
struct exceptions {
    void *caught;
    unsigned uncaught;
};

extern struct exceptions *__cxa_get_globals(void) __attribute__((weak));
static struct exceptions no_runtime, *exceptions = &no_runtime;

static char *stacks;
static sigjmp_buf driver;
static void (*starting)(void);
static bool returned;

static void live(void)
{
    if (sigsetjmp(fibers[glv_fuzz_now.thread].base, 0)) {
        errno = 0;
        starting();
        returned = true;
    }
    glv_fuzz_fiber_abandon();
}

static void create(char *stack)
{
    ucontext_t context;
    if (mprotect(stack, GUARD_SIZE, PROT_NONE) != 0 || getcontext(&context) != 0)
        glv_fuzz_die("cannot create a fiber");
    context.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_SIZE};
    context.uc_link = NULL;
    makecontext(&context, live, 0);
    if (!sigsetjmp(driver, 0))
        setcontext(&context);
}

void glv_fuzz_fibers_create(void)
{
    if (__cxa_get_globals)
        exceptions = __cxa_get_globals();
    stacks = glv_fuzz_map_at(stacks_address, (size_t)FIBERS * STACK_SIZE);
    for (unsigned thread = 0; thread < FIBERS; thread++) {
        glv_fuzz_now.thread = thread;
        create(stacks + (size_t)thread * STACK_SIZE);
    }
}

static bool enter(unsigned thread, sigjmp_buf place)
{
    glv_fuzz_now.thread = thread;
    returned = false;
    if (!sigsetjmp(driver, 0))
        siglongjmp(place, 1);
    glv_fuzz_now.thread = MAIN_THREAD;
    *exceptions = (struct exceptions){0};
    return returned;
}

bool glv_fuzz_fiber_start(unsigned thread, void (*function)(void))
{
    starting = function;
    glv_fuzz_now.site = 0;
    return enter(thread, fibers[thread].base);
}

bool glv_fuzz_fiber_resume(unsigned thread)
{
    return enter(thread, fibers[thread].suspended);
}

void glv_fuzz_fiber_suspend(void)
{
    const int own_errno = errno;
    const code_site own_site = glv_fuzz_now.site;
    const struct exceptions own_exceptions = *exceptions;
    if (!sigsetjmp(fibers[glv_fuzz_now.thread].suspended, 0))
        glv_fuzz_fiber_abandon();
    *exceptions = own_exceptions;
    glv_fuzz_now.site = own_site;
    errno = own_errno;
}

bool glv_fuzz_fiber_holds(const void *address)
{
    return stacks && ((uintptr_t)address - (uintptr_t)stacks) / STACK_SIZE == glv_fuzz_now.thread;
}

void glv_fuzz_fiber_abandon(void)
{
    siglongjmp(driver, 1);
}
