"""Order, factorise and solve, with CHOLMOD or SuperLU."""


class OwnSpec(str):
    """A ``permc_spec`` by which a patched SciPy tells our calls of SuperLU from the program's."""
