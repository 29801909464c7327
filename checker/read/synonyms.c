#include "read/synonyms.h"

#include "read/jepsen.h"
#include <inttypes.h>
#include <stdio.h>

/* Lists of words are in lower case and parted by spaces, the likeliest first. */
#define ARGUMENTS "ival input arg args argument arguments param params in request req"
#define RESULTS "oval result output ret retval rval res out returnvalue returned response resp reply answer"
#define VALUES "value val item element elem data payload v"
#define CALLERS "proc process thread tid client worker pid session goroutine task actor"
#define METHODS "op operation method func function fn f cmd command action verb name"

struct role {
    const char *name; /* NULL ends a table */
    const char *words;
};

/* In the order in which a suggestion lists them. */
static const struct role trace_roles[] = {
    {"proc", CALLERS},
    {"type", "type " METHODS},
    {"obj", "obj object key k register"},
    {"ival", ARGUMENTS},
    {"oval", RESULTS},
    {"stime", "stime start begin call invoke invocation started invoked called sent from t0"},
    {"rtime", "rtime end finish complete completion stop etime ended finished completed done t1 received return "
              "returned response ret to"},
    {"kind", "kind"},
    {"unknown", "unknown"},
    {0},
};

static const struct role jepsen_roles[] = {
    {"process", CALLERS}, {"type", ""}, {"f", METHODS}, {"key", "key obj object k register"}, {"value", VALUES}, {0},
};

static const struct role entry_types[] = {
    {"invoke", "invoke call start begin invocation request"},
    {"ok", "ok return ret response success done end complete"},
    {"fail", "fail failed failure"},
    {"info", "info timeout unknown"},
    {0},
};

static const char *const method_words[] = {
    [OP_INC] = "inc increment incr add incrby fetchadd",
    [OP_DEC] = "dec decrement decr sub subtract decrby",
    [OP_VALUE] = "value get read load sum count total",
    [OP_ADD] = "add enqueue enq push pushback offer put insert send produce sadd lpush rpush",
    [OP_TAKE] = "dequeue deq pop popfront poll take recv receive consume lpop rpop extractmin deletemin",
    [OP_REMOVE] = "remove delete del erase discard srem",
    [OP_PEEK] = "peek front top head",
    [OP_CONTAINS] = "contains contains? has member ismember sismember exists lookup find",
    [OP_SIZE] = "size len length count",
    [OP_ITEMS] = "items read members smembers elements",
    [OP_READ] = "read get load fetch r rd",
    [OP_WRITE] = "write set put store w wr update",
    [OP_CAS] = "cas compareandset compareandswap compareexchange cmpxchg",
    [OP_APPEND] = "append concat",
    [OP_TXN] = "txn tx transaction",
    [OP_ACQUIRE] = "acquire lock enter",
    [OP_RELEASE] = "release unlock leave",
};

enum { NO_MATCH = 1000, BY_SLIP = 100 };

/* The name in lower case, without what parts its words. Empty if it is long. */
struct plain {
    char text[LONGEST_NAME + 1];
};

static struct plain plain_of(const char *name, size_t length)
{
    struct plain plain = {""};
    for (size_t i = 0, kept = 0; i < length && length <= LONGEST_NAME; i++) {
        if (!strchr("_- :()[]", name[i]))
            plain.text[kept++] = ascii_lower(name[i]);
    }
    return plain;
}

/* Whether the text is empty, or made of these words alone. */
static bool is_made_of(const char *text, size_t length, const char *words)
{
    for (const char *word = words; length && *word; word += strcspn(word, " "), word += *word == ' ') {
        size_t size = strcspn(word, " ");
        if (size <= length && memcmp(text, word, size) == 0 && is_made_of(text + size, length - size, words))
            return true;
    }
    return !length;
}

/* The position among the words of the one that the name spells, perhaps between `affixes` or with a slip. */
static unsigned rank_of(const char *name, size_t length, const char *words, const char *affixes)
{
    enum { SHORT = 5 }; /* a slip in a word this short makes another word, unless it is glv's own */
    struct plain plain = plain_of(name, length);
    unsigned best = NO_MATCH;
    for (unsigned rank = 0; *words; rank++, words += strcspn(words, " "), words += *words == ' ') {
        struct plain word = plain_of(words, strcspn(words, " "));
        size_t size = strlen(word.text);
        const char *at = strstr(plain.text, word.text);
        const char *around = size > 1 ? affixes : "";
        if (at && is_made_of(plain.text, (size_t)(at - plain.text), around) &&
            is_made_of(at + size, strlen(at + size), around))
            return rank;
        if (best == NO_MATCH && (size > SHORT || (!rank && size > 3)) && glv_resembles(name, length, word.text))
            best = BY_SLIP + rank;
    }
    return best;
}

static unsigned rank_as(const char *name, size_t length, const struct role *role)
{
    bool time = strstr(role->name, "time") != NULL;
    return rank_of(name, length, role->words,
                   time ? "timestamp time ts t at ns us ms sec s nanos micros millis" : "id name no num type value");
}

bool glv_may_stand_for(glv_value name, const char *role)
{
    const struct role *row = trace_roles;
    while (strcmp(row->name, role) != 0)
        row++;
    return name.type == GLV_STRING && rank_as(name.as.string, name.length, row) != NO_MATCH;
}

bool glv_is_bookkeeping(const char *name)
{
    return rank_of(name, strlen(name), "id seq index no time timestamp ts duration latency elapsed node host " CALLERS,
                   "op call request id ns us ms") < BY_SLIP;
}

const char *glv_role_name(enum dialect dialect, unsigned number)
{
    return (dialect == DIALECT_JEPSEN ? jepsen_roles : trace_roles)[number].name;
}

void glv_add_guess(struct guesses *guesses, const struct surveyed_key *key, const char *theirs, const char *ours)
{
    if (guesses->count < MOST_GUESSES)
        guesses->at[guesses->count++] = (struct guess){key, theirs, ours};
}

const struct surveyed_key *glv_guessed(const struct guesses *guesses, const char *ours)
{
    for (size_t i = 0; i < guesses->count; i++) {
        if (guesses->at[i].key && strcmp(guesses->at[i].ours, ours) == 0)
            return guesses->at[i].key;
    }
    return NULL;
}

static const struct role *entry_type_like(const char *word)
{
    const struct role *type = entry_types;
    while (type->name && rank_of(word, strlen(word), type->words, "") >= BY_SLIP)
        type++;
    return type->name ? type : NULL;
}

static bool is_like_a_method(const char *word)
{
    for (size_t op = 0; op < sizeof method_words / sizeof *method_words; op++) {
        if (method_words[op] && rank_of(word, strlen(word), method_words[op], "") < BY_SLIP)
            return true;
    }
    return false;
}

static bool holds_methods(const struct surveyed_key *key)
{
    bool all = !key->wordless && key->word_count;
    for (unsigned i = 0; all && i < key->word_count; i++)
        all = is_like_a_method(key->words[i]);
    return all;
}

static bool holds_entry_types(const struct surveyed_key *key)
{
    bool all = !key->wordless && key->word_count && entry_type_like(key->words[0]) == entry_types;
    for (unsigned i = 0; all && i < key->word_count; i++)
        all = entry_type_like(key->words[i]) != NULL;
    return all;
}

/* How well the key suits the role; lower is better. In a path such as Input.Value, the last name must suit it, or else
 * be that of a value while the name before it does. */
static unsigned rank_key(const struct surveyed_key *key, const struct role *role, enum dialect dialect)
{
    const char *dot = strrchr(key->path, '.');
    const char *name = dot ? dot + 1 : key->path;
    unsigned rank = rank_as(name, strlen(name), role);
    bool is_value = rank_of(name, strlen(name), VALUES, "") < BY_SLIP;
    if (strcmp(role->name, dialect == DIALECT_JEPSEN ? "f" : "type") == 0)
        return holds_methods(key) ? (rank < BY_SLIP ? rank : BY_SLIP - 1) : rank == NO_MATCH ? rank : BY_SLIP + rank;
    if (strcmp(role->name, "type") == 0)
        return holds_entry_types(key) ? 0 : NO_MATCH;
    if (strstr(role->name, "time"))
        return key->wordless || (key->word_count && *key->words[0] <= '9') || !key->place ? rank : NO_MATCH;
    if (strcmp(role->name, "ival") != 0 && strcmp(role->name, "oval") != 0)
        return key->has_members ? NO_MATCH : rank;
    if (dot && is_value)
        return rank_as(key->path, (size_t)(dot - key->path), role);
    return rank != NO_MATCH ? rank + (key->has_members ? BY_SLIP : 0) : is_value ? 3 * BY_SLIP : NO_MATCH;
}

/* Whether one path is the other, or leads into it. */
static bool overlap(const char *a, const char *b)
{
    size_t shorter = strlen(a) < strlen(b) ? strlen(a) : strlen(b);
    return strncmp(a, b, shorter) == 0 && (!a[shorter] || a[shorter] == '.') && (!b[shorter] || b[shorter] == '.');
}

/* One key for a value may hold both the arguments and the results. */
static bool is_taken(const struct survey *survey, const struct guesses *guesses, const struct surveyed_key *key,
                     const char *role)
{
    for (size_t i = 0; i < guesses->count; i++) {
        bool shared =
            guesses->at[i].key == key && strcmp(guesses->at[i].ours, "ival") == 0 && strcmp(role, "oval") == 0;
        if (overlap(guesses->at[i].theirs, key->path) && !shared)
            return true;
    }
    for (size_t i = 0; key->has_members && i < survey->keys.count; i++) {
        if (*survey->keys.at[i].role && overlap(survey->keys.at[i].path, key->path))
            return true;
    }
    return false;
}

static void guess_role(const struct survey *survey, const struct role *role, enum dialect dialect, bool any_key,
                       struct guesses *guesses)
{
    const struct surveyed_key *best = NULL;
    unsigned best_rank = NO_MATCH;
    for (size_t i = 0; i < survey->keys.count; i++) {
        const struct surveyed_key *key = &survey->keys.at[i];
        bool open = (any_key || !*key->role) && !key->dropped && (key->place || strcmp(role->name, "rtime") == 0);
        unsigned rank = open && !is_taken(survey, guesses, key, role->name) ? rank_key(key, role, dialect) : NO_MATCH;
        best = rank < best_rank ? key : best;
        best_rank = rank < best_rank ? rank : best_rank;
    }
    if (best)
        glv_add_guess(guesses, best, best->path, role->name);
}

/* Whether "type" holds something else, such as "request", while another key holds the methods. */
static bool type_is_misleading(const struct survey *survey)
{
    bool own = false;
    bool other = false;
    for (size_t i = 0; i < survey->keys.count; i++) {
        const struct surveyed_key *key = &survey->keys.at[i];
        own |= strcmp(key->role, "type") == 0 && holds_methods(key);
        other |= !*key->role && holds_methods(key) && glv_may_stand_for(glv_string(key->path), "type");
    }
    return other && !own;
}

void glv_guess_keys(const struct survey *survey, enum dialect dialect, unsigned given, struct guesses *guesses)
{
    const struct role *roles = dialect == DIALECT_JEPSEN ? jepsen_roles : trace_roles;
    /* The times choose first, since "return" and "response" may also name a result. */
    for (int times = 1; times >= 0; times--) {
        for (const struct role *role = roles; role->name; role++) {
            bool doubted = dialect == DIALECT_TRACE && strcmp(role->name, "type") == 0 && type_is_misleading(survey);
            if ((strstr(role->name, "time") != NULL) == times && (!(given >> (role - roles) & 1) || doubted))
                guess_role(survey, role, dialect, dialect == DIALECT_JEPSEN && !given, guesses);
        }
    }
    struct guesses found = *guesses;
    guesses->count = 0;
    for (const struct role *role = roles; role->name; role++) {
        const struct surveyed_key *key = glv_guessed(&found, role->name);
        if (key)
            glv_add_guess(guesses, key, key->path, role->name);
    }
    bool valueless = dialect == DIALECT_JEPSEN && !(given >> 4 & 1) && !glv_guessed(guesses, "value");
    for (int i = 0; valueless && i < 2; i++)
        guess_role(survey, &(struct role){"value", i ? RESULTS : ARGUMENTS}, dialect, !given, guesses);
}

void glv_guess_entry_types(const struct surveyed_key *key, struct guesses *guesses)
{
    for (unsigned i = 0; key && !key->wordless && i < key->word_count; i++) {
        const struct role *type = entry_type_like(key->words[i]);
        if (type)
            glv_add_guess(guesses, NULL, key->words[i], type->name);
    }
}

static bool has_method(const struct model *model, const char *name, enum dialect dialect)
{
    for (const struct synonym *word = model->synonyms; dialect == DIALECT_JEPSEN && word && word->jepsen; word++) {
        if (glv_spells(name, strlen(name), word->jepsen))
            return true;
    }
    return glv_method_named(model, name, strlen(name)) != NULL;
}

static const struct method *method_like(const struct model *model, const char *name, unsigned *best)
{
    const struct method *found = NULL;
    *best = NO_MATCH;
    for (const struct method *method = model->methods; method->name; method++) {
        bool usual = !model->external && method->code < sizeof method_words / sizeof *method_words;
        unsigned rank = usual ? rank_of(name, strlen(name), method_words[method->code], "") : NO_MATCH;
        if (rank >= BY_SLIP && glv_resembles(name, strlen(name), plain_of(method->name, strlen(method->name)).text))
            rank = BY_SLIP;
        found = rank < *best ? method : found;
        *best = rank < *best ? rank : *best;
    }
    return found;
}

/* How far the names are from the model's methods. A method that takes only some arguments is the bolder guess. */
static unsigned distance_to(const struct model *model, const char *const *names, size_t count, enum dialect dialect)
{
    enum { RENAMED = 20, BOLD = 30 };
    unsigned distance = 0;
    for (size_t i = 0; i < count; i++) {
        unsigned rank;
        const struct method *method = method_like(model, names[i], &rank);
        bool bold = method && (method->argument == FORM_TEXT || method->argument == FORM_NUMBER);
        distance += has_method(model, names[i], dialect) ? 0 : RENAMED + rank + (bold ? BOLD : 0);
    }
    return distance;
}

static const struct model *nearest_model(const char *const *names, size_t count, enum dialect dialect)
{
    const struct model *best = glv_models[0];
    for (const struct model *const *model = glv_models; *model; model++)
        best = distance_to(*model, names, count, dialect) < distance_to(best, names, count, dialect) ? *model : best;
    return best;
}

void glv_guess_methods(const char *const *names, size_t count, const struct renames *renames, const struct model *model,
                       enum dialect dialect, struct guesses *guesses)
{
    const struct model *common = model ? model : nearest_model(names, count, dialect);
    /* The objects of a trace may have different models. */
    bool one_model = model || distance_to(common, names, count, dialect) < NO_MATCH;
    for (size_t i = 0; i < count; i++) {
        const struct model *nearest = one_model ? common : nearest_model(names + i, 1, dialect);
        glv_value renamed = glv_rename_word(renames, glv_string(names[i]));
        unsigned rank;
        const struct method *method = method_like(nearest, names[i], &rank);
        if (method && !has_method(nearest, names[i], dialect) && renamed.as.string == names[i])
            glv_add_guess(guesses, NULL, names[i], method->name);
    }
}

/* Nothing in a rule may be lost to the shell, the terminal or the syntax of the option. */
static bool add_rule(struct fault *list, glv_value theirs, glv_value ours)
{
    struct quote name = glv_quote_bytes(theirs.as.string, theirs.length);
    if (strlen(name.text) != theirs.length || strpbrk(name.text, "',"))
        return false;
    glv_fault_append(list, "%s%s=", *list->message ? "," : "", name.text);
    if (ours.type == GLV_INT)
        glv_fault_append(list, "%" PRId64, ours.as.integer);
    else
        glv_fault_append(list, "%s", glv_quote_bytes(ours.as.string, ours.length).text);
    return true;
}

/* A call's arguments are often logged as a list, also where there is only one: "args":[7]. */
static bool add_guessed_rule(struct fault *list, const struct guess *guess)
{
    const char *name = guess->theirs;
    unsigned lengths = guess->key && strcmp(guess->ours, "ival") == 0 ? guess->key->lengths : 0;
    const char *last = strrchr(name, '.') ? strrchr(name, '.') + 1 : name;
    if (!(lengths >> 1 & 1) || lengths >> OTHER_LENGTH ||
        rank_of(last, strlen(last), "args arguments params", "") >= BY_SLIP)
        return add_rule(list, glv_string(name), glv_string(guess->ours));
    bool added = true;
    for (unsigned i = 0; added && lengths >> (i + 1); i++) {
        char path[LONGEST_PATH + sizeof ".0"];
        (void)snprintf(path, sizeof path, "%s.%c", name, (char)('0' + i));
        added = add_rule(list, glv_string(path), glv_string(guess->ours));
    }
    return added;
}

bool glv_write_renames(const struct renames *renames, const struct guesses *guesses, struct fault *fault)
{
    static const char safe[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.,=:/";
    struct fault list = {0};
    uint32_t used = 0;
    bool adds = false;
    /* A guess may correct the THEIRS or the OURS of a rule that was given. */
    for (size_t i = 0; i < renames->count; i++) {
        struct rename rule = renames->at[i];
        bool replaced = false;
        for (size_t j = 0; j < guesses->count; j++) {
            const struct guess *guess = &guesses->at[j];
            bool reversed = rule.ours.type == GLV_STRING && glv_same_name(rule.ours, glv_string(guess->theirs)) &&
                            glv_same_name(rule.theirs, glv_string(guess->ours));
            replaced |= guess->key && (reversed || glv_same_name(rule.theirs, glv_string(guess->theirs)));
            if (!guess->key && rule.ours.type == GLV_STRING && glv_same_name(rule.ours, glv_string(guess->theirs))) {
                rule.ours = glv_string(guess->ours);
                used |= UINT32_C(1) << j;
                adds = true;
            }
        }
        if (!replaced)
            add_rule(&list, rule.theirs, rule.ours);
    }
    for (size_t j = 0; j < guesses->count; j++) {
        glv_value theirs = glv_string(guesses->at[j].theirs);
        glv_value ours = glv_string(guesses->at[j].ours);
        adds |= !(used >> j & 1) && !glv_same_name(theirs, ours) && add_guessed_rule(&list, &guesses->at[j]);
    }
    const char *quote = list.message[strspn(list.message, safe)] ? "'" : "";
    if (adds && !strchr(list.message, '\''))
        glv_fault_append(fault, "--rename %s%s%s", quote, list.message, quote);
    else
        glv_fault_append(fault, "--rename THEIRS=OURS");
    return adds;
}
