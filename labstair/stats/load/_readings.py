"""Readings of a running specimen, and two ways to sum up any number of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

import numpy as np
from numpy.typing import NDArray

from labstair.base import significant

Values = NDArray[np.float64]
Row = tuple[int, float | None, float | None, float | None, float | None, float | None]
_COLUMNS = 6
_MOST_DISTINCT = 20_000
_STRETCHES = 50


@dataclass(frozen=True, eq=False)
class Readings:
    """A row for each reading, in the order of the cycles. Units are Hz, N and mm; what was not measured is NaN."""

    table: Values

    @classmethod
    def of(cls, rows: Iterable[Sequence[float | None]] = ()) -> "Readings":
        """From rows of cycles, frequency, greatest and least load, and greatest and least displacement."""
        return cls(np.array(list(rows), dtype=float).reshape(-1, _COLUMNS))

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, rows: slice | NDArray[np.bool_] | list[int]) -> "Readings":
        return Readings(self.table[rows])

    def __add__(self, later: "Readings") -> "Readings":
        return Readings(np.concatenate([self.table, later.table]))

    def after(self, cycles: int) -> "Readings":
        """The same readings, of a specimen that had so many cycles before the first."""
        return Readings(self.table + np.array([cycles, 0, 0, 0, 0, 0]))

    def rows(self, digits: int = 12) -> list[Row]:
        """As `of` takes them, to so many digits, and with None for what was not measured."""

        def known(value: float) -> float | None:
            return None if math.isnan(value) else significant(value, digits)

        return [cast(Row, (int(row[0]), *map(known, row[1:]))) for row in self.table.tolist()]

    @property
    def cycles(self) -> Values:
        return self.table[:, 0]

    @property
    def frequency(self) -> Values:
        return self.table[:, 1]

    @property
    def load_max(self) -> Values:
        return self.table[:, 2]

    @property
    def load_min(self) -> Values:
        return self.table[:, 3]

    @property
    def amplitude(self) -> Values:
        return (self.load_max - self.load_min) / 2

    @property
    def mean(self) -> Values:
        return (self.load_max + self.load_min) / 2

    @property
    def stroke(self) -> Values:
        return self.table[:, 4] - self.table[:, 5]


class Median:
    """The weighted median of a stream. Past 20,000 different values they are rounded, far finer than they scatter."""

    def __init__(self) -> None:
        self._values: list[Values] = []
        self._weights: list[Values] = []
        self._held = 0
        self._grain = 0.0

    def add(self, values: Values, weights: Values | None = None) -> None:
        known = ~np.isnan(values)
        self._values.append(values[known])
        self._weights.append(np.ones(known.sum()) if weights is None else weights[known])
        self._held += len(values)
        if self._held > _MOST_DISTINCT or len(self._values) > 500:
            self._merge()

    def _merge(self) -> None:
        values, weights = np.concatenate(self._values), np.concatenate(self._weights)
        while True:
            rounded = np.round(values / self._grain) * self._grain if self._grain else values
            distinct, places = np.unique(rounded, return_inverse=True)
            if len(distinct) <= _MOST_DISTINCT:
                break
            quartile = len(distinct) // 4
            self._grain = max(2 * self._grain, float(distinct[-quartile] - distinct[quartile]) / 4000)
        self._values, self._weights = [distinct], [np.bincount(places, weights, len(distinct)).astype(float)]
        self._held = 0

    @property
    def value(self) -> float | None:
        if not any(map(len, self._values)):
            return None
        self._merge()
        reached = np.cumsum(self._weights[0])
        middle = [np.searchsorted(reached, reached[-1] / 2, side) for side in ("left", "right")]
        return float(self._values[0][np.minimum(middle, len(reached) - 1)].mean())


class Trend:
    """A few hundred of the readings, for a chart. The extremes of each stretch of the test are among them."""

    def __init__(self) -> None:
        self.readings = Readings.of()

    def add(self, more: Readings) -> None:
        self.readings += more
        if len(self.readings) > 6 * _STRETCHES:
            self.readings = self.thinned()

    def thinned(self, stretches: int = _STRETCHES) -> Readings:
        held = self.readings
        if len(held) <= 2 * stretches:
            return held
        edges = np.searchsorted(held.cycles, np.linspace(0, held.cycles[-1], stretches + 1)).tolist()
        extremes = [np.nan_to_num(each, nan=-np.inf) for each in (held.load_max, -held.load_min, -held.amplitude)]
        kept = {0, *range(len(held) - 3, len(held))}  # the last ones show the break
        for first, end in pairwise(edges):
            if first < end:
                kept |= {first, *(first + int(each[first:end].argmax()) for each in extremes)}
        return held[sorted(kept)]
