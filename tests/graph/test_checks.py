import numpy as np
import pytest

from blporder._resources import usable_cpus
from blporder.graph import checks

ARRAY_CHECKS = [
    (checks.check_permutation, [2, 0, 1], np.int32),
    (checks.check_last, [2, 0], np.int32),
    (checks.check_block_sizes, [3, 1, 2], np.int64),
    (checks.check_costs, [0, 1, 5], np.float64),
    (checks.check_vertex_weights, [2, 1, 5], np.float64),
    (checks.check_labels, [0, 2, 1], np.uint8),
]


@pytest.mark.parametrize(("check", "values", "dtype"), ARRAY_CHECKS)
@pytest.mark.parametrize("given_as", [np.uint8, np.int32, ">i8", np.uint64, np.float16, float, "O"])
def test_any_type_of_array_gives_a_fresh_clean_one(check, values, dtype, given_as):
    array = np.array(values, given_as)
    array.flags.writeable = False
    for given in (values, tuple(values), array, np.repeat(array, 2)[::2]):
        result = check(given, 3)
        assert result.tolist() == values
        assert result.dtype == dtype
        assert result.flags.carray
        assert result.flags.owndata


@pytest.mark.parametrize("check", [case[0] for case in ARRAY_CHECKS])
def test_what_no_array_option_takes(check):
    assert check([], 0).tolist() == []
    for given in ("012", 1, {0, 1, 2}, ["0", "1", "2"], [0, 1, None], [1j, 1, 2]):
        with pytest.raises(TypeError, match="numbers"):
            check(given, 3)
    for given, message in [
        ([[0, 1, 2]], "one dimension"),
        ([0, [1, 2], 1], "flat"),
        ([1, 2, np.nan], r"\[2\] is nan"),
        ([1, np.inf, 2], r"\[1\] is inf"),
        ([-1, 1, 2], r"\[0\] is -1"),
        ([1, 2, 10**400], "too large"),
        (np.ma.masked_equal([0, 1, 2], 0), "masked"),
    ]:
        with pytest.raises(ValueError, match=message):
            check(given, 3)


@pytest.mark.parametrize(
    ("check", "given", "message"),
    [
        (checks.check_permutation, [3, 1, 2], "start from 1"),
        (checks.check_permutation, [0, 1], "has 2 entries, but the matrix needs 3"),
        (checks.check_permutation, [0, 2, 2], "holds 2 more than once"),
        (checks.check_permutation, [0, 1, 2 + 2**32], r"range\(3\)"),
        (checks.check_permutation, [0, 1, 2.5], "integer"),
        (checks.check_last, [3], r"range\(3\)"),
        (checks.check_last, [1, 1], "holds 1 more than once"),
        (checks.check_block_sizes, [1, 0, 1], "at least 1"),
        (checks.check_block_sizes, [1, 1.5, 1], "integer"),
        (checks.check_block_sizes, [1, 1, 2**31 - 2], "limit"),
        (checks.check_block_sizes, [2**63 - 1, 2**63 - 1, 3], "limit"),
        (checks.check_costs, [1e308] * 3, "scale them down"),
        (checks.check_costs, [1] * 4, "has 4 entries"),
        (checks.check_vertex_weights, [1, 0, 1], "positive"),
        (checks.check_labels, [0, 1, 258], "2 for the separator"),
    ],
)
def test_a_bad_value_is_named(check, given, message):
    with pytest.raises(ValueError, match=message):
        check(given, 3)


def test_a_mask_is_not_taken_for_indices():
    with pytest.raises(TypeError, match="not booleans"):
        checks.check_last([False, True], 2)


def test_defaults():
    assert checks.check_last(None, 2).tolist() == []
    for check in (checks.check_block_sizes, checks.check_costs, checks.check_vertex_weights):
        assert check(None, 2).tolist() == [1, 1]
    assert checks.check_workers(None) == usable_cpus()


@pytest.mark.parametrize(("check", "least"), [(checks.check_seed, 0), (checks.check_workers, 1)])
def test_integer_options(check, least):
    assert check(np.uint8(least)) == least
    assert type(check(np.uint8(least))) is int
    with pytest.raises(ValueError, match=f"at least {least}"):
        check(least - 1)
    for given in (True, 1.0, "1", np.random.default_rng(0)):
        with pytest.raises(TypeError, match="must be an integer"):
            check(given)
