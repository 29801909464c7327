/* What the files of program/ share. */
#ifndef GLV_PROGRAM_PARTS_H
#define GLV_PROGRAM_PARTS_H

#include "program/child.h"
#include "program/program.h"
#include "read/scan.h"
#include <glv/model.h>
#include <pthread.h>

/* A value of the program's is kept as its JSON, in the one spelling that equal values have. That text is a string in
 * memo.texts, so here too equal values are equal words. */
typedef atom spelling;

/* One entry of an answer. */
struct outcome {
    spelling state;
    spelling oval;
    bool is_way; /* it is the first with its state, of those that fit the result */
};

struct question {
    spelling state; /* ATOM_NONE asks for the call's key, which then stands as the one outcome's oval */
    atom ival;      /* in the history's table, */
    atom oval;      /* likewise; ATOM_NONE if only `expected` has it */
    uint16_t method;
    bool checked;

    spelling expected; /* `oval` again */
    uint32_t first;    /* of its outcomes */
    uint32_t count;
    uint32_t ways; /* how many of them are ways */
    uint32_t next; /* with the same hash */
};

struct memo {
    struct pool pool;
    struct values texts;
    VECTOR(struct question) questions;
    VECTOR(struct outcome) outcomes;
    struct table by_hash;
    struct table by_call; /* the last checked question about a state, a method and an argument */
    size_t bytes;         /* about what all of it takes */
};

struct program {
    struct model model; /* first, so that a pointer to it is a pointer to the program */
    const char *path;
    struct pool pool;
    glv_method *declared; /* the methods, with the public flags */
    struct text init;
    bool has_keys;

    pthread_mutex_t lock; /* for all that follows */
    struct child child;
    struct scanner scanner;
    struct text request, scratch;
    struct memo memo;
    const struct values *values; /* of the questions in the memo */
    bool failed;
    struct program_failure failure;
};

/* Functions that return bool, a pointer or a spelling give false, NULL or ATOM_NONE once the program has failed. */

/* From protocol.c. */
bool glv_program_greet(struct program *program);
/* Appends the outcomes to the memo's, and fills in the question's `first`, `count` and `expected`. */
bool glv_program_ask(struct program *program, const struct values *values, struct question *question);
/* Leaves the value's spelling in program->scratch. */
bool glv_program_spell(struct program *program, const struct values *values, atom value);
/* The value of a spelling, until the next call. */
bool glv_program_parse(struct program *program, const char *bytes, size_t length, glv_value *value);
/* Leaves the line that asks it in program->request. */
void glv_program_word(struct program *program, const struct values *values, const struct question *question);

/* From failure.c. */
/* Stops the program. The message follows "the model PATH", and is shown with the last request and answer. */
__attribute__((format(printf, 2, 3))) bool glv_program_fail(struct program *program, const char *format, ...);
/* For want of time or memory. */
bool glv_program_give_up(struct program *program);

/* From memo.c. */
struct memo glv_memo_of_program(struct budget *budget);
void glv_forget_answers(struct memo *memo);
spelling glv_keep_spelling(struct program *program, const char *bytes, size_t length);
/* The answer, from the memo or the program. It lasts until the next call. A NULL state asks for the key. */
const struct question *glv_answer(struct program *program, const struct values *values, const struct text *state,
                                  struct question question);
/* Fails the program if it does not stand by the results that it last gave in place of recorded ones. */
void glv_recheck_denials(struct program *program);

static inline bool is_declared(const struct program *program, uint16_t method, unsigned flags)
{
    return (program->declared[method - OP_OWN].flags & flags) != 0;
}

#endif
