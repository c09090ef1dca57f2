"""Doubts about what is assumed of the scatter, which can be raised before any test."""

from collections.abc import Iterator
from typing import NamedTuple

from labstair.base import Code, Hint, Notice, Setting, Text, _, joined, labelled, percent
from labstair.plan._fixture import Fixture
from labstair.plan._plan import cycle_text
from labstair.plan._target import LIVES, Target
from labstair.stats.strength import Earlier

_LEAST_TOP = 0.05  # of the mean: real series seldom scatter less
LOWEST_FINITE = 1.15  # times the mean strength: the lowest level at which run-outs are broken
_ROOM_TO_BREAK = 1.3  # times the start, for two such levels


class Loaded(NamedTuple):
    """How a series was loaded, as far as it says."""

    loading: str
    stress_ratio: float | None
    mean_stress: float | None
    unit: str


def too_narrow(target: Target, per_step: float) -> Iterator[Notice]:
    """A notice if the assumed range ends below what real materials show. `per_step` is a step over the mean."""
    top = target.scatter[1] * (0.01 if target.scatter_in_percent else per_step)
    if target.assumes_a_range and round(top, 3) < _LEAST_TOP:
        doubt = _(
            "The standard deviation is assumed to be at most {top} of the mean, and that of most materials is near "
            "8 %. If this one scatters more than assumed, the assured strength is too high.",
            top=percent(top, 2),
        )
        yield Notice(
            Code.NARROW_RANGE, doubt, Hint(_("Widen the range, unless you can prove it."), Setting("scatter", "5-10%"))
        )


def unlike_earlier(like: tuple[Earlier, ...], own: Loaded) -> Iterator[Notice]:
    """A notice for each earlier series that says it had another loading or another load cycle."""
    for each in like:
        theirs = Loaded(each.loading, each.stress_ratio, each.mean_stress, each.unit)
        differences: list[Text] = []
        if own.loading and theirs.loading and own.loading != theirs.loading:
            differences.append(joined(" / ", (theirs.loading, own.loading)))
        if _cycle(own) and _cycle(theirs) and _cycle(own) != _cycle(theirs):
            differences.append(joined(" / ", (cycle_text(*series[1:]) for series in (theirs, own))))
        if differences:
            unlike = labelled(
                _("{name} was loaded otherwise than this series", name=each.name), joined("; ", differences)
            )
            yield Notice(
                Code.UNLIKE_CONDITIONS,
                joined(". ", (unlike, _("Its scatter may differ for that reason."))),
                Hint(_("Name only series of like loading."), Setting("like")),
            )


def _cycle(series: Loaded) -> tuple[str, float] | None:
    """What fixes the other end of the cycle. A mean of zero is R = -1."""
    if series.mean_stress is not None:
        return ("mean", series.mean_stress) if series.mean_stress else ("ratio", -1)
    return None if series.stress_ratio is None else ("ratio", series.stress_ratio)


def assumption_notices(fixture: Fixture) -> Iterator[Notice]:
    """What is doubtful in a plan's assumption about the scatter."""
    plan, target = fixture.plan, fixture.plan.target
    if not plan.specimens:
        return
    yield from too_narrow(target, plan.step.fraction(plan.start))
    yield from unlike_earlier(target.like, Loaded(plan.loading_name, plan.ratio, plan.mean_stress, plan.level_unit))
    breaks = plan.breaks_runouts(target)
    if target.scatter_from_lives and not (plan.life or breaks):
        yield Notice(
            Code.NO_LIVES,
            _("The scatter is to come from finite lives, and this plan gives none."),
            Hint(_("Test finite-life levels first."), Setting("phases", "both")),
            Hint(_("Or assume a range instead."), Setting("scatter", "5-10%")),
        )
    elif breaks and fixture.highest_finite < _ROOM_TO_BREAK * plan.start:
        no_room = _(
            "The run-outs are to be broken well above the start, and the machine or the material allows only {level}.",
            level=plan.text(fixture.highest_finite, 3),
        )
        yield Notice(Code.NO_LIVES, no_room, Hint(_("Assume a range instead."), Setting("scatter", "5-10%")))
    elif breaks and not target.scatter_from_lives:
        unused = _("The run-outs will be broken, but the assured strength will not use their lives.")
        yield Notice(
            Code.NO_EFFECT, unused, Hint(_("Take the standard deviation from them."), Setting("scatter", LIVES))
        )
