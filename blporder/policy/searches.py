"""How hard, and by which means, to search for a separator.

A preset of `vertex_separator` is some searches that run side by side. The best separator wins.
"""

import math
from typing import NamedTuple

# The paper's algorithms for the bilinear program. Each runs the one before it.
NO_PROGRAM = -1  # For the ablation alone.
MCA = 0  # Mountain climbing,
MCA_CP = 1  # with c-perturbations,
MCA_GR = 2  # and with γ-perturbations too.


class Search(NamedTuple):
    """The settings of one multilevel search. The defaults are the paper's BLP_HE."""

    # Coarsening
    heavy_edge: bool = True
    local: bool = False  # Match in an order that is random only within runs, to stay in the cache.
    by_degree: bool = False  # Vertices of low degree choose their mates first.
    group: int = 2  # The most vertices that merge in one step.
    # Larger groups save time and memory. A graph up to this size merges in pairs.
    largest_in_pairs: int = 200
    cluster: int = 0  # The size of the clusters that a large mesh forms in the first step.
    fewest_clusters: int = 200  # A small graph gets smaller clusters, to leave about this many.
    coarsest: int = 75

    # The bilinear program
    algorithm: int = MCA_GR
    shortcut: bool = False  # Refine only where the vertex count has doubled.

    # Starts
    tries: int = 1  # Multilevel cycles, which share their first levels.
    coarse_level_sets: int = 0  # Starts from a level set of the coarsest graph,
    fine_level_sets: int = 0  # from one of the graph itself,
    hub_starts: int = 0  # and from a separator of all hubs.

    # Refiners for every level
    patience: int = 0  # Moves without gain that end a Fiduccia-Mattheyses pass. With 0, none runs.
    patience_per_member: float = 3.0  # The most such moves for each vertex of the separator.
    passes: int = 20  # The most passes on a level.
    pass_gain: float = 0.0  # Two passes in a row that gain at most this share are the last.
    overshoot: float = math.inf  # A pass ends where the cost has risen by this factor.
    repack: bool = False

    # Refiners for the finest level
    anneal_sweeps: int = 0
    band: int = 0  # Half the width of the band that is solved exactly.
    band_share: float = 0.6  # The most of a shore that it takes.
    band_first: bool = False  # Solve a band before the other refiners, to save them work.
    band_rounds: int = 0  # The most bands that are solved after them.
    band_gain: float = 0.0  # A band that lowers the score by no more than this share is the last.
    v_cycles: int = 0


PAPER = Search()
# The value of `heavy_edge` for each name that `matching=` takes.
MATCHINGS = {"heavy-edge": True, "random": False}
# The patience that fm=True gives a search.
FM_PATIENCE = 300

# Meshes and roads have small separators, which many quick searches find best.
MESH = Search(
    algorithm=MCA,
    coarse_level_sets=4,
    fine_level_sets=2,
    patience=FM_PATIENCE,
    repack=True,
    band=5,
    band_rounds=3,
)
# Networks have large ones, which need hub starts, long passes and annealing.
NETWORK = MESH._replace(algorithm=MCA_CP, fine_level_sets=0, hub_starts=4, patience=3000)

PRESETS = {
    "fast": (MESH._replace(fine_level_sets=1, band_rounds=1),),
    "default": (NETWORK._replace(anneal_sweeps=500),) + 4 * (MESH,),
    "strong": (
        2 * (NETWORK._replace(hub_starts=32, anneal_sweeps=20_000, v_cycles=2),)
        + 2 * (NETWORK._replace(hub_starts=32, anneal_sweeps=2000),)
        + 1 * (MESH._replace(algorithm=MCA_GR),)
        + 8 * (MESH._replace(anneal_sweeps=300, v_cycles=1),)
        + 32 * (MESH,)
    ),
    "paper": (PAPER,),
}
