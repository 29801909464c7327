/* Where the time went. */
#include "check/result.h"
#include "search/portfolio.h"

#include <inttypes.h>

enum { MAX_TECHNIQUES = TECHNIQUE_COUNT + 2 }; /* with "undecided" and a user's witness */

/* The objects that one technique decided, and all that was spent on them, by it or by others. */
struct tally {
    const char *technique;
    uint32_t objects, events;
    uint64_t steps;
    int64_t search_time, verify_time;
};

static double milliseconds(int64_t nanoseconds)
{
    return (double)nanoseconds / 1e6;
}

static size_t gather(const glv_result *result, struct tally tallies[MAX_TECHNIQUES])
{
    size_t count = 0;
    for (uint32_t i = 0; result->rulings && i < result->history.object_count; i++) {
        const struct ruling *ruling = &result->rulings[i];
        const char *technique =
            ruling->verdict != VERDICT_UNKNOWN && ruling->technique ? ruling->technique : "undecided";
        struct tally *tally = tallies;
        while (tally < tallies + count && strcmp(tally->technique, technique) != 0)
            tally++;
        if (tally == tallies + MAX_TECHNIQUES)
            continue;
        if (tally == tallies + count)
            tallies[count++] = (struct tally){.technique = technique};
        tally->objects++;
        tally->events += result->history.objects[i].count;
        tally->steps += ruling->steps;
        tally->search_time += ruling->search_time;
        tally->verify_time += ruling->verify_time;
    }
    return count;
}

/* What each technique took by itself, whether or not it decided anything. */
static void write_costs(const glv_result *result, struct text *text)
{
    for (enum technique technique = 0; technique < TECHNIQUE_COUNT; technique++) {
        const struct technique_cost *cost = &result->costs[technique];
        uint64_t runs = atomic_load(&cost->runs);
        if (runs)
            glv_text_format(text, "  in %s: %" PRIu64 " run%s, steps %" PRIu64 ", %.1f ms\n",
                            glv_technique_name(technique).text, runs, runs == 1 ? "" : "s",
                            (uint64_t)atomic_load(&cost->steps),
                            milliseconds((int64_t)atomic_load(&cost->nanoseconds)));
    }
}

void glv_write_stats(const glv_result *result, struct text *text)
{
    struct tally tallies[MAX_TECHNIQUES];
    size_t count = gather(result, tallies);
    glv_write_file_name(result->file, text);
    glv_text_format(text, ": read %.1f ms, decide %.1f ms in %u round%s, explain %.1f ms\n",
                    milliseconds(result->read_time), milliseconds(result->decide_time), result->rounds,
                    result->rounds == 1 ? "" : "s", milliseconds(result->explain_time));
    for (const struct tally *tally = tallies; tally < tallies + count; tally++)
        glv_text_format(
            text, "  %s: %" PRIu32 " object%s, %" PRIu32 " events, %" PRIu64 " steps, search %.1f ms, verify %.1f ms\n",
            tally->technique, tally->objects, tally->objects == 1 ? "" : "s", tally->events, tally->steps,
            milliseconds(tally->search_time), milliseconds(tally->verify_time));
    write_costs(result, text);
    const struct proving *proving = &result->proving;
    if (proving->attempts)
        glv_text_format(text, "  proof: %s, %" PRIu32 " attempt%s, %" PRIu64 " steps, %.1f ms\n",
                        proving->proof ? proving->strategy : "none found", proving->attempts,
                        proving->attempts == 1 ? "" : "s", proving->steps, milliseconds(result->prove_time));
}
