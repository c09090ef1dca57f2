"""A series as arrays, grouped into levels, for the analyses of life."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labstair.analysis import Observation, SeriesData, outcome_counts
from labstair.base import (
    Code,
    Hint,
    LabstairError,
    Notice,
    NoticeList,
    Numerals,
    _,
    figure,
    joined,
    labelled,
    listed,
    ngettext,
    significant,
)
from labstair.stats.life import Flags, Floats, level_numbers

# A specimen counts at its planned level if the stress really applied lies this near.
_AT_LEVEL = 0.02


@dataclass(frozen=True, eq=False)
class Lives:
    stress: Floats  # as applied; nan where there is none
    cycles: Floats  # nan where there are none
    failed: Flags
    levels: NDArray[np.intp]
    level_stress: tuple[float | None, ...]  # by level number, rising; specimens with no stress come last
    places: NDArray[np.intp]  # among the series' observations

    def only(self, kept: Flags | NDArray[np.intp]) -> "Lives":
        own = self.stress[kept], self.cycles[kept], self.failed[kept], self.levels[kept]
        return Lives(*own, self.level_stress, self.places[kept])

    @property
    def timed(self) -> "Lives":
        return self.only(np.isfinite(self.cycles))

    @property
    def complete(self) -> "Lives":
        return self.only(np.isfinite(self.cycles + self.stress))

    def by_level(self) -> Iterator[tuple[float | None, "Lives"]]:
        order = np.argsort(self.levels, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(self.levels[order])) + 1) if len(order) else ():
            yield self.level_stress[self.levels[group[0]]], self.only(group)

    @property
    def left_out(self) -> list[Notice]:
        """A notice of the specimens that have no cycle count, if there are any."""
        untimed = np.isnan(self.cycles)
        if not untimed.any():
            return []
        counts = outcome_counts(int((untimed & self.failed).sum()), int((untimed & ~self.failed).sum()))
        left_out = joined(
            ". ", (labelled(_("Left out, with no cycle count"), counts), _("That can bias every figure."))
        )
        return [Notice(Code.NO_CYCLES, left_out, Hint(_("Fill in the cycles.")))]

    @property
    def merged(self) -> list[Notice]:
        """A notice of the levels that hold several stresses, if there are any."""
        spans = [
            Numerals(f"{figure(level.stress.min())}-{figure(level.stress.max())}")
            for stress, level in self.by_level()
            if stress and np.ptp(level.stress) > 0.005 * stress
        ]
        if not spans:
            return []
        return [
            Notice(
                Code.LEVELS_MERGED,
                _("Stresses that lie close together count as one level: {spans}.", spans=listed(spans)),
            )
        ]


def lives_of(series: SeriesData) -> Lives:
    seen = series.observations
    nominal = np.array([_nominal(each) for each in seen], dtype=float)
    placed = np.isfinite(nominal)
    numbers = level_numbers(nominal[placed])
    means = np.bincount(numbers, nominal[placed]) / np.bincount(numbers)
    levels = np.full(len(seen), len(means))
    levels[placed] = numbers
    return Lives(
        np.array([_positive(each.stress) for each in seen], dtype=float),
        np.array([_positive(each.cycles) for each in seen], dtype=float),
        np.array([each.failed for each in seen], dtype=bool),
        levels,
        (*(significant(mean, 10) for mean in means), None),
        np.arange(len(seen)),
    )


def cautions_for_lives(series: SeriesData, lives: Lives) -> NoticeList:
    found = series.cautions
    pieces = [each.piece for each in series.observations if each.piece is not None]
    if again := len(pieces) - len(set(pieces)):
        found.add(
            Code.RETESTED,
            ngettext(
                "Used pieces, tested again after a run-out, gave {count} result: a new piece's life may differ.",
                "Used pieces, tested again after a run-out, gave {count} results: a new piece's life may differ.",
                again,
            ),
        )
    if broken := sum(each.failed for each in series.broken_runouts):
        left_out = ngettext(
            "{count} run-out was broken afterwards. It is a stronger piece, so its life is left out here.",
            "{count} run-outs were broken afterwards. They are the stronger pieces, so their lives are left out here.",
            broken,
        )
        found.add(Code.BROKEN_RUNOUTS_LEFT_OUT, left_out)
    found += lives.left_out
    return found


def check_filled(series: SeriesData, *, stress: bool) -> None:
    """Refuse a table that lacks a column altogether; a few gaps are for the analysis to report."""
    if series.failures and not any(each.cycles for each in series.observations if each.failed):
        raise LabstairError(_("No failure has its cycles, and a life needs them. Fill in the cycles column."))
    if stress and series.observations and not any(each.stress for each in series.observations):
        raise LabstairError(_("No specimen has a stress, and an S-N curve needs it. Fill in the stress column."))


def _positive(value: float | None) -> float:
    return value if value and value > 0 else np.nan


def _nominal(seen: Observation) -> float:
    if seen.stress and seen.level and abs(seen.stress / seen.level - 1) <= _AT_LEVEL:
        return seen.level
    return _positive(seen.stress)
