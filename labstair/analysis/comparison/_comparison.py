"""Each later series against the first: the ratio of their lives, and the difference of their fatigue strengths."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from labstair.analysis import COMPARE_OPTIONS, SeriesData, count_notices
from labstair.analysis.life import Lives, cautions_for_lives, lives_of, zones_of
from labstair.analysis.strength import StrengthAnalysis, analyse_strength
from labstair.base import LabstairError, Notice, NoticeList, listed, printable, read_fields
from labstair.stats.life import Figure, NoFit, TwoSeries, exp, two_series
from labstair.stats.strength import Scaled, Step, mean_difference, scatters_differ, working_step

MOST_SERIES = 12
_POWER = 0.8
_ONE_LEVEL = 1.02
_USUAL_STEP = 0.05  # of the stress, where the levels show none


@dataclass(frozen=True, eq=False)
class Member:
    name: str
    series: SeriesData

    @cached_property
    def strength(self) -> StrengthAnalysis | None:
        seen = self.series.observations
        return analyse_strength(self.series) if self.series.runouts and all(each.stress for each in seen) else None

    @cached_property
    def scaled(self) -> Scaled | None:
        """None unless it shows a fatigue strength."""
        if not self.strength or not (measured := self.strength.measured):
            return None
        step = working_step(self.strength.trials, self.strength.step or Step(_USUAL_STEP * measured.mean))
        return self.strength.trials.scaled(step) if step else None

    @cached_property
    def all_lives(self) -> Lives:
        return lives_of(self.series)

    @cached_property
    def lives(self) -> Lives | None:
        """Those that lie on one line. None for a staircase alone, whose failures are its weak specimens."""
        zones, found, series = zones_of(self.series, self.all_lives), self.strength, self.series
        if zones.show_a_limit:
            return zones.finite
        unbroken = found and found.count.ordered and 8 * found.count.breaks < len(found.tests)
        planned = any(each.phase == "life" for each in series.observations) or (found and found.count.part)
        staircase = found and not found.finite_life and (series.rule or (found.dixon_mood and unbroken))
        return (zones.finite if planned else None) if staircase else self.all_lives.complete

    @property
    def runout(self) -> float | None:
        reached = (each.cycles for each in self.series.observations if each.cycles and not each.failed)
        return self.series.runout or max(reached, default=None)


@dataclass(frozen=True, kw_only=True)
class Pair:
    first: Member
    second: Member
    lives: TwoSeries | None
    strength: Figure | None  # the difference
    strength_scatter_p: float | None
    needed: int | None  # specimens of each, to show a difference of the size seen; None if these data show one

    @property
    def life_ratio(self) -> Figure | None:
        return _raised(self.lives.life) if self.lives else None

    @property
    def stress_ratio(self) -> Figure | None:
        return _raised(self.lives.stress) if self.lives and self.lives.stress else None


@dataclass(frozen=True)
class Comparison:
    series: SeriesData  # the first, which stands for all in its unit and in being simulated
    members: tuple[Member, ...]
    pairs: tuple[Pair, ...]
    confidence: float
    notices: tuple[Notice, ...]


def compare(all_series: Sequence[SeriesData], **options: object) -> Comparison:
    """With the COMPARE_OPTIONS."""
    confidence = read_fields(COMPARE_OPTIONS, options)["confidence"]
    if not 2 <= len(all_series) <= MOST_SERIES:
        raise LabstairError(
            f"A comparison takes 2 to {MOST_SERIES} series, and has {len(all_series)}. "
            "Give each as a file, or split one table with ⟦by=COLUMN⟧."
        )
    if len(units := sorted({each.unit for each in all_series} - {""})) > 1:
        raise LabstairError(f"The series are in {listed(units)}. Bring the tables to one unit with ⟦level_unit⟧.")
    names = [printable(each.name) for each in all_series]
    names = [name if names.count(name) == 1 else f"{name} ({place})" for place, name in enumerate(names, 1)]
    members, notices = tuple(map(Member, names, all_series)), NoticeList()
    notices += [each for other in members[1:] for each in _unlike(members[0], other)]
    pairs = tuple(_pair(members[0], each, confidence, notices) for each in members[1:])
    for member in members:
        own = [*cautions_for_lives(member.series, member.all_lives), *count_notices(member.series)]
        notices += [replace(e, text=f"{member.name}: {e.text}") for e in own if member.lives or e.code != "no_cycles"]
    readings = "; ".join(dict.fromkeys(each.reading for each in all_series if each.reading))
    simulated, unit = any(each.simulated for each in all_series), "".join(units)
    lead = replace(all_series[0], name="", simulated=simulated, unit=unit, reading=readings)
    return Comparison(lead, members, pairs, confidence, tuple(notices))


def _unlike(first: Member, second: Member) -> Iterator[Notice]:
    def facts(member: Member) -> dict[str, str]:
        series, count = member.series, f"{member.runout:,.0f}" if member.runout else ""
        return {"load cycles": series.cycle, "quantities": series.quantity, "run-out counts": count}

    for (what, one), other in zip(facts(first).items(), facts(second).values(), strict=True):
        near = (
            what == "run-out counts"
            and one
            and other
            and math.isclose(first.runout or 0, second.runout or 0, rel_tol=0.1)
        )
        if one and other and one != other and not near:
            text = f"{first.name} and {second.name} have unlike {what}: {one} and {other}."
            yield Notice("unlike_conditions", f"{text} That alone can make a difference between them.")
    if first.series.observations == second.series.observations:
        yield Notice("unlike_conditions", f"{first.name} and {second.name} hold the same specimens.")


def _pair(first: Member, second: Member, confidence: float, notices: NoticeList) -> Pair:
    both, lives, difference, scatter_p, counts = f"{first.name} and {second.name}", None, None, None, []
    try:
        if not first.lives or not second.lives:
            raise NoFit("a staircase alone has no finite-life levels")
        one, other = ((each.stress, each.cycles, each.failed) for each in (first.lives, second.lives))
        stress = np.append(one[0], other[0])
        lives = two_series(one, other, confidence, bool(len(stress)) and stress.max() <= _ONE_LEVEL * stress.min())
    except NoFit as reason:
        notices.add("no_life_ratio", f"There is no ratio of lives for {both}: {reason}.")
    else:
        counts.append(_needed(lives.life, len(stress) / 2, confidence))
        notices += _doubts(both, lives)
    if first.scaled and second.scaled:
        means = [each.strength.measured.mean for each in (first, second) if each.strength and each.strength.measured]
        (low, high), estimate = mean_difference(first.scaled, second.scaled, confidence), means[1] - means[0]
        difference, scatter_p = (
            (estimate, min(low, estimate), max(high, estimate)),
            scatters_differ(first.scaled, second.scaled),
        )
        counts.append(_needed(difference, (first.scaled.data.pieces + second.scaled.data.pieces) / 2, confidence))
    else:
        lacking = listed(each.name for each in (first, second) if not each.scaled)
        text = f"There is no difference of fatigue strengths: failures and run-outs do not show one in {lacking}."
        notices.add("no_strength_difference", text)
    needed = min(counts, default=0) or None
    return Pair(
        first=first, second=second, lives=lives, strength=difference, strength_scatter_p=scatter_p, needed=needed
    )


def _doubts(both: str, lives: TwoSeries) -> Iterator[Notice]:
    if lives.apart:
        text = f"{both} share no level, so the ratio of lives is extrapolated. The stress for the same life says more."
        yield Notice("extrapolated", text)
    if lives.slopes_p is not None and lives.slopes_p < 0.05:
        yield Notice(
            "slopes_differ", f"The slopes of {both} differ, so the ratio of lives is only a mean over the levels."
        )
    if lives.scatter_p is not None and lives.scatter_p < 0.05:
        yield Notice(
            "scatters_differ", f"The lives of {both} scatter differently, so the short lives have another ratio."
        )


def _needed(figure: Figure, specimens: float, confidence: float) -> int:
    """0 if the interval leaves out zero already."""
    estimate, low, high = figure
    if low > 0 or high < 0:
        return 0
    error = (high - low) / 2 * (1 + ndtri(_POWER) / ndtri((1 + confidence) / 2))
    return max(math.ceil(specimens * (error / max(abs(estimate), error / 1000)) ** 2), math.floor(specimens) + 1)


def _raised(logs: Figure) -> Figure:
    estimate, low, high = exp(math.log(10) * np.array(logs)).tolist()
    return estimate, low, high
