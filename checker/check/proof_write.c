/* Has a violation proved, and writes the proof. */
#include "check/proof.h"

#include "check/witness.h"
#include <inttypes.h>

const char *const glv_reference_roots[3] = {[IN_IVAL] = "ival", [IN_OVAL] = "oval", [IN_INIT] = "init"};

#define OWN_STATES_NANOSECONDS INT64_C(2000000000)

void glv_result_prove(glv_result *result)
{
    if (result->guilty == NONE)
        return;
    int64_t start = glv_now(), deadline = result->budget.deadline;
    /* Steps cannot tell how long it takes to copy a state whose memory is the user's. */
    if (result->user_model && result->user_model->copy && (!deadline || deadline - start > OWN_STATES_NANOSECONDS))
        result->budget.deadline = start + OWN_STATES_NANOSECONDS;
    result->proving = glv_prove(&result->history.objects[result->guilty], result->level,
                                result->rulings[result->guilty].decision, &result->pool);
    result->budget.deadline = deadline;
    result->prove_time = glv_now() - start;
}

static void write_event(const struct object *object, const char *key, uint32_t event, struct text *text)
{
    if (event != NONE)
        glv_text_format(text, ",\"%s\":%" PRIu32, key, object->ids[event]);
}

static void write_references(const struct object *object, struct references references, struct text *text)
{
    glv_text_add(text, "[");
    for (uint32_t i = 0; i < references.count; i++) {
        const struct reference *reference = &references.at[i];
        glv_text_add(text, i ? ",[" : "[");
        if (reference->root != IN_INIT)
            glv_text_format(text, "%" PRIu32 ",", object->ids[reference->event]);
        glv_text_format(text, "\"%s\"", glv_reference_roots[reference->root]);
        for (uint32_t depth = 0; depth < reference->depth; depth++)
            glv_text_format(text, ",%" PRIu32, reference->path[depth]);
        glv_text_add(text, "]");
    }
    glv_text_add(text, "]");
}

static void write_steps(const struct object *object, const struct proof *proof, struct text *text)
{
    static const char *const endings[] = {[END_EXHAUST] = "exhaust",
                                          [END_COUNT] = "count",
                                          [END_OVERTAKE] = "overtake",
                                          [END_BALANCE] = "balance",
                                          [END_QUERY] = "query"};
    if (proof->inferences) {
        glv_write_inferences(object, proof->inferences, text);
        return;
    }
    for (size_t i = 0; i < MAX_VIEWS && proof->views[i]; i++)
        glv_text_format(text, "%s%" PRIu32, i ? "," : "{\"step\":\"view\",\"numbers\":[", proof->views[i]);
    glv_text_add(text, proof->views[0] ? "]},\n" : "");
    if (proof->forgets) {
        glv_text_add(text, "{\"step\":\"forget\",\"except\":[");
        for (uint32_t i = 0; i < proof->remembered_count; i++)
            glv_text_format(text, "%s%" PRIu32, i ? "," : "", object->ids[proof->remembered[i]]);
        glv_text_add(text, "]},\n");
    }
    if (proof->from != NONE || proof->to != NONE) {
        glv_text_add(text, "{\"step\":\"cut\"");
        write_event(object, "from", proof->from, text);
        write_event(object, "to", proof->to, text);
        glv_text_add(text, "},\n");
    }
    if (proof->projection != PROJECT_NOTHING) {
        bool features = proof->projection == PROJECT_FEATURES;
        glv_text_add(text, features ? "{\"step\":\"abstract\",\"features\":[" : "{\"step\":\"project\",\"onto\":");
        for (uint32_t i = 0; i < proof->set_count; i++) {
            glv_text_add(text, i ? "," : "");
            write_references(object, proof->sets[i], text);
        }
        glv_text_add(text, features ? "]},\n" : "},\n");
    }
    glv_text_format(text, "{\"step\":\"%s\"", endings[proof->ending]);
    write_event(object, proof->ending == END_COUNT ? "other" : "old", proof->first, text);
    write_event(object, proof->ending == END_OVERTAKE ? "by" : "event", proof->second, text);
    glv_text_add(text, "}\n");
}

void glv_write_proof(glv_result *result, struct text *text)
{
    struct witness_keys keys = witness_keys_of(&result->budget);
    text->failed |= !glv_witness_keys(&result->history, &keys);
    if (!text->failed) {
        glv_text_format(text, "{\"format\":\"glv-proof\",\"version\":%d,\"level\":\"%s\",\"object\":%s,\"steps\":[\n",
                        PROOF_VERSION, glv_level_names[result->level],
                        glv_atom_string(&keys.values, keys.of_object[result->guilty]));
        write_steps(&result->history.objects[result->guilty], result->proving.proof, text);
        glv_text_add(text, "]}\n");
    }
    glv_values_release(&keys.values);
}
