/* A model of a bank with ten accounts, numbered from 0. No account may be overdrawn. */
#include <glv/model.h>
#include <inttypes.h>
#include <stdio.h>

enum { ACCOUNTS = 10, LARGEST_AMOUNT = 1000000000 };

/* Plain bytes, so the checker can copy, hash and compare it unaided. */
struct bank {
    int64_t balances[ACCOUNTS];
};

enum { DEPOSIT, WITHDRAW, TRANSFER, BALANCE, TOTAL };

static const glv_method methods[] = {
    [DEPOSIT] = {"deposit", GLV_METHOD_UPDATE | GLV_METHOD_VOID},          /* [account, amount] */
    [WITHDRAW] = {"withdraw", GLV_METHOD_UPDATE | GLV_METHOD_STRONG_ONLY}, /* [account, amount] -> whether it did */
    [TRANSFER] = {"transfer", GLV_METHOD_UPDATE | GLV_METHOD_STRONG_ONLY}, /* [from, to, amount] -> whether it did */
    [BALANCE] = {"balance", GLV_METHOD_QUERY},                             /* account -> its balance */
    [TOTAL] = {"total", GLV_METHOD_QUERY | GLV_METHOD_NO_ARGUMENT},        /* -> the sum of all balances */
    {0},
};

static int64_t argument(const glv_call *call, size_t index)
{
    return glv_as_int(glv_item(call->ival, index));
}

static bool take(struct bank *bank, int64_t account, int64_t amount)
{
    if (bank->balances[account] < amount)
        return false;
    bank->balances[account] -= amount;
    return true;
}

static glv_value step(void *state, glv_call *call)
{
    struct bank *bank = state;
    int64_t total = 0;
    switch (call->method) {
    case DEPOSIT:
        bank->balances[argument(call, 0)] += argument(call, 1);
        return glv_null();
    case WITHDRAW:
        return glv_bool(take(bank, argument(call, 0), argument(call, 1)));
    case TRANSFER:
        if (!take(bank, argument(call, 0), argument(call, 2)))
            return glv_bool(false);
        bank->balances[argument(call, 1)] += argument(call, 2);
        return glv_bool(true);
    case BALANCE:
        return glv_int(bank->balances[glv_as_int(call->ival)]);
    default:
        for (size_t i = 0; i < ACCOUNTS; i++)
            total += bank->balances[i];
        return glv_int(total);
    }
}

/* The rest is optional. */

static bool is_below(glv_value value, int64_t limit)
{
    return value.type == GLV_INT && value.as.integer >= 0 && value.as.integer < limit;
}

/* Traces are input: this is what lets step() index with their numbers. */
static const char *refuse_call(const glv_call *call)
{
    if (call->method == TOTAL)
        return NULL;
    if (call->method == BALANCE)
        return is_below(call->ival, ACCOUNTS) ? NULL : "expected an account from 0 to 9";
    size_t accounts = call->method == TRANSFER ? 2 : 1;
    bool fine = call->ival.length == accounts + 1 && is_below(glv_item(call->ival, accounts), LARGEST_AMOUNT);
    for (size_t i = 0; i < accounts; i++)
        fine = fine && is_below(glv_item(call->ival, i), ACCOUNTS);
    return fine ? NULL : "expected a list of accounts from 0 to 9, then an amount";
}

static const char *refuse_init(glv_value balances)
{
    bool fine = balances.type == GLV_LIST && balances.length <= ACCOUNTS;
    for (size_t i = 0; fine && i < balances.length; i++)
        fine = is_below(glv_item(balances, i), LARGEST_AMOUNT);
    return fine ? NULL : "expected a list of at most 10 balances";
}

static bool init(void *state, glv_value balances)
{
    for (size_t i = 0; i < ACCOUNTS; i++)
        ((struct bank *)state)->balances[i] = glv_as_int(glv_item(balances, i));
    return true;
}

/* Until money moves between them or is summed, accounts can be searched one at a time. */
static glv_value key(const glv_call *call)
{
    if (call->method == TRANSFER || call->method == TOTAL)
        return glv_null();
    return call->method == BALANCE ? call->ival : glv_item(call->ival, 0);
}

static void print(const void *state, char *buffer, size_t size)
{
    const struct bank *bank = state;
    size_t length = 0;
    for (size_t i = 0; i < ACCOUNTS && length < size; i++)
        length += (size_t)snprintf(buffer + length, size - length, "%s%" PRId64, i ? " " : "", bank->balances[i]);
}

const glv_model glv_user_model = {
    .name = "bank",
    .methods = methods,
    .state_size = sizeof(struct bank),
    .step = step,
    .init = init,
    .key = key,
    .print = print,
    .refuse_call = refuse_call,
    .refuse_init = refuse_init,
};
