/* Records calls on real threads, and writes them as a sealed trace for glv-check (libglv-record).
 *
 *     glv_recorder *recorder = glv_recorder_create();
 *     glv_probe *jobs = glv_recorder_object(recorder, "jobs", "stack", glv_null());
 *
 *     glv_log *log = glv_record_open(recorder);                       in each thread
 *     glv_record_begin(log, jobs, GLV_STRONG_UPDATE, "push", glv_int(7));
 *     my_stack_push(stack, 7);
 *     glv_record_end(log, glv_null());
 *
 *     int error = glv_recorder_save(recorder, "trace.jsonl");
 *
 * A type of libglv-probed records itself: put the probe in its options.
 *
 *   call                             may overlap                progress
 *   create, destroy                  nothing on this recorder
 *   object                           anything else              blocks on other such calls
 *   open                             anything else              lock-free, but for malloc
 *   begin, end, end_unknown, cancel  calls on other logs        wait-free, but for an mmap now and then
 *   events, write, save              anything else              never wait for a thread that is recording
 *
 * Begin and end take no lock and write only their own log, so they do not make threads synchronize. They return no
 * error: one that they meet is kept, and makes write and save fail. */
#ifndef GLV_RECORD_H
#define GLV_RECORD_H

#include <glv/probe.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct glv_recorder glv_recorder;
/* One process of the history. It belongs to one thread at a time, and has at most one call open. */
typedef struct glv_log glv_log;

/* The next three give NULL and set errno on failure. */
GLV_API glv_recorder *glv_recorder_create(void);

/* Declares an object, and returns its probe. `model` may be NULL, and `init` is null for the model's own initial state.
 * All three are copied. EEXIST if the name is taken. */
GLV_API glv_probe *glv_recorder_object(glv_recorder *recorder, const char *name, const char *model, glv_value init);

/* A new process, numbered from 0. */
GLV_API glv_log *glv_record_open(glv_recorder *recorder);

/* Frees its probes and logs too. Accepts NULL. */
GLV_API void glv_recorder_destroy(glv_recorder *recorder);

/* Put these right around the call. Values are copied, but `type` must last until the trace is written; it is NULL for
 * a pull or a merge. A call that is never ended is pending: go on with a new log. */
GLV_API void glv_record_begin(glv_log *log, glv_probe *object, glv_kind kind, const char *type, glv_value ival);
GLV_API void glv_record_end(glv_log *log, glv_value oval);
/* In place of end: the call took effect, but its result is not to be checked. */
GLV_API void glv_record_end_unknown(glv_log *log);
/* In place of end: the call had no effect, and is left out. */
GLV_API void glv_record_cancel(glv_log *log);

/* How many calls have begun, cancelled ones included. */
GLV_API uint64_t glv_recorder_events(glv_recorder *recorder);

/* Writes the history up to now, in order of start time; calls that are still open are pending. Both may be called
 * again later, while threads record, and from a signal handler: they use neither malloc nor stdio.
 *
 * They return 0 or an errno value: that of a failed system call, ENOMEM if a log could not grow, or EINVAL if a log was
 * misused (a begin inside a call, an end outside one, no such kind, a `type` over 1024 bytes, a map key that is no
 * string, values nested more than 64 deep). After an error the trace lacks its last line, so glv-check refuses it. */
GLV_API int glv_recorder_write(glv_recorder *recorder, int descriptor);
/* A regular file is replaced whole, or else left as it was. */
GLV_API int glv_recorder_save(glv_recorder *recorder, const char *path);

#ifdef __cplusplus
}
#endif

#endif
