"""The rules that choose levels. A live campaign, a table and thousands of simulated campaigns follow the same class."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from labstair.base import Message, _
from labstair.stats.strength._adaptive import adaptive_levels
from labstair.stats.strength._brackets import Brackets, Floats

UP = 1  # steps, after a run-out
_BATCH = 2500
_Aim = tuple[float, Floats | None]  # a reliability, and a prior of the scatter


class Rule:
    """The classic staircase. Each other rule says where it differs."""

    name = "staircase"
    title = _("staircase")
    summary = _("The classic staircase.")
    down = -1  # steps, after a failure
    evaluation = "dixon-mood"  # of the design strength, unless another is named
    even = True  # its levels keep to the step, as Dixon-Mood needs
    retests = False  # a piece that runs out is tested again
    start_offset = 0  # steps from the expected mean to a good start
    usual_steps: tuple[float, ...] = (0.5, 1.0, 1.5)  # that the planner compares, in standard deviations
    usual_specimens: tuple[int, ...] = (10, 15, 20, 30)
    forecast_lengths: tuple[int, ...] = (30,)  # in a forecast, one calibration serves all lengths up to each of these

    def steps_after(self, failed: bool) -> int:
        """How many steps the level moves after a test, under a rule whose levels are even."""
        return self.down if failed else UP

    def reason(self, specimen: str, failed: bool) -> Message:
        """Why the next level follows from this specimen's result."""
        if failed:
            return _("One step down, because {specimen} failed.", specimen=specimen)
        return _("One step up, because {specimen} ran out.", specimen=specimen)

    def reason_in_a_table(self, failed: bool) -> Message:
        """Why the next level follows from the result of a table's last specimen, which may have no name."""
        if failed:
            return _("One step down, because the last specimen failed.")
        return _("One step up, because the last specimen ran out.")

    def pieces(self, stress: Sequence[float], failed: Sequence[bool]) -> tuple[int, ...]:
        """For each test, the index of the first test of its piece, where nothing but their order tells."""
        found: list[int] = []
        for index, level in enumerate(stress):
            again = self.retests and index and not failed[index - 1] and level > stress[index - 1]
            found.append(found[-1] if again else index)
        return tuple(found)

    def simulate(
        self,
        strengths: Floats,
        aimed_at: float,
        prior: Floats | None = None,
        so_far: Brackets | None = None,
        level: float = 0,
    ) -> Brackets:
        """Test a campaign for each row of `strengths`, in steps. All go on from the one `so_far`, at `level`."""
        done = so_far.pieces if so_far else 0
        shape = (len(strengths), done + strengths.shape[1])
        data = Brackets(np.full(shape, -np.inf), np.full(shape, np.inf))
        if so_far:
            data.low[:, :done], data.high[:, :done] = so_far.low, so_far.high
        self._test(data, enumerate(strengths.T, done), np.full(len(strengths), float(level)), (aimed_at, prior))
        return data

    def origin(self, data: Brackets, start: float | None) -> float | None:
        """Where the rule must have begun to give these tests in some order; None if it cannot have given them."""
        failed = np.isfinite(data.high[0])
        levels = np.where(failed, data.high[0], data.low[0])
        rungs = np.rint(levels - levels.min())
        # Each test leaves one level and leads to another, so only the start is left more often than it is reached.
        left = Counter(rungs) - Counter(rungs + np.where(failed, self.down, UP))
        if left.total() > 1:
            return None
        if left:
            return float(levels[rungs == next(iter(left))].min())
        return start if start is not None and levels.min() <= start <= levels.max() else float(levels.min())

    def _test(self, data: Brackets, pieces: Iterable[tuple[int, Floats]], levels: Floats, aim: _Aim) -> None:
        for piece, strength in pieces:
            levels = levels + np.where(_tested_once(data, piece, strength, levels), self.down, UP)

    def runouts(self, data: Brackets) -> float:
        """The number of run-outs in the average campaign."""
        return data.pieces - float(np.isfinite(data.high).sum()) / data.campaigns


class Iacs(Rule):
    name = "iacs"
    title = _("IACS modified staircase")
    summary = _("A run-out is tested again a step higher until it breaks.")
    down = start_offset = -2  # a piece has to begin below its strength
    retests = True
    usual_steps = ()
    usual_specimens = (3, 5, 8, 12)
    forecast_lengths = (3, 6, 12, 24)  # each piece tells far more

    def reason(self, specimen: str, failed: bool) -> Message:
        if failed:
            return _("A new piece two steps down, because {specimen} failed.", specimen=specimen)
        return _("{specimen} again, one step up.", specimen=specimen)

    def reason_in_a_table(self, failed: bool) -> Message:
        if failed:
            return _("A new piece two steps down, because the last specimen failed.")
        return _("The last specimen again, one step up.")

    def _test(self, data: Brackets, pieces: Iterable[tuple[int, Floats]], levels: Floats, aim: _Aim) -> None:
        for piece, strength in pieces:
            breaks = levels + UP * np.maximum(0, np.ceil((strength - levels) / UP))
            data.low[:, piece], data.high[:, piece] = np.where(strength <= levels, -np.inf, breaks - UP), breaks
            levels = breaks + self.down

    def origin(self, data: Brackets, start: float | None) -> float | None:
        return float(data.high.min()) + self.down if start is None else start

    def runouts(self, data: Brackets) -> float:
        firsts = np.hstack([np.zeros((data.campaigns, 1)), data.high[:, :-1] + self.down])
        return float((data.high - firsts).sum()) / UP / data.campaigns


class Adaptive(Rule):
    name = "adaptive"
    title = _("adaptive rule")
    summary = _("It aims at the design strength.")
    evaluation = "calibrated"
    even = False
    usual_steps = ()

    def reason(self, specimen: str, failed: bool) -> Message:
        return self.reason_in_a_table(failed)

    def reason_in_a_table(self, failed: bool) -> Message:
        return _("The adaptive rule chose it.")

    def _test(self, data: Brackets, pieces: Iterable[tuple[int, Floats]], levels: Floats, aim: _Aim) -> None:
        path = np.zeros(data.campaigns, np.intp)
        for piece, strength in pieces:
            # Campaigns with the same outcomes so far get the same level, so it is worked out once.
            __, distinct, path = np.unique(path, return_index=True, return_inverse=True)
            batches = np.array_split(distinct, 1 + len(distinct) // _BATCH)
            levels = np.concatenate([adaptive_levels(data.first(piece).rows(b), *aim) for b in batches])[path]
            path = 2 * path + _tested_once(data, piece, strength, levels)

    def origin(self, data: Brackets, start: float | None) -> float | None:
        return start or 0.0


STAIRCASE, IACS, ADAPTIVE = Rule(), Iacs(), Adaptive()
RULES = {rule.name: rule for rule in (STAIRCASE, IACS, ADAPTIVE)}


def _tested_once(data: Brackets, piece: int, strength: Floats, levels: Floats) -> NDArray[np.bool_]:
    failed = strength <= levels
    data.low[~failed, piece], data.high[failed, piece] = levels[~failed], levels[failed]
    return failed
