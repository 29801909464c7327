/* Chooses how much of the history a proof keeps. */
#include "prove/prover.h"

#include "base/bisect.h"

enum { FIRST_REACH = 16, REACH_GROWTH = 6, MAX_REMEMBERED_SESSIONS = 4 };

static uint32_t session_of(const struct object *object, uint32_t event)
{
    uint32_t session = 0;
    while (object->session_start[session + 1] <= event)
        session++;
    return session;
}

uint32_t glv_action_of(const struct prover *prover, uint32_t event)
{
    const struct event *events = prover->object->events;
    if (prover->level == LEVEL_LINEARIZABLE || !is_weak(&events[event]))
        return event;
    for (uint32_t at = event; at-- > 0 && events[at].proc == events[event].proc;) {
        if (is_sync(&events[at]))
            return at;
        event = is_weak(&events[at]) ? at : event;
    }
    return event;
}

/* The first event of the session that starts after `time`, or the session's end. */
static uint32_t first_after(const struct object *object, uint32_t session, int64_t time)
{
    uint32_t event;
    BISECT(event, object->session_start[session], object->session_start[session + 1],
           object->events[event].stime <= time);
    return event;
}

/* The event that starts last by `time`, of those that return; NONE if there is none. */
static uint32_t last_by(const struct object *object, int64_t time)
{
    uint32_t last = NONE;
    for (uint32_t session = 0; session < object->sessions; session++) {
        uint32_t end = first_after(object, session, time), start = object->session_start[session];
        end -= end > start && is_pending(&object->events[end - 1]);
        if (end > start && (last == NONE || object->events[end - 1].stime > object->events[last].stime))
            last = end - 1;
    }
    return last;
}

/* The mean time from one start to the next. */
static double spacing_of(const struct object *object)
{
    int64_t first = INT64_MAX, last = INT64_MIN;
    for (uint32_t session = 0; session < object->sessions; session++) {
        int64_t start = object->events[object->session_start[session]].stime;
        int64_t end = object->events[object->session_start[session + 1] - 1].stime;
        first = start < first ? start : first;
        last = end > last ? end : last;
    }
    return ((double)last - (double)first) / object->count;
}

static int64_t shifted(int64_t time, double by)
{
    int64_t sum;
    bool overflows = by < -0x1p62 || by > 0x1p62 || __builtin_add_overflow(time, (int64_t)by, &sum);
    return !overflows ? sum : by < 0 ? INT64_MIN : INT64_MAX;
}

/* Remembers the lead alone, then its session, then those of the next leads too; all within the proof's cut. */
static void attempt_in_sessions(struct prover *prover, struct proof proof, uint32_t lead)
{
    const struct object *object = prover->object;
    int64_t from = proof.from == NONE ? INT64_MIN : object->events[proof.from].stime;
    int64_t to = proof.to == NONE ? INT64_MAX : object->events[proof.to].rtime;
    VECTOR(uint32_t) remembered = {0};
    bool room = PUSH(&prover->pool, remembered, glv_action_of(prover, prover->leads.at[lead]));
    proof.forgets = true;
    for (uint32_t i = 0; room && i <= MAX_REMEMBERED_SESSIONS; i++) {
        proof.remembered = remembered.at;
        proof.remembered_count = (uint32_t)remembered.count;
        if (glv_try_proof(prover, &proof) != PROOF_FAILS)
            break;
        uint32_t session = session_of(object, prover->leads.at[(i ? i - (i <= lead) : lead) % prover->leads.count]);
        for (uint32_t event = object->session_start[session]; event < object->session_start[session + 1]; event++) {
            if (object->events[event].rtime >= from && object->events[event].stime <= to)
                room = room && PUSH(&prover->pool, remembered, event);
        }
    }
    glv_free(&prover->pool, remembered.at);
    if (!room)
        give_up(prover);
}

/* A wider window proves no less, but takes longer. So it widens until an attempt runs out of steps, and then forgets
 * most of that window. */
static void attempt_in_windows(struct prover *prover, struct proof proof, uint32_t lead, bool cuts_start)
{
    const struct object *object = prover->object;
    uint32_t event = glv_action_of(prover, prover->leads.at[lead]);
    const struct event *centre = &object->events[event];
    double spacing = spacing_of(object);
    enum proof_outcome outcome = PROOF_FAILS;
    for (uint64_t reach = FIRST_REACH; outcome == PROOF_FAILS && cuts_start && reach < object->count;
         reach *= REACH_GROWTH) {
        proof.from = last_by(object, shifted(centre->stime, -1 - spacing * (double)reach));
        proof.to = last_by(object, shifted(centre->rtime, 1 + spacing * (double)reach));
        if (proof.to == NONE || object->events[proof.to].rtime < centre->rtime)
            proof.to = event;
        outcome = glv_try_proof(prover, &proof);
    }
    if (outcome == PROOF_FAILS) {
        proof.from = proof.to = NONE;
        outcome = glv_try_proof(prover, &proof);
    }
    if (outcome == PROOF_STOPPED && !prover->finished && lead < prover->conflict_size)
        attempt_in_sessions(prover, proof, lead);
}

void glv_try_around(struct prover *prover, struct proof proof, uint32_t lead, bool cuts_start)
{
    if (respects_time(prover->level)) {
        attempt_in_windows(prover, proof, lead, cuts_start);
    } else {
        attempt_in_sessions(prover, proof, lead);
        glv_try_proof(prover, &proof);
    }
}
