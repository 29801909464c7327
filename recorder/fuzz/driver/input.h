/* A plan as bytes. Users keep these as regression tests, so the format is fixed. Any bytes are a valid input.
 *
 *     choices, seed                                     once
 *     thread (below 0x80), method, number, number       a call
 *     0x80, step (low byte first), delay                a pause in the call before it
 *     0x81, bits (low byte first)                       its stale reads; see enum weakness
 *     0x82, bits                                        its spurious failures
 *     0x83, bits                                        its overwritten stores
 *
 * Higher marks are pauses too, but are never written. Nor did glv 0.1.0 write 0x81 to 0x83 or CHOICE_EXACT_STEPS. */
#ifndef GLV_FUZZ_DRIVER_INPUT_H
#define GLV_FUZZ_DRIVER_INPUT_H

#include "machine/plan.h"

enum {
    INPUT_HEADER = 2,
    INPUT_RECORD = 4,
    INPUT_ROOM = INPUT_HEADER + INPUT_RECORD * PLAN_ROOM * (1 + WEAKNESSES + MAX_PAUSES)
};

void glv_fuzz_decode_plan(struct plan *plan, const uint8_t *bytes, size_t size);
/* Returns the size. Leaves out the records for which there is no room. */
size_t glv_fuzz_encode_plan(const struct plan *plan, uint8_t *bytes, size_t room);

#endif
