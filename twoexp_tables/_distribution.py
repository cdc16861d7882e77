"""The public calls on the pivot's distribution, which need no table."""

from __future__ import annotations

from ._lazy import TYPE_CHECKING, overload

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._types import FloatOrArray, Floats


@overload
def cdf(t: float, n: float, c: float = ..., *, m: float | None = ...) -> float: ...
@overload
def cdf(t: ArrayLike, n: ArrayLike, c: ArrayLike = ..., *, m: ArrayLike | None = ...) -> Floats: ...
def cdf(
    t: ArrayLike, n: ArrayLike, c: ArrayLike = 1.0, *, m: ArrayLike | None = None
) -> FloatOrArray:
    """The confidence of the upper limit `smallest observation + t * scale estimate`.

    This is the distribution function of the pivot, and so the inverse of `percentile`. It is not
    that of a lifetime, for which see `Fit.distribution` and `Fit.survival_interval`.

    Parameters
    ----------
    t
        The factor.
    n, m
        The units on test, and the failures seen (all n unless given).
    c
        The limit is on `location + c * scale`. The default of 1 is the mean life.

    Returns
    -------
    float or array
        The probability that the limit lies above its target.

    Examples
    --------
    >>> round(tt.cdf(1.7014, 19), 4)
    0.975
    """
    from ._tables.batches import evaluate

    return evaluate(t, n, c, m)


@overload
def sf(t: float, n: float, c: float = ..., *, m: float | None = ...) -> float: ...
@overload
def sf(t: ArrayLike, n: ArrayLike, c: ArrayLike = ..., *, m: ArrayLike | None = ...) -> Floats: ...
def sf(
    t: ArrayLike, n: ArrayLike, c: ArrayLike = 1.0, *, m: ArrayLike | None = None
) -> FloatOrArray:
    """The confidence of the lower limit `smallest observation + t * scale estimate`.

    Parameters
    ----------
    t, n, c, m
        As for `cdf`.

    Returns
    -------
    1 - cdf, which keeps its digits when it is very small.

    Examples
    --------
    >>> round(tt.sf(1.7014, 19), 4)
    0.025
    """
    from ._tables.batches import evaluate

    return evaluate(t, n, c, m, upper=True)


@overload
def pdf(t: float, n: float, c: float = ..., *, m: float | None = ...) -> float: ...
@overload
def pdf(t: ArrayLike, n: ArrayLike, c: ArrayLike = ..., *, m: ArrayLike | None = ...) -> Floats: ...
def pdf(
    t: ArrayLike, n: ArrayLike, c: ArrayLike = 1.0, *, m: ArrayLike | None = None
) -> FloatOrArray:
    """The density of the pivot.

    Parameters
    ----------
    t, n, c, m
        As for `cdf`.

    Returns
    -------
    The slope of `cdf` at t.

    Examples
    --------
    >>> round(tt.pdf(1.0, 19), 4)
    1.6402
    """
    from ._tables.batches import evaluate

    return evaluate(t, n, c, m, density=True)
