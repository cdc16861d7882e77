"""The old home of `total_time`, until the reader asks the sample's record for it."""

from .sample import Sample, record_of


def total_time(sample: Sample) -> float:
    """The total time on test from zero."""
    return record_of(sample).total_time()
