#include "search/state/key_uses.h"

#include "models/txn.h"

static struct key_use *use_of(struct key_uses *uses, atom key)
{
    uint32_t *place = table_slot(uses->arena, &uses->places, key);
    if (*place >= uses->list.count || uses->list.at[*place].key != key) {
        *place = (uint32_t)uses->list.count;
        APPEND(uses->arena, uses->list, (struct key_use){key, ATOM_NONE, ATOM_NONE});
    }
    return &uses->list.at[*place];
}

bool glv_list_key_uses(struct key_uses *uses, const struct values *values, const struct event *txn)
{
    bool reads_count = is_checked(txn) && glv_txn_echoes(values, txn), possible = reads_count || !is_checked(txn);
    uses->list.count = 0;
    for (uint32_t i = 0; i < glv_atom_length(values, txn->ival); i++) {
        struct txn_step step = glv_txn_step(values, reads_count ? txn->oval : txn->ival, i);
        if (step.action == TXN_WRITE) {
            use_of(uses, step.key)->left = step.value;
        } else if (reads_count && step.value != ATOM_NONE) {
            struct key_use *use = use_of(uses, step.key);
            atom known = use->left != ATOM_NONE ? use->left : use->found;
            possible &= known == ATOM_NONE || known == step.value;
            use->found = known == ATOM_NONE ? step.value : use->found;
        }
    }
    spend(uses->arena->search, 1 + glv_atom_length(values, txn->ival));
    return possible;
}
