/* Prepares the general search: which actions are alike, and who needs and gives what. */
#include "search/exact/general/general.h"

static void describe_actions(struct general *general)
{
    const struct folded *folded = general->folded;
    const struct space *space = folded->space;
    bool lazy = is_enabled(general->problem, TECHNIQUE_LAZY_WRITES);
    bool symmetry = is_enabled(general->problem, TECHNIQUE_SYMMETRY);
    struct table classes[2] = {{0}}, tags = {0};
    for (uint32_t action = 0; action < folded->total; action++) {
        const struct effect *effect = &folded->actions[action].effect;
        struct action_info *info = &general->infos[action];
        *info = (struct action_info){.needs = NONE, .gives = NONE, .supply = NONE, .blind = effect->blind && lazy};
        info->pure = effect->pure && is_enabled(general->problem, TECHNIQUE_GREEDY);
        if (folded->actions[action].always_fits && space->out_of_reach && lazy && action < folded->required) {
            info->tied = folded->intervals[action].after != NONE || has_followers(&general->frontier, action);
            info->hideable = !info->tied;
        }
        info->class =
            symmetry && !info->pure ? glv_first_alike(folded, action, &classes[info->tied], general->arena) : action;
        if (effect->needs || (action >= folded->required && space->tag_is_state && !effect->blind))
            info->needs = table_intern(general->arena, &tags, effect->needed, tags.count);
        if (effect->gives)
            info->gives = table_intern(general->arena, &tags, effect->given, tags.count);
        spend(general->problem->search, 2);
    }
    release(general->arena, classes[0].slots);
    release(general->arena, classes[1].slots);
    release(general->arena, tags.slots);
    general->tag_count = tags.count;
}

static void count_giver(struct general *general, uint32_t action)
{
    if (general->infos[action].gives != NONE)
        general->tags[general->infos[action].gives].given++;
}

static void count_supplies(struct general *general)
{
    const struct folded *folded = general->folded;
    general->tags = ALLOC_ZEROED(general->arena, struct tag, general->tag_count);
    uint32_t started = 0, pending = folded->required;
    for (uint32_t action = 0; action < folded->required && is_enabled(general->problem, TECHNIQUE_LOOKAHEAD);
         action++) {
        while (started < general->frontier.started_by[action])
            count_giver(general, general->frontier.by_start[started++]);
        while (pending < folded->total &&
               (!folded->timed || folded->intervals[pending].stime <= folded->intervals[action].deadline))
            count_giver(general, pending++);
        struct action_info *info = &general->infos[action];
        info->supply = info->needs == NONE ? NONE : general->tags[info->needs].given;
    }
    for (size_t i = 0; i < general->tag_count; i++)
        general->tags[i] = (struct tag){.needer = NONE};
    for (uint32_t action = general->folded->total; action-- > 0;) {
        struct action_info *info = &general->infos[action];
        if (info->supply != NONE) {
            info->next_needer = general->tags[info->needs].needer;
            general->tags[info->needs].needer = action;
        } else if (action >= general->folded->required && info->needs != NONE) {
            general->tags[info->needs].awaited = true;
        }
    }
}

/* One that waits for its session is not interchangeable with the others, and gets a class to itself. */
static void gather_pending_classes(struct general *general)
{
    const struct folded *folded = general->folded;
    uint64_t *last_alike = general->seen_at; /* one more than its number among the pending, by class */
    for (uint32_t action = folded->required, number = 0; action < folded->total; action++, number++) {
        uint64_t *last = folded->intervals[action].after == NONE ? &last_alike[general->infos[action].class] : NULL;
        general->next_alike[number] = NONE;
        if (last && *last) {
            general->next_alike[*last - 1] = action;
            general->class_of[number] = general->class_of[*last - 1];
        } else {
            general->class_of[number] = (uint32_t)general->classes.count;
            APPEND(general->arena, general->classes, (struct pending_class){action, folded->intervals[action].stime});
        }
        if (last)
            *last = number + 1;
    }
    memset(last_alike, 0, folded->total * sizeof *last_alike);
}

void glv_prepare_general(struct general *general)
{
    const struct folded *folded = general->folded;
    uint32_t pending = folded->total - folded->required;
    must(general->problem->search, folded->total < DROP);
    general->frontier = glv_frontier(general->arena, folded->intervals, folded->required, folded->total, folded->timed);
    general->dfs = glv_dfs(&glv_general_client, general, general->problem, &general->frontier);
    general->doomed = NONE;
    general->infos = ALLOC(general->arena, struct action_info, folded->total);
    general->seen_at = ALLOC_ZEROED(general->arena, uint64_t, folded->total);
    general->class_of = ALLOC(general->arena, uint32_t, 2 * (size_t)pending);
    general->next_alike = general->class_of + pending;
    describe_actions(general);
    count_supplies(general);
    gather_pending_classes(general);
}
