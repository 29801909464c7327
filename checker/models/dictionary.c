#include "models/dictionary.h"

/* A key's path is the digits of its hash. hash_word() is one to one, so two keys part before the digits run out. */
enum { DIGIT_BITS = 3, FANOUT = 1 << DIGIT_BITS, TYPICAL_DEPTH = 5, MOST_PRINTED = 16 };

struct dictionary_node {
    uint32_t owners;  /* states and nodes that point to it; only a sole owner may change it */
    uint8_t entries;  /* a bit for each slot that holds an entry, */
    uint8_t children; /* or a node */
    union {
        struct dictionary_entry entry;
        struct dictionary_node *child;
    } slots[FANOUT];
};

typedef struct dictionary_node node;

static unsigned digit_of(uint64_t key, unsigned depth)
{
    return hash_word(key) >> depth * DIGIT_BITS & (FANOUT - 1);
}

static node *child_of(const node *parent, unsigned slot)
{
    return parent && (parent->children >> slot & 1) ? parent->slots[slot].child : NULL;
}

static void disown(struct pool *pool, node *old)
{
    if (!old || --old->owners)
        return;
    for (unsigned slot = 0; slot < FANOUT; slot++)
        disown(pool, child_of(old, slot));
    glv_free(pool, old);
}

/* Makes *place a node that may be changed: a new one, or a copy if it is shared. */
static bool own(struct pool *pool, node **place)
{
    node *shared = *place;
    if (shared && shared->owners == 1)
        return true;
    node *made = NEW(pool, node, 1);
    if (!made)
        return false;
    *made = shared ? *shared : (node){0};
    made->owners = 1;
    for (unsigned slot = 0; slot < FANOUT; slot++) {
        if (child_of(made, slot))
            made->slots[slot].child->owners++;
    }
    disown(pool, shared);
    *place = made;
    return true;
}

static bool store(struct pool *pool, node **place, unsigned depth, struct dictionary_entry entry)
{
    if (!own(pool, place))
        return false;
    node *at = *place;
    unsigned slot = digit_of(entry.key, depth);
    uint8_t bit = (uint8_t)(1U << slot);
    if ((at->entries & bit) && at->slots[slot].entry.key != entry.key) {
        node *below = NULL;
        if (!store(pool, &below, depth + 1, at->slots[slot].entry))
            return false;
        at->slots[slot].child = below;
        at->entries ^= bit;
        at->children |= bit;
    }
    if (at->children & bit)
        return store(pool, &at->slots[slot].child, depth + 1, entry);
    at->slots[slot].entry = entry;
    at->entries |= bit;
    return true;
}

/* Requires that the key is there. A node that it leaves empty goes. */
static bool erase(struct pool *pool, node **place, unsigned depth, uint64_t key)
{
    if (!own(pool, place))
        return false;
    node *at = *place;
    unsigned slot = digit_of(key, depth);
    uint8_t others = (uint8_t) ~(1U << slot);
    if (child_of(at, slot) && !erase(pool, &at->slots[slot].child, depth + 1, key))
        return false;
    at->entries &= others;
    if (!child_of(at, slot))
        at->children &= others;
    if (!at->entries && !at->children) {
        glv_free(pool, at);
        *place = NULL;
    }
    return true;
}

atom glv_dictionary_get(const struct state *state, uint64_t key)
{
    const node *at = ((const struct dictionary *)state)->root;
    for (uint64_t digits = hash_word(key); at; digits >>= DIGIT_BITS) {
        unsigned slot = digits & (FANOUT - 1);
        if (at->entries >> slot & 1)
            return at->slots[slot].entry.key == key ? at->slots[slot].entry.value : ATOM_NONE;
        at = child_of(at, slot);
    }
    return ATOM_NONE;
}

static uint64_t hash_of_entry(uint64_t key, atom value)
{
    return value == ATOM_NONE ? 0 : hash_more(hash_word(key), value);
}

enum fit glv_dictionary_set(struct state *state, uint64_t key, atom value)
{
    struct dictionary *dictionary = (struct dictionary *)state;
    atom old = glv_dictionary_get(state, key);
    if (old == value)
        return FIT_YES;
    if (value == ATOM_NONE ? !erase(state->pool, &dictionary->root, 0, key)
                           : !store(state->pool, &dictionary->root, 0, (struct dictionary_entry){key, value}))
        return FIT_NO_MEMORY;
    dictionary->count += (size_t)(old == ATOM_NONE) - (size_t)(value == ATOM_NONE);
    dictionary->hash += hash_of_entry(key, value) - hash_of_entry(key, old);
    return FIT_YES;
}

static struct state *place(struct dictionary contents)
{
    struct dictionary *dictionary = NEW(contents.base.pool, struct dictionary, 1);
    if (!dictionary)
        return NULL;
    *dictionary = contents;
    if (dictionary->root)
        dictionary->root->owners++;
    return &dictionary->base;
}

struct state *glv_dictionary_create(const struct object *object, struct pool *pool)
{
    return place((struct dictionary){.base = {object->model, object->values, pool}});
}

struct state *glv_dictionary_copy(const struct state *state)
{
    return place(*(const struct dictionary *)state);
}

void glv_dictionary_destroy(struct state *state)
{
    disown(state->pool, ((struct dictionary *)state)->root);
    glv_free(state->pool, state);
}

uint64_t glv_dictionary_hash(const struct state *state)
{
    return ((const struct dictionary *)state)->hash;
}

/* Whether `other` has every entry under `at`. `twin` is its node at the same place, or NULL. */
static bool is_within(const node *at, const node *twin, const struct state *other)
{
    for (unsigned slot = 0; at && at != twin && slot < FANOUT; slot++) {
        const struct dictionary_entry *entry = &at->slots[slot].entry;
        if (at->entries >> slot & 1 ? glv_dictionary_get(other, entry->key) != entry->value
                                    : !is_within(child_of(at, slot), child_of(twin, slot), other))
            return false;
    }
    return true;
}

bool glv_dictionary_equal(const struct state *a, const struct state *b)
{
    const struct dictionary *x = (const struct dictionary *)a;
    const struct dictionary *y = (const struct dictionary *)b;
    return x->count == y->count && x->hash == y->hash && is_within(x->root, y->root, b);
}

/* A copy comes to own the nodes on the path to what is changed. */
size_t glv_dictionary_footprint(const struct state *state)
{
    (void)state;
    return sizeof(struct dictionary) + TYPICAL_DEPTH * sizeof(node);
}

/* The entries with the least keys, in order. */
struct least {
    const struct values *values;
    struct dictionary_entry at[MOST_PRINTED + 1];
    size_t count;
};

static void gather(struct least *least, const node *from)
{
    for (unsigned slot = 0; from && slot < FANOUT; slot++) {
        gather(least, child_of(from, slot));
        if (!(from->entries >> slot & 1))
            continue;
        struct dictionary_entry entry = from->slots[slot].entry;
        size_t at = least->count;
        for (; at > 0 && glv_atom_compare(least->values, entry.key, least->at[at - 1].key) < 0; at--)
            least->at[at] = least->at[at - 1];
        least->at[at] = entry;
        least->count += least->count < MOST_PRINTED;
    }
}

void glv_dictionary_print(const struct state *state, bool values, struct text *text, size_t limit)
{
    struct least least = {.values = state->values};
    gather(&least, ((const struct dictionary *)state)->root);
    size_t start = text->length;
    size_t shown = 0;
    glv_text_add(text, values ? "{" : "[");
    for (; shown < least.count && (!shown || text->length - start < limit); shown++) {
        glv_text_add(text, shown ? "," : "");
        glv_text_atom_brief(text, state->values, least.at[shown].key, limit);
        glv_text_add(text, values ? ":" : "");
        if (values)
            glv_text_atom_brief(text, state->values, least.at[shown].value, limit);
    }
    glv_text_format(text, "%s%s", shown < dictionary_count(state) ? ",..." : "", values ? "}" : "]");
    if (shown < dictionary_count(state))
        glv_text_format(text, " (%zu in all)", dictionary_count(state));
}
