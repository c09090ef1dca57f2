"""Whether groups of specimens have different lives."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
from scipy.special import fdtrc

from labstair.stats.life._censored import Floats

_BY_CHANCE = 0.002  # small, since every column of a table is tried
_LEAST_RATIO = 1.5


def groups_differ(stress: Sequence[float], life: Sequence[float], groups: Sequence[Hashable]) -> bool:
    """Whether a line for each group, all of one slope, fits failures clearly better than one line: an F test."""
    x, y = np.log10(stress), np.log10(life)
    number = {group: index for index, group in enumerate(dict.fromkeys(groups))}
    member = np.array([number[group] for group in groups])

    def means(values: Floats) -> Floats:
        return np.bincount(member, values) / np.bincount(member)

    inside_x, inside_y = x - means(x)[member], y - means(y)[member]
    # Groups that are each one level cannot be told from a curve that bends.
    if np.ptp(x) > 0.01 > np.ptp(inside_x):
        return False
    slope, within = _through_zero(inside_x, inside_y)
    __, about_one_line = _through_zero(x - x.mean(), y - y.mean())
    extra, freedom = len(number) - 1, len(y) - len(number) - 1
    if freedom < 2 or np.ptp(means(y) - slope * means(x)) < math.log10(_LEAST_RATIO):
        return False
    ratio = (about_one_line - within) / extra / max(within / freedom, 1e-12)
    return bool(fdtrc(extra, freedom, max(ratio, 0)) < _BY_CHANCE)


def _through_zero(x: Floats, y: Floats) -> tuple[float, float]:
    """The slope by least squares, and the sum of the squares about it."""
    slope = float(x @ y / (x @ x)) if np.ptp(x) > 1e-9 else 0.0
    return slope, float(((y - slope * x) ** 2).sum())
