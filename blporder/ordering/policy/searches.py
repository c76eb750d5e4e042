"""The separator searches of the presets, and how they weigh a cut's two shores."""

from blporder.ordering.dissection.separation import Balance
from blporder.separator.settings import MCA, Search

# In small regions, uneven cuts that keep close to the halo cost the fewest flops.
UNEVEN = Balance(largest_shore=0.72, evenness=2, halo_evenness=3, halo_weight=2.0)
SHRINKING = UNEVEN._replace(largest_part=0.9)  # The same, with a shallower tree.
# In a large one, even cuts shorten the critical path. They cost a few percent of the flops at most.
EVEN = Balance(largest_shore=0.65, evenness=4, halo_evenness=4, halo_weight=1.3, largest_part=0.9)
EVENEST = Balance(largest_shore=0.6, evenness=4, halo_evenness=4, halo_weight=0.45)
BY_SIZE_ALONE = Balance(largest_shore=0.6, evenness=0, halo_evenness=0, halo_weight=0.0)

STEADY = Search(
    local=True,
    group=5,
    cluster=32,
    coarsest=40,
    algorithm=MCA,
    coarse_sweeps=3,
    patience=400,
    overshoot=1.3,
    band=6,
    band_share=0.5,
    band_rounds=2,
    band_gain=0.004,
)
CAREFUL = STEADY._replace(fine_sweeps=1, band=5, band_share=0.4, band_rounds=3)
# The band's share makes it narrow in 3D, where a layer is costly, and leaves it wide in 2D.
LARGE = STEADY._replace(inherits=True, tries=2, passes=4, band=8, band_share=0.12, band_rounds=3)
# It solves one band around the clusters' separator, which leaves little for FM moves to do.
LIGHT = STEADY._replace(
    cluster=16,
    fewest_clusters=20,
    inherits=True,
    coarsest=20,
    coarse_sweeps=1,
    patience_per_member=2.0,
    passes=4,
    band=5,
    band_share=0.25,
    band_first=True,
    band_rounds=0,
)
QUICK = LIGHT._replace(
    cluster=32, fewest_clusters=60, coarse_sweeps=2, patience_per_member=1.0, passes=3
)
QUICK_LARGE = QUICK._replace(
    fewest_clusters=200, coarsest=40, patience=200, band=6, band_share=0.12
)
QUICK_TOP = QUICK_LARGE._replace(fine_sweeps=1, band=4, band_share=0.3)
ROUGH = QUICK_LARGE._replace(band=3, passes=2)
