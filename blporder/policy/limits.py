"""The thresholds that all presets share, in the order in which an ordering meets them.

A name ends with its unit, or says what it is a multiple of. A *pass* is the unit of work: reading
each of the graph's list entries once. Code reads these as ``limits.NAME``, so that a test can lower
them. A kernel keeps the values that it was compiled with.
"""

# In a pass, a vertex counts as this many list entries. Then a pass is a similar share of a
# dissection's time, whether the graph is sparse or dense.
ENTRIES_PER_VERTEX = 16
# The standard deviation of a mesh's degrees is at most this multiple of their mean.
MAX_DEGREE_SPREAD_OVER_MEAN = 0.6

# --- Reading the graph

# A pass over a graph runs in pieces. A smaller piece would cost more to schedule than to run.
MIN_PIECE_ENTRIES = 100_000
MAX_PIECES = 16
# A smaller matrix is checked before threads would have paid off.
MIN_THREADED_ENTRIES = 500_000
# One worker gets a thread of its own from this many vertices and entries, so that the calling
# thread can report progress and notice Ctrl-C.
MIN_WATCHED_SIZE = 100_000
# The room for AᵀA is this many list entries, and this many more for each entry of A.
SPARE_PRODUCT_ENTRIES = 2**20
PRODUCT_ENTRIES_PER_ENTRY = 12
# A clique is left unformed if it needs more than this share of that room, or if forming them all
# takes more than this many steps for each entry of the room, as where they overlap.
MAX_CLIQUE_ROOM_SHARE = 1 / 8
PRODUCT_WORK_PER_ENTRY = 16
# Eliminating among cliques of k members takes k² steps. One is dense if that is this many for each
# entry of A, and it has this share of all vertices: then they come last in any good order.
DENSE_CLIQUE_WORK_PER_ENTRY = 100
DENSE_CLIQUE_SHARE = 1 / 6

# --- Reductions

# Merging twins must remove this share of the entries, and peeling this share of the vertices.
MIN_REDUCTION_SHARE = 0.01
# Peeling ends with a round that removes less than this share of the vertices.
MIN_PEELING_ROUND_SHARE = 0.1
# Vertices of degree 3 are peeled only if their edges are this share of all.
MIN_BRIDGED_SHARE = 0.1
# These two bound the work to find a vertex simplicial, which hubs would make quadratic.
MAX_SIMPLICIAL_DEGREE = 48
MAX_PEELING_LIST = 256
# A row is dense if it is longer than both this multiple of √n and this multiple of the mean.
DENSE_OVER_ROOT = 10
DENSE_OVER_MEAN = 5
# A smaller graph fits the cache in any numbering.
MIN_RENUMBERED_VERTICES = 100_000

# --- Choosing the effort

# On a bulky mesh, minimum degree's flops are about this × w³, for breadth-first levels of w rows.
FLOPS_PER_CUBED_WIDTH = 10
# A mesh is bulky if it has this many vertices, and its levels number at most this × their width.
MIN_BULKY_VERTICES = 20_000
MAX_BULKY_DEPTH_OVER_WIDTH = 5
# A factor has about this × √(flops × rows) entries.
ENTRIES_OVER_ROOT = 0.5
# On a smaller graph, minimum degree is quicker than the shallow dissection.
MIN_SHALLOW_VERTICES = 100_000
# Minimum degree runs too, if the first dissection's flops miss the guess by more than this.
MAX_GUESS_ERROR_FACTOR = 4
# The prices of the efforts are for meshes, on which minimum degree takes about this many passes.
# Where it takes more, a dissection is slower in proportion, by up to the factor.
MESH_PASSES = 2
MAX_PRICE_FACTOR = 4
# No costlier effort follows one that has saved less than this share of the flops.
MIN_ROUND_GAIN = 0.02

# --- Trials on the core

COARSENING_SAMPLE_VERTICES = 4000
# Clusters are given up if each has this many more neighbours than a matched group of its size.
MAX_EXTRA_CLUSTER_NEIGHBORS = 1.5
# Where the degrees are uneven, coarsening merges pairs from this size down, and a level gets up to
# this many passes of Fiduccia-Mattheyses moves.
MAX_PAIRED_VERTICES = 20_000
UNEVEN_FM_PASSES = 20
LEAF_SAMPLE_VERTICES = 1000
MIN_VERTICES_FOR_LEAF_TRIAL = 10_000
# Leaves are ordered by degree if that leaves at most this share of the supernodes. It also takes
# carriers earlier, so the second share is enough where they are this share of the sample.
MAX_SUPERNODE_SHARE = 0.75
MAX_SUPERNODE_SHARE_WITH_CARRIERS = 0.9
MIN_CARRIER_SHARE = 0.4
# Rows are long if they are at most this share of all, and this many times as long as the others.
MAX_LONG_ROW_SHARE = 0.05
LONG_ROW_GAP_FACTOR = 4
# They become the first separator if that adds at most this share to a quick first cut.
MAX_SEPARATOR_GROWTH = 0.05

# --- The dissection

# A core larger than this gets the light search on a larger share of its regions.
LARGE_CORE_VERTICES = 100_000
MIN_LEAF_VERTICES = 12
# One kernel orders a subtree of up to this size, or share of the core. A larger one would keep the
# other workers idle.
MAX_SUBTREE_VERTICES = 8000
MAX_SUBTREE_SHARE = 1 / 20
# An executor gets each subtree of up to the first share of the core, and the separator search of
# a region of up to the second. Beyond that there is no other work to do meanwhile.
MAX_SENT_SUBTREE_SHARE = 1 / 8
MAX_SENT_SEARCH_SHARE = 1 / 2
# A part that is copied in pieces needs scratch the size of its parent, so it must be this share.
MIN_SHARE_COPIED_IN_PIECES = 1 / 8
# With more domains, a multisection would be a greedy ordering of the whole region.
MAX_DOMAINS_PER_VERTEX = 0.25
# Of more components than this, the small ones are bundled to about this many vertices.
MAX_UNBUNDLED_COMPONENTS = 3
BUNDLE_VERTICES = 1000

# --- Coarsening

# To stay in the cache, vertices choose their mates in an order that is random only within runs.
SHUFFLED_RUN_VERTICES = 512
# Matching has stalled if more than this share of the vertices found no mate.
MAX_UNMATCHED_SHARE = 0.35
# A cluster that could grow to no more than this share of its size joins a neighbour.
MAX_FRAGMENT_SHARE = 1 / 3
# No coarse vertex outweighs the mean one of the coarsest graph by more than this factor.
MAX_COARSE_WEIGHT_OVER_MEAN = 3.0
# Coarsening ends below this many edges, or at a step that keeps over this share of the vertices.
MIN_COARSE_EDGES = 10
MAX_COARSE_SHARE = 0.95
# The tries of one search share their levels down to this share of the vertices.
SHARED_LEVELS_SHARE = 1 / 8
# A search of this size runs as many jobs, and its clusters grow within pieces of about this size.
MIN_DIVIDED_VERTICES = 50_000
CLUSTERED_PIECE_VERTICES = 50_000

# --- Starts and refiners

# A level set is rated after each level, and about this many times besides.
FRONTIER_RATINGS = 5000
# A level set of a fine graph, and a start from hubs, are refined only within these factors of the
# best separator so far.
MAX_LEVEL_SET_SCORE_FACTOR = 1.3
MAX_HUB_START_COST_FACTOR = 4.0
# Where no separator was within the bounds, this many searches try this many level sets each.
FALLBACK_SEARCHES = 8
FALLBACK_LEVEL_SETS = 16
# Fiduccia-Mattheyses moves tell gains apart to this fraction of a vertex's mean cost.
FM_KEYS_PER_MEAN_COST = 8
MAX_REPACKINGS = 20  # On one level.
# Annealing's temperatures are multiples of a vertex's mean cost.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.9, 0.1
MAX_LOSS_OVER_TEMPERATURE = 12.0
# A flow's round is a search from the sink, and as many pushes as the band has vertices. A push
# reads a whole list, so a hub can cost the square of its degree. The flow is given up after this
# many rounds, or passes over the band.
MAX_FLOW_ROUNDS = 100
MAX_FLOW_PASSES = 200
MAX_FLOWS_PER_VERTEX = 4  # The edges that may carry flow at one time.

# --- Greedy elimination

# A list is long if it has more than this many entries, and this multiple of the mean.
LONG_LIST_ENTRIES = 32
LONG_LIST_OVER_MEAN = 4
# Updates are postponed only if the mean list in the pivot's element is this multiple of a long one.
POSTPONED_LIST_FACTOR = 3
# An element this many times as large as the pivot's is not searched for postponed variables.
MAX_SEARCHED_ELEMENT_FACTOR = 8
# A hash table that grows with the pivot's element alone stays in the cache.
HASHES_PER_VARIABLE = 64

# --- Counting

# The elimination tree grows side by side in subtrees of up to this size, or share of the core.
ETREE_JOB_VERTICES = 5000
ETREE_JOB_SHARE = 1 / 32
# Count in parallel only with at least this many pieces, and at most this many runs a piece.
MIN_COUNT_PIECES = 8
MAX_RUNS_PER_PIECE = 8

# --- Rivals

# A trial on fewer vertices says too little, so it does not count.
MIN_TRIAL_VERTICES = 2000
# A rule's loss in a trial counts only if it would come to this share of all flops.
MIN_NOTICEABLE_SHARE = 0.025
# Without a trial, minimum fill is expected to have this multiple of minimum degree's flops.
FILL_OVER_DEGREE_FLOPS = 0.9
# No other rule is tried where minimum degree has over this multiple of the dissection's flops.
HOPELESS_FACTOR = 2
# Minimum degree bounds what we can lose to AMD, so it may take this multiple of the rivals' budget.
MIN_DEGREE_BUDGET_FACTOR = 4
# Among candidates within this factor of the fewest flops, the solver's predicted time decides.
TIE_FACTOR = 1.01

# --- Windows

# A smaller graph may take as much work as one of this size, since a call costs that much anyway.
MIN_PASS_ENTRIES = 30_000
# The windows of a graph of this size are dealt out to this many jobs, in order of cost.
MIN_DEALT_VERTICES = 1500
WINDOW_JOBS = 8
# Exact minimum fill takes about one step of work for this many flops.
WINDOW_FLOPS_PER_STEP = 16
# The most noise in the scores of a quarter of the tries. The others have 2, 4 or 8 times that.
WINDOW_NOISE = 32
MAX_TINY_TRIES = 4

# --- The tree of blocks

# A subtree is a block of its own only if it has this many columns, and this share of all.
MIN_BLOCK_COLUMNS = 30
MIN_BLOCK_SHARE = 1 / 2000
# A chain of columns runs on past a branch of less than this share, which keeps the tree shallow.
MIN_BRANCH_SHARE = 1 / 16
# In a binary tree, a separator takes the columns whose subtrees exceed a limit. The limit falls by
# this factor, down to this share of the forest, until neither side has more than the last share.
BINARY_LIMIT_STEP = 0.85
MIN_BINARY_LIMIT_SHARE = 0.1
MAX_BINARY_SIDE_SHARE = 0.7

# --- Stages

# A stage is dissected alone only if it has this many rows, and this share of all. Each run of
# smaller stages is ordered greedily, as one batch.
MIN_BATCH_ROWS = 150
MIN_BATCH_SHARE = 0.01
# The order within a stage hardly matters once the fronts are far wider than the stage. So beyond
# its usual budget, a greedy rule may read only this many list entries for each pair of its rows.
STAGE_WORK_PER_PAIR = 50

# --- Updating

# The whole graph is ordered afresh if more than these shares of its rows change, or need renewal.
MAX_CHANGED_SHARE = 0.15
MAX_RENEWED_SHARE = 0.3
# This many layers of rows around a change are loose too, until they are this share of all rows.
LOOSE_LAYERS = 2
MAX_LOOSE_SHARE = 0.03
# The search for them does not pass through a row of more than this multiple of the mean degree.
HUB_DEGREE_OVER_MEAN = 4
# A subtree is dissected anew if its loose rows are this share of it, or if it is as small as this.
MAX_PLACED_SHARE = 0.35
UPDATE_LEAF_VERTICES = 60
# The rest of the separator at its root is included, if that adds at most this share of its size.
MAX_ROOT_SEPARATOR_SHARE = 0.15
# Each loose row's list is read at most this many times on average, however tall the tree is.
MAX_PLACEMENT_READS = 40
# A subtree is renewed if its excess is over this share of all flops × its share of the rows. The
# second share counts as at least MIN_RENEWED_SHARE, since every renewal has a fixed cost.
MAX_EXCESS_SHARE = 0.15
MIN_RENEWED_SHARE = 0.12
# A fresh ordering may get cheaper while ours does not. So each update adds an excess of this share
# of all flops × the share of the rows that changed.
EXCESS_PER_CHANGE = 0.15
# Only a fresh ordering gains from removed edges. So each row that has lost some adds an excess of
# this multiple of the costliest column. From this × √n such rows, the graph is ordered afresh.
EXCESS_PER_FREED_ROW = 1.5
MAX_FREED_OVER_ROOT = 0.4
