"""Realistic mistakes in lib/, each made by patching a copy of one file.

    mutants.py              lists them for CMake
    mutants.py NAME OUTPUT  writes the patched file

When lib/ changes so that a patch no longer fits, the build says which: change its text to match.
"""
import collections
import pathlib
import sys

LIBRARY = pathlib.Path(__file__).resolve().parents[2] / "lib"
VIOLATION, RACE, USE_AFTER_FREE = "consistency violation", "data race", "use after free"

# `findings` are the kinds that the mistake may fairly show as.
Mutant = collections.namedtuple("Mutant", "subject findings file old new")

MUTANTS = {
    "counter-split-add": Mutant(
        "hybrid-counter", [VIOLATION], "counter/counter.c",
        "(int64_t)(atomic_fetch_add(&view->counter->global, change) + change);",
        "(int64_t)(atomic_load(&view->counter->global) + change); atomic_store(&view->counter->global, value);"),
    "counter-late-snapshot": Mutant(
        "hybrid-counter", [VIOLATION], "counter/counter.c",
        "view->snapshot = atomic_fetch_add(&view->counter->global, local) + local;",
        "atomic_fetch_add(&view->counter->global, local); view->snapshot = atomic_load(&view->counter->global);"),
    "counter-local-kept": Mutant(
        "counter", [VIOLATION], "counter/counter.c",
        "view->base.prefix.total = view->snapshot;", "view->base.prefix.total = view->snapshot + local;"),
    "counter-inline-room-uncounted": Mutant(
        "hybrid-counter", [VIOLATION], "include/glv/counter.h", "+= (uint64_t)amount - 1;", "+= (uint64_t)amount;"),
    "target-inline-room-kept": Mutant(
        "target-inline", ["crash"], "counter/target.c", "(&view->view, 0);", "(&view->view, view->allowance);"),
    "target-check-then-take": Mutant(
        "target-counter", ["crash"], "counter/target.c",
        "atomic_compare_exchange_weak(&counter->spare, &spare, spare - units)",
        "atomic_fetch_sub(&counter->spare, units), true"),
    "target-allowance-dropped": Mutant(
        "target-barrier", ["livelock", "crash"], "counter/target.c",
        "atomic_fetch_add(&view->owner->spare, view->allowance);",
        "atomic_store(&view->owner->spare, atomic_load(&view->owner->spare) + view->allowance);"),
    "monoid-stale-retry": Mutant(
        "monoid-sum", [VIOLATION], "generic/monoid.c",
        "for (;;) {\n        int64_t value = view->combine(seen, operand);",
        "const int64_t value = view->combine(seen, operand);\n    for (;;) {"),
    "mergeable-reset-unlocked": Mutant(
        "mergeable", [RACE, VIOLATION], "generic/mergeable.c",
        "object->type.reset(view->local, object->global);",
        "pthread_mutex_unlock(&object->lock); object->type.reset(view->local, object->global); "
        "pthread_mutex_lock(&object->lock);"),
    "bag-late-snapshot": Mutant(
        "bag", [VIOLATION], "bag/bag.c",
        "take_snapshot(view, first);", "take_snapshot(view, atomic_load(&view->bag->head));"),
    "bag-published-unlinked": Mutant(
        "bag", [VIOLATION, "crash"], "bag/bag.c",
        "atomic_store_explicit(&last->next, head, memory_order_relaxed);\n"
        "        first->as.total = total_of(head) + length;\n"
        "    } while (!atomic_compare_exchange_weak(&bag->head, &head, first));",
        "\n        first->as.total = total_of(head) + length;\n"
        "    } while (!atomic_compare_exchange_weak(&bag->head, &head, first)); atomic_store(&last->next, head);"),
    "bag-relaxed-pull": Mutant(
        "bag", [RACE], "bag/bag.c",
        "GLV_PULL, NULL, glv_null());\n    take_snapshot(view, atomic_load(&view->bag->head));",
        "GLV_PULL, NULL, glv_null());\n"
        "    take_snapshot(view, atomic_load_explicit(&view->bag->head, memory_order_relaxed));"),
    "bag-inline-room-counted": Mutant(
        "bag", [VIOLATION], "include/glv/bag.h", "prefix->total - prefix->room", "prefix->total"),
    "bag-one-index": Mutant(
        "bag", [VIOLATION, "crash"], "bag/bag.c", "? &view->strong : &view->weak", "? &view->weak : &view->weak"),
    "bag-index-kept-after-merge": Mutant(
        "bag", [VIOLATION], "bag/bag.c", "view->weak.own = view->strong.own = NULL;", ""),
    "bag-inline-item-dropped": Mutant(
        "bag", [VIOLATION], "include/glv/bag.h", "prefix->room = room - 1;", ""),
    "many-one-at-a-time": Mutant(
        "queue-ml-many", [VIOLATION], "queue/queue.c", ": dequeue_strongly(view, items, most);",
        ": ({ size_t count = 0; while (count < most && dequeue_strongly(view, items + count, 1)) count++; count; });"),
    "many-claims-one": Mutant(
        "queue-mlf-many", [VIOLATION], "queue/algorithm.h", "(&head->taken, wanted", "(&head->taken, 1"),
    "many-reports-first-only": Mutant(
        "queue-probed-many", [VIOLATION], "queue/queue.c", "list, count);", "list, count > 0);"),
    "queue-inline-room-merged": Mutant(
        "queue-ml", [VIOLATION], "queue/queue.c",
        "batch_close(&view->batch, &view->base);", "revoke_room(&view->base);"),
    "two-lock-tail-not-advanced": Mutant(
        "queue-ml", [VIOLATION, USE_AFTER_FREE, "leak"], "queue/two_lock.c",
        "queue->tail = last;", "queue->tail = first;"),
    "two-lock-relaxed-link": Mutant(
        "queue-ll", [RACE, USE_AFTER_FREE], "queue/two_lock.c",
        "atomic_store(&queue->tail->next, first",
        "atomic_store_explicit(&queue->tail->next, first, memory_order_relaxed"),
    "two-lock-link-only-released": Mutant(
        "compose", ["crash"], "queue/two_lock.c",
        "atomic_store(&queue->tail->next, first",
        "atomic_store_explicit(&queue->tail->next, first, memory_order_release"),
    "two-lock-early-unlock": Mutant(
        "queue-ll", [RACE, USE_AFTER_FREE], "queue/two_lock.c",
        "queue->tail = last;\n    pthread_mutex_unlock(&queue->tail_lock);",
        "pthread_mutex_unlock(&queue->tail_lock);\n    queue->tail = last;"),
    "two-lock-held-when-empty": Mutant(
        "queue-ll", ["deadlock"], "queue/two_lock.c",
        "    if (next) {", "    if (!next && !claimed) return 0; if (next) {"),
    "two-lock-node-kept": Mutant(
        "queue-ll", ["leak"], "queue/two_lock.c", "let_go(view, spent);", ""),
    "two-lock-uncounted-holder": Mutant(
        "queue-ml", [USE_AFTER_FREE], "queue/two_lock.c", "atomic_fetch_add(&head->as.holders, 1);", ""),
    "lock-free-node-freed-early": Mutant(
        "queue-llf", [USE_AFTER_FREE], "queue/lock_free.c",
        "glv_guard_retire(&queue->guards, view->guard, spent);", "release(&queue->queue.options, spent);"),
    "lock-free-tail-unprotected": Mutant(
        "queue-llf", [USE_AFTER_FREE], "queue/lock_free.c",
        "guard_protect(guard, TAIL_SLOT, &queue->tail);", "atomic_load(&queue->tail);"),
    "lock-free-split-claim": Mutant(
        "queue-mlf", [VIOLATION], "queue/algorithm.h",
        "atomic_fetch_add(&head->taken, wanted);",
        "atomic_load(&head->taken); atomic_store(&head->taken, first + wanted);"),
    "guard-subtree-skipped": Mutant(
        "queue-llf", [USE_AFTER_FREE], "queue/hazard.c", "users_of(subtree) > 0;", "users_of(subtree) > 1;"),
    "guard-taken-twice": Mutant(
        "queue-views", [USE_AFTER_FREE, RACE], "queue/hazard.c",
        "if (!atomic_exchange(&guard->in_use, true))",
        "if (!atomic_load(&guard->in_use) && (atomic_store(&guard->in_use, true), true))"),
    "orphans-dropped": Mutant(
        "queue-views", ["leak"], "queue/hazard.c",
        "add_orphans(guards, reclaim(guards, guard));", "reclaim(guards, guard);"),
    "versioned-snapshot-apart": Mutant(
        "queue-weak-dequeue", [VIOLATION], "queue/versioned.c",
        "replay(queue, &view->local);",
        "replay(queue, &view->local); unlock(queue); pthread_mutex_lock(&queue->lock);"),
    "pull-ignores-removals": Mutant(
        "queue-weak-dequeue", [VIOLATION, "crash"], "queue/versioned.c",
        "queue->last_removal <= view->local.snapshot.clock && ", ""),
    "pull-forgets-dequeues": Mutant(
        "queue-weak-dequeue", [VIOLATION], "queue/local.c", " && !match(local, node->item, 0)", ""),
}


def write_patched(name, output):
    mutant = MUTANTS[name]
    text = (LIBRARY / mutant.file).read_text()
    if text.count(mutant.old) != 1:
        sys.exit(f"{__file__}: {name} needs this once in lib/{mutant.file}:\n{mutant.old}")
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(text.replace(mutant.old, mutant.new))


if __name__ == "__main__":
    if len(sys.argv) == 3:
        write_patched(sys.argv[1], pathlib.Path(sys.argv[2]))
    else:
        print(";".join(f"{name},{mutant.subject},{mutant.file}" for name, mutant in MUTANTS.items()), end="")
