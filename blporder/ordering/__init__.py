"""Fill-reducing orderings: reductions, greedy elimination and nested dissection."""

from blporder.ordering.old_pickles import restore_old_homes

restore_old_homes()
