#include "read/fields.h"

#include "read/token.h"

static const char *const field_names[] = {"proc", "obj",   "type",  "ival",    "oval",
                                          "kind", "stime", "rtime", "unknown", "final"};

/* In the order of glv_kind. */
static const char *const short_kinds[] = {"wu", "wr", "su", "sr", "pull", "merge"};
static const char *const long_kinds[] = {"weakupdate", "weakread", "strongupdate", "strongread", "pull", "merge"};

#define REFUSE(fault, ...) ((fault) && FAIL((fault), 0, __VA_ARGS__))

enum field glv_field_named(const char *key, size_t length)
{
    int first = length ? key[0] | ' ' : 0;
    enum field field = FIELD_PROC;
    while (field < FIELD_OTHER && (first != *field_names[field] || !glv_spells(key, length, field_names[field])))
        field++;
    return field;
}

uint32_t glv_ignored_key_bit(glv_value key)
{
    return UINT32_C(1) << glv_hash_bytes(key.as.string, key.length) % 30;
}

static bool is_one_of(glv_value value, const char *const *words)
{
    while (*words && !glv_is_word(value, *words))
        words++;
    return *words != NULL;
}

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define SUCCESS_KEYS WORDS("ok", "success", "succeeded")
#define STATUS_KEYS WORDS("status", "status_code", "statuscode", "outcome")

static bool has_affix(glv_value key, const char *word)
{
    size_t length = strlen(word);
    return key.type == GLV_STRING && key.length >= length &&
           (glv_spells(key.as.string, length, word) || glv_spells(key.as.string + key.length - length, length, word));
}

/* Also "errMsg", "error_code", "last_exception" and the like. */
static bool is_error_key(glv_value key)
{
    return has_affix(key, "error") || has_affix(key, "err") || has_affix(key, "exception") ||
           is_one_of(key, WORDS("failed", "failure", "timeout", "timed_out", "timedout"));
}

bool glv_may_tell_of_failure(glv_value key)
{
    return is_error_key(key) || is_one_of(key, SUCCESS_KEYS) || is_one_of(key, STATUS_KEYS);
}

bool glv_tells_of_failure(glv_value key, glv_value value)
{
    enum { HTTP_TIMEOUT = 408, HTTP_SERVER_ERRORS = 5 };
    bool is_false = (value.type == GLV_BOOL && !value.as.integer) || glv_is_word(value, "false");
    bool success = is_one_of(key, SUCCESS_KEYS);
    if (success || is_one_of(key, STATUS_KEYS)) {
        if (value.type == GLV_INT)
            return success ? !value.as.integer
                           : value.as.integer == HTTP_TIMEOUT || value.as.integer / 100 == HTTP_SERVER_ERRORS;
        return is_false || has_affix(value, "fail") || is_error_key(value) ||
               is_one_of(value, WORDS("info", "unknown"));
    }
    if (value.type == GLV_INT) /* a "timeout" that is a number is a setting */
        return value.as.integer && is_error_key(key) && !glv_is_word(key, "timeout");
    bool empty = value.type == GLV_NULL || (value.type >= GLV_STRING && !value.length);
    return is_error_key(key) && !is_false && !empty && value.type != GLV_REAL &&
           !is_one_of(value, WORDS("nil", "<nil>", "null", "none", "na", "ok"));
}

const glv_value *glv_find_failure(const struct renames *renames, glv_value map)
{
    for (const glv_value *pair = map.as.items; pair < map.as.items + 2 * (size_t)map.length; pair += 2) {
        if (glv_field_named(pair->as.string, pair->length) != FIELD_OTHER || glv_renames_key(renames, *pair))
            continue;
        if (glv_tells_of_failure(pair[0], pair[1]))
            return pair;
        /* Where a rule takes Output.Value, an Output.Err beside it speaks of the call. */
        for (size_t i = 0; pair[1].type == GLV_MAP && renames->any_key && i < pair[1].length; i++) {
            const glv_value *inner = &pair[1].as.items[2 * i];
            if (glv_tells_of_failure(inner[0], inner[1]) && glv_renames_beside(renames, *pair, *inner))
                return inner;
        }
    }
    return NULL;
}

static bool read_long_kind(glv_value name, uint8_t *kind, struct fault *fault)
{
    for (int i = 0; i < GLV_MERGE; i++) {
        if (glv_is_word(name, long_kinds[i])) {
            *kind = (uint8_t)(i + 1);
            return true;
        }
    }
    if (!fault)
        return false;
    glv_fault_set(fault, 0, "unknown kind %s; use wu, wr, su, sr, pull or merge", glv_quote_value(name).text);
    for (int i = 0; name.type == GLV_STRING && i < GLV_MERGE; i++) {
        if (glv_resembles(name.as.string, name.length, long_kinds[i]))
            glv_fault_append(fault, " (did you mean \"%s\"?)", short_kinds[i]);
    }
    return false;
}

static inline bool read_kind(glv_value name, uint8_t *kind, struct fault *fault)
{
    *kind = 0;
    if (name.type == GLV_STRING && name.length == 2) {
        int strength = name.as.string[0] | ' ';
        int use = name.as.string[1] | ' ';
        *kind = (uint8_t)(GLV_WEAK_UPDATE + 2 * (strength == 's') + (use == 'r'));
        if (((strength == 'w') | (strength == 's')) & ((use == 'u') | (use == 'r')))
            return true;
    }
    return name.type == GLV_NULL || read_long_kind(name, kind, fault);
}

bool glv_kind_named(glv_value name, uint8_t *kind)
{
    return read_kind(name, kind, NULL);
}

glv_value glv_unquoted(glv_value string)
{
    if (string.type != GLV_STRING)
        return string;
    char text[2 * PADDING] = "";
    glv_value number;
    if (!string.length || string.length >= PADDING)
        return glv_null();
    memcpy(text, string.as.string, string.length);
    const char *start = text;
    while (start[0] == '0' && is_digit(start[1]))
        start++;
    return glv_token_number(start, &number) == text + string.length ? number : glv_null();
}

const char *glv_time_of_value(glv_value value, int64_t *time, uint8_t *form)
{
    bool text = value.type == GLV_STRING;
    bool date = text && value.length > 4 && value.as.string[4] == '-';
    glv_value number = date ? value : glv_unquoted(value);
    if (number.type != GLV_INT && number.type != GLV_REAL) {
        *form = TIME_DATE;
        return glv_time_of_date(text ? value.as.string : "", text ? value.length : 0, time);
    }
    *form = number.type == GLV_INT ? TIME_INTEGER : TIME_DECIMAL;
    *time = number.type == GLV_INT ? number.as.integer : glv_time_of_real(number.as.real);
    return NULL;
}

static bool read_other_time(glv_value value, enum field field, int64_t *time, uint8_t *form, struct fault *fault)
{
    if (glv_is_null(value))
        return REFUSE(fault, "stime null is not a time; every call needs its start, so remove what is no call");
    const char *objection = glv_time_of_value(value, time, form);
    return !objection || REFUSE(fault, "%s %s %s", field_names[field], glv_quote_value(value).text, objection);
}

static bool read_unknown(glv_value value, struct call *call, struct fault *fault)
{
    bool is_bit = value.type <= GLV_INT && (uint64_t)value.as.integer <= 1;
    call->flags = is_true(value) ? EVENT_UNKNOWN : 0;
    return is_bit || call->flags || glv_is_word(value, "false") ||
           REFUSE(fault, "\"unknown\" is %s; it must be true or false", glv_quote_value(value).text);
}

static inline bool read_time(const struct fields *fields, enum field field, int64_t *time, uint8_t *form,
                             struct fault *fault)
{
    *time = fields->values[field].as.integer;
    *form = TIME_INTEGER;
    return fields->values[field].type == GLV_INT || read_other_time(fields->values[field], field, time, form, fault);
}

static inline bool is_name(glv_value value)
{
    return (1U << value.type) & (1U << GLV_NULL | 1U << GLV_INT | 1U << GLV_STRING);
}

static bool refuse_type(glv_value type, struct fault *fault)
{
    glv_fault_set(fault, 0, "\"type\" is %s; it must be a string, the name of the method", glv_quote_value(type).text);
    if (type.type <= GLV_INT)
        glv_fault_append(fault,
                         "; name each such code by adding a rule: --rename %s=METHOD (for Porcupine's key-value "
                         "operations, 0=get,1=put,2=append)",
                         glv_quote_value(type).text);
    return false;
}

bool glv_call_of_fields(const struct fields *fields, struct call *call, struct fault *fault)
{
    const glv_value *values = fields->values;
    if (!(fields->present >> FIELD_STIME & 1))
        return REFUSE(fault, "the event has no \"stime\", the time at which the call started");
    if (!(fields->present >> FIELD_RTIME & 1))
        return REFUSE(fault, "the event has no \"rtime\", the time at which the call returned (null if it never did)");
    if (!is_name(values[FIELD_PROC]) || !is_name(values[FIELD_OBJ])) {
        enum field field = is_name(values[FIELD_PROC]) ? FIELD_OBJ : FIELD_PROC;
        return REFUSE(fault, "\"%s\" is %s; it must be an integer or a string", field_names[field],
                      glv_quote_value(values[field]).text);
    }
    if (!is_name(values[FIELD_TYPE]) || values[FIELD_TYPE].type == GLV_INT)
        return fault && refuse_type(values[FIELD_TYPE], fault);
    call->flags = 0;
    if (values[FIELD_UNKNOWN].type != GLV_NULL && !read_unknown(values[FIELD_UNKNOWN], call, fault))
        return false;
    call->proc = values[FIELD_PROC];
    call->obj = values[FIELD_OBJ];
    call->type = values[FIELD_TYPE];
    call->ival = values[FIELD_IVAL];
    call->oval = values[FIELD_OVAL];
    call->ignored = fields->ignored & ~(call->flags ? FAILURE_BIT : 0);
    if (values[FIELD_FINAL].type != GLV_NULL && is_true(values[FIELD_FINAL]))
        call->flags |= EVENT_FINAL;
    if (!read_kind(values[FIELD_KIND], &call->kind, fault) ||
        !read_time(fields, FIELD_STIME, &call->stime, &call->stime_form, fault))
        return false;
    if (values[FIELD_RTIME].type != GLV_NULL)
        return read_time(fields, FIELD_RTIME, &call->rtime, &call->rtime_form, fault);
    call->flags |= EVENT_PENDING;
    call->ignored &= ~FAILURE_BIT;
    call->rtime = INT64_MAX;
    call->rtime_form = call->stime_form;
    return true;
}

bool glv_call_of_map(glv_value map, const struct renames *renames, struct call *call, struct fault *fault)
{
    struct fields fields = {0};
    for (size_t member = 0; member < map.length; member++) {
        const glv_value *pair = &map.as.items[2 * member];
        enum field field = glv_field_named(pair->as.string, pair->length);
        if (field != FIELD_OTHER && fields.present >> field & 1)
            return REFUSE(fault, "the key \"%s\" is repeated, in another letter case; keep one", field_names[field]);
        if (field == FIELD_OTHER && !glv_is_null(pair[1]))
            fields.ignored |= glv_ignored_key_bit(pair[0]);
        fields.present |= 1U << field;
        fields.values[field] = field == FIELD_TYPE || field == FIELD_KIND ? glv_rename_word(renames, pair[1]) : pair[1];
    }
    if (fields.ignored && glv_find_failure(renames, map))
        fields.ignored |= FAILURE_BIT;
    if (glv_call_of_fields(&fields, call, fault))
        return true;
    if (fault)
        fault->misnamed = !(fields.present >> FIELD_STIME & fields.present >> FIELD_RTIME & 1);
    return false;
}
