/* Each answer is kept, since a request takes a thousand times as long as a look-up. States that grow would make that
 * quadratic, so beyond a limit the memo starts afresh. */
#include "program/parts.h"

enum { MOST_BYTES = 128 << 20, SHARE_OF_MEMORY = 4, BYTES_PER_ENTRY = 128, RECHECKED_DENIALS = 16 };

struct memo glv_memo_of_program(struct budget *budget)
{
    return (struct memo){.pool = pool_of(budget), .texts = values_of(budget)};
}

void glv_forget_answers(struct memo *memo)
{
    glv_values_release(&memo->texts);
    glv_pool_release(&memo->pool);
    *memo = glv_memo_of_program(memo->pool.budget);
}

static bool is_full(const struct memo *memo)
{
    size_t limit = memo->pool.budget->max_memory;
    return memo->bytes > MOST_BYTES || (limit && memo->bytes > limit / SHARE_OF_MEMORY);
}

spelling glv_keep_spelling(struct program *program, const char *bytes, size_t length)
{
    struct memo *memo = &program->memo;
    size_t known = memo->texts.entries.count;
    spelling kept = glv_intern_string(&memo->texts, bytes, length);
    if (kept == ATOM_NONE)
        glv_program_give_up(program);
    memo->bytes += memo->texts.entries.count > known ? length + BYTES_PER_ENTRY : 0;
    return kept;
}

static bool is_same_call(const struct question *a, const struct question *b)
{
    return a->state == b->state && a->method == b->method && a->ival == b->ival;
}

static bool may_return(const struct memo *memo, const struct question *question, spelling oval)
{
    bool found = false;
    for (uint32_t i = 0; i < question->count; i++)
        found |= memo->outcomes.at[question->first + i].oval == oval;
    return found;
}

static bool denies(const struct memo *memo, const struct question *denier, const struct question *other)
{
    return !may_return(memo, denier, denier->expected) && may_return(memo, other, denier->expected);
}

/* What a call can return does not depend on what the trace says that it did return. */
static bool agree(struct program *program, const struct question *question, const struct question *other)
{
    const struct memo *memo = &program->memo;
    if (!is_same_call(question, other) || !(denies(memo, question, other) || denies(memo, other, question)))
        return true;
    spelling oval = denies(memo, question, other) ? question->expected : other->expected;
    return glv_program_fail(program,
                            "contradicts itself: asked twice about this call in this state, it said once that the call "
                            "can return %.80s and once that it cannot; an answer must follow from its request alone",
                            glv_atom_string(&memo->texts, oval));
}

static bool agrees_with_last(struct program *program, uint64_t call_hash, const struct question *question)
{
    struct memo *memo = &program->memo;
    uint32_t *last = glv_table_at(&memo->pool, &memo->by_call, call_hash);
    if (!last)
        return glv_program_give_up(program);
    const struct question *other = *last == NONE ? question : &memo->questions.at[*last];
    *last = (uint32_t)memo->questions.count;
    return agree(program, question, other);
}

static bool find_ways(struct program *program, struct question *question)
{
    struct memo *memo = &program->memo;
    struct table seen = {0};
    for (uint32_t at = question->first; at < question->first + question->count; at++) {
        struct outcome *outcome = &memo->outcomes.at[at];
        if (question->checked && outcome->oval != question->expected)
            continue;
        uint32_t alone = NONE, *first = question->count > 1 ? glv_table_at(&memo->pool, &seen, outcome->state) : &alone;
        if (!first)
            return glv_program_give_up(program);
        outcome->is_way = *first == NONE;
        question->ways += outcome->is_way;
        *first = at;
    }
    glv_free(&memo->pool, seen.slots);
    return true;
}

const struct question *glv_answer(struct program *program, const struct values *values, const struct text *state,
                                  struct question question)
{
    struct memo *memo = &program->memo;
    if (is_full(memo))
        glv_forget_answers(memo);
    program->values = values;
    question.state = state ? glv_keep_spelling(program, state->bytes, state->length) : ATOM_NONE;
    uint64_t call_hash = hash_more(hash_more(question.state, question.method), question.ival);
    uint32_t *first = glv_table_at(&memo->pool, &memo->by_hash, hash_more(call_hash + question.checked, question.oval));
    if (program->failed || (!first && !glv_program_give_up(program)))
        return NULL;
    for (uint32_t at = *first; at != NONE; at = memo->questions.at[at].next) {
        const struct question *known = &memo->questions.at[at];
        if (is_same_call(known, &question) && known->oval == question.oval && known->checked == question.checked)
            return known;
    }
    question.next = *first;
    if (!glv_program_ask(program, values, &question) || (state && !find_ways(program, &question)) ||
        (question.checked && !agrees_with_last(program, call_hash, &question)) ||
        !(PUSH(&memo->pool, memo->questions, question) || glv_program_give_up(program)))
        return NULL;
    memo->bytes += BYTES_PER_ENTRY + question.count * sizeof(struct outcome);
    *first = (uint32_t)memo->questions.count - 1;
    return &memo->questions.at[*first];
}

static bool was_asked(const struct memo *memo, const struct question *question)
{
    bool found = false;
    for (const struct question *known = memo->questions.at; known < memo->questions.at + memo->questions.count; known++)
        found |= is_same_call(known, question) && known->checked && known->expected == question->expected;
    return found;
}

/* Nothing is asked twice, so a program that is random, or keeps a state of its own, could cause a violation unnoticed.
 * Where it gave another result than the recorded one, it is now shown that result, and must accept it. */
void glv_recheck_denials(struct program *program)
{
    struct memo *memo = &program->memo;
    for (size_t at = memo->questions.count, left = RECHECKED_DENIALS; !program->failed && left && at-- > 0;) {
        struct question denial = memo->questions.at[at];
        if (!denial.checked || denial.ways || !denial.count)
            continue;
        left--;
        struct question again = {.state = denial.state,
                                 .ival = denial.ival,
                                 .oval = ATOM_NONE,
                                 .method = denial.method,
                                 .checked = true,
                                 .expected = memo->outcomes.at[denial.first].oval};
        bool is_null = strcmp(glv_atom_string(&memo->texts, again.expected), "null") == 0; /* may stand for no result */
        if (!is_null && !was_asked(memo, &again) && glv_program_ask(program, program->values, &again) &&
            agree(program, &again, &denial) && !PUSH(&memo->pool, memo->questions, again))
            glv_program_give_up(program);
    }
}
