/* The parts of a call in the user's words. Everything written is safe on a terminal, and of bounded length. */
#ifndef GLV_REPORT_DESCRIBE_H
#define GLV_REPORT_DESCRIBE_H

#include "report/story.h"

static inline uint32_t event_id(const struct object *object, uint32_t event)
{
    return object->ids ? object->ids[event] : event;
}

const char *glv_describe_level(enum level level);
/* "wu", "merge" and so on. */
const char *glv_describe_kind(const struct event *event);
const char *glv_describe_edge(enum edge_kind kind);

/* Text that a user chose, cut off after about `limit` bytes. */
void glv_describe_string(const char *bytes, size_t length, size_t limit, struct text *text);
/* The name of an object or a process: a string stands without quotes. */
void glv_describe_name(const struct values *values, atom name, struct text *text);
/* Like glv_text_atom_brief(), but a long list keeps its end. */
void glv_describe_tail(const struct values *values, atom value, size_t limit, struct text *text);
void glv_describe_method(const struct object *object, uint32_t event, struct text *text);
/* "dequeue() -> 1", or if `tight` "deq->1", with each value cut off after about `limit` bytes. */
void glv_describe_call(const struct object *object, uint32_t event, size_t limit, bool tight, struct text *text);
/* Nothing if the trace names no process. */
void glv_describe_process(const struct trial *trial, const struct event *event, struct text *text);
/* file:line, or the event's id where there are no lines. */
void glv_describe_place(const struct trial *trial, const struct object *object, uint32_t event, struct text *text);
/* With each call as [A], in bold if there is `colour`. */
void glv_describe_sentence(const struct sentence *sentence, bool colour, struct text *text);
/* What the counterexample amounts to, as one sentence. */
void glv_describe_proof(const struct explanation *explanation, struct text *text);

#endif
