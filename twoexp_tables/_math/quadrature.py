"""Expectations by Gauss-Legendre panels whose ends follow the distributions involved."""

import numpy as np

from .._types import Flags, Floats
from .gamma import legendre_rule


def level_ladder(depth: float) -> tuple[Floats, Flags]:
    """Tail probabilities from e^-depth on one side to e^-depth on the other, and which are upper.

    Between neighbouring quantiles at these levels a density is a gentle exponential at worst.
    """
    logits = np.concatenate([[0.0, 0.7], np.arange(1.5, depth + 1.5, 1.5)])
    logits = np.concatenate([-logits[:0:-1], logits])
    return 1 / (1 + np.exp(np.abs(logits))), logits > 0


def composite_rule(own: Floats, others: Floats, nodes: int = 8) -> tuple[Floats, Floats]:
    """Nodes and weights across the span of `own`, with a panel end at each of either set."""
    ends = np.unique(np.concatenate([own, others.clip(own.min(), own.max())]))
    points, weights = legendre_rule(nodes)
    widths = np.diff(ends)[:, None]
    return (ends[:-1, None] + widths * points).ravel(), (widths * weights).ravel()
