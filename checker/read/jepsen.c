/* Takes in each entry: applies --rename, fills in what Elle leaves out, and tells calls from annotations. */
#include "read/jepsen_parts.h"
#include "read/token.h"
#include <inttypes.h>

bool glv_jepsen_add_aside(struct jepsen *jepsen, struct aside aside)
{
    struct history *history = jepsen->builder->history;
    aside.rtime = jepsen->entries;
    return (aside.process != ATOM_NONE && aside.method != ATOM_NONE && aside.value != ATOM_NONE &&
            PUSH(&history->pool, history->asides, aside)) ||
           no_memory(jepsen->builder->fault);
}

bool glv_jepsen_annotate(struct jepsen *jepsen, const struct entry *entry)
{
    struct values *values = &jepsen->builder->history->values;
    glv_value f = entry->parts[PART_F];
    return glv_jepsen_add_aside(jepsen,
                                (struct aside){.what = ASIDE_ANNOTATION,
                                               .line = entry->line,
                                               .stime = jepsen->entries,
                                               .process = glv_intern(values, entry->parts[PART_PROCESS]),
                                               .method = glv_intern(values, f.type == GLV_STRING ? f : glv_string("")),
                                               .value = glv_intern(values, entry->parts[PART_VALUE])});
}

static bool is_numeral(glv_value value)
{
    uint32_t digits = 0;
    while (value.type == GLV_STRING && digits < value.length && is_digit(value.as.string[digits]))
        digits++;
    return digits && digits == value.length;
}

static bool is_nemesis(glv_value process)
{
    process = process.type == GLV_LIST ? glv_item(process, 0) : process;
    return process.type == GLV_STRING && (memmem(process.as.string, process.length, "nemesis", strlen("nemesis")) ||
                                          glv_is_word(without_colon(process), "nemesis"));
}

/* An entry whose :process is no integer. A call must not pass for an annotation in silence. */
static bool take_named(struct jepsen *jepsen, const struct entry *entry, enum entry_type type)
{
    struct builder *builder = jepsen->builder;
    glv_value process = entry->parts[PART_PROCESS];
    if (!has(entry, PART_PROCESS) && (type < ENTRY_INFO || !has(entry, PART_TYPE))) {
        glv_fault_set(builder->fault, entry->line, "the entry has no :process; each needs :process, :type and :f");
        return misnamed(jepsen);
    }
    if (is_numeral(process))
        return FAIL(builder->fault, entry->line, "the :process %s is a string; write a client's as an integer",
                    glv_quote_value(process).text);
    if (!glv_jepsen_annotate(jepsen, entry))
        return false;
    if (type <= ENTRY_OK && !jepsen->skipped_line && !is_nemesis(process)) {
        jepsen->skipped_line = entry->line;
        jepsen->skipped_process = builder->history->asides.at[builder->history->asides.count - 1].process;
    }
    return true;
}

static void rename_words(const struct renames *renames, struct entry *entry)
{
    glv_value process = glv_rename_word(renames, entry->parts[PART_PROCESS]);
    glv_value type = glv_rename_word(renames, entry->parts[PART_TYPE]);
    glv_value f = glv_rename_word(renames, entry->parts[PART_F]);
    bool is_type = glv_entry_type(type) != ENTRY_OTHER;
    entry->parts[PART_PROCESS] = process.type == GLV_INT ? process : entry->parts[PART_PROCESS];
    entry->parts[PART_TYPE] = is_type ? type : entry->parts[PART_TYPE];
    entry->parts[PART_F] = f.type == GLV_STRING && glv_entry_type(f) == ENTRY_OTHER ? f : entry->parts[PART_F];
}

static bool looks_like_steps(glv_value value)
{
    glv_value step = value.type == GLV_LIST && value.length ? value.as.items[0] : glv_null();
    return value.type == GLV_LIST &&
           (!value.length || (step.type == GLV_LIST && step.length == 3 && step.as.items[0].type == GLV_STRING));
}

/* Elle's own files may leave out the :f of a transaction, and every :process. Calls that overlap cannot be of one
 * client, and are left to be refused. */
static void fill_in_for_elle(struct jepsen *jepsen, struct entry *entry, enum entry_type type)
{
    bool steps = type == ENTRY_INVOKE && looks_like_steps(entry->parts[PART_VALUE]);
    if (steps && !has(entry, PART_F))
        entry->parts[PART_F] = glv_string("txn");
    if (has(entry, PART_PROCESS) || type == ENTRY_OTHER)
        return;
    jepsen->one_client |= steps && !jepsen->invocations.count && glv_is_word(entry->parts[PART_F], "txn");
    bool waiting = jepsen->callers.count && jepsen->callers.at[jepsen->callers.count - 1].state == CALLER_WAITING;
    if (jepsen->one_client && waiting == (type != ENTRY_INVOKE))
        entry->parts[PART_PROCESS] = glv_int(0);
}

bool glv_jepsen_entry(struct jepsen *jepsen, struct entry *entry)
{
    struct history *history = jepsen->builder->history;
    history->jepsen = true;
    if (jepsen->entries == MOST_EVENTS)
        return FAIL(jepsen->builder->fault, entry->line, "more than %d entries; split the history by key", MOST_EVENTS);
    if (!lines_add(&history->pool, &history->entry_lines, jepsen->entries, entry->line))
        return no_memory(jepsen->builder->fault);
    if (jepsen->renames->count)
        rename_words(jepsen->renames, entry);
    enum entry_type type = glv_entry_type(entry->parts[PART_TYPE]);
    if (jepsen->one_client && entry->parts[PART_PROCESS].type == GLV_INT)
        return FAIL(jepsen->builder->fault, entry->line,
                    "this entry has a :process, but those before it have none; give each its own");
    if (!has(entry, PART_F) || !has(entry, PART_PROCESS))
        fill_in_for_elle(jepsen, entry, type);
    bool taken = entry->parts[PART_PROCESS].type == GLV_INT ? glv_jepsen_take_call(jepsen, entry, type)
                                                            : take_named(jepsen, entry, type);
    taken = taken && ((!has(entry, PART_TIME) && !history->files) || glv_jepsen_note_time(jepsen, entry, type));
    jepsen->entries++;
    if (!taken && history->entry_lines.shared)
        glv_fault_append(jepsen->builder->fault, " (entry %" PRIu32 ")", jepsen->entries);
    return taken;
}

void glv_jepsen_next_file(struct jepsen *jepsen)
{
    glv_free(&jepsen->builder->scratch, jepsen->open_drains.slots);
    jepsen->open_drains = (struct table){0};
}

bool glv_jepsen_map(struct jepsen *jepsen, glv_value map, uint64_t line)
{
    struct entry entry = {.value_is_set = jepsen->value_is_set, .line = line};
    for (size_t member = 0; member < map.length; member++) {
        const glv_value *pair = &map.as.items[2 * member];
        enum part part = glv_part_named(pair->as.string, pair->length);
        if (part != PART_OTHER && !glv_entry_set(&entry, part, pair[1], jepsen->builder->fault))
            return false;
    }
    return glv_jepsen_entry(jepsen, &entry);
}
