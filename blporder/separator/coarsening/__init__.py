"""Ever smaller graphs of the same shape: group the vertices, and contract each group."""
