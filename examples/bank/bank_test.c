/* Checks histories in memory against the model in bank.c, as a unit test would. */
#include <glv/check.h>
#include <stdio.h>

static glv_event call(int64_t proc, const char *method, glv_value ival, glv_value oval, int64_t stime, int64_t rtime)
{
    /* Kind 0 leaves it to the model whether this is a strong update or a strong read. */
    return (glv_event){.proc = proc, .type = method, .ival = ival, .oval = oval, .stime = stime, .rtime = rtime};
}

/* Two customers each try to withdraw 80 of 100 at the same time. The first succeeds. */
static glv_verdict check_withdrawals(bool second_succeeds)
{
    const glv_value hundred[] = {glv_int(0), glv_int(100)};
    const glv_value eighty[] = {glv_int(0), glv_int(80)};
    const glv_event events[] = {
        call(1, "deposit", glv_list(hundred, 2), glv_null(), 0, 10),
        call(1, "withdraw", glv_list(eighty, 2), glv_bool(true), 20, 40),
        call(2, "withdraw", glv_list(eighty, 2), glv_bool(second_succeeds), 30, 50),
    };
    glv_check_options options = {.user_model = &glv_user_model};
    glv_result *result = glv_check_events(events, sizeof events / sizeof *events, &options);
    glv_verdict verdict = glv_result_verdict(result);
    fputs(glv_result_text(result), stdout);
    glv_result_free(result);
    return verdict;
}

int main(void)
{
    return check_withdrawals(false) == GLV_VERDICT_CONSISTENT && check_withdrawals(true) == GLV_VERDICT_VIOLATION ? 0
                                                                                                                  : 1;
}
