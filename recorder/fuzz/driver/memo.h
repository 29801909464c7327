/* Recent histories that the checker found consistent, or is about to judge (see batch.c). Many schedules give the same
 * history. */
#ifndef GLV_FUZZ_DRIVER_MEMO_H
#define GLV_FUZZ_DRIVER_MEMO_H

#include <glv/event.h>

#include <stdbool.h>
#include <stddef.h>

/* Whether one of them has just these events. They are compared in full, never by a hash alone. */
bool glv_fuzz_memo_has(const glv_event *events, size_t count);

/* Adds the history that was last asked about. */
void glv_fuzz_memo_add(void);
void glv_fuzz_memo_clear(void);

#endif
