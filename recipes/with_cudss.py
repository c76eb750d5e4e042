"""cuDSS takes the permutation from 0 as int32, and the sizes of a binary tree beside it.

The tree lets it factorise subtrees side by side. The permutation must list the tree's blocks level
by level, since cuDSS crashes on a postorder. cuDSS copies both arrays. Before version 0.8, the
tree's name is USER_ELIMINATION_TREE. benchmarks/cudss.py runs this recipe on a GPU.
"""

import numpy as np
from nvmath.bindings import cudss

import blporder


def set_ordering(handle, config, data, A, levels=10):
    """Call it before the analysis. Afterwards, DataParam.LU_NNZ shows whether it was taken."""
    perm, sizes = blporder.dissect(A, balanced=True).binary_tree(levels, by_level=True)
    depth = np.array([levels], np.int32)
    cudss.config_set(config, cudss.ConfigParam.ND_NLEVELS, depth.ctypes.data, depth.nbytes)
    given = {cudss.DataParam.USER_PERM: perm, cudss.DataParam.USER_ND_PARTITION_TREE: sizes}
    for name, values in given.items():
        narrow = values.astype(np.int32)
        cudss.data_set(handle, data, name, narrow.ctypes.data, narrow.nbytes)
