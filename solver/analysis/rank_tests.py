"""Two-sided rank tests, and Holm's correction for making many of them."""

import math

import numpy as np
from scipy import stats

from solver.model.arrays import Floats

LEVEL = 0.05
_DIGITS = 8  # normalised indicators that agree this far are tied
_MOST_SPLITS = 200_000  # for an exact test: ten runs against ten
_MOST_TIED_SPLITS = 4_000  # with ties each split is tried: seven against seven


def rank_sum(first: Floats, second: Floats) -> tuple[float, float]:
    """Mann-Whitney's p-value, and the chance that a value of `first` is the greater one."""
    pooled = np.round(np.concatenate((first, second)), _DIGITS)
    size, others = len(first), len(second)
    ranks = stats.rankdata(pooled)
    greater = float((ranks[:size].sum() - size * (size + 1) / 2) / (size * others))
    if np.ptp(pooled) == 0:
        return 1.0, greater
    samples, splits = (ranks[:size], ranks[size:]), math.comb(size + others, size)
    # The exact method assumes no ties, yet good searches often find the very same front.
    tied = len(np.unique(pooled)) < len(pooled)
    if tied and splits <= _MOST_TIED_SPLITS:
        test = stats.permutation_test(
            samples, _mean_rank_gap, n_resamples=np.inf, alternative="greater"
        )
    else:
        is_exact = not tied and splits <= _MOST_SPLITS
        test = stats.mannwhitneyu(*samples, method="exact" if is_exact else "asymptotic")
    return float(test.pvalue), greater


def _mean_rank_gap(first: Floats, second: Floats, axis: int) -> Floats:
    return np.asarray(np.abs(first.mean(axis) - second.mean(axis)))


def differences(first: Floats, second: Floats) -> Floats:
    """Between paired values, leaving out the ties."""
    rounded = np.round(first - second, _DIGITS)
    return np.asarray(rounded[rounded != 0])


def signed_rank(first: Floats, second: Floats) -> tuple[float, float]:
    """Wilcoxon's p-value for paired values, and the share of the ranks where `first` is greater."""
    lead = differences(first, second)
    if not len(lead):
        return 1.0, 0.5
    ranks = stats.rankdata(np.abs(lead))
    return float(stats.wilcoxon(lead).pvalue), float(ranks[lead > 0].sum() / ranks.sum())


def holm(p_values: Floats) -> Floats:
    """Adjusted so that the chance of any false finding among them all stays below the level."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)
