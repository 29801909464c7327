#include "driver/history.h"

#include "driver/memo.h"
#include "driver/subject.h"
#include "driver/values.h"
#include "machine/clock.h"
#include "machine/finding.h"
#include "machine/scheduler.h"

enum { MAX_SESSIONS = 4 * PLAN_ROOM, CANCELLED = 0 /* as a kind */ };

struct run_history glv_fuzz_history;

/* One process of the history. */
struct session {
    int64_t proc;
    glv_event *open; /* NULL if its call is not being recorded */
};

static struct {
    int64_t moment;
    bool probed, stopped;
    bool skipped[MAX_THREADS];
    unsigned session_count;
} state;

static struct session sessions[MAX_SESSIONS];
static glv_value arguments[PLAN_ROOM];

static void *open_session(glv_probe *probe)
{
    (void)probe;
    if (state.session_count == MAX_SESSIONS)
        glv_fuzz_fail_here(FINDING_UNSUPPORTED, "attaches more than %d views in one run", MAX_SESSIONS);
    sessions[state.session_count] = (struct session){.proc = state.session_count};
    return &sessions[state.session_count++];
}

static void begin(void *opened, glv_kind kind, const char *type, glv_value ival)
{
    struct session *session = opened;
    session->open = NULL;
    glv_fuzz_call_begins();
    if (state.stopped)
        return;
    if (glv_fuzz_history.count == MAX_EVENTS)
        glv_fuzz_fail_here(FINDING_UNSUPPORTED, "reports more than %d events in one run", MAX_EVENTS);
    const size_t index = glv_fuzz_history.count;
    session->open = &glv_fuzz_history.events[index];
    *session->open = (glv_event){.proc = session->proc,
                                 .kind = kind,
                                 .flags = GLV_PENDING,
                                 .type = kind == GLV_PULL || kind == GLV_MERGE ? NULL : type,
                                 .ival = glv_fuzz_keep_value(ival),
                                 .stime = ++state.moment};
    const bool in_call = glv_fuzz_now.phase == PHASE_CONCURRENT;
    glv_fuzz_history.origins[index] =
        (struct origin){glv_fuzz_now.thread, in_call ? glv_fuzz_strand(glv_fuzz_now.thread)->call : NO_CALL};
    glv_fuzz_history.count++;
}

static void end(void *opened, glv_value oval, uint32_t flags)
{
    glv_event *event = ((struct session *)opened)->open;
    glv_fuzz_call_returns();
    if (!event)
        return;
    event->oval = event->type ? glv_fuzz_keep_value(oval) : glv_null();
    event->rtime = ++state.moment;
    event->flags = flags;
}

static void cancel(void *opened)
{
    glv_event *event = ((struct session *)opened)->open;
    if (event)
        event->kind = (glv_kind)CANCELLED;
}

static void close_session(void *opened)
{
    (void)opened;
}

glv_probe *glv_fuzz_probe(void)
{
    static glv_probe probe = {
        .open = open_session, .begin = begin, .end = end, .cancel = cancel, .close = close_session};
    if (glv_fuzz_now.phase != PHASE_SERIAL || glv_fuzz_now.thread != MAIN_THREAD)
        glv_fuzz_die("glv_fuzz_probe() was called outside create");
    state.probed = true;
    return &probe;
}

glv_value glv_fuzz_skip(void)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        glv_fuzz_die("glv_fuzz_skip() was called outside a method");
    state.skipped[glv_fuzz_now.thread] = true;
    return glv_null();
}

void glv_fuzz_history_open(const struct plan *plan)
{
    glv_fuzz_kept_values_reset();
    memset(&state, 0, sizeof state);
    glv_fuzz_history.count = 0;
    for (unsigned call = 0; call < plan->count; call++)
        arguments[call] = glv_fuzz_argument_of(plan, &plan->calls[call]);
}

bool glv_fuzz_history_perform(const struct plan *plan, void *self)
{
    const unsigned thread = glv_fuzz_now.thread, call = glv_fuzz_strand(thread)->call;
    const glv_fuzz_method *method = &glv_subject.methods[plan->calls[call].method];
    struct session session = {.proc = thread};
    if (state.probed)
        glv_fuzz_call_begins();
    else
        begin(&session, method->kind, method->name, arguments[call]);
    state.skipped[thread] = false;
    end(&session, method->call(self, arguments[call]), 0);
    if (state.skipped[thread])
        cancel(&session);
    return !state.skipped[thread];
}

void glv_fuzz_history_stop(void)
{
    state.stopped = true;
}

uint64_t glv_fuzz_history_close(void)
{
    uint64_t digest = 0;
    size_t kept = 0;
    for (size_t i = 0; i < glv_fuzz_history.count; i++) {
        const glv_event *event = &glv_fuzz_history.events[i];
        if (event->kind == (glv_kind)CANCELLED)
            continue;
        digest = glv_fuzz_digest_value(glv_fuzz_digest_value(digest, event->ival), event->oval);
        glv_fuzz_history.origins[kept] = glv_fuzz_history.origins[i];
        glv_fuzz_history.events[kept++] = *event;
    }
    glv_fuzz_history.count = kept;
    return digest;
}

bool glv_fuzz_is_consistent(const glv_event *events, size_t count)
{
    glv_result *result = glv_check_events(events, count, &glv_fuzz_studied.options);
    const glv_verdict verdict = glv_result_verdict(result);
    if (verdict != GLV_VERDICT_CONSISTENT && verdict != GLV_VERDICT_VIOLATION)
        glv_fuzz_die("the checker cannot judge this subject's history:\n%s", glv_result_text(result));
    glv_result_free(result);
    return verdict == GLV_VERDICT_CONSISTENT;
}

static bool consistent(const glv_event *events, size_t count)
{
    if (count == 0 || glv_fuzz_memo_has(events, count))
        return true;
    if (!glv_fuzz_is_consistent(events, count))
        return false;
    glv_fuzz_memo_add();
    return true;
}

bool glv_fuzz_history_is_consistent(void)
{
    return consistent(glv_fuzz_history.events, glv_fuzz_history.count);
}

bool glv_fuzz_history_leaves_nothing_to_take(void)
{
    static glv_event events[MAX_EVENTS];
    for (size_t i = 0; i < glv_fuzz_history.count; i++) {
        events[i] = glv_fuzz_history.events[i];
        if (events[i].flags & GLV_PENDING) {
            events[i].flags = 0;
            events[i].stime = events[i].rtime = state.moment + 1;
        }
    }
    return consistent(events, glv_fuzz_history.count);
}
