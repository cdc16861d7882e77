"""What the tests of `verify` share."""

import pytest
from scipy import stats


def chi_square_list(dfs, q=0.95, form=".3f"):
    return ", ".join(f"{stats.chi2.ppf(q, df):{form}}" for df in dfs)


def tally(result):
    return tuple(result.summary.values())


def wrong_cells(result):
    return [cell for cell in result.cells if cell.verdict == "wrong"]


def slow_but_for(names, *quick):
    """All the names as parameters, of which only these few are in the quick run."""
    return [name if name in quick else pytest.param(name, marks=pytest.mark.slow) for name in names]
