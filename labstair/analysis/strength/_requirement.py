"""Whether the material reaches the strength that a customer requires."""

from dataclasses import dataclass, replace
from typing import Literal

from labstair.analysis.strength._basis import Basis
from labstair.base import Code, Notice, _
from labstair.stats import strength as stats

Verdict = Literal["met", "not met", "not shown"]  # data


@dataclass(frozen=True, kw_only=True)
class Requirement:
    stress: float
    lower: float | None  # the figure that has to reach it
    upper: float | None  # of the same stress, with the same confidence
    early: bool  # the planned specimens are not all tested, so the lower figure is one that holds under any stopping
    changed: bool  # the plan was changed once there were figures to steer by

    @property
    def verdict(self) -> Verdict:
        if self.lower and self.lower >= self.stress:
            return "met"
        return "not met" if self.upper and self.upper < self.stress else "not shown"  # data

    @property
    def decided(self) -> bool:
        return self.verdict != "not shown"  # data

    @property
    def notices(self) -> list[Notice]:
        text = _(
            "The plan was changed after results were known. The more often that is done until a requirement is met, "
            "the less sure the verdict is."
        )
        return [Notice(Code.VERDICT_AFTER_CHANGE, text)] if self.changed and self.verdict == "met" else []


def relied_on(basis: Basis) -> stats.Scaled | None:
    """The tests under the assumption that a verdict rests on: the wider one, if the results speak against the first."""
    bound = basis.bound
    if bound.outside == "above":
        return bound.wider.scaled if bound.wider else None
    lacks_lives = basis.target.scatter_from_lives and not (basis.trials.lives or basis.target.like)
    return None if lacks_lives else basis.scaled


def requirement(basis: Basis, assured: float | None) -> Requirement | None:
    """The verdict on the target's requirement, if it has one. `assured` is the strength that the results bear out."""
    target, course = basis.target, basis.series.course
    if not target.require:
        return None
    scaled, lower, upper = relied_on(basis), None, None
    if scaled and assured and not basis.refutes(target.require):
        lower = assured
        if course == "unfinished":
            stricter = stats.early_bounds(scaled, scaled.data, target.reliability, target.confidence)[0]
            lower = min(assured, scaled.above_zero(stricter) or 0) or None
    if scaled and any(basis.trials.failed) and not basis.lives_only:
        data = replace(_with_the_running_as_runouts(basis), start=scaled.start).scaled(scaled.step).data
        upper = scaled.above_zero(stats.upper_bounds(scaled, data, target.reliability, target.confidence)[0])
    return Requirement(
        stress=target.require, lower=lower, upper=upper, early=course == "unfinished", changed=course == "changed"
    )


def _with_the_running_as_runouts(basis: Basis) -> stats.Trials:
    """Failures end first, so without the specimens that still run the material would seem too weak."""
    trials, record = basis.trials, basis.series.record
    running = [each for each in (record.running if record else ()) if each.phase == "strength"]
    return replace(
        trials,
        stress=(*trials.stress, *(each.mounting.stress for each in running)),
        failed=(*trials.failed, *(False for __ in running)),
        pieces=(*trials.pieces, *(each.piece for each in running)),
    )
