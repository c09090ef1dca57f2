"""From the rows of one acquisition to a reading for each stored cycle."""

import numpy as np
from numpy.typing import NDArray

from labstair.machine.logs._columns import LogLayout
from labstair.machine.logs._rows import Table

# The first six columns are those of Readings.
CYCLE, FREQUENCY, LOAD_MAX, LOAD_MIN, DISPLACEMENT_MAX, DISPLACEMENT_MIN, TIME, STEP, ROWS, GROUP = range(10)
_WIDTH = 10
_PLACES = {
    "count": (CYCLE,),
    "frequency": (FREQUENCY,),
    "load_max": (LOAD_MAX,),
    "load_min": (LOAD_MIN,),
    "load_amplitude": (LOAD_MAX,),
    "load_mean": (LOAD_MIN,),
    "load": (LOAD_MAX, LOAD_MIN),
    "displacement_max": (DISPLACEMENT_MAX,),
    "displacement_min": (DISPLACEMENT_MIN,),
    "displacement": (DISPLACEMENT_MAX, DISPLACEMENT_MIN),
    "time": (TIME,),
    "step": (STEP,),
}
_PEAKS = slice(LOAD_MAX, DISPLACEMENT_MIN + 1)
_WHOLE = 0.9  # of its neighbour's rows, which a cycle beside a gap must have
_LARGEST = 1e13
_NONE = np.empty((0, _WIDTH))


class Acquisition:
    """It holds back the last cycle until the next has begun, since more rows of it may come."""

    def __init__(self, layout: LogLayout) -> None:
        self.layout = layout
        self.run = 0  # which run of the test its rows have got to
        self.count = 0.0  # in that run
        self.fell_back = False  # at its last row
        self._in_rows = "load" in layout.columns  # each cycle has several rows
        self._round: np.ufunc | None = None
        self._open_cycle = self._cycle_before = _NONE
        self._open_step = self._row_before = _NONE

    def cycles(self, numbers: Table, flush: bool = False) -> Table:
        """The stored cycles among more rows, whose columns are the layout's. `flush` holds nothing back."""
        rows = self._converted(numbers)
        if self._in_rows:
            rows = self._grouped(rows, flush)
        rows[:, CYCLE] = np.ceil(rows[:, CYCLE])  # an MTS is in its thousandth cycle at a count of 999.5
        return self._of_cyclic_steps(rows) if "step" in self.layout.columns else rows

    def _converted(self, numbers: Table) -> Table:
        rows = np.full((len(numbers), _WIDTH), np.nan)
        rows[:, STEP], rows[:, ROWS] = 0, 1
        numbers = np.where(np.abs(numbers) < _LARGEST, numbers, np.nan)
        for index, (role, (_column, factor)) in enumerate(self.layout.columns.items()):
            for place in _PLACES[role]:
                rows[:, place] = numbers[:, index] * factor
        if "load_amplitude" in self.layout.columns:
            amplitude, mean = rows[:, LOAD_MAX].copy(), rows[:, LOAD_MIN].copy()
            rows[:, LOAD_MAX], rows[:, LOAD_MIN] = mean + amplitude, mean - amplitude
        counted: Table = rows[rows[:, CYCLE] >= 0]
        return counted

    def _grouped(self, rows: Table, flush: bool) -> Table:
        rows = np.concatenate([self._open_cycle, rows])
        if not len(rows):
            return rows
        rows[:, GROUP] = self._cycle_numbers(rows[:, CYCLE])
        begins = np.flatnonzero(np.append(True, np.diff(rows[:, [GROUP, STEP]], axis=0).any(1)))
        cycles = rows[begins]
        for place in (CYCLE, LOAD_MAX, DISPLACEMENT_MAX):
            cycles[:, place] = np.fmax.reduceat(rows[:, place], begins)
        for place in (LOAD_MIN, DISPLACEMENT_MIN):
            cycles[:, place] = np.fmin.reduceat(rows[:, place], begins)
        cycles[:, ROWS] = np.add.reduceat(rows[:, ROWS], begins)
        cut_short = self._cut_short(cycles)
        done = len(cycles) if flush else len(cycles) - 1
        self._open_cycle = cycles[done:].copy()
        self._cycle_before = cycles[done - 1 : done].copy() if done else self._cycle_before
        cycles[cut_short, _PEAKS] = np.nan
        return cycles[:done]

    def _cycle_numbers(self, counts: Table) -> Table:
        """A cycle's two halves are counted as 99 and 99.5, or as 99.5 and 100. The right way gives fewer cycles."""
        if not self._round:
            down, up = (np.count_nonzero(np.diff(each(counts))) for each in (np.floor, np.ceil))
            self._round = None if down == up else np.floor if down < up else np.ceil
        numbers: Table = (self._round or np.floor)(counts)
        return numbers

    def _cut_short(self, cycles: Table) -> NDArray[np.bool_]:
        """Which of the cycles may lack the row with a peak."""
        nothing = np.full((1, _WIDTH), np.nan)
        around = np.concatenate([self._cycle_before if len(self._cycle_before) else nothing, cycles, nothing])
        follows = np.diff(around[:, GROUP]) == 1
        beside_a_gap = ~(follows[:-1] & follows[1:])
        usual = np.fmax(around[:-2, ROWS], around[2:, ROWS])
        short: NDArray[np.bool_] = (cycles[:, ROWS] < 2) | (beside_a_gap & (cycles[:, ROWS] < _WHOLE * usual))
        return short

    def _of_cyclic_steps(self, rows: Table) -> Table:
        """Without the rows of ramps and holds, in whose steps the count does not rise."""
        known = len(self._row_before)
        rows = np.concatenate([self._row_before, self._open_step, rows])
        if len(rows) == known:
            return _NONE
        rises = (np.diff(rows[:, STEP]) == 0) & (np.diff(rows[:, CYCLE]) != 0)
        cyclic = np.append(False, rises) | np.append(rises, False)
        self._row_before, self._open_step = (rows[-1:].copy(), _NONE) if cyclic[-1] else (_NONE, rows[-1:].copy())
        kept: Table = rows[known:][cyclic[known:]]
        return kept
