/* For amounts of both signs. A search that swings up and down between observers uses up the open steps of both signs,
 * and then cannot reach a later demand.
 *
 * The sum before an observer is at most what it would be if every positive step that starts by its deadline came
 * first, and no negative one but those that have been taken or fall due before it starts; and likewise at least. Only
 * pending steps can make up for a demand beyond these bounds. */
#include "search/sums/audit.h"

enum { LEAST_LOOKAHEAD = 8, NOISE = 4 };

bool glv_measure_swings(struct audit *audit)
{
    struct sides *started = audit->started = NEW_ZEROED(audit->pool, struct sides, (size_t)audit->agenda.due + 1);
    for (uint32_t rank = 0; started && rank < audit->agenda.due; rank++) {
        started[rank + 1] = started[rank];
        count_in(&started[rank + 1], audit->steps[audit->agenda.by_start[rank]].amount, 1);
    }
    return started != NULL;
}

/* The greater of `most` and how far the step's demand is out of bounds, given what certainly comes before it. */
static int64_t or_shortfall(int64_t most, const struct audit *audit, uint32_t step, struct sides before)
{
    if (!audit->steps[step].observer)
        return most;
    struct sides started = audit->started[audit->agenda.started_by[step]];
    int64_t over = audit->steps[step].demand - (audit->initial + (audit->pending_sum + started.up + before.down));
    int64_t under = audit->initial + (audit->pending_sum + started.down + before.up) - audit->steps[step].demand;
    most = over > most ? over : most;
    return under > most ? under : most;
}

int64_t glv_shortfall(const struct audit *audit)
{
    const struct agenda *agenda = &audit->agenda;
    int64_t most = 0;
    struct sides before = audit->taken;
    for (uint32_t i = 0; i < agenda->open_count; i++)
        most = or_shortfall(most, audit, agenda->open[i], before);
    uint32_t end = agenda->started + LEAST_LOOKAHEAD + 2 * agenda->open_count;
    for (uint32_t rank = agenda->started, step = agenda->target; rank < end && rank < agenda->due; rank++) {
        for (; audit->terms[step].deadline < audit->terms[agenda->by_start[rank]].stime; step++)
            count_in(&before, agenda->taken[step] ? 0 : audit->steps[step].amount, 1);
        most = or_shortfall(most, audit, agenda->by_start[rank], before);
    }
    audit->effort->steps += agenda->open_count / 2;
    return most;
}

uint32_t glv_nearest_observer(const struct audit *audit, int64_t sum)
{
    uint32_t nearest = 0;
    uint64_t least = UINT64_MAX;
    for (uint32_t i = 0; i < audit->agenda.open_count; i++) {
        const struct step *step = &audit->steps[audit->agenda.open[i]];
        uint64_t distance = (uint64_t)(step->demand < sum ? sum - step->demand : step->demand - sum);
        distance += audit->pace.noise ? hash_more(audit->effort->steps, i) % NOISE : 0;
        if (step->observer && distance < least) {
            least = distance;
            nearest = i;
        }
    }
    return nearest;
}
