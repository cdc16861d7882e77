"""Pr(Y <= w G + lead), as a race between two chains of exponential stages.

Y, the j-th failure among N units, passes stages of rates N, N - 1, ..., N - j + 1. Its rival has
one stage of mean `lead`, and k of mean w. One matrix says how far Y gets during one of those, and
its k-th power comes by squaring. Every term is positive, so both tails keep their digits.
"""

import numpy as np

from .._types import Floats

# The work grows as the cube of the order; past this, quadrature is quicker.
MAX_ORDER = 32


def tails(w: Floats, k: Floats, lead: Floats, order: int, of: Floats) -> tuple[Floats, ...]:
    """That probability, its complement, and its slope in w."""
    rates = of - np.arange(order + 1)[:, None]
    rates[order] = 0
    progress = _during_one_stage(rates * lead)[0]
    one_stage = stages = _during_one_stage(rates * w)
    log_staying, diagonal = -np.log1p(rates * w), np.arange(order + 1)
    counts = k.astype(int)
    for bit in range(int(counts.max()).bit_length()):
        if bit:
            stages = np.einsum("abp,bcp->acp", stages, stages)
            # Squaring would double the diagonal's error each time.
            stages[diagonal, diagonal] = np.exp(2**bit * log_staying)
        is_set = (counts >> bit) % 2 == 1
        progress = np.where(is_set, np.einsum("ap,abp->bp", progress, stages), progress)
    # The slope is k times the density of Y at the end of one more stage.
    in_last_stage = (progress * one_stage[:, order - 1]).sum(axis=0)
    return progress[order], progress[:order].sum(axis=0), k * rates[order - 1] * in_last_stage


def _during_one_stage(odds: Floats) -> Floats:
    """[a, b] is the chance that Y goes from its stage a to b, given the odds that it wins each."""
    stays = 1 / (1 + odds)
    wins = odds * stays
    reached = np.zeros((len(odds), *odds.shape))
    for stage in range(len(odds)):
        reached[:stage, stage] = reached[:stage, stage - 1] * wins[stage - 1]
        reached[stage, stage] = 1
    return reached * stays
