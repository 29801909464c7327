/* --rename THEIRS=OURS,...: a file's own names for keys and methods, put into glv's before anything else reads them. */
#ifndef GLV_READ_RENAME_H
#define GLV_READ_RENAME_H

#include "history/fault.h"
#include "read/tree.h"

/* OURS tells what is renamed. "value" is both a key and a method, so a rule may be of both kinds. */
struct rename {
    glv_value theirs; /* a string; for a key, perhaps a dotted path */
    glv_value ours;   /* a string, which is empty to drop a key; or an integer, the number for a named process */
    bool key;
    bool word; /* a method, a kind, a type of entry or a process */
};

/* All zeros renames nothing. */
struct renames {
    struct rename *at;
    size_t count;
    bool any_key;
    bool shared_value; /* one key is renamed to both ival and oval */
};

/* `model` is the one that the user chose, or NULL. The rules point into `text`. */
bool glv_parse_renames(const char *text, const struct model *model, struct pool *pool, struct renames *renames,
                       struct fault *fault);

/* Whether the two strings are one name, but for letter case and a keyword's colon. */
bool glv_same_name(glv_value a, glv_value b);

/* What a method or the like is called in glv. Integers and booleans are matched as they are written. */
glv_value glv_rename_word(const struct renames *renames, glv_value word);

/* Whether a rule renames or drops this key. */
bool glv_renames_key(const struct renames *renames, glv_value key);
/* Whether a rule reaches into the map under `outer`, while none names its key `inner`. */
bool glv_renames_beside(const struct renames *renames, glv_value outer, glv_value inner);

/* A map with the keys that the rules make, and those of `map` that they neither use nor replace. Where several keys
 * become ival, it is the list of those that are not null; for any other key the last of those wins. False if memory is
 * refused. */
bool glv_rename_keys(const struct renames *renames, struct tree *tree, glv_value *map);

#endif
