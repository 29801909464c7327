/* Settles each object's model and initial state, and holds every event to them. */
#include "history/methods.h"

static bool look_up_model(struct builder *builder, const struct declaration *declaration, const struct model **model)
{
    atom name = declaration->model_name;
    const struct values *values = &builder->history->values;
    const char *text = glv_atom_string(values, name);
    size_t length = glv_atom_length(values, name);
    *model = strlen(text) == length ? glv_model_named(text) : NULL;
    const struct model *similar = NULL;
    for (const struct model *const *other = glv_models; !*model && *other; other++) {
        *model = glv_spells(text, length, (*other)->name) ? *other : NULL;
        similar = glv_resembles(text, length, (*other)->name) ? *other : similar;
    }
    if (*model)
        return true;
    glv_fault_set(builder->fault, declaration->line, "the header names the model %s, which is not built in; ",
                  glv_quote_atom(values, name).text);
    if (similar)
        glv_fault_append(builder->fault, "did you mean %s?", similar->name);
    else
        glv_fault_append(builder->fault, "see --list-models, or give your own with --model ./model.py");
    return false;
}

/* The options come before the header. */
static bool apply_declaration(struct builder *builder, struct draft *draft, atom name)
{
    struct values *values = &builder->history->values;
    draft->model = builder->model;
    draft->init = builder->init == ATOM_NONE ? ATOM_NULL : builder->init;
    draft->capacity = builder->header_capacity;
    if (!builder->declarations.count)
        return true;
    if (glv_atom_type(values, name) == GLV_INT) {
        struct time_text digits = glv_time_text(TIME_INTEGER, atom_int(values, name));
        name = glv_intern_string(values, digits.text, strlen(digits.text));
        if (name == ATOM_NONE)
            return no_memory(builder->fault);
    }
    uint32_t index = glv_table_get(&builder->declared, name);
    if (index == NONE)
        return true;
    struct declaration *declaration = &builder->declarations.at[index];
    declaration->used = true;
    draft->declaration = index;
    draft->capacity = declaration->capacity == ATOM_NULL ? draft->capacity : declaration->capacity;
    draft->init = builder->init == ATOM_NONE ? declaration->init : builder->init;
    return draft->model || declaration->model_name == ATOM_NULL || look_up_model(builder, declaration, &draft->model);
}

static bool check_init(struct builder *builder, struct draft *draft)
{
    const struct values *values = &builder->history->values;
    const struct model *model = draft->model;
    const char *objection = model ? glv_init_objection(widest(model), values, draft->init) : NULL;
    draft->wide = model && model->wider && glv_init_objection(model, values, draft->init);
    bool in_header = builder->init == ATOM_NONE;
    return !objection || FAIL(builder->fault, in_header ? builder->declarations.at[draft->declaration].line : 0,
                              "%s %s does not suit %s: %s", in_header ? "\"init\"" : "--init",
                              glv_quote_atom(values, draft->init).text,
                              glv_quote_bytes(model->name, strlen(model->name)).text, objection);
}

/* A header may give a capacity to what is no container, such as a hash table's. `last` is the latest bounded model,
 * which most objects can share. */
static bool apply_capacity(struct builder *builder, struct draft *draft, const struct model **last)
{
    const struct values *values = &builder->history->values;
    const char *source = builder->capacity_option ? "--capacity" : "\"capacity\"";
    uint64_t line = builder->capacity_option                      ? 0
                    : draft->capacity == builder->header_capacity ? builder->capacity_line
                                                                  : builder->declarations.at[draft->declaration].line;
    atom given = builder->capacity_option ? atom_of_small(builder->capacity_option) : draft->capacity;
    if (given == ATOM_NULL || !draft->model)
        return true;
    if (!glv_takes_capacity(draft->model)) {
        struct quote name = glv_quote_bytes(draft->model->name, strlen(draft->model->name));
        if (!builder->capacity_option && (given != builder->header_capacity || builder->drafts.count == 1))
            WARN(builder->history, "the header's \"capacity\" is ignored, since the model %s has none", name.text);
        return true;
    }
    if (!atom_is_small(given) || atom_small(given) < 1) { /* no error: the first release ignored the key */
        WARN(builder->history, "the header's \"capacity\" of %s is ignored; give a number of elements, at least 1",
             glv_quote_atom(values, given).text);
        return true;
    }
    if (glv_atom_length(values, draft->init) > atom_small(given))
        return FAIL(builder->fault, line, "%s is %s, but the initial state has more elements", source,
                    glv_quote_atom(values, given).text);
    uint32_t capacity = atom_small(given) < UINT32_MAX ? (uint32_t)atom_small(given) : UINT32_MAX;
    if (!*last || (*last)->unbounded != draft->model || (*last)->capacity != capacity)
        *last = glv_bounded_model(draft->model, capacity, &builder->history->pool);
    draft->model = *last;
    draft->wide = false;
    return *last || no_memory(builder->fault);
}

/* The option passes over objects of other models, but is a mistake if there are only those. */
static bool refuse_capacity(struct builder *builder)
{
    const struct model *model = NULL;
    for (size_t i = 0; !model && i < builder->drafts.count; i++)
        model = builder->drafts.at[i].model;
    return !model || FAIL(builder->fault, 0, "--capacity does not suit %s: only queues, stacks and deques have one",
                          glv_quote_bytes(model->name, strlen(model->name)).text);
}

/* One name in the header and another in the events may be two spellings of one object. */
static void warn_of_unused_declaration(struct builder *builder)
{
    size_t used = 0;
    const struct declaration *unused = NULL;
    for (size_t i = builder->declarations.count; i-- > 0;) {
        used += builder->declarations.at[i].used;
        unused = builder->declarations.at[i].used ? unused : &builder->declarations.at[i];
    }
    if (unused && used < builder->drafts.count && builder->shards <= 1)
        WARN(builder->history, "the header describes the object %s, but no event has that \"obj\"",
             glv_quote_atom(&builder->history->values, unused->object).text);
}

static bool settle_objects(struct builder *builder)
{
    bool undeclared = false;
    for (size_t i = 0; i < builder->drafts.count; i++) {
        struct draft *draft = &builder->drafts.at[i];
        if (draft->kept && !apply_declaration(builder, draft, builder->object_numbers.atoms.at[i]))
            return false;
        undeclared |= draft->kept && !draft->model;
    }
    warn_of_unused_declaration(builder);
    if (undeclared && !glv_infer_models(builder))
        return false;
    const struct model *bounded = NULL;
    for (size_t i = 0; i < builder->drafts.count; i++) {
        if (!check_init(builder, &builder->drafts.at[i]) || !apply_capacity(builder, &builder->drafts.at[i], &bounded))
            return false;
    }
    bool sees_all = builder->shards <= 1 || builder->model;
    return bounded || !builder->capacity_option || !sees_all || refuse_capacity(builder);
}

static bool lacks_method(struct builder *builder, size_t index, const struct model *model)
{
    uint32_t name = builder->events[index].method;
    glv_fault_set(builder->fault, 0, "the model %s has no method %s",
                  glv_quote_bytes(model->name, strlen(model->name)).text, glv_quote_method(builder, name).text);
    glv_suggest_model(builder, index, model);
    return false;
}

static bool unsuitable(struct builder *builder, const struct event *event, const char *objection)
{
    const struct values *values = &builder->history->values;
    glv_fault_set(builder->fault, 0, "%s with the argument %s: %s", glv_quote_method(builder, event->method).text,
                  glv_quote_atom(values, event->ival).text, objection);
    if (builder->history->jepsen && builder->drafts.count == 1 && glv_atom_type(values, event->ival) == GLV_LIST &&
        glv_atom_length(values, event->ival) == 2)
        glv_fault_append(builder->fault, "; if each :value is [key value], use --independent");
    return false;
}

static bool resolve_event(struct builder *builder, size_t index, struct draft *draft)
{
    const struct model *model = draft->model;
    const struct values *values = &builder->history->values;
    struct event *event = &builder->events[index];
    if (is_sync(event)) {
        event->flags &= EVENT_PENDING;
        return true;
    }
    const struct method *method = method_for(builder, model, event->method);
    if (!method)
        return lacks_method(builder, index, model);
    if (builder->shared_value && event->ival == event->oval)
        *(method->argument == FORM_NONE ? &event->ival : &event->oval) = ATOM_NULL;
    uint8_t strong = method->flags & METHOD_UPDATE ? GLV_STRONG_UPDATE : GLV_STRONG_READ;
    event->kind = event->kind ? event->kind : strong;
    const char *objection = glv_call_objection(values, method, event);
    if (objection)
        return unsuitable(builder, event, objection);
    uint8_t final = event->flags & EVENT_FINAL;
    draft->marks_final |= final && !(method->flags & METHOD_UPDATE);
    event->flags ^= final;
    if (model->variants && method->argument != FORM_NONE && event->oval != ATOM_NULL && event->oval != event->ival &&
        glv_method_of(model, method->code | OP_REFUSED))
        glv_builder_heed_refusal(builder, index, model);
    uint16_t code = settle_call(model, method, !event->flags, event);
    /* Most calls have only what their method takes and returns. */
    bool plain_argument = (method->argument != FORM_NONE) | (event->ival == ATOM_NULL);
    bool checked = is_checked(event), truth = method->flags & METHOD_TRUTH;
    bool plain_result = (event->oval == ATOM_NULL) | (checked & !truth);
    if (!(plain_argument & plain_result) && !model->external && !(code & OP_REFUSED))
        glv_builder_heed_values(builder, index, model, method);
    event->flags = (event->flags & (EVENT_PENDING | EVENT_CHECKED)) | final;
    event->method = code;
    draft->wide = draft->wide || (model->wider && model->needs_wider(values, event));
    return true;
}

/* A set of values has a bit for each class. Null, false and true are classes of their own; the rest go by the two low
 * bits of their atoms, which tell small integers, pairs and all others apart. */
enum { NULLS = 1, TRUTHS = 1 << ATOM_FALSE | 1 << ATOM_TRUE, SMALLS = 0xaaaa, PAIRS = 0x4444, ALL_VALUES = 0xffff };

static inline unsigned class_of(atom value)
{
    return (unsigned)(value <= ATOM_TRUE ? value : (value & 3) | 12);
}

/* The answered calls of one method to which resolve_event() would only give their kind, code and EVENT_CHECKED. That is
 * most calls. Methods come in no order, so they are quicker to look up here than to branch on. */
struct plain_calls {
    uint16_t code;
    uint16_t arguments;
    uint16_t results;
    uint16_t checked;             /* of those results */
    uint8_t kinds[GLV_MERGE + 1]; /* by the one that is given; 0 if that is not plain */
};

static struct plain_calls plain_calls_of(const struct model *model, const struct method *method)
{
    static const uint16_t arguments[FORM_MAP + 1] = {
        [FORM_NONE] = NULLS,    [FORM_VALUE] = ALL_VALUES,      [FORM_SOUGHT] = ALL_VALUES,
        [FORM_NUMBER] = SMALLS, [FORM_AMOUNT] = SMALLS | NULLS, [FORM_SWAP] = PAIRS};
    struct plain_calls plain = {method->code, arguments[method->argument], .results = NULLS};
    if (method_checks(method, ATOM_TRUE) && !(method->flags & METHOD_GUARDED) &&
        !glv_method_of(model, method->code | OP_REFUSED))
        plain.results |= method->flags & METHOD_TRUTH ? TRUTHS : ALL_VALUES;
    plain.checked = method_checks(method, ATOM_NULL) ? plain.results : plain.results ^ NULLS;
    uint8_t strong = method->flags & METHOD_UPDATE ? GLV_STRONG_UPDATE : GLV_STRONG_READ;
    uint8_t weak = method->flags & METHOD_UPDATE ? GLV_WEAK_UPDATE : GLV_WEAK_READ;
    plain.kinds[0] = plain.kinds[strong] = strong;
    plain.kinds[weak] = method->flags & METHOD_STRONG_ONLY ? 0 : weak;
    return plain;
}

/* The first pass resolves the plain calls, in shares, if all objects have one model. The second takes the rest in the
 * order of the file, which is that of warnings and errors. */
struct resolving {
    const struct builder *builder;
    const struct model *model;
    struct plain_calls *plain; /* by the number of a name, plus one; before those come pulls and merges */
    struct part {
        uint32_t checked;
        bool left_any;
        bool scattered;
    } parts[MOST_SHARES];
};

/* If the model lacks a method, none is plain: the error will look at the names of the events that follow. */
static void find_plain_calls(struct builder *builder, struct resolving *work)
{
    size_t count = builder->method_names.count;
    work->model = builder->count ? builder->drafts.at[*builder->objects].model : NULL;
    bool all = work->model && !builder->shared_value;
    for (size_t i = 0; all && i < builder->drafts.count; i++)
        all = !builder->drafts.at[i].kept || builder->drafts.at[i].model == work->model;
    for (uint32_t name = 0; all && name < count; name++)
        all = glv_find_method(builder, work->model, name) != NULL;
    for (uint32_t name = 0; all && name < count; name++)
        work->plain[name + 1] = plain_calls_of(work->model, method_for(builder, work->model, name));
    *work->plain =
        (struct plain_calls){0, ALL_VALUES, ALL_VALUES, .kinds = {[GLV_PULL] = GLV_PULL, [GLV_MERGE] = GLV_MERGE}};
}

/* A nameless process will get a number above all others. */
static inline uint64_t session_of(const uint32_t *objects, const struct event *events, size_t index)
{
    return (uint64_t)objects[index] << 32 | events[index].proc;
}

_Static_assert(EVENT_CHECKED == 1, "it is taken from one bit of a set, and summed as a count");

static void resolve_plain_calls(void *context, struct share share)
{
    struct resolving *work = context;
    const struct builder *builder = work->builder;
    const struct plain_calls *table = work->plain;
    const uint32_t *objects = builder->objects;
    struct event *events = builder->events;
    bool may_widen = work->model && work->model->wider;
    struct part part = {0};
    uint64_t previous = share.from ? session_of(objects, events, share.from - 1) : 0;
    for (size_t i = share.from; i < share.to; i++) {
        struct event *event = &events[i];
        const struct plain_calls *plain = &table[(event->method + 1U) & ((unsigned)is_sync(event) - 1)];
        unsigned kind = plain->kinds[event->kind], result = class_of(event->oval);
        part.scattered |= session_of(objects, events, i) < previous;
        previous = session_of(objects, events, i);
        if ((plain->arguments >> class_of(event->ival) & plain->results >> result & 1) && kind && !event->flags &&
            event->proc != NONE) {
            uint16_t name = event->method;
            event->method = plain->code;
            event->kind = (uint8_t)kind;
            event->flags = plain->checked >> result & EVENT_CHECKED;
            if (!may_widen || is_sync(event) || !work->model->needs_wider(&builder->history->values, event)) {
                part.checked += event->flags;
                continue;
            }
            event->method = name;
            event->flags = 0;
        }
        event->flags |= EVENT_UNRESOLVED;
        part.left_any = true;
    }
    work->parts[share.number] = part;
}

static bool resolve_the_rest(struct builder *builder, struct share share)
{
    for (size_t i = share.from; i < share.to; i++) {
        struct event *event = &builder->events[i];
        if (!in_time_at(i, builder->scratch.budget, builder->fault))
            return false;
        if (!(event->flags & EVENT_UNRESOLVED))
            continue;
        event->flags ^= EVENT_UNRESOLVED;
        if (!resolve_event(builder, i, &builder->drafts.at[builder->objects[i]]))
            return glv_builder_blame(builder, builder->ids[i]);
        builder->history->checked += is_checked(event);
        if (event->proc == NONE)
            event->proc = (uint32_t)builder->process_count++;
    }
    return true;
}

static bool resolve_events(struct builder *builder)
{
    struct resolving work = {
        builder, .plain = NEW_ZEROED(&builder->scratch, struct plain_calls, builder->method_names.count + 1)};
    if (!work.plain)
        return no_memory(builder->fault);
    find_plain_calls(builder, &work);
    builder->process_count = builder->latest.count;
    unsigned parts = glv_run_shares(builder->scratch.budget, builder->count, resolve_plain_calls, &work);
    for (unsigned i = 0; i < parts; i++) {
        builder->history->checked += work.parts[i].checked;
        builder->scattered |= work.parts[i].scattered;
        if (work.parts[i].left_any && !resolve_the_rest(builder, share_of(i, parts, builder->count)))
            return false;
    }
    if (builder->drafts.count == 1)
        builder->drafts.at->count = (uint32_t)builder->count;
    for (size_t i = 0; builder->drafts.count > 1 && i < builder->count; i++)
        builder->drafts.at[builder->objects[i]].count++;
    return true;
}

bool glv_builder_resolve(struct builder *builder)
{
    if (!settle_objects(builder) || !resolve_events(builder))
        return false;
    for (size_t i = 0; i < builder->drafts.count; i++) {
        if (!builder->drafts.at[i].wide)
            continue;
        builder->drafts.at[i].model = builder->drafts.at[i].model->wider;
        if (glv_intern_string(&builder->history->values, "", 0) == ATOM_NONE) /* its simpler views cannot intern */
            return no_memory(builder->fault);
    }
    return true;
}
