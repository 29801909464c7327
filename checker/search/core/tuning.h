/* Every constant that only trades one kind of speed for another. No verdict depends on any. They were set by simulated
 * histories; tests/bench/checker measures a change. STEPS are the effort's, and PERCENT is a chance. */
#ifndef GLV_SEARCH_CORE_TUNING_H
#define GLV_SEARCH_CORE_TUNING_H

enum {
    /* The schedule (portfolio.c, decide.c), for each event and at the least. */
    SCHEDULE_EXTRA_EVENTS = 10000, /* that a history counts as having, where a row limits the steps */
    STRONGER_LEVEL_STEPS = 2000,   /* before the level that was asked for has its turn */
    STRONGER_LEVEL_LEAST_STEPS = 2000000,
    PROOF_STEPS = 100, /* to look for a proof of a violation (prove.c): about a second in all */
    PROOF_LEAST_STEPS = 60000000,
    PROOF_VIEW_STEPS = 200, /* to tell whether a simpler view is refuted */
    PROOF_VIEW_LEAST_STEPS = 1 << 21,

    /* Everywhere. */
    PREFETCH_AHEAD = 32,
    INSERTION_SORT_UP_TO = 32,
    FEW_RESULTS = 4, /* counting round each costs a pass over the history; and a conflict this small needs no rival */

    /* Depth-first search (core/restart.c, core/dfs.c). */
    RESTART_PATIENCE = 1000,         /* steps without progress that make a stall, at first */
    RESTART_PATIENCE_PER_OPEN = 200, /* and so many more for each open action */
    RESTART_HASTE = 8,               /* without `patience`, a step counts as 2 to this power */
    RESTART_CYCLE = 4,               /* stalls, over which the distance of a restart grows */
    RESTART_RATIONED_CYCLES = 10,    /* after these, pending calls are free */
    RESTART_LAST_CYCLE = 48,         /* from which on it is plain backtracking */
    RETREAT_AFTER_STALLS = 20,
    RETREAT_AFTER_STEPS = 100000,
    PROOF_AFTER_STEPS = 20000, /* wasted in stalls */
    TURNS_AFTER_STEPS = 100,   /* for each action */

    /* Monitors and refuters. */
    MONITOR_GUESSES = 8,         /* at what unchecked removals took */
    HEIGHTS_MAX_PAIRS = 1 << 20, /* of an item's points of entry and of exit */
    ONE_KEY_STEPS = 100,         /* for each call on the key */

    /* Exact searches. */
    GENERAL_LOOKAHEAD = 8, /* actions that have not started */
    STEPS_PER_STATE_COPY = 8,
    STORE_BYTES = 24 << 20,      /* of the states of the lowest rank; see state/store.c */
    STORE_RANK_BYTES = 4 << 20,  /* of each other rank */
    STORE_LEAST_ROOM = 8,        /* states of each rank */
    STORE_REDONE_PER_CALL = 16,  /* beyond which the room doubles */
    STORE_BYTES_PER_UPDATE = 16, /* by which a state is taken to grow, if its model does not say */
    STORE_LARGE_STATE = 8 << 10, /* bytes from which it is worth changing one in place */

    VIEW_STEPS = 200, /* for each event, in one simpler view of a model */
    VIEW_LEAST_STEPS = 1 << 21,
    STRING_BYTES_PER_EVENT = 8192, /* of results, scanned for what pending appends added */
    SPLIT_FEW_CALLS = 16,          /* on an element of a set, which are first tried in the order of their starts */
    SPLIT_FIRST_STEPS = 1000,      /* for each call on a key, before the other keys have their turn */
    SPLIT_LOOKS_PER_EVENT = 32,    /* by a set's listings at its elements */
    SUMS_LOOKAHEAD = 4,            /* times the open actions */
    SUMS_ENTRIES_PER_TIE = 256,    /* with fewer ties the clock counts as fine */
    SUMS_NOISE = 4,                /* in the distance to a demand, after a restart */
    SUMS_MOST_COST = 9,            /* of one pending action, in the budget */
    SUMS_REMEMBERED_FROM = 10,     /* items, from which on reachable sums are remembered */
    SUMS_SYMMETRY_DISTANCE = 128,  /* items, within which an equal one is looked for */
    QUEUE_LOOKAHEAD = 256,         /* calls; a longer look for a reason to skip a choice costs more than the choice */
    QUEUE_CHECKPOINT = 32,         /* one state in so many is remembered although it has no choice */
    QUEUE_LONG_WAIT = 32,    /* deadlines, beyond those of the open calls; a call that outlasts them is rationed */
    QUEUE_NOISE = 4,         /* the most by which a restart multiplies a move's slack */
    QUEUE_READS_STEPS = 800, /* for each event, if there are reads */
    QUEUE_READS_LEAST_STEPS = 1 << 20,
    SYMBOLIC_STEPS = 1 << 16, /* for each action that it has got past */
    SYMBOLIC_LEAST_STEPS = 1 << 22,
    SYMBOLIC_MOST_NODES = 1 << 25,
    SYMBOLIC_CACHE_SIZE = 1 << 15,
    REPAIR_STEPS = 1 << 13, /* for each node */
    REPAIR_LEAST_STEPS = 1 << 22,
    REPAIR_GUESSED_STEPS = 128, /* for each node, if values repeat */

    /* Clause learning (exact/clauses/). */
    CLAUSES_MOST_STATES = 1024,      /* in one formula */
    CLAUSES_MOST_ACTIONS = 1024,     /* likewise */
    CLAUSES_MOST_LITERALS = 1 << 20, /* likewise; each takes about 20 bytes */
    CLAUSES_MOST_PENDING = 32,       /* the latest, which a witness may use */
    CLAUSES_PENDING_DOUBLINGS = 3,   /* of those, one with each failure at a place */
    CLAUSES_LEAST_OVERLAP = 8,       /* as which a smaller one counts */
    CLAUSES_STEPS = 1 << 21,         /* for a formula; they double with each failure at its place */
    CLAUSES_MOST_DOUBLINGS = 20,
    CLAUSES_STUBBORN = 3,             /* failures at one place, from which on their cause is looked for */
    CLAUSES_CORE_STEPS = 1 << 20,     /* to make a conflict smaller, besides as many as the refutation took */
    CLAUSES_REFUTING_STEPS = 1 << 17, /* round an obstacle, besides as many as were wasted on it */
    CLAUSES_TRIAL_SHARE = 8, /* one trial in the search for an obstacle or a core gets this fraction of the steps */
    CLAUSES_DISCOUNT = 16,   /* so many steps count as one, until it is stuck for as long as it took to get there */
    SAT_RESTART_CONFLICTS = 100,
    SAT_REDUCTION_CONFLICTS = 2000, /* from one reduction of the learned clauses to the next, */
    SAT_REDUCTION_SHARE = 16,       /* and this fraction of all conflicts so far */
    SAT_KEPT_GLUE = 4,              /* a reduction keeps the clauses up to this glue, */
    SAT_KEPT_SHARE = 3,             /* and all in the newest such fraction of the store */
    SAT_DECAY_PERCENT = 92,
    SAT_MINIMISING_DEPTH = 32,

    /* Annealing (witness/anneal/). A cost is a fault times its weight. */
    ANNEAL_MOST_FAULT = 8,     /* of one result */
    ANNEAL_MISSING_FAULT = 10, /* of one whose value is not there at all */
    ANNEAL_FORESEEN_WEIGHT = 2,
    ANNEAL_WEIGHT = 10,       /* once it is reached */
    ANNEAL_MOST_WEIGHT = 200, /* after which it starts again */
    ANNEAL_HEAVIER_PERCENT = 50,
    ANNEAL_COOLED = 512, /* the latest actions, whose weights halve whenever all is right */
    ANNEAL_TEMPERATURE = 5,
    ANNEAL_RETRY_TEMPERATURE = 10, /* until it is past the place from which it went back */
    ANNEAL_EARLY_COST = 20,        /* of a lasting action that could wait */
    ANNEAL_UNGUESSED_COST = 20,    /* of other contents at the end of the order, if it follows a guess */
    ANNEAL_HOPELESS_COST = 60,     /* beyond what is allowed, at which a replay ends */
    ANNEAL_STRIDE = 8,             /* actions that are reached at a time */
    ANNEAL_FORESIGHT = 192,        /* actions beyond those, */
    ANNEAL_SHORT_FORESIGHT = 48,   /* or so many if none is pending */
    ANNEAL_LEAST_OVERLAP = 4,
    ANNEAL_BLOCKERS = 2,               /* the nearest items, which may be blamed for a wrong size or a missing value */
    ANNEAL_MOST_EXTRA_CALLS = 1 << 22, /* in all scripts, beyond two for each event */
    ANNEAL_MOST_MOVED = 8,             /* actions in one move */
    ANNEAL_LASTING_FIRST_PERCENT = 1,  /* these chances are drawn in turn; what they leave goes to direct repairs */
    ANNEAL_LASTING_PERCENT = 15,
    ANNEAL_PAIR_PERCENT = 25,
    ANNEAL_FITTING_PERCENT = 5,
    ANNEAL_ITSELF_PERCENT = 5,
    ANNEAL_EARLIER_PERCENT = 10,
    ANNEAL_NEIGHBOUR_PERCENT = 5,
    ANNEAL_STUBBORN_TRIES = 100,  /* after which it looks for distant causes */
    ANNEAL_DISTANT_TRIES = 400,   /* and after which it guesses at an origin that no item shows */
    ANNEAL_NEAR_ORIGIN = 100,     /* places back in a queue, at which moves are made from the first try, */
    ANNEAL_REACH_PER_TRY = 20,    /* and so many more with each try */
    ANNEAL_SHORT_QUEUE = 4,       /* items; in a longer one, no pair is moved */
    ANNEAL_LASTING_CHOICES = 256, /* the latest to start */
    ANNEAL_LASTING_REACH = 400,   /* places, from further back than which none is taken */
    ANNEAL_TRIES = 1500,          /* before it goes back, */
    ANNEAL_RETREAT = 50,          /* by about so many places or a multiple */
    ANNEAL_IDLE_STEPS = 400000,   /* without progress, times the square of the overlap, */
    ANNEAL_PENDING_OVERLAP = 4,   /* to which pending calls add at most this; */
    ANNEAL_SHORT_IDLE_STEPS = 16, /* or if that is less, so many times the square of the length */
    ANNEAL_MOST_IDLE_STEPS = 1 << 25,

    /* Beam search (witness/beam/). */
    BEAM_LEAST_WIDTH = 4,
    BEAM_MOST_WIDTH = 1 << 13,
    BEAM_NARROWING = 16,     /* it loses this part of its width at a time */
    BEAM_DISCOUNT = 4,       /* so many steps count as one while it is getting further */
    BEAM_MOST_OPEN = 256,    /* required actions; with more it does not run */
    BEAM_MOST_PENDING = 32,  /* the latest, which it may use */
    BEAM_LEAST_HORIZON = 12, /* actions that have not started, and count towards a cost */
    BEAM_LAYERS = 64,        /* that one move can skip */
    BEAM_PASSES = 3,         /* pending actions in a row */
    BEAM_CHECKPOINT = 256,
    BEAM_TRIALS = 1 << 13, /* sizes of caches */
    BEAM_SEEN = 1 << 16,
    BEAM_HIDDEN_COST = 4, /* these four are multiplied by an action's urgency, which is about 64 when it is due */
    BEAM_UPDATE_COST = 8,
    BEAM_RESULT_COST = 16,
    BEAM_DISTANCE_COST = 3,
    BEAM_MOST_DISTANCE = 8,
    BEAM_UNMET_COST = 8000,
    BEAM_PENDING_COST = 2000,
    BEAM_NOISE = 500,
    COUNTER_TAGS = 4,          /* the last sums on the way to a result, which must each be reached */
    STRING_PIECE_LENGTHS = 16, /* that are tried in cutting a result into pieces */

    /* The search by removals (witness/container/). */
    REMOVAL_OFFERS = 8,           /* items that a removal may take */
    REMOVAL_CANDIDATES = 64,      /* calls that may be next */
    REMOVAL_BROWSED = 64,         /* items or calls that are looked at, where looking at all could take long */
    REMOVAL_BURIED = 8,           /* groups in a row, which end the search for one that can be uncovered */
    REMOVAL_COPIES_BROWSED = 128, /* calls on one value */
    REMOVAL_MEMO_SIZE = 1 << 16,
    REMOVAL_PATIENCE = 60,       /* moves without progress before a jump */
    REMOVAL_REACH = 10,          /* how many steps round a site a jump may disturb, at first */
    REMOVAL_BIASED_PERCENT = 75, /* for a call there to get a new bias */
    REMOVAL_KEPT_PERCENT = 10,   /* for a jump that did harm to be kept all the same */
    REMOVAL_SHALLOW = 2,         /* items above which others still count as within reach */
    REMOVAL_LEAST_JUMPS = 20,    /* at one dead end */
    REMOVAL_MAX_JUMPS = 6000,
    REMOVAL_LAX_JUMPS = 500, /* after which half of them look ahead less */
    REMOVAL_STEPS = 4000,    /* for each removal of the longest run */
    REMOVAL_LEAST_STEPS = 200000,

    /* The dependency graph (graph/). */
    GRAPH_EAGER_MISSES = 8,           /* rw edges for each read or write of a key; more are added only as needed */
    GRAPH_SHORTENING_STEPS = 1000000, /* for a shorter cycle than the first */
    GRAPH_FIRST_PATIENCE = 256,       /* conflicts at one place, before the rest of the history gets a turn */
    GRAPH_WRITER_STEPS = 1000000,     /* on a register's repeated values, before the general search */

    /* Min-conflicts (witness/min_conflicts/). What the three chances leave goes to a conflict's neighbours. */
    LOCAL_ITSELF_PERCENT = 10,
    LOCAL_WRITER_PERCENT = 25,
    LOCAL_PENDING_PERCENT = 10,
    LOCAL_TRIES_BEFORE_PENDING = 64, /* a pending call that is not needed here may be elsewhere */
    LOCAL_NEIGHBOURS = 64,           /* and writers that are looked at */
    LOCAL_TRIES_PER_NEIGHBOUR = 32,  /* the circle of neighbours widens by one after so many */
    LOCAL_TEMPERATURES = 4,          /* a conflict that resists is worked on at each in turn */
    LOCAL_TRIES_PER_TEMPERATURE = 100,
    LOCAL_WIDE = 8,       /* a call with more accesses, such as a listing, moves that much less often */
    LOCAL_REACH = 64,     /* accesses on each side of a move's focus */
    LOCAL_LEAST_COST = 6, /* of a conflict */
    LOCAL_TRIES_PER_COST = 10,
    LOCAL_MOST_COST = 32, /* more, after which it starts again */
    LOCAL_PENDING_COST = 2,
    LOCAL_ELSEWHERE = 16,         /* a place outside a move's range counts as this fraction of it */
    LOCAL_ACCESSES_PER_CALL = 32, /* at most; a listing has one for every element */
    LOCAL_LEAST_ACCESSES = 4096
};

#endif
