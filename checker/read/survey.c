#include "read/reader.h"

#include "read/synonyms.h"
#include <stdio.h>

enum { DEEPEST_PATH = 3 };
#define PLAIN_NAME "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

static uint64_t hash_value(glv_value value)
{
    if (value.type == GLV_STRING)
        return glv_hash_bytes(value.as.string, value.length);
    if (value.type != GLV_LIST && value.type != GLV_MAP)
        return hash_more(value.type, (uint64_t)value.as.integer);
    uint64_t hash = value.type;
    for (size_t i = 0; i < (size_t)value.length * (value.type == GLV_MAP ? 2 : 1); i++)
        hash = hash_more(hash, hash_value(value.as.items[i]));
    return hash;
}

static void note_word(struct surveyed_key *key, glv_value word)
{
    word = without_colon(word);
    key->wordless |= word.type != GLV_STRING || word.length > LONGEST_NAME;
    for (unsigned i = 0; !key->wordless && i < key->word_count; i++) {
        if (glv_same_name(glv_string(key->words[i]), word))
            return;
    }
    key->wordless |= key->word_count == MOST_WORDS;
    if (!key->wordless && word.length)
        memcpy(key->words[key->word_count++], word.as.string, word.length);
}

static void find_role(const struct reader *reader, struct surveyed_key *key)
{
    glv_value path = glv_string(key->path);
    bool known = reader->dialect == DIALECT_JEPSEN ? glv_part_named(key->path, path.length) != PART_OTHER
                                                   : glv_field_named(key->path, path.length) != FIELD_OTHER;
    glv_value role = known ? path : glv_string("");
    for (size_t i = 0; i < reader->renames.count; i++) {
        const struct rename *rule = &reader->renames.at[i];
        if (rule->key && glv_same_name(rule->theirs, path)) {
            role = rule->ours;
            key->dropped = !role.length;
        }
    }
    for (uint32_t i = 0; i < role.length && i + 1 < sizeof key->role; i++)
        key->role[i] = ascii_lower(role.as.string[i]);
}

/* NULL if there is no room for another key. */
static struct surveyed_key *key_at(struct reader *reader, const char *path)
{
    struct survey *survey = &reader->survey;
    for (size_t i = 0; i < survey->keys.count; i++) {
        if (strcmp(survey->keys.at[i].path, path) == 0)
            return &survey->keys.at[i];
    }
    if (survey->keys.count == MOST_SURVEYED_KEYS)
        return NULL;
    if (!PUSH(&reader->builder.scratch, survey->keys, (struct surveyed_key){0})) {
        no_memory(reader->fault);
        return NULL;
    }
    struct surveyed_key *key = &survey->keys.at[survey->keys.count - 1];
    memcpy(key->path, path, strlen(path));
    find_role(reader, key);
    return key;
}

/* `path` holds `length` bytes, which lead to the map. */
static void note_members(struct reader *reader, glv_value map, char *path, size_t length, unsigned depth,
                         uint64_t place)
{
    for (size_t member = 0; member < map.length; member++) {
        glv_value name = without_colon(map.as.items[2 * member]);
        glv_value value = map.as.items[2 * member + 1];
        if (name.type != GLV_STRING || !name.length || length + name.length >= LONGEST_PATH)
            continue;
        memcpy(path + length, name.as.string, name.length);
        path[length + name.length] = '\0';
        struct surveyed_key *key = key_at(reader, path);
        if (!key)
            continue;
        key->in_part = true;
        if (glv_is_null(value))
            continue;
        bool short_list = value.type == GLV_LIST && value.length < OTHER_LENGTH && glv_item(value, 0).type != GLV_LIST;
        key->lengths |= 1U << (short_list ? value.length : OTHER_LENGTH);
        uint64_t hash = key->varies ? 0 : hash_value(value);
        key->varies |= key->place && hash != key->first_hash;
        key->first_hash = hash;
        key->place = key->place ? key->place : place;
        note_word(key, value);
        key->has_records |= !length && value.type == GLV_LIST && glv_item(value, 0).type == GLV_MAP;
        if (value.type == GLV_MAP && !*key->role && !key->dropped && depth < DEEPEST_PATH) {
            key->has_members = true;
            path[length + name.length] = '.';
            note_members(reader, value, path, length + name.length + 1, depth + 1, place);
        }
    }
}

static void warn_of_failure(struct reader *reader, glv_value record, uint64_t place)
{
    struct history *history = reader->builder.history;
    const glv_value *pair = glv_find_failure(&reader->renames, record);
    if (!pair)
        return;
    reader->survey.settled |= FAILURE_BIT;
    WARN(history,
         "the call at %s has %s: %s, but counts as a success; if it may not have taken effect, make its \"rtime\" "
         "null, and if it certainly did not, leave it out",
         glv_quote_place(history, place).text, glv_quote_value(pair[0]).text, glv_quote_value(pair[1]).text);
}

bool glv_survey_note(struct reader *reader, glv_value record, uint32_t ignored, uint64_t place)
{
    struct survey *survey = &reader->survey;
    char path[LONGEST_PATH + 1];
    survey->records += survey->records < SURVEYED_RECORDS;
    for (uint32_t bits = ignored & ~FAILURE_BIT & ~ROUNDED_BIT & ~survey->settled; bits; bits &= bits - 1) {
        if (++survey->looks[__builtin_ctz(bits)] == SURVEYED_RECORDS)
            survey->settled |= bits & -bits;
    }
    if (ignored & FAILURE_BIT)
        warn_of_failure(reader, record, place);
    if (ignored & ROUNDED_BIT)
        WARN(reader->builder.history,
             "a decimal at %s is compared as a double, which drops its last digits; if they count, make it a string",
             glv_quote_place(reader->builder.history, place).text);
    survey->settled |= ignored & ROUNDED_BIT;
    note_members(reader, record, path, 0, 1, place);
    return reader->fault->stop == STOP_NONE;
}

/* Whether the role is "ival" or "oval", and an event from `first` on has that. */
static bool has_value(const struct builder *builder, const char *role, size_t first)
{
    bool result = strcmp(role, "oval") == 0;
    bool found = false;
    for (size_t i = first; !found && (result || strcmp(role, "ival") == 0) && i < builder->count; i++)
        found = (result ? builder->events[i].oval : builder->events[i].ival) != ATOM_NULL;
    return found;
}

/* Whether some call has what this key of glv's gives. */
static bool is_given(const struct reader *reader, const char *role)
{
    const struct builder *builder = &reader->builder;
    bool given = false;
    for (size_t i = 0; i < reader->survey.keys.count; i++)
        given |= reader->survey.keys.at[i].place && strcmp(reader->survey.keys.at[i].role, role) == 0;
    given = given || has_value(builder, role, 0);
    if (reader->dialect == DIALECT_JEPSEN)
        return given || (strcmp(role, "value") == 0 ? reader->jepsen.has_values : builder->drafts.count > 1);
    return given || (strcmp(role, "proc") == 0 && builder->latest.count) ||
           (strcmp(role, "obj") == 0 && builder->drafts.count > 1);
}

/* The ignored key that is likeliest to hold the results, although its name does not say so. */
static const struct surveyed_key *find_varying(const struct survey *survey, const struct guesses *guesses)
{
    const struct surveyed_key *found = NULL;
    for (const struct surveyed_key *key = survey->keys.at; key && key < survey->keys.at + survey->keys.count; key++) {
        bool open = key->varies && !*key->role && !key->dropped && !key->has_members;
        for (size_t i = 0; open && i < guesses->count; i++)
            open = guesses->at[i].key != key;
        if (open && (!found || (glv_is_bookkeeping(found->path) && !glv_is_bookkeeping(key->path))))
            found = key;
    }
    return found;
}

static void guess_keys(struct reader *reader, enum dialect dialect, struct guesses *guesses)
{
    unsigned given = 0;
    for (unsigned i = 0; glv_role_name(dialect, i); i++)
        given |= (unsigned)is_given(reader, glv_role_name(dialect, i)) << i;
    glv_guess_keys(&reader->survey, dialect, given & ~(dialect == DIALECT_TRACE ? reader->survey.missed : 0), guesses);
}

void glv_survey_end_part(struct reader *reader)
{
    struct survey *survey = &reader->survey;
    unsigned given = 0;
    for (unsigned i = 0; glv_role_name(DIALECT_TRACE, i); i++) {
        const char *role = glv_role_name(DIALECT_TRACE, i);
        for (size_t j = 0; j < survey->keys.count; j++)
            given |= (unsigned)(survey->keys.at[j].in_part && strcmp(survey->keys.at[j].role, role) == 0) << i;
        given |= (unsigned)has_value(&reader->builder, role, survey->part_start) << i;
    }
    struct guesses guesses = {0};
    glv_guess_keys(survey, DIALECT_TRACE, given, &guesses);
    for (unsigned i = 0; glv_role_name(DIALECT_TRACE, i); i++) {
        const struct surveyed_key *key = glv_guessed(&guesses, glv_role_name(DIALECT_TRACE, i));
        survey->missed |= (unsigned)(key && key->in_part) << i;
    }
    for (size_t i = 0; i < survey->keys.count; i++)
        survey->keys.at[i].in_part = false;
    survey->part_start = reader->builder.count;
    survey->settled &= FAILURE_BIT | ROUNDED_BIT;
    memset(survey->looks, 0, sizeof survey->looks);
}

static bool ignores_a_key(const struct survey *survey)
{
    for (size_t i = 0; i < survey->keys.count; i++) {
        if (!*survey->keys.at[i].role && survey->keys.at[i].place)
            return true;
    }
    return false;
}

void glv_survey_warn(struct reader *reader)
{
    struct history *history = reader->builder.history;
    if (!ignores_a_key(&reader->survey))
        return;
    struct guesses guesses = {0};
    guess_keys(reader, reader->dialect, &guesses);
    bool resultless = reader->dialect == DIALECT_TRACE && reader->builder.count && !is_given(reader, "oval") &&
                      !glv_guessed(&guesses, "oval");
    const struct surveyed_key *varying = resultless ? find_varying(&reader->survey, &guesses) : NULL;
    struct fault option = {0};
    if (guesses.count) {
        glv_write_renames(&reader->renames, &guesses, &option);
        WARN(history, "the key %s on %s is ignored; should it be \"%s\"? Then use %s",
             glv_quote_value(glv_string(guesses.at[0].theirs)).text,
             glv_quote_place(history, guesses.at[0].key->place).text, guesses.at[0].ours, option.message);
    }
    if (varying) {
        option.message[0] = '\0';
        glv_add_guess(&guesses, varying, varying->path, "oval");
        glv_write_renames(&reader->renames, &guesses, &option);
        WARN(history,
             "no event has a result, and the key %s on %s, whose value varies, is ignored; if it is the result, "
             "use %s",
             glv_quote_value(glv_string(varying->path)).text, glv_quote_place(history, varying->place).text,
             option.message);
    }
}

/* The key that holds the methods, by its role or by a guess; NULL if there is none. */
static const struct surveyed_key *key_for(const struct survey *survey, const struct guesses *guesses, const char *role)
{
    const struct surveyed_key *found = glv_guessed(guesses, role);
    for (size_t i = 0; !found && i < survey->keys.count; i++)
        found = strcmp(survey->keys.at[i].role, role) == 0 ? &survey->keys.at[i] : NULL;
    return found;
}

static bool has_all(const struct survey *survey, const struct guesses *guesses, enum dialect dialect)
{
    static const char *const needed[][3] = {
        [DIALECT_TRACE] = {"type", "stime", "rtime"}, [DIALECT_JEPSEN] = {"process", "type", "f"}};
    bool all = true;
    for (size_t i = 0; i < sizeof *needed / sizeof **needed; i++)
        all &= key_for(survey, guesses, needed[dialect][i]) != NULL;
    return all;
}

static void guess_methods(struct reader *reader, enum dialect dialect, struct guesses *guesses)
{
    enum { MOST_NAMES = 32 };
    const struct builder *builder = &reader->builder;
    const char *role = dialect == DIALECT_JEPSEN ? "f" : "type";
    const struct surveyed_key *key = key_for(&reader->survey, guesses, role);
    const char *names[MOST_NAMES];
    size_t count = 0;
    if (key && (glv_guessed(guesses, role) || !builder->method_numbers.atoms.count)) {
        for (; !key->wordless && count < key->word_count; count++)
            names[count] = key->words[count];
    } else {
        for (; count < builder->method_numbers.atoms.count && count < MOST_NAMES; count++)
            names[count] = glv_atom_string(&builder->history->values, builder->method_numbers.atoms.at[count]);
    }
    glv_guess_methods(names, count, &reader->renames, reader->options->model, dialect, guesses);
}

/* For a file that is one object, such as {"operations":[...]}. */
static bool suggest_unwrapping(struct reader *reader)
{
    const struct survey *survey = &reader->survey;
    for (size_t i = 0; survey->records == 1 && !reader->builder.count && i < survey->keys.count; i++) {
        const struct surveyed_key *key = &survey->keys.at[i];
        if (key->has_records && !*key->role && !key->path[strspn(key->path, PLAIN_NAME)]) {
            glv_fault_append(reader->fault,
                             "; if the calls are the list \"%s\", name that \"events\", or pipe it in with jq .%s",
                             key->path, key->path);
            return true;
        }
    }
    return false;
}

void glv_survey_suggest(struct reader *reader)
{
    if (suggest_unwrapping(reader))
        return;
    enum dialect dialect = reader->dialect == DIALECT_JEPSEN ? DIALECT_JEPSEN : DIALECT_TRACE;
    struct guesses guesses = {0};
    guess_keys(reader, dialect, &guesses);
    if (dialect == DIALECT_TRACE && !has_all(&reader->survey, &guesses, dialect)) {
        /* It may have an entry for the call and another for its return. */
        struct guesses entries = {0};
        glv_guess_keys(&reader->survey, DIALECT_JEPSEN, 0, &entries);
        if (glv_guessed(&entries, "type") && glv_guessed(&entries, "process") && glv_guessed(&entries, "f")) {
            dialect = DIALECT_JEPSEN;
            guesses = entries;
        }
    }
    if (dialect == DIALECT_JEPSEN)
        glv_guess_entry_types(key_for(&reader->survey, &guesses, "type"), &guesses);
    guess_methods(reader, dialect, &guesses);
    bool whole = !reader->survey.keys.count || reader->builder.count || has_all(&reader->survey, &guesses, dialect);
    struct fault option = {0};
    if (glv_write_renames(&reader->renames, &guesses, &option))
        glv_fault_append(reader->fault, whole ? "; try %s" : "; try %s, with more rules for what is still missing",
                         option.message);
    else
        glv_fault_append(reader->fault, "; if the file has another name for it, give --rename THEIRS=OURS");
}
