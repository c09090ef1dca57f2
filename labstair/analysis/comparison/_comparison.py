"""Each later series against the first: the ratio of their lives, and the difference of their fatigue strengths."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from labstair.analysis import SeriesData, count_notices
from labstair.analysis.life import Lives, cautions_for_lives, lives_of, zones_of
from labstair.analysis.strength import StrengthAnalysis, analyse_strength
from labstair.base import (
    Code,
    Hint,
    LabstairError,
    Notice,
    NoticeList,
    Setting,
    Text,
    _,
    about,
    count_text,
    joined,
    labelled,
    listed,
    printable,
    sentences,
)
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
        """The series' tests in steps; None unless it shows a fatigue strength."""
        if not self.strength or not (measured := self.strength.measured):
            return None
        step = working_step(self.strength.trials, self.strength.step or Step(_USUAL_STEP * measured.mean))
        return self.strength.trials.scaled(step) if step else None

    @cached_property
    def all_lives(self) -> Lives:
        return lives_of(self.series)

    @cached_property
    def lives(self) -> Lives | None:
        """The lives that lie on one line. None for a staircase alone, whose failures are its weak specimens."""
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
    missing: tuple[Notice, ...]  # why a figure cannot be calculated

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


def compare(all_series: Sequence[SeriesData], confidence: float = 0.95) -> Comparison:
    """Compare each later series with the first. The intervals are two-sided, at that confidence."""
    if not 2 <= len(all_series) <= MOST_SERIES:
        raise LabstairError(
            _("A comparison takes 2 to {most} series, and has {count}.", most=MOST_SERIES, count=len(all_series)),
            Hint(_("Give each as a file, or split one table by a column."), Setting("by", "COLUMN")),
        )
    if len(units := sorted({each.unit for each in all_series} - {""})) > 1:
        raise LabstairError(
            _("The series are in {units}.", units=listed(units)),
            Hint(_("Bring the tables to one unit."), Setting("level_unit")),
        )
    names = [printable(each.name) for each in all_series]
    names = [name if names.count(name) == 1 else f"{name} ({place})" for place, name in enumerate(names, 1)]
    members, notices = tuple(map(Member, names, all_series)), NoticeList()
    notices += [each for other in members[1:] for each in _unlike(members[0], other)]
    pairs = tuple(_pair(members[0], each, confidence, notices) for each in members[1:])
    for member in members:
        own = [*cautions_for_lives(member.series, member.all_lives), *count_notices(member.series)]
        notices += [about(member.name, each) for each in own if member.lives or each.code is not Code.NO_CYCLES]
    readings = joined("; ", dict.fromkeys(each.reading for each in all_series))
    simulated, unit = any(each.simulated for each in all_series), "".join(units)
    lead = replace(all_series[0], name="", simulated=simulated, unit=unit, reading=readings)
    return Comparison(lead, members, pairs, confidence, tuple(notices))


def _unlike(first: Member, second: Member) -> Iterator[Notice]:
    """Notices of whatever, besides their treatment, could make two series differ."""
    names, one, other = (first.name, second.name), first.series, second.series
    differences: list[tuple[Text, Text, Text]] = [
        (_("{first} and {second} have unlike load cycles", first=names[0], second=names[1]), one.cycle, other.cycle),
        (
            _("{first} and {second} have unlike quantities", first=names[0], second=names[1]),
            one.quantity,
            other.quantity,
        ),
    ]
    if first.runout and second.runout and not math.isclose(first.runout, second.runout, rel_tol=0.1):
        counts = count_text(first.runout), count_text(second.runout)
        differences.append(
            (_("{first} and {second} have unlike run-out counts", first=names[0], second=names[1]), *counts)
        )
    for what, first_has, second_has in differences:
        if first_has and second_has and first_has != second_has:
            unlike = labelled(what, joined(" / ", (first_has, second_has)))
            yield Notice(
                Code.UNLIKE_CONDITIONS, joined(". ", (unlike, _("That alone can make a difference between them.")))
            )
    if one.observations == other.observations:
        yield Notice(
            Code.UNLIKE_CONDITIONS, _("{first} and {second} hold the same specimens.", first=names[0], second=names[1])
        )


def _pair(first: Member, second: Member, confidence: float, notices: NoticeList) -> Pair:
    """Compare two series. What is missing or doubtful is added to the notices."""
    lives = difference = scatter_p = None
    needed = []
    missing = NoticeList()
    try:
        lives, specimens = _two_lines(first, second, confidence)
    except NoFit as refusal:
        no_ratio = _(
            "The ratio of lives of {first} and {second} cannot be calculated.", first=first.name, second=second.name
        )
        missing.add(Code.NO_LIFE_RATIO, sentences(no_ratio, refusal.reason))
    else:
        needed.append(_needed(lives.life, specimens / 2, confidence))
        notices += _doubts(first.name, second.name, lives)
    if first.scaled and second.scaled:
        means = [each.strength.measured.mean for each in (first, second) if each.strength and each.strength.measured]
        estimate = means[1] - means[0]
        low, high = mean_difference(first.scaled, second.scaled, confidence)
        difference = estimate, min(low, estimate), max(high, estimate)
        scatter_p = scatters_differ(first.scaled, second.scaled)
        needed.append(_needed(difference, (first.scaled.data.pieces + second.scaled.data.pieces) / 2, confidence))
    else:
        names = listed(each.name for each in (first, second) if not each.scaled)
        missing.add(
            Code.NO_STRENGTH_DIFFERENCE,
            _(
                "The difference of fatigue strengths cannot be calculated, because the failures and run-outs of "
                "{names} show no fatigue strength.",
                names=names,
            ),
        )
    notices += missing
    return Pair(
        first=first,
        second=second,
        lives=lives,
        strength=difference,
        strength_scatter_p=scatter_p,
        needed=min(needed, default=0) or None,
        missing=tuple(missing),
    )


def _two_lines(first: Member, second: Member, confidence: float) -> tuple[TwoSeries, int]:
    """Parallel lines through the lives of two series, and how many specimens they rest on."""
    if not first.lives or not second.lives:
        raise NoFit(_("A staircase alone has no finite-life levels."))
    one, other = ((each.stress, each.cycles, each.failed) for each in (first.lives, second.lives))
    stress = np.append(first.lives.stress, second.lives.stress)
    one_level = bool(len(stress)) and stress.max() <= _ONE_LEVEL * stress.min()
    return two_series(one, other, confidence, one_level), len(stress)


def _doubts(first: str, second: str, lives: TwoSeries) -> Iterator[Notice]:
    if lives.apart:
        yield Notice(
            Code.EXTRAPOLATED,
            _(
                "{first} and {second} share no level, so the ratio of lives is extrapolated. The stress for the same "
                "life says more.",
                first=first,
                second=second,
            ),
        )
    if lives.no_scatter:
        yield Notice(
            Code.FEW_SPECIMENS,
            _(
                "The failures of {names} are too few or too alike to show their own scatter, so the intervals assume "
                "that {first} and {second} scatter alike.",
                names=listed((first, second)[index] for index in lives.no_scatter),
                first=first,
                second=second,
            ),
        )
    if lives.slopes_p is not None and lives.slopes_p < 0.05:
        yield Notice(
            Code.SLOPES_DIFFER,
            _(
                "The slopes of {first} and {second} differ, so the ratio of lives is only a mean over the levels.",
                first=first,
                second=second,
            ),
        )
    if lives.scatter_p is not None and lives.scatter_p < 0.05:
        yield Notice(
            Code.SCATTERS_DIFFER,
            _(
                "The lives of {first} and {second} scatter differently, so the short lives have another ratio.",
                first=first,
                second=second,
            ),
        )


def _needed(figure: Figure, specimens: float, confidence: float) -> int:
    """How many specimens of each series would show a difference of this size; 0 if these show it already."""
    estimate, low, high = figure
    if low > 0 or high < 0:
        return 0
    error = (high - low) / 2 * (1 + ndtri(_POWER) / ndtri((1 + confidence) / 2))
    return max(math.ceil(specimens * (error / max(abs(estimate), error / 1000)) ** 2), math.floor(specimens) + 1)


def _raised(logs: Figure) -> Figure:
    estimate, low, high = exp(math.log(10) * np.array(logs)).tolist()
    return estimate, low, high
