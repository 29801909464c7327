/* history.edn: maps, bare or inside one vector or list. */
#include "read/edn.h"
#include "read/reader.h"

/* The scanner samples no types, so it leaves the first entries alone. */
enum { TYPED_ENTRIES = 1000 };

struct progress {
    struct reader *reader;
    struct edn edn;
    char closer; /* of the brackets around the entries, while they are open */
};

enum step { STEP_DONE, STEP_FAILED, STEP_STUCK };

static enum step refuse(struct input *input, const char *place, const char *complaint)
{
    glv_fault_set(input->fault, glv_input_line_of(input, place), "%s: %s", complaint,
                  glv_quote_bytes(place, strcspn(place, "\r\n")).text);
    return STEP_FAILED;
}

/* Whether what stands at `text` cannot be judged yet, since the window may have cut it in two, or is a zero byte. */
static bool near_edge(struct progress *progress, const char *text)
{
    const struct input *input = &progress->reader->input;
    progress->edn.trouble = EDN_ZERO_BYTE;
    progress->edn.place = *text ? input->end : text;
    return !*text || (!input->ended && input->end - text < VECTOR_BYTES);
}

static bool take_entry(struct progress *progress, struct entry *entry, bool as_map)
{
    struct reader *reader = progress->reader;
    glv_value map;
    if (!as_map)
        return glv_jepsen_entry(&reader->jepsen, entry);
    return (glv_tree_close(progress->edn.tree, 0, GLV_MAP, &map) || no_memory(reader->fault)) &&
           glv_take_call(reader, map, entry->line, DIALECT_JEPSEN);
}

static bool knows_keys(const struct reader *reader)
{
    return reader->dialect == DIALECT_JEPSEN && !reader->renames.any_key && !reader->misnaming.misnamed;
}

/* Only the parts of a Jepsen entry are built, once it is known that the keys mean what they say. Until then the
 * members gather on the tree's stack. */
static enum step read_entry(struct progress *progress, const char *text)
{
    struct reader *reader = progress->reader;
    struct input *input = &reader->input;
    struct edn *edn = &progress->edn;
    bool as_map = !knows_keys(reader);
    const char *value_text = NULL;
    size_t value_length = 0;
    unsigned unusual = 0;
    glv_input_advance(input, text);
    struct entry entry = {.line = input->line};
    for (text++; (text = edn_skip(edn, text, 1)) && *text != '}';) {
        glv_value key;
        glv_value value;
        const char *start = text;
        if (!(text = edn_member(edn, text, &key)) || !(text = edn_skip(edn, text, 1)) || near_edge(progress, text))
            return STEP_STUCK;
        if (*text == '}')
            return refuse(input, start, "the entry's last key has no value");
        if (key.type == GLV_MAP) {
            glv_fault_set(input->fault, entry.line,
                          "the entry is not closed; if its writer was interrupted, remove it");
            return STEP_FAILED;
        }
        enum part part = key.type == GLV_STRING ? glv_part_named(key.as.string, key.length) : PART_OTHER;
        bool wanted = as_map ? key.type == GLV_STRING : part != PART_OTHER;
        start = text;
        edn->unusual = 0;
        if (!(text = edn_member(edn, text, wanted ? &value : NULL)) || near_edge(progress, text))
            return STEP_STUCK;
        if (part == PART_VALUE) {
            entry.value_is_set = reader->jepsen.value_is_set = start[0] == '#' && start[1] == '{';
            value_text = start;
            value_length = (size_t)(text - start);
            unusual = edn->unusual;
        }
        if (wanted && !(as_map ? (tree_push(edn->tree, key) && tree_push(edn->tree, value)) || no_memory(input->fault)
                               : glv_entry_set(&entry, part, value, input->fault)))
            return STEP_FAILED;
    }
    if (!text)
        return STEP_STUCK;
    size_t asides = reader->builder.history->asides.count;
    if (text - input->at >= LONGEST_RECORD ? !glv_input_too_long(input) : !take_entry(progress, &entry, as_map))
        return STEP_FAILED;
    edn->unusual = unusual;
    if (value_text && asides == reader->builder.history->asides.count &&
        !glv_edn_sample(&reader->edn_types, *edn, value_text, value_length, entry.line)) {
        no_memory(reader->fault);
        return STEP_FAILED;
    }
    glv_input_advance(input, text + 1);
    return STEP_DONE;
}

/* An entry, a bracket around the entries, or the comments before one. */
static enum step read_next(struct progress *progress)
{
    struct input *input = &progress->reader->input;
    struct edn *edn = &progress->edn;
    tree_clear(edn->tree);
    edn->end = input->end;
    const char *text = *input->at == '{' ? input->at : glv_edn_skip_tags(edn, input->at, 0);
    if (!text)
        return STEP_STUCK;
    if (*text == '{')
        return read_entry(progress, text);
    if (text == input->end && input->ended && glv_edn_skip(edn, input->at, 0) == text) {
        glv_input_advance(input, text);
        return STEP_DONE;
    }
    if (near_edge(progress, text))
        return STEP_STUCK;
    if (progress->closer ? *text != progress->closer : *text != '[' && *text != '(')
        return refuse(input, text, "expected an entry such as {:process 0, :type :invoke, :f :read}, but found");
    progress->closer = (char)(progress->closer ? '\0' : *text == '[' ? ']' : ')');
    glv_input_advance(input, text + 1);
    return STEP_DONE;
}

/* True if there was only too little text, and now there is more. */
static bool get_unstuck(struct input *input, const struct edn *edn)
{
    if (edn->trouble == EDN_NO_MEMORY)
        return no_memory(input->fault);
    if (edn->trouble == EDN_TOO_DEEP)
        return glv_input_too_deep(input);
    if (edn->trouble == EDN_STRAY_BRACKET)
        return refuse(input, edn->place, "a bracket closes nothing, or the wrong thing") == STEP_DONE;
    if (edn->place < input->end)
        return glv_input_zero_byte(input, edn->place);
    bool had_ended = input->ended;
    if (glv_input_more(input) || input_failed(input) || !had_ended)
        return !input_failed(input);
    return FAIL(input->fault, input->line,
                "the last entry is cut short; let the writer finish, or remove it to check the rest");
}

/* Judging by the entries so far, so that the events need not grow by steps. */
static bool reserve_events(struct reader *reader)
{
    struct builder *builder = &reader->builder;
    const struct input *input = &reader->input;
    double expected =
        (double)builder->count * (double)input->source->size / (double)(input->loaded - input_left(input));
    size_t memory = input->pool->budget->max_memory;
    bool plausible = !builder->history->files && expected > (double)builder->capacity && expected < MOST_EVENTS &&
                     (!memory || expected * 4 * sizeof(struct event) < (double)memory);
    return !plausible || glv_builder_reserve(builder, (size_t)expected);
}

/* Once the first entries have shown what the keys mean, the scanner takes over, for as long as it can. */
static bool scan_ahead(struct reader *reader)
{
    struct input *input = &reader->input;
    if (reader->jepsen.entries < TYPED_ENTRIES || input->loaded < reader->chunks_from || input->ended ||
        !knows_keys(reader))
        return true;
    bool read = (reader->chunks_from || reserve_events(reader)) && glv_read_entry_chunks(reader);
    reader->chunks_from = input->loaded + 8 * input->load;
    return read;
}

static bool read_all(struct progress *progress)
{
    struct input *input = &progress->reader->input;
    while (glv_input_skip_blanks(input)) {
        enum step step = read_next(progress);
        if (step == STEP_FAILED || (step == STEP_STUCK && !get_unstuck(input, &progress->edn)))
            return false;
        if (step == STEP_DONE && !scan_ahead(progress->reader))
            return false;
    }
    if (input_failed(input))
        return false;
    return !progress->closer ||
           FAIL(input->fault, input->line,
                "the file is cut short: its closing %c is missing; add that to check what is there", progress->closer);
}

bool glv_read_edn(struct reader *reader)
{
    struct progress progress = {.reader = reader, .edn = {.tree = &reader->scanner.tree}};
    return read_all(&progress);
}
