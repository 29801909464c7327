#include "read/fields.h"

#include "read/token.h"

static const char *const field_names[] = {"proc", "obj", "type", "ival", "oval", "kind", "stime", "rtime", "unknown"};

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

static bool read_other_time(glv_value value, enum field field, int64_t *time, uint8_t *form, struct fault *fault)
{
    bool text = value.type == GLV_STRING;
    bool date = text && value.length > 4 && value.as.string[4] == '-';
    glv_value number = date ? value : glv_unquoted(value);
    const char *objection = NULL;
    if (number.type == GLV_INT) {
        *time = number.as.integer;
    } else if (number.type == GLV_REAL) {
        *time = glv_time_of_real(number.as.real);
        *form = TIME_DECIMAL;
    } else {
        objection = glv_time_of_date(text ? value.as.string : "", text ? value.length : 0, time);
        *form = TIME_DATE;
    }
    return !objection || REFUSE(fault, "%s %s %s", field_names[field], glv_quote_value(value).text, objection);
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
        return REFUSE(fault, "\"type\" is %s; it must be a string, the name of the method",
                      glv_quote_value(values[FIELD_TYPE]).text);
    if (values[FIELD_UNKNOWN].type > GLV_BOOL)
        return REFUSE(fault, "\"unknown\" is %s; it must be true or false",
                      glv_quote_value(values[FIELD_UNKNOWN]).text);
    call->proc = values[FIELD_PROC];
    call->obj = values[FIELD_OBJ];
    call->type = values[FIELD_TYPE];
    call->ival = values[FIELD_IVAL];
    call->oval = values[FIELD_OVAL];
    call->flags = values[FIELD_UNKNOWN].as.integer ? EVENT_UNKNOWN : 0;
    if (!read_kind(values[FIELD_KIND], &call->kind, fault) ||
        !read_time(fields, FIELD_STIME, &call->stime, &call->stime_form, fault))
        return false;
    if (values[FIELD_RTIME].type != GLV_NULL)
        return read_time(fields, FIELD_RTIME, &call->rtime, &call->rtime_form, fault);
    call->flags |= EVENT_PENDING;
    call->rtime = INT64_MAX;
    call->rtime_form = call->stime_form;
    return true;
}

static void suggest_key(glv_value map, enum field missing, struct fault *fault)
{
    static const char *const others[][5] = {{"stime", "start", "starttime", "call", "invoke"},
                                            {"rtime", "end", "endtime", "return", "etime"}};
    for (size_t i = 0; i < sizeof *others / sizeof **others; i++) {
        for (size_t member = 0; member < map.length; member++) {
            glv_value key = map.as.items[2 * member];
            if (glv_field_named(key.as.string, key.length) == FIELD_OTHER &&
                glv_resembles(key.as.string, key.length, others[missing - FIELD_STIME][i])) {
                glv_fault_append(fault, "; should the key %s be \"%s\"?", glv_quote_value(key).text,
                                 field_names[missing]);
                return;
            }
        }
    }
}

bool glv_call_of_map(glv_value map, struct call *call, struct fault *fault)
{
    struct fields fields = {0};
    for (size_t member = 0; member < map.length; member++) {
        glv_value key = map.as.items[2 * member];
        enum field field = glv_field_named(key.as.string, key.length);
        if (field != FIELD_OTHER && fields.present >> field & 1)
            return FAIL(fault, 0, "the key \"%s\" is repeated, in another letter case; keep one", field_names[field]);
        fields.present |= 1U << field;
        fields.values[field] = map.as.items[2 * member + 1];
    }
    if (glv_call_of_fields(&fields, call, fault))
        return true;
    enum field missing = fields.present >> FIELD_STIME & 1 ? FIELD_RTIME : FIELD_STIME;
    if (!(fields.present >> missing & 1))
        suggest_key(map, missing, fault);
    return false;
}
