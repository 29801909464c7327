/* history.edn: maps, bare or inside one vector or list. */
#include "read/edn.h"
#include "read/reader.h"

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

static enum step read_entry(struct progress *progress, const char *text)
{
    struct input *input = &progress->reader->input;
    struct edn *edn = &progress->edn;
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
        if (!(text = edn_member(edn, text, part == PART_OTHER ? NULL : &value)) || near_edge(progress, text))
            return STEP_STUCK;
        if (part != PART_OTHER && !glv_entry_set(&entry, part, value, input->fault))
            return STEP_FAILED;
    }
    if (!text)
        return STEP_STUCK;
    if (text - input->at >= LONGEST_RECORD ? !glv_input_too_long(input)
                                           : !glv_jepsen_entry(&progress->reader->jepsen, &entry))
        return STEP_FAILED;
    glv_input_advance(input, text + 1);
    return STEP_DONE;
}

/* An entry, a bracket around the entries, or the comments before one. */
static enum step read_next(struct progress *progress)
{
    struct input *input = &progress->reader->input;
    struct edn *edn = &progress->edn;
    tree_clear(edn->tree);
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

bool glv_read_edn(struct reader *reader)
{
    struct input *input = &reader->input;
    struct progress progress = {.reader = reader, .edn = {.tree = &reader->scanner.tree}};
    while (glv_input_skip_blanks(input)) {
        enum step step = read_next(&progress);
        if (step == STEP_FAILED || (step == STEP_STUCK && !get_unstuck(input, &progress.edn)))
            return false;
    }
    if (input_failed(input))
        return false;
    return !progress.closer ||
           FAIL(reader->fault, input->line,
                "the file is cut short: its closing %c is missing; add that to check what is there", progress.closer);
}
