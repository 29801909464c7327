#include "check/user_model.h"
#include "history/fault.h"
#include "program/parts.h"

#include <sys/wait.h>

static bool is_key(glv_value key, const char *name)
{
    return key.length == strlen(name) && memcmp(key.as.string, name, key.length) == 0;
}

static bool say_how_it_ended(struct program *program, const char *when)
{
    struct child *child = &program->child;
    if (!glv_child_stop(child))
        return glv_program_fail(program, "closed its standard input or output %s", when);
    if (WIFSIGNALED(child->status))
        return glv_program_fail(program, "was killed by signal %d %s", WTERMSIG(child->status), when);
    return glv_program_fail(program, "exited with status %d %s", WEXITSTATUS(child->status), when);
}

/* Sends program->request, and parses the line that comes back. */
static bool exchange(struct program *program, glv_value *value)
{
    const struct child *child = &program->child;
    const char *awaited = program->request.length ? "answer" : "first line";
    switch (program->request.failed ? REPLY_STOPPED
                                    : glv_child_ask(&program->child, program->request.bytes, program->request.length)) {
    case REPLY_ENDED:
        return say_how_it_ended(program, program->request.length ? "instead of answering" : "before its first line");
    case REPLY_SILENT:
        return glv_program_fail(program,
                                "gave no %s %s; unless it is just slow, see that it ends each line and flushes it",
                                awaited, program->pool.budget->deadline ? "within --timeout" : "in 30 s");
    case REPLY_TOO_LONG:
        return glv_program_fail(program, "printed a line of over %d MiB", LONGEST_LINE >> 20);
    case REPLY_STOPPED:
        return glv_program_give_up(program);
    case REPLY_LINE:
        break;
    }
    uint64_t lines = 0;
    tree_clear(&program->scanner.tree);
    const char *newline = memchr(child->heard.at, '\n', child->heard.count);
    const char *end = glv_scan_value(&program->scanner, skip_blanks(child->heard.at, &lines), 0, value);
    if (program->scanner.tree.refused)
        return glv_program_give_up(program);
    if (!end || end > newline || skip_blanks(end, &lines) < newline)
        return glv_program_fail(program,
                                "printed no JSON as its %s, or some with a repeated key or an integer beyond 64 bits; "
                                "it must print one value on one line, and anything else on standard error",
                                awaited);
    return skip_blanks(end, &lines) == child->heard.at + child->heard.count ||
           glv_program_fail(program, "printed more than one line as its %s", awaited);
}

static const char *copy_name(struct program *program, glv_value name)
{
    if (name.type != GLV_STRING || !name.length || memchr(name.as.string, 0, name.length)) {
        glv_program_fail(program, "gives %s as a name", glv_quote_value(name).text);
        return NULL;
    }
    char *copy = NEW_ZEROED(&program->pool, char, (size_t)name.length + 1);
    if (!copy)
        glv_program_give_up(program);
    return copy ? memcpy(copy, name.as.string, name.length) : NULL;
}

static bool add_flag(struct program *program, glv_value word, glv_method *method)
{
    static const glv_method flags[] = {{"query", GLV_METHOD_QUERY},
                                       {"update", GLV_METHOD_UPDATE},
                                       {"void", GLV_METHOD_UPDATE | GLV_METHOD_VOID},
                                       {"null-checked", GLV_METHOD_UPDATE | GLV_METHOD_NULL_CHECKED},
                                       {"strong-only", GLV_METHOD_UPDATE | GLV_METHOD_STRONG_ONLY},
                                       {"no-argument", GLV_METHOD_NO_ARGUMENT}};
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++) {
        if (glv_is_word(word, flags[i].name)) {
            method->flags |= flags[i].flags;
            return true;
        }
    }
    return glv_program_fail(program,
                            "calls its method %.80s %s; the words are query, update, void, null-checked, strong-only "
                            "and no-argument, alone or in a list",
                            method->name, glv_quote_value(word).text);
}

static bool read_method(struct program *program, const glv_value *entry, glv_method *method)
{
    method->name = copy_name(program, entry[0]);
    bool list = entry[1].type == GLV_LIST && entry[1].length, query = false;
    const glv_value *words = list ? entry[1].as.items : &entry[1];
    for (size_t i = 0; !program->failed && i < (list ? entry[1].length : 1); i++)
        query |= add_flag(program, words[i], method) && glv_is_word(words[i], "query");
    if (query && (method->flags & GLV_METHOD_UPDATE))
        return glv_program_fail(program, "calls its method %.80s both a query and an update", method->name);
    return !program->failed;
}

static bool read_methods(struct program *program, glv_value methods)
{
    if (methods.type != GLV_MAP || !methods.length)
        return glv_program_fail(program, "must give its \"methods\" like {\"load\":\"query\",\"store\":\"update\"}");
    program->declared = NEW_ZEROED(&program->pool, glv_method, (size_t)methods.length + 1);
    if (!program->declared)
        return glv_program_give_up(program);
    for (size_t i = 0; i < methods.length; i++) {
        if (!read_method(program, &methods.as.items[2 * i], &program->declared[i]))
            return false;
    }
    const char *defect = glv_user_methods_defect(program->declared);
    return !defect || glv_program_fail(program, "cannot be used: %s", defect);
}

bool glv_program_greet(struct program *program)
{
    glv_value line = glv_null(), init = glv_null();
    if (!exchange(program, &line))
        return false;
    for (size_t i = 0; line.type == GLV_MAP && i < line.length && !program->failed; i++) {
        glv_value key = line.as.items[2 * i], value = line.as.items[2 * i + 1];
        if (is_key(key, "name"))
            program->model.name = copy_name(program, value);
        else if (is_key(key, "init"))
            init = value;
        else if (is_key(key, "methods"))
            read_methods(program, value);
        else if (is_key(key, "key") && value.type <= GLV_BOOL)
            program->has_keys = value.type == GLV_BOOL && value.as.integer;
        else
            glv_program_fail(program,
                             "has %s in its first line, which takes \"name\", \"init\", \"methods\" and \"key\":true",
                             glv_quote_value(key).text);
    }
    if (program->failed || !program->model.name || !program->declared)
        return glv_program_fail(program, "must first print a line like "
                                         "{\"name\":\"cell\",\"init\":0,\"methods\":{\"load\":\"query\"}}");
    glv_text_value(&program->init, init);
    return !program->init.failed || glv_program_give_up(program);
}

bool glv_program_parse(struct program *program, const char *bytes, size_t length, glv_value *value)
{
    tree_clear(&program->scanner.tree);
    char *padded = glv_tree_bytes(&program->scanner.tree, length + PADDING);
    if (padded) {
        memcpy(padded, bytes, length);
        memset(padded + length, 0, PADDING);
    }
    if (padded && glv_scan_value(&program->scanner, padded, 0, value))
        return true;
    if (!padded || program->scanner.tree.refused)
        return glv_program_give_up(program);
    return glv_program_fail(program, "cannot be given %s, which has no form in JSON",
                            glv_quote_bytes(bytes, length).text);
}

static bool spell_value(struct program *program, glv_value value)
{
    program->scratch.length = 0;
    glv_text_value(&program->scratch, value);
    return !program->scratch.failed || glv_program_give_up(program);
}

/* The scanner sorts a map's keys in its own way, and a Jepsen history's may be other than strings. */
bool glv_program_spell(struct program *program, const struct values *values, atom value)
{
    glv_value spare[2], parsed = glv_null();
    const struct text *text = &program->scratch;
    return spell_value(program, glv_atom_value(values, value, spare)) &&
           (!memchr(text->bytes, '{', text->length) ||
            (glv_program_parse(program, text->bytes, text->length, &parsed) && spell_value(program, parsed)));
}

static spelling keep_value(struct program *program, glv_value value)
{
    return spell_value(program, value) ? glv_keep_spelling(program, program->scratch.bytes, program->scratch.length)
                                       : ATOM_NONE;
}

void glv_program_word(struct program *program, const struct values *values, const struct question *question)
{
    struct text *text = &program->request;
    const char *name = program->declared[question->method - OP_OWN].name;
    bool for_key = question->state == ATOM_NONE;
    text->length = 0;
    glv_text_add(text, for_key ? "{\"key\":true" : "{\"state\":");
    glv_text_add(text, for_key ? "" : glv_atom_string(&program->memo.texts, question->state));
    glv_text_add(text, ",\"type\":");
    glv_text_quoted(text, name, strlen(name));
    glv_text_add(text, ",\"ival\":");
    glv_text_atom(text, values, question->ival);
    glv_text_add(text, ",\"oval\":");
    glv_text_add(text, glv_atom_string(&program->memo.texts, question->expected));
    glv_text_add(text, for_key ? "}\n" : question->checked ? ",\"checked\":true}\n" : ",\"checked\":false}\n");
}

static bool read_outcome(struct program *program, glv_value answer, const struct question *question)
{
    bool for_key = question->state == ATOM_NONE;
    const char *shape = for_key ? "{\"key\":...}" : "{\"state\":...,\"oval\":...}, or a list of such";
    if (answer.type != GLV_MAP)
        return glv_program_fail(program, "must answer %s", shape);
    struct outcome outcome = {.state = question->state};
    glv_value oval = glv_null();
    for (size_t i = 0; i < answer.length; i++) {
        glv_value key = answer.as.items[2 * i], value = answer.as.items[2 * i + 1];
        if (is_key(key, for_key ? "key" : "oval"))
            oval = value;
        else if (is_key(key, "state") && !for_key)
            outcome.state = keep_value(program, value);
        else if (is_key(key, "error"))
            return glv_program_fail(program, "refuses a call: %s", glv_quote_value(value).text);
        else
            return glv_program_fail(program, "answered with the key %s; it must answer %s", glv_quote_value(key).text,
                                    shape);
    }
    outcome.oval = keep_value(program, oval);
    if (outcome.state != question->state && !is_declared(program, question->method, GLV_METHOD_UPDATE))
        return glv_program_fail(program,
                                "contradicts itself: %.80s is a query by its first line, but changes the state",
                                program->declared[question->method - OP_OWN].name);
    return !program->failed &&
           (PUSH(&program->memo.pool, program->memo.outcomes, outcome) || glv_program_give_up(program));
}

bool glv_program_ask(struct program *program, const struct values *values, struct question *question)
{
    glv_value answer = glv_null();
    if (question->oval != ATOM_NONE && glv_program_spell(program, values, question->oval))
        question->expected = glv_keep_spelling(program, program->scratch.bytes, program->scratch.length);
    if (program->failed)
        return false;
    glv_program_word(program, values, question);
    if (!exchange(program, &answer))
        return false;
    bool list = answer.type == GLV_LIST && question->state != ATOM_NONE;
    question->first = (uint32_t)program->memo.outcomes.count;
    question->count = list ? answer.length : 1;
    for (uint32_t i = 0; i < question->count; i++) {
        if (!read_outcome(program, list ? answer.as.items[i] : answer, question))
            return false;
    }
    return true;
}
