/* What the seating plan should do, for glv-check: a sequential type, and the rule for conflicts. */
#include <glv/model.h>

enum { SEATS = 8 };
enum { ASSIGN, HOLDER };

static const glv_method methods[] = {
    [ASSIGN] = {"assign", GLV_METHOD_UPDATE | GLV_METHOD_VOID}, /* [seat, customer] */
    [HOLDER] = {"holder", GLV_METHOD_QUERY},                    /* seat -> its customer, or 0 */
    {0},
};

static int64_t seat_of(const glv_call *call)
{
    return glv_as_int(call->method == ASSIGN ? glv_item(call->ival, 0) : call->ival);
}

static int64_t customer_of(const glv_call *call)
{
    return glv_as_int(glv_item(call->ival, 1));
}

static const char *refuse_call(const glv_call *call)
{
    return seat_of(call) < 0 || seat_of(call) >= SEATS ? "there is no such seat" : NULL;
}

static glv_value step(void *state, glv_call *call)
{
    int64_t *holders = state;
    if (call->method == HOLDER)
        return glv_int(holders[seat_of(call)]);
    holders[seat_of(call)] = customer_of(call);
    return glv_null();
}

/* An assignment is dropped if its seat has changed between the snapshot and the merge. */
static bool merge(void *global, const void *snapshot, const glv_call *const *updates, size_t count)
{
    int64_t *holders = global;
    const int64_t *seen = snapshot;
    bool changed[SEATS];
    for (size_t seat = 0; seat < SEATS; seat++)
        changed[seat] = holders[seat] != seen[seat];
    for (size_t i = 0; i < count; i++)
        if (!changed[seat_of(updates[i])])
            holders[seat_of(updates[i])] = customer_of(updates[i]);
    return true;
}

const glv_model glv_user_model = {
    .name = "seats",
    .methods = methods,
    .state_size = SEATS * sizeof(int64_t),
    .step = step,
    .merge = merge,
    .refuse_call = refuse_call,
};
