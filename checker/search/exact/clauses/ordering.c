/* Propagates two kinds of clause on sets of bits, without storing them:
 *
 *   transitivity   a < b and b < c give a < c
 *   links          a link from a to c, a < b and b < c cannot all hold, if b is a threat */
#include "search/exact/clauses/ordering.h"

static uint64_t *set_of(const struct ordering *ordering, uint64_t *sets, uint32_t node)
{
    return sets + (size_t)node * ordering->words;
}

static void flip(struct ordering *ordering, uint32_t first, uint32_t second)
{
    set_of(ordering, ordering->later, first)[second / 64] ^= UINT64_C(1) << second % 64;
    set_of(ordering, ordering->earlier, second)[first / 64] ^= UINT64_C(1) << first % 64;
}

/* For a literal that says that `first` comes before `second`, or is a link between them. What follows `second` must
 * follow `first`; or for a link, the threats that follow `first` must follow `second`. Likewise backwards. */
static inline bool close_over(struct ordering *ordering, literal cause, uint32_t first, uint32_t second,
                              const uint64_t *threats)
{
    uint32_t known = threats ? first : second, unknown = threats ? second : first;
    const uint64_t *after_known = set_of(ordering, ordering->later, known);
    const uint64_t *after_unknown = set_of(ordering, ordering->later, unknown);
    const uint64_t *before_known = set_of(ordering, ordering->earlier, known);
    const uint64_t *before_unknown = set_of(ordering, ordering->earlier, unknown);
    for (uint32_t at = 0; at < ordering->words; at++) {
        uint64_t among = threats ? threats[at] : UINT64_MAX;
        for (uint64_t bits = among & after_known[at] & ~after_unknown[at]; bits; bits &= bits - 1) {
            uint32_t node = 64 * at + (uint32_t)__builtin_ctzll(bits);
            if (!imply(&ordering->sat, comes_before(ordering, unknown, node),
                       reason_of(negated(cause), negated(comes_before(ordering, known, node)))))
                return false;
        }
        for (uint64_t bits = among & before_unknown[at] & ~before_known[at]; bits; bits &= bits - 1) {
            uint32_t node = 64 * at + (uint32_t)__builtin_ctzll(bits);
            if (node != known && !imply(&ordering->sat, negated(comes_before(ordering, known, node)),
                                        reason_of(negated(cause), comes_before(ordering, unknown, node))))
                return false;
        }
    }
    return true;
}

/* The threat has come to lie on the inner side of one end of the link, by `cause`. `inside` says the same of the other
 * end. */
static inline bool meet_threat(struct sat *sat, literal link, literal cause, literal inside)
{
    if (is_true(sat, inside))
        return imply(sat, negated(link), reason_of(negated(cause), negated(inside)));
    return !is_true(sat, link) || imply(sat, negated(inside), reason_of(negated(cause), negated(link)));
}

static bool check_links(struct ordering *ordering, literal cause, uint32_t first, uint32_t second)
{
    struct sat *sat = &ordering->sat;
    const links *leaving = &ordering->leaving[first], *arriving = &ordering->arriving[second];
    sat->arena->search->effort.steps += (leaving->count + arriving->count) / 16;
    for (size_t i = 0; i < leaving->count; i++) {
        const struct causal_link *link = &leaving->at[i];
        if (!is_false(sat, link->holds) && has_node(link->threats, second) && second != link->to &&
            !meet_threat(sat, link->holds, cause, comes_before(ordering, second, link->to)))
            return false;
    }
    for (size_t i = 0; i < arriving->count; i++) {
        const struct causal_link *link = &arriving->at[i];
        if (!is_false(sat, link->holds) && has_node(link->threats, first) && first != link->from &&
            !meet_threat(sat, link->holds, cause, negated(comes_before(ordering, first, link->from))))
            return false;
    }
    return true;
}

static struct causal_link meaning_of(const struct ordering *ordering, literal of)
{
    struct causal_link meaning =
        of / 2 < ordering->meanings.count ? ordering->meanings.at[of / 2] : (struct causal_link){0};
    if (of != meaning.holds)
        return meaning.threats ? (struct causal_link){0} : (struct causal_link){of, meaning.to, meaning.from, NULL};
    return meaning;
}

static bool propagate(void *context, literal made_true)
{
    struct ordering *ordering = context;
    struct causal_link meaning = meaning_of(ordering, made_true);
    if (meaning.from == meaning.to)
        return true;
    if (meaning.threats)
        return close_over(ordering, made_true, meaning.from, meaning.to, meaning.threats);
    flip(ordering, meaning.from, meaning.to);
    return close_over(ordering, made_true, meaning.from, meaning.to, NULL) &&
           check_links(ordering, made_true, meaning.from, meaning.to);
}

static void withdraw(void *context, const literal *withdrawn, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct causal_link meaning = meaning_of(context, withdrawn[i]);
        if (meaning.from != meaning.to && !meaning.threats)
            flip(context, meaning.from, meaning.to);
    }
}

void glv_ordering_init(struct ordering *ordering, struct arena *arena, uint32_t nodes)
{
    uint32_t words = (nodes + 63) / 64;
    *ordering = (struct ordering){.nodes = nodes,
                                  .words = words,
                                  .pairs = ALLOC_ZEROED(arena, literal, (size_t)nodes * nodes),
                                  .later = ALLOC_ZEROED(arena, uint64_t, (size_t)nodes * words),
                                  .earlier = ALLOC_ZEROED(arena, uint64_t, (size_t)nodes * words),
                                  .leaving = ALLOC_ZEROED(arena, links, nodes),
                                  .arriving = ALLOC_ZEROED(arena, links, nodes)};
    glv_sat_init(&ordering->sat, arena, (struct theory){propagate, withdraw, ordering});
    spend(arena->search, (size_t)nodes * nodes / 4);
}

static void set_pair(struct ordering *ordering, uint32_t first, uint32_t second, literal in_order)
{
    ordering->pairs[(size_t)first * ordering->nodes + second] = in_order;
    ordering->pairs[(size_t)second * ordering->nodes + first] = negated(in_order);
}

void glv_fix_pair(struct ordering *ordering, uint32_t first, uint32_t second)
{
    set_pair(ordering, first, second, ALWAYS);
    flip(ordering, first, second);
}

static struct causal_link new_meaning(struct ordering *ordering, uint32_t from, uint32_t to, const uint64_t *threats)
{
    struct causal_link meaning = {glv_new_literal(&ordering->sat, !threats), (uint16_t)from, (uint16_t)to, threats};
    while (ordering->meanings.count < meaning.holds / 2)
        APPEND(ordering->sat.arena, ordering->meanings, (struct causal_link){0});
    APPEND(ordering->sat.arena, ordering->meanings, meaning);
    return meaning;
}

void glv_open_pair(struct ordering *ordering, uint32_t first, uint32_t second)
{
    set_pair(ordering, first, second, new_meaning(ordering, first, second, NULL).holds);
}

literal glv_new_link(struct ordering *ordering, uint32_t from, uint32_t to, const uint64_t *threats)
{
    struct causal_link link = new_meaning(ordering, from, to, threats);
    APPEND(ordering->sat.arena, ordering->leaving[from], link);
    APPEND(ordering->sat.arena, ordering->arriving[to], link);
    ADD_CLAUSE(&ordering->sat, negated(link.holds), comes_before(ordering, from, to));
    return link.holds;
}

uint32_t glv_place_of(const struct ordering *ordering, uint32_t node)
{
    uint32_t place = 0;
    for (uint32_t at = 0; at < ordering->words; at++)
        place += (uint32_t)__builtin_popcountll(set_of(ordering, ordering->earlier, node)[at]);
    return place;
}
