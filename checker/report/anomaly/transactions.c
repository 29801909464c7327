/* Transactions whose replies are wrong in themselves, and reads of a write that its own transaction overwrote. */
#include "models/txn.h"
#include "report/anomaly/context.h"

/* The last write of the key among the first `count` steps, or ATOM_NONE. */
static atom last_write(const struct values *values, atom steps, uint32_t count, atom key)
{
    while (count-- > 0) {
        struct txn_step step = glv_txn_step(values, steps, count);
        if (step.action == TXN_WRITE && step.key == key)
            return step.value;
    }
    return ATOM_NONE;
}

const char *glv_anomaly_wrong_reply(struct context *context, uint32_t subject)
{
    enum { MOST_STEPS = 1000 }; /* each looks back at the others */
    const struct values *values = context->object->values;
    const struct event *event = &context->events[subject];
    if (event->method != OP_TXN)
        return NULL;
    if (!glv_txn_echoes(values, event)) {
        glv_say(context->story, SAY_SUMMARY, "%e was asked for the steps %v, but its reply has others: %v.", subject,
                event->ival, event->oval);
        return "mismatched reply";
    }
    for (uint32_t i = 0; i < glv_atom_length(values, event->oval) && i < MOST_STEPS; i++) {
        struct txn_step read = glv_txn_step(values, event->oval, i);
        atom written = read.action == TXN_READ ? last_write(values, event->oval, i, read.key) : ATOM_NONE;
        if (written == ATOM_NONE || read.value == ATOM_NONE || read.value == written)
            continue;
        glv_say(context->story, SAY_SUMMARY, "%e saw %c, although it had itself written %v there.", subject,
                (struct claim){read.key, read.value}, written);
        return OWN_MISSED;
    }
    return NULL;
}

bool glv_tell_intermediate(struct context *context, uint32_t subject, struct claim claim)
{
    const struct values *values = context->object->values;
    for (uint32_t writer = 0; writer < context->object->count; writer++) {
        atom steps = context->events[writer].ival;
        bool other = writer != subject && context->events[writer].method == OP_TXN;
        for (uint32_t i = 0; other && i < glv_atom_length(values, steps); i++) {
            struct txn_step step = glv_txn_step(values, steps, i);
            if (step.action != TXN_WRITE || step.key != claim.key || step.value != claim.value)
                continue;
            glv_say(context->story, SAY_SUMMARY,
                    "%e saw %c, an intermediate value: %e wrote it, and then overwrote it with %v.", subject, claim,
                    writer, last_write(values, steps, glv_atom_length(values, steps), claim.key));
            glv_say(context->story, SAY_REASON, "A transaction takes effect in one step, and no other one leaves %c.",
                    claim);
            glv_story_edge(context->story, writer, subject, EDGE_VALUE);
            return true;
        }
    }
    return false;
}
