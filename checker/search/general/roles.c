/* Prepares a walk: which actions are alike, and who needs and gives what. */
#include "search/general/parts.h"

static const struct event *event_of(const struct walk *walk, uint32_t action)
{
    return &walk->plan->space->object->events[walk->plan->actions[action].event];
}

/* A pending cas or mutex call is taken only where it succeeds, so it does the same as one that is known to have. */
static bool counts_as_checked(const struct walk *walk, const struct event *event)
{
    bool swaps = event->method == OP_CAS || event->method == OP_ACQUIRE || event->method == OP_RELEASE;
    return is_checked(event) || (is_pending(event) && walk->plan->space->channel_is_state && swaps);
}

/* A user's step is shown the recorded result even if that is not checked, and may act on it. */
static atom result_of(const struct walk *walk, const struct event *event)
{
    if (walk->plan->space->object->model->id == MODEL_USER)
        return is_pending(event) ? ATOM_NULL : event->oval;
    if (!counts_as_checked(walk, event))
        return ATOM_NULL;
    return is_pending(event) || walk->plan->space->object->model->id == MODEL_MUTEX ? ATOM_TRUE : event->oval;
}

static bool are_alike(const struct walk *walk, uint32_t a, uint32_t b)
{
    const struct event *x = event_of(walk, a);
    const struct event *y = event_of(walk, b);
    return x->method == y->method && x->ival == y->ival && counts_as_checked(walk, x) == counts_as_checked(walk, y) &&
           result_of(walk, x) == result_of(walk, y) &&
           walk->plan->actions[a].optional == walk->plan->actions[b].optional &&
           walk->roles[a].tied == walk->roles[b].tied;
}

static bool classify(struct walk *walk, struct table *classes, uint32_t action)
{
    const struct action *actions = walk->plan->actions;
    const struct event *event = event_of(walk, action);
    struct role *role = &walk->roles[action];
    role->class = action;
    if ((walk->disabled & SHORTCUT_SYMMETRY) || role->pure || !is_simple(walk->plan, &actions[action]))
        return true;
    uint64_t sort =
        8U * event->method + 4U * counts_as_checked(walk, event) + 2U * actions[action].optional + role->tied;
    uint64_t hash = hash_more(hash_more(sort, event->ival), result_of(walk, event));
    uint32_t *first = glv_table_at(walk->pool, classes, hash);
    if (first && *first == NONE)
        *first = action;
    if (first && are_alike(walk, *first, action))
        role->class = *first;
    return first != NULL;
}

static bool find_channel(struct walk *walk, struct table *channels, uint64_t name, uint32_t *channel)
{
    uint32_t *number = glv_table_at(walk->pool, channels, name);
    if (number)
        *channel = *number = *number == NONE ? (uint32_t)channels->count - 1 : *number;
    return number != NULL;
}

static bool cast_roles(struct walk *walk, struct table *channels)
{
    const struct plan *plan = walk->plan;
    struct table classes = {0};
    for (uint32_t action = 0; action < plan->total; action++) {
        const struct traits *traits = &plan->actions[action].traits;
        struct role *role = &walk->roles[action];
        *role = (struct role){.needs = NONE, .gives = NONE, .supply = NONE};
        walk->has_anchors |= traits->known;
        role->pure = traits->pure && !(walk->disabled & SHORTCUT_GREEDY);
        role->blind = traits->blind && !(walk->disabled & SHORTCUT_LAZY);
        bool always_fits = !is_checked(event_of(walk, action)) && event_of(walk, action)->kind == GLV_STRONG_UPDATE;
        if (always_fits && plan->space->out_of_reach && !(walk->disabled & SHORTCUT_LAZY) && action < plan->due) {
            role->tied = plan->terms[action].after != NONE || agenda_has_followers(&walk->agenda, action);
            role->hideable = !role->tied;
        }
        bool conditional = action >= plan->due && plan->space->channel_is_state && !traits->blind;
        if (!classify(walk, &classes, action) ||
            ((traits->needs || conditional) && !find_channel(walk, channels, traits->needed, &role->needs)) ||
            (traits->gives && !find_channel(walk, channels, traits->given, &role->gives)) ||
            !effort_spend(walk->effort, 2))
            return false;
    }
    glv_free(walk->pool, classes.slots);
    return true;
}

static void count_giver(void *context, uint32_t action)
{
    struct walk *walk = context;
    if (walk->roles[action].gives != NONE)
        walk->channels[walk->roles[action].gives].given++;
}

static void note_supply(void *context, uint32_t action)
{
    struct walk *walk = context;
    struct role *role = &walk->roles[action];
    role->supply = role->needs == NONE ? NONE : walk->channels[role->needs].given;
}

static void count_supplies(struct walk *walk, size_t channel_count)
{
    const struct plan *plan = walk->plan;
    sweep_supplies(walk, walk, count_giver, note_supply);
    memset(walk->channels, 0, channel_count * sizeof *walk->channels);
    for (size_t i = 0; i < channel_count; i++)
        walk->channels[i].needer = walk->channels[i].heir = walk->channels[i].source = NONE;
    for (uint32_t action = plan->due; action-- > 0;) {
        struct role *role = &walk->roles[action];
        if (role->supply != NONE) {
            role->next_needer = walk->channels[role->needs].needer;
            walk->channels[role->needs].needer = action;
        }
    }
    for (uint32_t action = plan->due; action < plan->total; action++) {
        if (walk->roles[action].needs != NONE)
            walk->channels[walk->roles[action].needs].awaited = true;
    }
}

/* Where the space can be spoilt, a call that does not show in a result is not taken in the first place. */
static void find_sure_actions(struct walk *walk)
{
    const struct plan *plan = walk->plan;
    uint32_t *class_sizes = walk->seen_at;
    for (uint32_t action = 0; action < plan->total; action++) {
        class_sizes[walk->roles[action].class]++;
        count_giver(walk, action);
    }
    for (uint32_t action = plan->due; action < plan->total; action++) {
        struct role *role = &walk->roles[action];
        if (role->gives == NONE)
            role->sure = plan->space->is_spoilt && class_sizes[role->class] == 1;
        else
            role->sure = walk->channels[role->gives].given == 1 && walk->channels[role->gives].needer != NONE;
        if (role->sure && role->needs != NONE && plan->actions[action].traits.given != plan->initial)
            walk->channels[role->needs].heir = action;
        if (role->sure && plan->space->channel_is_state)
            walk->channels[role->gives].source = action;
        walk->has_sure |= role->sure;
    }
    memset(class_sizes, 0, plan->total * sizeof *class_sizes);
    for (size_t i = 0; i < walk->channel_count; i++) {
        walk->channels[i].givers = walk->channels[i].given;
        walk->channels[i].given = 0;
    }
}

/* One that waits for its session is not interchangeable with the others, and gets a reserve to itself. */
static bool gather_reserves(struct walk *walk)
{
    const struct plan *plan = walk->plan;
    uint32_t *last_alike = walk->seen_at; /* one more than its number, by class */
    bool sifts = walk->parts && !(walk->disabled & SHORTCUT_LAZY);
    for (uint32_t action = plan->due; action < plan->total; action++) {
        if (sifts && !glv_leaves_anything_sought(walk->parts, action))
            continue;
        uint32_t *last = plan->terms[action].after == NONE ? &last_alike[walk->roles[action].class] : NULL;
        walk->next_alike[action - plan->due] = NONE;
        if (last && *last) {
            walk->next_alike[*last - 1 - plan->due] = action;
            walk->reserve_of[action - plan->due] = walk->reserve_of[*last - 1 - plan->due];
        } else {
            walk->reserve_of[action - plan->due] = (uint32_t)walk->reserves.count;
            if (!PUSH(walk->pool, walk->reserves, (struct reserve){action, plan->terms[action].stime}))
                return false;
        }
        if (last)
            *last = action + 1;
    }
    memset(last_alike, 0, plan->total * sizeof *last_alike);
    return true;
}

bool glv_walk_prepare(struct walk *walk)
{
    const struct plan *plan = walk->plan;
    walk->agenda = (struct agenda){walk->pool, plan->terms, plan->due, plan->total, .timed = plan->timed};
    walk->memo.effort = walk->effort;
    walk->descent = (struct descent){&glv_walk_tactics, walk,        &walk->pace,
                                     &walk->agenda,     &walk->memo, .remembers_on_entry = walk->reusable};
    walk->doomed = NONE;
    walk->roles = NEW(walk->pool, struct role, plan->total);
    walk->seen_at = NEW_ZEROED(walk->pool, uint32_t, plan->total + 2 * (size_t)(plan->total - plan->due));
    struct table channels = {0};
    if (plan->total >= DROP || !walk->roles || !walk->seen_at || !glv_agenda_start(&walk->agenda) ||
        !cast_roles(walk, &channels))
        return false;
    walk->reserve_of = walk->seen_at + plan->total;
    walk->next_alike = walk->reserve_of + (plan->total - plan->due);
    walk->channel_count = channels.count;
    glv_free(walk->pool, channels.slots);
    walk->channels = NEW_ZEROED(walk->pool, struct channel, channels.count);
    if (!walk->channels)
        return false;
    count_supplies(walk, channels.count);
    if (plan->total > plan->due && !walk->reusable)
        find_sure_actions(walk);
    walk->parts = plan->space->mention ? glv_list_parts(walk) : NULL;
    return (walk->parts || !plan->space->mention) && gather_reserves(walk);
}

uint32_t glv_walk_visit(struct walk *walk)
{
    if (walk->visit == UINT32_MAX) {
        memset(walk->seen_at, 0, walk->plan->total * sizeof *walk->seen_at);
        for (size_t i = 0; i < walk->channel_count; i++)
            walk->channels[i].wanted_at = 0;
        walk->visit = 0;
    }
    return ++walk->visit;
}
