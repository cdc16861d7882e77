"""Lookups with no compiled kernel. Each target is half the speed of release 1.1.0."""

from collections.abc import Iterator
from unittest import mock

import twoexp_tables as tt
from twoexp_tables import _kernel
from twoexp_tables._kernel import fallback
from twoexp_tables._tables import SHIPPED_FILE

from .lookups import MILLION, Work, per_point
from .singles import Cases, per_call
from .timing import Result


def results() -> Iterator[Result]:
    """Percentiles, in arrays and one at a time."""
    names = "BLOCK", "Patches", "common_length", "moments", "overwrite"
    with mock.patch.multiple(_kernel, **{name: getattr(fallback, name) for name in names}):
        percentile = tt.Tables.open(SHIPPED_FILE).percentile
        arrays: list[tuple[str, Work, float]] = [
            ("all vary", lambda x: percentile(x.q, x.n, x.c), 1.1),
            ("only q varies", lambda x: percentile(x.q, 19), 0.65),
            ("only c varies", lambda x: percentile(0.95, 19, x.c), 14),
        ]
        for name, work, target in arrays:
            ours, baseline = per_point(work, MILLION)
            yield Result(f"fallback: {name}; `gammaincinv`", ours, baseline, target, faster=True)

        def loop(cases: Cases) -> None:
            for q, n, c, _ in cases:
                percentile(q, n, c)

        ours, baseline = per_call(loop)
        yield Result("fallback: one `percentile`; one `gammaincinv`", ours, baseline, 14)
