/* The checker judges each object separately, at every level, and no two of these share a process. So the whole is
 * consistent exactly if each history is.
 *
 * A history joins the memo when it joins the batch. If it proves to be a violation, it is reported before anything that
 * a later run found, so what the memo said of it meanwhile hides nothing. */
#include "driver/batch.h"

#include "driver/history.h"
#include "driver/memo.h"
#include "driver/subject.h"
#include "driver/values.h"

#include <string.h>

/* The effort bounds how long a slow subject's violation waits. */
enum { MOST_RUNS = 128, ENOUGH_EVENTS = 2048, ENOUGH_EFFORT = 1 << 21 };

static struct batched_run runs[MOST_RUNS];
static char names[MOST_RUNS][4];
static size_t starts[MOST_RUNS + 1]; /* of each run's events */
static glv_event events[ENOUGH_EVENTS + MAX_EVENTS];

static struct {
    size_t count;
    int64_t processes, moments;
    uint64_t effort;
} batch;

static void append_history(const char *name, glv_event *to)
{
    const int64_t first_process = batch.processes, first_moment = batch.moments;
    for (size_t i = 0; i < glv_fuzz_history.count; i++, to++) {
        *to = glv_fuzz_history.events[i];
        to->obj = name;
        to->proc += first_process;
        to->stime += first_moment;
        to->rtime += first_moment;
        batch.processes = to->proc < batch.processes ? batch.processes : to->proc + 1;
        batch.moments = to->rtime < batch.moments ? batch.moments : to->rtime;
    }
}

bool glv_fuzz_batch_add(uint64_t number, struct outcome outcome, const struct plan *plan)
{
    batch.effort += outcome.tally.effort;
    if (glv_fuzz_history.count == 0 || glv_fuzz_memo_has(glv_fuzz_history.events, glv_fuzz_history.count))
        return batch.effort >= ENOUGH_EFFORT;
    glv_fuzz_memo_add();

    const size_t index = batch.count++;
    runs[index].number = number;
    runs[index].outcome = outcome;
    memcpy(&runs[index].plan, plan, offsetof(struct plan, calls) + plan->count * sizeof *plan->calls);
    if (!names[index][0])
        snprintf(names[index], sizeof names[index], "%u", (uint8_t)index);
    append_history(names[index], events + starts[index]);
    starts[index + 1] = starts[index] + glv_fuzz_history.count;
    return !glv_fuzz_hold_values() || batch.count == MOST_RUNS || starts[batch.count] >= ENOUGH_EVENTS ||
           batch.effort >= ENOUGH_EFFORT;
}

static bool all_are_consistent(size_t count)
{
    glv_result *result = glv_check_events(events, starts[count], &glv_fuzz_studied.options);
    const glv_verdict verdict = glv_result_verdict(result);
    glv_result_free(result);
    return verdict == GLV_VERDICT_CONSISTENT;
}

struct batched_run *glv_fuzz_batch_judge(void)
{
    const size_t count = batch.count;
    memset(&batch, 0, sizeof batch);
    glv_fuzz_release_values();
    if (count == 0 || all_are_consistent(count))
        return NULL;
    glv_fuzz_memo_clear();
    for (size_t i = 0; i < count; i++) {
        if (!glv_fuzz_is_consistent(events + starts[i], starts[i + 1] - starts[i])) {
            runs[i].outcome.kind = FINDING_VIOLATION;
            return &runs[i];
        }
    }
    return NULL;
}
