"""Fill-reducing orderings: reductions, greedy elimination and nested dissection."""

import sys

from blporder.ordering import result

# Pickles from versions up to 0.3 look for the result's classes in these modules, and in `pipeline`.
sys.modules[f"{__name__}.assembly"] = sys.modules[f"{__name__}.problem"] = result
