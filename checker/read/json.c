#include "read/json.h"

/* Jansson's allocator can be replaced only for the whole process, so its memory is charged beforehand, by an upper
 * estimate. Since the scanner takes all well-formed text, what is beyond JANSSON_MEMORY is only diagnosed less well. */
enum { BYTES_PER_MARK = 256, BYTES_PER_BYTE = 4, JANSSON_MEMORY = 96 << 20 };

static bool copy_string(struct tree *tree, const char *bytes, size_t length, glv_value *value)
{
    char *copy = glv_tree_bytes(tree, length);
    if (copy)
        *value = string_of(memcpy(copy, bytes, length), length);
    return copy != NULL;
}

static bool convert_collection(struct tree *tree, json_t *json, glv_value *value)
{
    size_t base = tree->stack.count;
    glv_value item;
    for (size_t i = 0; i < json_array_size(json); i++) {
        if (!glv_value_of_json(tree, json_array_get(json, i), &item) || !tree_push(tree, item))
            return false;
    }
    for (void *member = json_object_iter(json); member; member = json_object_iter_next(json, member)) {
        const char *key = json_object_iter_key(member);
        if (!copy_string(tree, key, strlen(key), &item) || !tree_push(tree, item) ||
            !glv_value_of_json(tree, json_object_iter_value(member), &item) || !tree_push(tree, item))
            return false;
    }
    return glv_tree_close(tree, base, json_is_object(json) ? GLV_MAP : GLV_LIST, value);
}

bool glv_value_of_json(struct tree *tree, json_t *json, glv_value *value)
{
    if (json_is_array(json) || json_is_object(json))
        return convert_collection(tree, json, value);
    if (json_is_string(json))
        return copy_string(tree, json_string_value(json), json_string_length(json), value);
    double real = json_real_value(json);
    *value = json_is_integer(json)   ? glv_int(json_integer_value(json))
             : json_is_real(json)    ? (tree->verbatim ? glv_real(real) : glv_normal_number(real))
             : json_is_boolean(json) ? glv_bool(json_is_true(json))
                                     : glv_null();
    return true;
}

static bool say_torn(struct fault *fault)
{
    return FAIL(fault, 1, "the last line is cut short; let the writer finish, or remove the line to check the rest");
}

/* If the next line starts like another event, it is not to blame. */
static bool meant_as_one_line(const char *text, size_t length)
{
    const char *end = text + length;
    const char *newline = memchr(text, '\n', length);
    while (newline && newline < end - 1 && (newline[1] == '\n' || newline[1] == '\r'))
        newline++;
    return !newline || newline == end - 1 || newline[1] == '{';
}

static bool explain(const char *text, const struct frame *frame, const json_error_t *error, struct fault *fault)
{
    enum json_error_code code = json_error_code(error);
    if (code == json_error_out_of_memory || !error->text[0])
        return no_memory(fault);
    bool at_end = (size_t)error->position + sizeof "\\u0000" > frame->length;
    if (frame->torn && (code == json_error_premature_end_of_input || at_end))
        return say_torn(fault);
    uint64_t line = error->line > 1 && !meant_as_one_line(text, frame->length) ? (uint64_t)error->line : 1;
    const char *near = strstr(error->text, " near ");
    struct quote token =
        glv_quote_bytes(near ? near + strlen(" near ") : "", near ? strlen(near) - strlen(" near ") : 0);
    if (code == json_error_invalid_utf8)
        return FAIL(fault, line, "the text is in another encoding than UTF-8, such as Latin-1; convert it with iconv");
    if (code == json_error_duplicate_key)
        return FAIL(fault, line, "a key is repeated%s%s; keep one", near ? ": " : "", token.text);
    if (code == json_error_numeric_overflow)
        return FAIL(fault, line, "the number %s is beyond the signed 64-bit range; write such a value as a string",
                    token.text);
    if ((error->line > 1 && line == 1) || strstr(error->text, "unexpected newline"))
        return FAIL(fault, line, "the line ends in the middle of a value; if its writer was interrupted, remove it");
    return FAIL(fault, line, "invalid JSON: %s", glv_quote_bytes(error->text, strlen(error->text)).text);
}

static size_t jansson_memory(const struct frame *frame)
{
    return BYTES_PER_BYTE * frame->length + BYTES_PER_MARK * (frame->marks + 1);
}

bool glv_jansson_parse(const char *text, const struct frame *frame, struct tree *tree, glv_value *value,
                       struct fault *fault)
{
    if (!glv_budget_charge(tree->pool.budget, jansson_memory(frame)))
        return no_memory(fault);
    json_error_t error = {0};
    json_t *json = json_loadb(text, frame->length, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, &error);
    bool parsed = json ? glv_value_of_json(tree, json, value) || no_memory(fault) : explain(text, frame, &error, fault);
    json_decref(json);
    glv_budget_refund(tree->pool.budget, jansson_memory(frame));
    return parsed;
}

bool glv_json_parse(struct input *input, struct scanner *scanner, unsigned depth, const struct frame *frame,
                    glv_value *value)
{
    const char *end = input->at + frame->length;
    scanner->rounded_count = 0;
    if (glv_scan_value(scanner, input->at, depth, value) != end) {
        if (scanner->tree.refused)
            return no_memory(input->fault);
        glv_tree_release(&scanner->tree);
        bool parsed = jansson_memory(frame) <= JANSSON_MEMORY
                          ? glv_jansson_parse(input->at, frame, &scanner->tree, value, input->fault)
                      : frame->torn ? say_torn(input->fault)
                                    : FAIL(input->fault, 1,
                                           "invalid JSON, or a repeated key, in a very long value; jq shows where");
        if (!parsed) {
            input->fault->line += input->fault->line ? input->line - 1 : 0;
            return false;
        }
    }
    glv_input_advance(input, end);
    return true;
}
