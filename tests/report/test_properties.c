/* Everything that an explanation claims, held to brute force on random histories of every model at every level. */
#include "prove/prove.h"
#include "read/read.h"
#include "report/anomaly/context.h"
#include "report/replay.h"
#include "sentences.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

enum { ROUNDS = 250 };

/* A sample as the report wants it: its values belong to a history. */
struct drawn {
    struct sample sample;
    struct history history;
    struct trial trial;
    struct pool pool;
    struct decision decision;
    uint64_t seed;
};

static void require(const struct drawn *drawn, bool truth, const char *what)
{
    if (truth)
        return;
    object_print(&drawn->sample.object);
    fail_msg("%s: model %s, level %d, seed %llu", what, drawn->sample.object.model->name, drawn->trial.level,
             (unsigned long long)drawn->seed);
}

static void draw(struct drawn *drawn, const struct model *model, enum level level, uint64_t seed, int broken)
{
    static const int events[] = {[LEVEL_GL] = 10, [LEVEL_SESSION] = 8, [LEVEL_LITERAL] = 6, [LEVEL_LINEARIZABLE] = 10};
    struct recipe recipe = {.model = model->name,
                            .events = events[level],
                            .processes = 3,
                            .values = seed % 2 ? 0 : 3,
                            .weak = seed % 3 ? 55 : 0,
                            .queries = 35,
                            .pending = seed % 5 ? 0 : 15,
                            .unknown = seed % 7 ? 0 : 15,
                            .coarse = 25,
                            .init = 20,
                            .broken = broken,
                            .wide = model->takes_many};
    if (model->takes_many) /* fewer other calls, so that lists grow long enough to be wrong */
        recipe.queries = 5, recipe.without = seed % 4 < 2 ? 1U << OP_TAKE : 0;
    struct sample *sample = &drawn->sample;
    sample_draw(sample, &recipe, seed);
    drawn->seed = seed;
    drawn->history = (struct history){
        .values = sample->values, .objects = &sample->object, .object_count = 1, .event_count = sample->object.count};
    sample->object.values = &drawn->history.values;
    /* Without shortcuts there is no core to start from. */
    drawn->trial = (struct trial){&drawn->history, "sample", level, seed % 4 ? 0 : ~0U, &sample->budget};
    drawn->pool = pool_of(&sample->budget);
    struct effort effort = effort_of(&sample->budget, UNLIMITED);
    glv_decide(&sample->object, level, drawn->trial.disabled, &effort, &drawn->pool, &drawn->decision);
}

static void for_all(enum verdict verdict, void (*check)(struct drawn *))
{
    uint64_t rounds = (uint64_t)scaled_rounds(ROUNDS);
    const struct model *models[33] = {widest(glv_model_named("queue"))};
    for (size_t i = 0; glv_models[i]; i++)
        models[i + 1] = glv_models[i];
    for (const struct model *const *model = models; *model; model++) {
        for (enum level level = LEVEL_GL; level <= LEVEL_LINEARIZABLE; level++) {
            uint64_t met = 0;
            for (uint64_t seed = 1; seed <= rounds; seed++) {
                struct drawn drawn;
                draw(&drawn, *model, level, seed, verdict == VERDICT_VIOLATION ? 100 : 50);
                if (drawn.decision.verdict == verdict) {
                    check(&drawn);
                    met++;
                }
                glv_pool_release(&drawn.pool);
                drawn.sample.values = drawn.history.values;
                sample_release(&drawn.sample);
            }
            assert_true(met > 0);
        }
    }
}

/* With only these results checked, less `forgotten`, and with `subject` returning `result`. Either may be NONE. */
static bool holds(const struct drawn *drawn, const uint32_t *checked, uint32_t count, uint32_t forgotten,
                  uint32_t subject, atom result)
{
    struct event events[SAMPLE_MAX];
    struct object object = drawn->sample.object;
    for (uint32_t i = 0; i < object.count; i++) {
        events[i] = object.events[i];
        events[i].flags &= (uint8_t)~EVENT_CHECKED;
    }
    for (uint32_t i = 0; i < count; i++)
        events[checked[i]].flags |= checked[i] == forgotten ? 0 : EVENT_CHECKED;
    if (subject != NONE) {
        events[subject].oval = result;
        events[subject].flags |= EVENT_CHECKED;
    }
    object.events = events;
    return brute_force(&object, drawn->trial.level);
}

static bool edge_is_true(const struct drawn *drawn, const struct edge *edge)
{
    const struct event *from = &drawn->sample.object.events[edge->from];
    const struct event *to = &drawn->sample.object.events[edge->to];
    bool in_session = from->proc == to->proc && from < to;
    for (const struct event *between = from + 1; in_session && between < to; between++)
        if (edge->kind == EDGE_PUBLISHES ? between->kind == GLV_MERGE : edge->kind == EDGE_SNAPSHOT && is_sync(between))
            return false;
    switch (edge->kind) {
    case EDGE_REAL_TIME:
        return respects_time(drawn->trial.level) && returns_before(from, to);
    case EDGE_PUBLISHES:
        return in_session && from->kind == GLV_WEAK_UPDATE && to->kind == GLV_MERGE;
    case EDGE_SNAPSHOT:
        return in_session && is_sync(from) && is_weak(to);
    case EDGE_WW:
    case EDGE_WR:
    case EDGE_RW:
        return from->method == OP_TXN && to->method == OP_TXN;
    case EDGE_VALUE:
        return is_update(from) && is_checked(to);
    default:
        return in_session;
    }
}

/* What the hints say of other initial states and levels. */
static bool hint_is_true(const struct drawn *drawn, const struct explanation *found, const struct sentence *hint)
{
    static const char *const levels[] = {"level gl:", "level gl-session", "level gl-literal", "level linearizable"};
    const char *text = text_string(&hint->text);
    struct drawn changed = *drawn;
    changed.sample.object.init = found->story->init;
    if (strstr(text, "--init") && strstr(text, "is consistent"))
        return brute_force(&changed.sample.object, drawn->trial.level);
    if (strstr(text, "--init"))
        return holds(&changed, found->observed, found->observed_count, NONE, NONE, ATOM_NULL);
    for (enum level level = LEVEL_GL; hint->kind == SAY_HINT && level <= LEVEL_LINEARIZABLE; level++) {
        /* Brute force is too slow for a long history at gl-literal. */
        if (strstr(text, levels[level]) && (level != LEVEL_LITERAL || drawn->sample.object.count < 8))
            return brute_force(&drawn->sample.object, level);
    }
    return true;
}

static void check_words(struct drawn *drawn, const struct explanation *found)
{
    static const char *const symbols[] = {"RVal", "GlobalOrder", "ThreadLocalOrder", "(Vis)", "global",
                                          "weak", "merge"};
    const struct story *story = found->story;
    struct text text = text_of(&drawn->pool);
    glv_report_text(&drawn->trial, found, false, &text);
    const char *wrong = false_sentence(story, drawn->trial.level);
    for (uint32_t i = 0; i < story->sentence_count; i++)
        if (!hint_is_true(drawn, found, &story->sentences[i]))
            wrong = text_string(&story->sentences[i].text);
    for (size_t i = 0; story->plain && i < sizeof symbols / sizeof *symbols; i++)
        wrong = strstr(text_string(&text), symbols[i]) ? symbols[i] : wrong;
    if (wrong)
        print_error("%s", text_string(&text));
    require(drawn, !wrong, wrong);
}

/* A story that tells a proof about transactions is not shrunk, and says so. The proof checker derives its edges. */
static void check_told_proof(struct drawn *drawn, const struct explanation *found)
{
    require(drawn, glv_prove(found->object, drawn->trial.level, &drawn->decision, &drawn->pool).proof, "not proved");
    require(drawn, !holds(drawn, found->observed, found->observed_count, NONE, NONE, ATOM_NULL), "no violation");
    require(drawn, !found->minimal || found->observed_count == 1, "not known to be minimal");
    for (uint32_t i = 0; i < found->story->edge_count; i++)
        require(drawn, edge_is_true(drawn, &found->story->edges[i]), "false edge");
}

static void check_explanation(struct drawn *drawn)
{
    drawn->sample.object.ids = NULL;
    const struct explanation *found = glv_explain(&drawn->trial, &drawn->sample.object, &drawn->decision, &drawn->pool);
    if (found && found->story->unshrunk && found->object->model->isolated) {
        check_told_proof(drawn, found);
        return;
    }
    require(drawn, found && found->minimal && found->anomaly, "no minimal explanation");
    const uint32_t *observed = found->observed;
    uint32_t count = found->observed_count;
    require(drawn, !holds(drawn, observed, count, NONE, NONE, ATOM_NULL), "no violation");
    for (uint32_t i = 0; i < count; i++) {
        require(drawn, is_checked(&drawn->sample.object.events[observed[i]]), "an unchecked result is observed");
        require(drawn, holds(drawn, observed, count, observed[i], NONE, ATOM_NULL), "not minimal");
        for (uint32_t j = 0; j < found->context_count; j++)
            require(drawn, found->context[j] != observed[i], "both observed and context");
    }
    const struct story *story = found->story;
    require(drawn, story->shown[glv_story_role(story, story->subject)].observed, "the subject is not observed");
    for (uint32_t i = 0; i < story->alternative_count; i++)
        require(drawn, holds(drawn, story->given.at, story->given.count, NONE, story->subject, story->alternatives[i]),
                "could not have returned that");
    for (uint32_t i = 0; i < story->edge_count; i++)
        require(drawn, edge_is_true(drawn, &story->edges[i]), "false edge");
    check_words(drawn, found);
}

/* For the sentences that random histories seldom lead to: a model, and rows under TABLE_HEAD. */
#define TABLE_HEAD "proc,kind,type,ival,oval,stime,rtime\n"
static const char *const rare[][2] = {
    {"bag", "p,wu,add,1,,0,1\np,wu,add,2,,2,3\np,merge,,,,4,9\nq,sr,items,,[1],5,6"},
    {"counter", "p,wu,inc,,,0,1\np,wu,inc,,,2,3\np,merge,,,,4,9\nq,sr,value,,1,5,6"},
    {"counter", "p,su,inc,1,1,0,9\nq,su,inc,1,1,1,8"},
    {"counter", "p,su,inc,3,3,0,9\nq,su,inc,2,2,1,8"},
    {"counter",
     "p,wu,inc,2,,0,1\nq,wu,inc,3,,0,1\np,merge,,,,2,5\nq,merge,,,,3,6\np,wr,value,,2,7,8\nq,wu,inc,1,4,7,8"},
    {"counter", "r,su,inc,1,,0,9\np,wu,inc,2,,0,1\np,merge,,,,2,5\nq,sr,value,,1,2,5\np,wr,value,,2,6,7"},
    {"counter", "r,su,inc,1,,0,9\nq,sr,value,,1,1,2\np,su,inc,5,5,3,4"},
    {"queue", "p,wu,enqueue,1,,0,1\np,wu,enqueue,2,,2,3\np,merge,,,,4,5\nq,su,enqueue,3,,4,5\n"
              "r,su,dequeue,,1,6,7\nr,su,dequeue,,3,8,9\nr,su,dequeue,,2,10,11"},
    {"multi-register", "p,su,txn,[[\"w\",4,1],[\"w\",4,2]],,0,9\nq,su,txn,[[\"r\",4,null]],[[\"r\",4,1]],1,2"},
    {"multi-register", "p,su,txn,[[\"w\",4,1],[\"r\",4,null]],[[\"w\",4,1],[\"r\",4,2]],0,9"},
    {"register", "p,su,write,1,,0,1\np,su,write,2,,2,3\nq,su,cas,[3,1],,0,9\nr,sr,read,,1,5,6"},
    {"register",
     "p,su,cas,[3,3],true,1,2\np,su,write,3,,3,4\np,su,write,2,,5,6\nq,su,write,3,,0,\nr,su,cas,[3,1],true,7,8"},
};

static void check_table(const char *model, const char *rows)
{
    char table[512];
    struct drawn drawn = {0};
    struct budget *budget = &drawn.sample.budget;
    struct fault fault;
    int length = snprintf(table, sizeof table, TABLE_HEAD "%s", rows);
    assert_true(glv_read_bytes(table, (size_t)length, &(struct read_options){.model = glv_model_named(model)}, budget,
                               &drawn.history, &fault));
    drawn.sample.object = *drawn.history.objects;
    drawn.history.objects = &drawn.sample.object;
    drawn.trial = (struct trial){.history = &drawn.history, .file = "table", .budget = budget};
    drawn.pool = pool_of(budget);
    struct effort effort = effort_of(budget, UNLIMITED);
    glv_decide(&drawn.sample.object, LEVEL_GL, 0, &effort, &drawn.pool, &drawn.decision);
    require(&drawn, drawn.decision.verdict == VERDICT_VIOLATION, rows);
    check_explanation(&drawn);
    glv_pool_release(&drawn.pool);
    glv_history_release(&drawn.history);
}

static void counterexamples_are_minimal_violations(void **state)
{
    (void)state;
    for_all(VERDICT_VIOLATION, check_explanation);
    for (size_t i = 0; i < sizeof rare / sizeof *rare; i++)
        check_table(rare[i][0], rare[i][1]);
    assert_int_equal(list_unused_patterns(), 0);
}

static void check_no_anomaly(struct drawn *drawn)
{
    struct events results;
    assert_true(glv_results_in_order(&drawn->sample.object, &drawn->pool, &results));
    require(drawn, !glv_shows_anomaly(&drawn->trial, &drawn->sample.object, results),
            "an anomaly in a consistent history");
}

/* So what they say is a proof, and no accident of the histories that happen to be violations. */
static void anomalies_never_match_a_consistent_history(void **state)
{
    (void)state;
    for_all(VERDICT_CONSISTENT, check_no_anomaly);
}

struct viewer {
    const struct drawn *drawn;
    uint32_t seen;
};

static void check_state(void *context, uint32_t index, enum moment moment, const struct state *state)
{
    struct viewer *viewer = context;
    const struct event *event = &viewer->drawn->sample.object.events[index];
    if (moment != MOMENT_SEEN || !is_checked(event))
        return;
    struct state *copy = state->model->copy(state);
    require(viewer->drawn, state->model->apply(copy, event, true) == FIT_YES, "the state does not give the result");
    state->model->destroy(copy);
    viewer->seen++;
}

static void check_replay(struct drawn *drawn)
{
    const struct object *object = &drawn->sample.object;
    bool wanted[SAMPLE_MAX];
    uint32_t expected = 0;
    for (uint32_t i = 0; i < object->count; i++) {
        wanted[i] = (drawn->seed + i) % 3 != 0;
        expected += wanted[i] && is_checked(&object->events[i]);
    }
    struct viewer viewer = {drawn, 0};
    glv_replay(&drawn->trial, object, &drawn->decision.witness, &(struct audience){wanted, check_state, &viewer});
    require(drawn, viewer.seen == expected || (drawn->trial.level == LEVEL_LITERAL && viewer.seen == 0),
            "a state is missing");
}

static void shown_states_give_the_recorded_results(void **state)
{
    (void)state;
    for_all(VERDICT_CONSISTENT, check_replay);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counterexamples_are_minimal_violations),
        cmocka_unit_test(anomalies_never_match_a_consistent_history),
        cmocka_unit_test(shown_states_give_the_recorded_results),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
