"""The error of a matrix that cannot be factorised."""

from typing import SupportsInt

from numpy.linalg import LinAlgError


class FactorizationError(LinAlgError):
    """`row` is the row at fault, or None if none is known."""

    def __init__(
        self, message: str, row: SupportsInt | None = None, may_be_singular: bool = False
    ) -> None:
        super().__init__(message)
        self.may_be_singular = may_be_singular
        self.row = None if row is None else int(row)


def failed_pivot(position: SupportsInt | None) -> FactorizationError:
    """What a Cholesky library raises, in its own numbering."""
    return FactorizationError("the matrix is not positive definite", position)
