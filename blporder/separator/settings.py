"""How hard, and by which means, to search for a separator."""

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
    group: int = 2  # The most vertices that merge in one step.
    # Larger groups save time and memory. A graph of at most so many vertices merges in pairs.
    largest_in_pairs: int = 200
    cluster: int = 0  # The size of the clusters that a large mesh forms in the first step.
    fewest_clusters: int = 200  # A small graph gets smaller ones, so that about so many are left.
    inherits: bool = False  # In a dissection, it reuses the clusters of its region's parent.
    coarsest: int = 75

    # The bilinear program
    algorithm: int = MCA_GR
    shortcut: bool = False  # Refine only where the vertex count has doubled.

    # Starts
    tries: int = 1  # Multilevel cycles, which share their first levels.
    coarse_sweeps: int = 0  # Level sets of the coarsest graph.
    fine_sweeps: int = 0  # Level sets of the graph itself.
    hub_starts: int = 0

    # Refiners for every level
    patience: int = 0  # A Fiduccia-Mattheyses pass ends after so many moves with no gain. 0: none.
    patience_per_member: float = 3.0  # A small separator gets at most so many for each vertex.
    passes: int = 20  # The most passes on a level.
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
