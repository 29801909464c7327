#include "read/rename.h"

#include "read/fields.h"
#include "read/jepsen.h"
#include "read/token.h"

bool glv_same_name(glv_value a, glv_value b)
{
    a = without_colon(a);
    b = without_colon(b);
    uint32_t same = 0;
    while (same < a.length && a.length == b.length && ascii_lower(a.as.string[same]) == ascii_lower(b.as.string[same]))
        same++;
    return same == a.length && same == b.length;
}

static glv_value trimmed(const char *start, const char *end)
{
    while (start < end && is_blank(*start))
        start++;
    while (end > start && is_blank(end[-1]))
        end--;
    return without_colon(string_of(start, (size_t)(end - start)));
}

static bool is_method(const struct model *model, glv_value name)
{
    bool found = model && glv_method_named(model, name.as.string, name.length);
    for (const struct model *const *other = glv_models; !model && !found && *other; other++)
        found = glv_method_named(*other, name.as.string, name.length) != NULL;
    return found;
}

static struct rename rule_of(glv_value theirs, glv_value ours, const struct model *model)
{
    bool key = !ours.length || glv_field_named(ours.as.string, ours.length) != FIELD_OTHER ||
               glv_part_named(ours.as.string, ours.length) != PART_OTHER;
    glv_value number = glv_unquoted(ours);
    return (struct rename){theirs, number.type == GLV_INT ? number : ours, key, !key || is_method(model, ours)};
}

static bool same_target(const struct rename *a, const struct rename *b)
{
    if (a->ours.type == GLV_INT || b->ours.type == GLV_INT)
        return a->ours.type == b->ours.type && a->ours.as.integer == b->ours.as.integer;
    return glv_same_name(a->ours, b->ours);
}

static bool gives_value(const struct rename *rule)
{
    return glv_is_word(rule->ours, "ival") || glv_is_word(rule->ours, "oval");
}

static bool add_rule(struct renames *renames, struct rename rule, struct fault *fault)
{
    for (const struct rename *earlier = renames->at; earlier < renames->at + renames->count; earlier++) {
        if (!glv_same_name(earlier->theirs, rule.theirs))
            continue;
        if (same_target(earlier, &rule))
            return true;
        if (!earlier->key && !rule.key)
            return FAIL(fault, 0, "--rename gives %s two names, %s and %s; keep one", glv_quote_value(rule.theirs).text,
                        glv_quote_value(earlier->ours).text, glv_quote_value(rule.ours).text);
        renames->shared_value |= gives_value(earlier) && gives_value(&rule);
    }
    renames->any_key |= rule.key;
    renames->at[renames->count++] = rule;
    return true;
}

bool glv_parse_renames(const char *text, const struct model *model, struct pool *pool, struct renames *renames,
                       struct fault *fault)
{
    *renames = (struct renames){.at = NEW(pool, struct rename, strlen(text) / 2 + 1)};
    if (!renames->at)
        return no_memory(fault);
    for (const char *end; *text; text = end + (*end == ',')) {
        end = text + strcspn(text, ",");
        const char *sign = memrchr(text, '=', (size_t)(end - text));
        if (!trimmed(text, end).length)
            continue;
        if (!sign || !trimmed(text, sign).length)
            return FAIL(fault, 0, "--rename expects THEIRS=OURS, such as op=type,set=write, but has \"%s\"",
                        glv_quote_bytes(text, (size_t)(end - text)).text);
        if (!add_rule(renames, rule_of(trimmed(text, sign), trimmed(sign + 1, end), model), fault))
            return false;
    }
    return true;
}

static bool is_written_as(glv_value word, glv_value text)
{
    if (word.type == GLV_STRING)
        return glv_same_name(trimmed(word.as.string, word.as.string + word.length), text);
    if (word.type == GLV_BOOL)
        return glv_is_word(text, word.as.integer ? "true" : "false");
    glv_value number = word.type == GLV_INT ? glv_unquoted(text) : glv_null();
    return number.type == GLV_INT && number.as.integer == word.as.integer;
}

glv_value glv_rename_word(const struct renames *renames, glv_value word)
{
    for (size_t i = 0; i < renames->count; i++) {
        if (renames->at[i].word && is_written_as(word, renames->at[i].theirs))
            return renames->at[i].ours;
    }
    return word;
}

bool glv_renames_key(const struct renames *renames, glv_value key)
{
    for (size_t i = 0; i < renames->count; i++) {
        if (renames->at[i].key && glv_same_name(renames->at[i].theirs, key))
            return true;
    }
    return false;
}

bool glv_renames_beside(const struct renames *renames, glv_value outer, glv_value inner)
{
    bool reaches = false;
    for (size_t i = 0; i < renames->count; i++) {
        glv_value path = renames->at[i].theirs;
        if (!renames->at[i].key || path.length <= outer.length || path.as.string[outer.length] != '.' ||
            !glv_same_name(string_of(path.as.string, outer.length), outer))
            continue;
        if (glv_same_name(string_of(path.as.string + outer.length + 1, path.length - outer.length - 1), inner))
            return false;
        reaches = true;
    }
    return reaches;
}

/* The member of a map with this key, or the item of a list with this index; NULL if there is none. */
static const glv_value *step_into(glv_value value, glv_value name)
{
    glv_value index = value.type == GLV_LIST ? glv_unquoted(name) : glv_null();
    if (index.type == GLV_INT && index.as.integer >= 0 && index.as.integer < value.length)
        return &value.as.items[index.as.integer];
    const glv_value *found = NULL;
    for (size_t i = 0; value.type == GLV_MAP && i < value.length; i++) {
        const glv_value *pair = &value.as.items[2 * i];
        if (pair->type == GLV_STRING && glv_same_name(*pair, name) &&
            (!found || (pair->length == name.length && memcmp(pair->as.string, name.as.string, name.length) == 0)))
            found = pair + 1;
    }
    return found;
}

/* A key may have dots of its own, as the columns of a flattened table do. */
static const glv_value *follow(glv_value value, glv_value path)
{
    const glv_value *found = step_into(value, path);
    for (uint32_t dot = 0; !found && dot < path.length; dot++) {
        const glv_value *inner = path.as.string[dot] == '.' ? step_into(value, string_of(path.as.string, dot)) : NULL;
        found = inner ? follow(*inner, string_of(path.as.string + dot + 1, path.length - dot - 1)) : NULL;
    }
    return found;
}

/* Pushes the key that `first` makes and its value, from all the rules with that target, if the map has any source. */
static bool push_target(const struct renames *renames, const struct rename *first, struct tree *tree, glv_value map)
{
    size_t base = tree->stack.count;
    bool present = false;
    for (const struct rename *rule = renames->at; rule < renames->at + renames->count; rule++) {
        if (rule != first && (!rule->key || !glv_same_name(rule->ours, first->ours)))
            continue;
        if (rule < first)
            return true;
        const glv_value *found = follow(map, rule->theirs);
        present |= found != NULL;
        if (found && !glv_is_null(*found) && !tree_push(tree, *found))
            return false;
    }
    size_t count = tree->stack.count - base;
    glv_value value = count ? tree->stack.at[base + count - 1] : glv_null();
    if (count > 1 && glv_is_word(first->ours, "ival") && !glv_tree_close(tree, base, GLV_LIST, &value))
        return false;
    tree->stack.count = base;
    return !present || (tree_push(tree, first->ours) && tree_push(tree, value));
}

bool glv_rename_keys(const struct renames *renames, struct tree *tree, glv_value *map)
{
    if (!renames->any_key)
        return true;
    size_t base = tree->stack.count;
    for (const struct rename *rule = renames->at; rule < renames->at + renames->count; rule++) {
        if (rule->key && rule->ours.length && !push_target(renames, rule, tree, *map))
            return false;
    }
    size_t made = tree->stack.count;
    for (size_t member = 0; member < map->length; member++) {
        const glv_value *pair = &map->as.items[2 * member];
        bool gone = glv_renames_key(renames, *pair);
        for (size_t at = base; !gone && at < made; at += 2)
            gone = glv_same_name(tree->stack.at[at], *pair);
        if (!gone && !(tree_push(tree, pair[0]) && tree_push(tree, pair[1])))
            return false;
    }
    return glv_tree_close(tree, base, GLV_MAP, map);
}
