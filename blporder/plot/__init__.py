"""Pictures of fill, of comparisons and of separators. They need Matplotlib.

Each function draws on the axes given as ``ax=``, or on a new figure, and returns what it drew on.
"""

import blporder.drawing  # noqa: F401 (it says how to install Matplotlib)
from blporder.drawing.separator_tree import tree
from blporder.plot.charts import bars, profile
from blporder.plot.fill_pattern import fill
from blporder.plot.mesh import separators

__all__ = ["bars", "fill", "profile", "separators", "tree"]
