/* The seconds that one `contains` takes, in a small bag and a large one: the first, which builds the index, and later
 * ones. Those ask about random items, of which half are there. `batch` is the bag's size. */
#include "bench.h"
#include "workloads/random.h"

#include <glv/bag.h>

struct trial {
    glv_bag_view *view;
    uint64_t size;
    int64_t searches;
};

/* The bag holds the even numbers below twice its size. */
static void search(void *shared, unsigned index)
{
    const struct trial *trial = shared;
    uint64_t seed = index;
    bool wrong = false;
    for (int64_t i = 0; i < trial->searches; i++) {
        int64_t item = (int64_t)random_below(&seed, 2 * trial->size);
        wrong |= glv_bag_contains(trial->view, item) != (item % 2 == 0);
    }
    require(!wrong, "the bag is wrong");
}

static void time_contains(uint64_t size, int64_t searches)
{
    glv_bag *bag = glv_bag_create(NULL);
    struct trial trial = {bag ? glv_bag_attach(bag) : NULL, size, 1};
    require(trial.view, "out of memory");
    for (uint64_t i = 0; i < size; i++)
        require(glv_bag_add(trial.view, (int64_t)(2 * i)) == 0, "out of memory");
    glv_bag_merge(trial.view);
    report("contains", "first", size, 1, team_run(1, search, &trial), 0);
    trial.searches = searches;
    report("contains", "later", size, 1, team_run(1, search, &trial) / (double)searches, 0);
    glv_bag_detach(trial.view);
    glv_bag_destroy(bag);
}

void bench_bag(const struct plan *plan)
{
    for (unsigned round = 0; round < plan->rounds; round++) {
        time_contains(1000, plan->operations / 2 + 1);
        time_contains(1000000, plan->operations / 2 + 1);
    }
}
