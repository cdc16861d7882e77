"""What `lookup` returns."""

from typing import Any, NamedTuple


class Lookup(NamedTuple):
    """A percentile, a bound on its error, and where it came from. Each is an array for arrays.

    Attributes
    ----------
    value
        The percentile.
    error
        A bound on `|value - exact| / (|exact| + 1/n)`.
    source
        "stored", "closed-form", "interpolated" or "solved".

    Examples
    --------
    >>> value, error, source = tt.lookup(0.975, 19)
    >>> source
    'stored'
    """

    value: Any
    error: Any
    source: Any
