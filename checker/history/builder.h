/* Turns calls, in file order, into a history. Models are not known until the end, so until then an event's `method`
 * is the number of a name. A function that returns false or NONE has filled in the fault. */
#ifndef GLV_HISTORY_BUILDER_H
#define GLV_HISTORY_BUILDER_H

#include "history/fault.h"
#include "history/names.h"

enum { MOST_EVENTS = 2000000000, MOST_PROCESSES = 1 << 24, MOST_METHODS = 4096, DEEPEST = 512 };

/* Flags that events have only while they are being built, beside those of models/object.h. */
enum {
    EVENT_UNKNOWN = 4,
    EVENT_UNRESOLVED = 16 /* between the two passes of resolve.c */
};

/* An event as a trace gives it. What is absent is null or 0. */
struct call {
    glv_value proc;
    glv_value obj;
    glv_value type;
    glv_value ival;
    glv_value oval;
    int64_t stime;
    int64_t rtime;
    uint8_t kind;
    uint8_t flags;      /* EVENT_PENDING, EVENT_UNKNOWN */
    uint8_t stime_form; /* each a time_form */
    uint8_t rtime_form;
    uint32_t ignored; /* for the reader: its other keys, as bits */
};

/* A process's latest call in the file. */
struct latest {
    int64_t stime;
    int64_t rtime;
    uint32_t id; /* NONE if it has made none */
    bool pending;
};

struct draft {
    const struct model *model; /* NULL until it is declared or inferred */
    atom init;
    uint32_t declaration; /* its index, if it has one */
    atom capacity;        /* null if there is none */
    uint32_t count;
    bool marks_final;
    bool kept; /* by this shard */
    bool wide; /* it needs its model's wider one */
};

/* What a header says about an object. */
struct declaration {
    atom object;
    atom model_name;
    atom init;
    atom capacity;
    uint64_t line;
    bool used;
};

struct method_name {
    const struct model *model; /* the last one that was asked, and its answer */
    const struct method *method;
    uint32_t models; /* the built-in ones that have it, as a set (see methods.h); 0 until asked */
};

struct builder {
    struct history *history;
    struct fault *fault;
    struct pool scratch;
    const struct model *model; /* for every object, if not NULL */
    atom init;                 /* for every object, if not ATOM_NONE */
    uint32_t capacity_option;  /* for every object, if not 0 */
    uint64_t capacity_line;
    atom header_capacity; /* for every container that has none of its own, if not null */
    uint32_t shard;       /* from 0 */
    uint32_t shards;
    bool eventual;     /* the level is */
    bool shared_value; /* ival and oval are one key: the argument if the method takes one, and else the result */

    /* The events that this shard keeps, as three arrays. */
    struct event *events;
    uint32_t *ids;
    uint32_t *objects;
    size_t count;
    size_t capacity;

    bool disordered;      /* some process's events are not in time order */
    bool scattered;       /* the events are not in order of object and process; known once they are resolved */
    size_t process_count; /* with the nameless ones; likewise */
    VECTOR(struct latest) latest;
    VECTOR(struct draft) drafts;
    VECTOR(struct method_name) method_names;
    VECTOR(struct declaration) declarations;
    struct table declared; /* object name, as a string, to declaration */
    struct names process_numbers;
    struct names object_numbers;
    struct names method_numbers;
};

/* The name of the object of calls that name none. */
extern const glv_value glv_unnamed_object;

/* Empties the history and the fault. Set `model`, `init` and the shard next, and release the builder at the end. */
void glv_builder_start(struct builder *builder, struct budget *budget, struct history *history, struct fault *fault);
void glv_builder_release(struct builder *builder);

/* Makes room for this many kept events in all, which saves growing by steps. */
bool glv_builder_reserve(struct builder *builder, size_t count);
bool glv_builder_add(struct builder *builder, const struct call *call, uint64_t line);
/* `name` and `model` are strings; all but `name` may be null. */
bool glv_builder_declare(struct builder *builder, glv_value name, glv_value model, glv_value init, glv_value capacity,
                         uint64_t line);
/* The calls that follow are those of another file, whose processes are others whatever their names. */
void glv_builder_next_file(struct builder *builder);
bool glv_builder_finish(struct builder *builder);

void glv_builder_expect_string(const struct builder *builder, const glv_value *string);

/* A hint that this call will soon be added. Interning a new string is mostly waiting for memory. */
static inline void builder_expect(const struct builder *builder, const struct call *call)
{
    if (call->ival.type == GLV_STRING)
        glv_builder_expect_string(builder, &call->ival);
    if (call->oval.type == GLV_STRING)
        glv_builder_expect_string(builder, &call->oval);
}

/* The steps of glv_builder_add(), for a reader that learns an event in parts. Such a reader sees to the history's
 * event_count and event_lines, and to the order of each process's events. */
uint32_t glv_builder_process(struct builder *builder, const glv_value *name, uint64_t line);
uint32_t glv_builder_object(struct builder *builder, const glv_value *name);
uint32_t glv_builder_method(struct builder *builder, const glv_value *name, uint64_t line);
/* Lets a process's name stand for a new process from now on. */
uint32_t glv_builder_successor(struct builder *builder, uint32_t process, uint64_t line);
/* Room for one more event, which the caller fills in; NULL if memory is refused. */
struct event *glv_builder_append(struct builder *builder, uint32_t object, uint32_t id);

/* For the builder's own files. */

/* Where an event is, for a message: "line 7", or "event 3" if a line does not single it out. */
struct quote glv_builder_place(const struct builder *builder, uint32_t id);
/* Points the fault at the event, unless it is a stop. Returns false. */
bool glv_builder_blame(struct builder *builder, uint32_t id);
/* Reports two calls of one process that cannot follow each other. Returns false. */
bool glv_builder_overlap(struct builder *builder, uint32_t process, struct latest earlier, struct latest later);
/* Brings the call's times, and if need be all earlier ones, to one form. */
bool glv_builder_unify_times(struct builder *builder, const struct call *call, struct latest *times);
/* Lets processes of different files that have one name be told apart. */
bool glv_builder_qualify_processes(struct builder *builder);
/* Takes an event's ival and oval as its method means them, and warns of what the model will not look at. */
void glv_builder_heed_values(struct builder *builder, size_t index, const struct model *model,
                             const struct method *method);
/* ATOM_TRUE or ATOM_FALSE, also for 1 and 0 and for the words in any letter case; otherwise ATOM_NONE. */
atom glv_truth_of(const struct values *values, atom value);
/* Gives each draft its count, model and init, and each event its method code, kind and flags. */
bool glv_builder_resolve(struct builder *builder);
/* Sorts the events by object and session, and makes the history's objects. */
bool glv_builder_arrange(struct builder *builder);

#endif
