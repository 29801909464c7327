/* Guesses what a file's own names for keys and methods stand for. A guess only ever goes into a message. */
#ifndef GLV_READ_SYNONYMS_H
#define GLV_READ_SYNONYMS_H

#include "read/survey.h"

/* What a file's records are: one for each call, or Jepsen's two. */
enum dialect { DIALECT_UNDECIDED, DIALECT_TRACE, DIALECT_JEPSEN };

enum { MOST_GUESSES = 32 };

/* All zeros is empty. */
struct guesses {
    struct guess {
        const struct surveyed_key *key; /* NULL for a method */
        const char *theirs;
        const char *ours;
    } at[MOST_GUESSES];
    size_t count;
};

void glv_add_guess(struct guesses *guesses, const struct surveyed_key *key, const char *theirs, const char *ours);
/* The key that is guessed to stand for this one of glv's, or NULL. */
const struct surveyed_key *glv_guessed(const struct guesses *guesses, const char *ours);

/* The keys of glv's that a guess can name, by number; NULL after the last. */
const char *glv_role_name(enum dialect dialect, unsigned number);
/* Whether the name is a usual one for this key of a trace. */
bool glv_may_stand_for(glv_value name, const char *role);
/* Whether the name is that of a sequence number, a duration or the like. */
bool glv_is_bookkeeping(const char *name);

/* `given` has a bit for each role that needs no guess. */
void glv_guess_keys(const struct survey *survey, enum dialect dialect, unsigned given, struct guesses *guesses);
void glv_guess_entry_types(const struct surveyed_key *key, struct guesses *guesses);
/* The names must outlive the guesses. `model` is the one that the user chose, or NULL. */
void glv_guess_methods(const char *const *names, size_t count, const struct renames *renames, const struct model *model,
                       enum dialect dialect, struct guesses *guesses);

/* Appends "--rename ...", with the rules that were given and the guesses, quoted for a shell. False if the guesses add
 * nothing. */
bool glv_write_renames(const struct renames *renames, const struct guesses *guesses, struct fault *fault);

#endif
