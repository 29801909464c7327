/* One round: a million events on the counter without and with a probe, and then the writing of their trace. Prints the
 * three times in seconds, and the events of each thread. */
#include "bench.h"

#include <glv/counter.h>
#include <glv/record.h>

#include <stdio.h>
#include <stdlib.h>

enum { EVENTS = 1000000 };

struct trial {
    glv_counter *counter;
    unsigned share;
    glv_recorder *recorder;
    const char *path;
};

void give_up(const char *why)
{
    fprintf(stderr, "bench-record: %s\n", why);
    exit(1);
}

/* Weak calls only: they cost next to nothing, and hide none of the recorder's cost behind a cache miss. */
static void call(void *shared, unsigned index)
{
    (void)index;
    struct trial *trial = shared;
    glv_counter_view *view = glv_counter_attach(trial->counter);
    require(view, "out of memory");
    for (unsigned i = 1; i < trial->share; i++)
        glv_counter_inc(view, 1);
    glv_counter_detach(view);
}

static double time_calls(struct trial *trial, unsigned threads, glv_probe *probe)
{
    trial->counter = glv_counter_create(&(glv_options){.probe = probe});
    require(trial->counter, "out of memory");
    double seconds = team_run(threads, call, trial);
    glv_counter_destroy(trial->counter);
    return seconds;
}

static void save(void *shared, unsigned index)
{
    (void)index;
    struct trial *trial = shared;
    require(glv_recorder_save(trial->recorder, trial->path) == 0, "cannot write the trace");
}

int main(int count, char **arguments)
{
    unsigned threads = count == 3 ? strtoul(arguments[1], NULL, 10) : 0;
    require(threads > 0 && threads <= team_processors(), "usage: bench-record THREADS FILE");
    struct trial trial = {.share = EVENTS / threads, .recorder = glv_recorder_create(), .path = arguments[2]};
    glv_probe *probe = trial.recorder ? glv_recorder_object(trial.recorder, "x", "counter", glv_null()) : NULL;
    require(probe, "out of memory");
    double plain = time_calls(&trial, threads, NULL);
    double recorded = time_calls(&trial, threads, probe);
    require(glv_recorder_events(trial.recorder) == (uint64_t)trial.share * threads, "events are missing");
    printf("%.9f %.9f %.9f %u\n", plain, recorded, team_run(1, save, &trial), trial.share);
    glv_recorder_destroy(trial.recorder);
    return 0;
}
