/* A site is a return address in the subject's code. While sites are traced, it also carries the number of the call
 * stack that led there, and whether a suppression matches that stack. */
#ifndef GLV_FUZZ_MACHINE_SITE_H
#define GLV_FUZZ_MACHINE_SITE_H

#include "machine/now.h"

enum { MAX_CALLERS = 24 };
#define SITE_SUPPRESSED ((code_site)1 << 63)

/* Fuzzers are linked at a fixed, low address. */
static inline uintptr_t address_of(code_site site)
{
    return (uint32_t)site;
}

/* Tracing costs time, so it is only for reports and suppressions. It never changes a run, unless `is_suppressed` says
 * yes; that is asked once for each stack, and may be NULL. */
void glv_fuzz_trace_sites(bool (*is_suppressed)(code_site site));

/* The site's own address and then its callers', up to a 0. The array holds until the next call or hook. */
const uint32_t *glv_fuzz_stack_of(code_site site);

/* Set during that question, whose time is not the subject's. */
extern volatile bool glv_fuzz_is_judging_site;

/* How a stack frame begins. */
struct stack_frame {
    const struct stack_frame *outer;
    uintptr_t return_address;
};

extern bool glv_fuzz_sites_are_traced;
code_site glv_fuzz_traced_site(struct stack_frame frame);

static inline code_site untraced_site_of(struct stack_frame frame)
{
    return address_of(frame.return_address);
}

static inline code_site site_of(struct stack_frame frame)
{
    return glv_fuzz_sites_are_traced ? glv_fuzz_traced_site(frame) : untraced_site_of(frame);
}

/* In a hook: a copy of its frame, and the site that called it. */
#define FRAME                                                                       \
    ((struct stack_frame){*(const struct stack_frame **)__builtin_frame_address(0), \
                          (uintptr_t)__builtin_return_address(0)})
#define CALLER site_of(FRAME)

#endif
