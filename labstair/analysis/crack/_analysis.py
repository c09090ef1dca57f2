"""Crack growth, computed once for every face."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from labstair.analysis import Observation, SeriesData
from labstair.analysis.crack._levels import (
    CrackLevel,
    Growth,
    Predicted,
    crack_level,
    growth_of,
    predict_growth,
    shared_span,
)
from labstair.analysis.crack._setup import CrackSetup
from labstair.analysis.life import level_notices, lives_of
from labstair.base import LabstairError, Notice, NoticeList, figure, listed, printable, significant
from labstair.stats.crack import MM_PER_UNIT, MPA_PER_UNIT, Constants, across, bend, notch_law
from labstair.stats.life import Floats, NoFit

MAX_SPECIMENS = 5000
MAX_LEVELS = 100
_UNITS = {
    "mpa-m": {"stress": "MPa", "intensity": "MPa m^0.5", "rate": "m/cycle", "length": "mm"},
    "kgf-mm": {"stress": "kgf/mm2", "intensity": "kgf/mm^1.5", "rate": "mm/cycle", "length": "mm"},
}


@dataclass(frozen=True, eq=False)
class NotchLaw:
    """dK / sqrt(radius) = 10^a / N^b."""

    a: float
    b: float
    loads: Floats
    lives: list[Floats]


@dataclass(frozen=True, kw_only=True, eq=False)
class CrackAnalysis:
    series: SeriesData
    setup: CrackSetup
    length: float | None = None
    levels: tuple[CrackLevel, ...] = ()  # from the highest stress down
    constants: Constants | None = None  # across all levels
    to_length: NotchLaw | None = None
    to_fracture: NotchLaw | None = None
    to_initiation: dict[float, NotchLaw | None] = field(default_factory=dict)
    predicted: Predicted | None = None  # from typed constants, without readings
    notices: tuple[Notice, ...] = ()

    @property
    def units(self) -> dict[str, str]:
        return _UNITS[self.setup.units]

    @property
    def growths(self) -> list[Growth]:
        return [each for level in self.levels for each in level.growths]

    @property
    def laws(self) -> dict[str, NotchLaw]:
        found = {f"{figure(depth)} mm from the notch": law for depth, law in self.to_initiation.items()}
        found |= {f"to {figure(self.length or 0)} mm": self.to_length, "to fracture": self.to_fracture}
        return {name: law for name, law in found.items() if law}

    def in_units(self, stress_range: float | None) -> float | None:
        return stress_range and stress_range / MPA_PER_UNIT[self.setup.units]


def analyse_cracks(series: SeriesData, setup: CrackSetup) -> CrackAnalysis:
    notices = NoticeList([*series.cautions, *setup.notices])
    if setup.constants and not series.curves:
        return _from_constants(series, setup, notices)
    if not series.curves:
        notices.add("no_results", "No crack has been measured yet.")
        return CrackAnalysis(series=series, setup=setup, notices=tuple(notices))
    _check(series, setup)
    growths = [growth_of(curve, setup) for curve in series.curves]
    groups = _by_level(growths, series)
    length = setup.length or _usual_length(list(groups.values()), setup)
    lives = dict(lives_of(series).timed.by_level())
    levels = [crack_level(stress, group, setup, length, lives.get(stress)) for stress, group in groups.items()]
    constants = None
    with contextlib.suppress(NoFit):  # the levels give the reason
        constants = across([each.paris for each in growths if each.paris])
    notices += [*_specimen_doubts(growths, setup, length), *_level_doubts(levels, setup)]
    reached = {level.stress: level.lives.lives[level.lives.failed] for level in levels if level.lives.failed.all()}
    to_length = _notch_law(reached, setup, f"to {figure(length)} mm", notices)
    to_fracture = None
    if series.record:
        broken = {stress: each.cycles for stress, each in lives.items() if each.failed.all()}
        to_fracture = _notch_law(broken, setup, "to fracture", notices)
    to_initiation = {}
    for depth in setup.initiation:
        found = {level.stress: level.initiation[depth] for level in levels}
        whole = {key: e.scatter.values for key, e in found.items() if not (e.lost or e.scatter.censored)}
        to_initiation[depth] = _notch_law(whole, setup, f"to {figure(depth)} mm from the notch", notices)
    return CrackAnalysis(
        series=series,
        setup=setup,
        to_initiation=to_initiation,
        length=length,
        levels=tuple(levels),
        constants=constants,
        to_length=to_length,
        to_fracture=to_fracture,
        notices=tuple(dict.fromkeys(notices)),
    )


def _from_constants(series: SeriesData, setup: CrackSetup, notices: NoticeList) -> CrackAnalysis:
    geometry, stress, constants = setup.geometry, setup.stress_range, setup.constants
    if not (geometry and stress and constants and setup.notch and (setup.length or setup.critical)):
        raise LabstairError(
            "A prediction without readings needs ⟦geometry⟧, ⟦stress_range⟧, the first length as ⟦notch⟧, "
            "and ⟦length⟧ or ⟦critical⟧ for its end. Add what is missing."
        )
    _check(series, setup)
    end = setup.length or min(geometry.valid_lengths[1], 1000 * setup.notch)
    try:
        predicted = predict_growth(constants, [], setup, stress, setup.notch, end)
    except NoFit as reason:
        raise LabstairError(f"There is no prediction: {reason}. Check the lengths and dK.") from None
    notices.add("extrapolated", "These predictions rest on the typed constants alone, and no reading checks them.")
    if len(predicted.cycles) < 4:
        notices.add("no_prediction", "Without ⟦tie_a⟧ and ⟦tie_b⟧, m and C scatter alone, and so far too much.")
    length = float(predicted.lengths[-1])
    return CrackAnalysis(series=series, setup=setup, length=length, predicted=predicted, notices=tuple(notices))


def _check(series: SeriesData, setup: CrackSetup) -> None:
    if len(series.curves) > MAX_SPECIMENS:
        raise LabstairError(
            f"There are {len(series.curves):,} specimens, and the limit is {MAX_SPECIMENS:,}. Check their names."
        )
    longest = setup.geometry.valid_lengths[1] if setup.geometry else math.inf
    for name, mm in (("length asked for", setup.length), ("notch", setup.notch)):
        if mm and mm > longest:
            raise LabstairError(
                f"The {name}, {figure(mm)} mm, is past the {figure(longest)} mm that this geometry's formula covers. "
                "Check it and the width."
            )
    if min((min(curve.lengths) for curve in series.curves), default=0) >= longest:
        raise LabstairError(f"No crack is shorter than {figure(longest)} mm, nearly the width. Check the width.")


def _by_level(growths: list[Growth], series: SeriesData) -> dict[float | None, list[Growth]]:
    planned = {each.stress: each.level for each in series.observations}
    stresses = [each.curve.stress for each in growths]
    lives = lives_of(
        SeriesData(observations=tuple(Observation(each, True, level=planned.get(each)) for each in stresses))
    )
    groups: dict[float | None, list[Growth]] = {}
    for number, growth in zip(lives.levels, growths, strict=True):
        groups.setdefault(lives.level_stress[number], []).append(growth)
    if len(groups) > MAX_LEVELS:
        raise LabstairError(f"There are {len(groups)} levels, and the limit is {MAX_LEVELS}. Check the stresses.")
    return dict(sorted(groups.items(), key=lambda group: -(group[0] or 0)))


def _usual_length(groups: list[list[Growth]], setup: CrackSetup) -> float:
    """The longest that the cracks of every level have reached, rounded down."""
    spans = np.array([shared_span(group) for group in groups])
    grown = np.diff(spans)[:, 0]
    # A level whose cracks have hardly grown does not count, unless all are so.
    end = float(spans[grown >= min(grown.max() / 3, grown.max()), 1].min())
    end = min(end, setup.geometry.valid_lengths[1]) if setup.geometry else end
    grain = 10.0 ** (math.floor(math.log10(end)) - 2)
    return significant(math.floor(end / grain + 1e-9) * grain, 3)


def _named(growths: Sequence[Growth]) -> str:
    return f"specimen{'s' if len(growths) > 1 else ''} {listed(printable(each.curve.name) for each in growths)}"


def _specimen_doubts(growths: list[Growth], setup: CrackSetup, length: float) -> Iterator[Notice]:
    if not setup.geometry:
        yield Notice(
            "no_paris_fit",
            "There is no Paris fit, and rates are of the length as measured: the geometry is not known. "
            "Give it with ⟦geometry⟧.",
        )
    if unloaded := [each for each in growths if not each.stress_range]:
        which = "" if len(unloaded) == len(growths) else f" for {_named(unloaded)}"
        yield Notice(
            "no_paris_fit",
            f"There is no Paris fit{which}: no range of stress in tension is known. Give ⟦stress_range⟧, "
            "or say what a table's stress column holds with ⟦stress_is⟧.",
        )
    for reason in dict.fromkeys(each.no_paris for each in growths if each.no_paris):
        yield Notice(
            "no_paris_fit",
            f"No Paris fit for {_named([each for each in growths if each.no_paris == reason])}: {reason}.",
        )
    if shrunk := [each for each in growths if np.diff(each.curve.lengths).min(initial=0) < 0]:
        yield Notice(
            "crack_shrinks",
            f"A crack cannot shrink, so readings of {_named(shrunk)} are left out. Check them for typing errors.",
        )
    low, high = setup.geometry.valid_lengths if setup.geometry else (0, math.inf)
    if outside := [each for each in growths if each.paris and (each.lengths[0] < low or each.lengths[-1] > high)]:
        yield Notice(
            "outside_formula",
            f"The geometry's formula covers {figure(low)} to {figure(high)} mm, so the Paris fit leaves out readings "
            f"of {_named(outside)}. Check the width.",
        )
    if loose := [each for each in growths if each.paris and each.paris.r < 0.9]:
        yield Notice("poor_fit", f"Paris' law fits {_named(loose)} poorly (r below 0.9). Check the readings.")
    if (fits := [each.paris for each in growths if each.paris]) and (ends := bend(fits)):
        yield Notice(
            "paris_bends",
            f"The line of growth rate bends: its exponent goes from {ends[0]:.1f} at the least dK to {ends[1]:.1f} at "
            "the greatest, as near the threshold or the break. Fit the straight part with ⟦dk_min⟧ and ⟦dk_max⟧.",
        )
    if late := [each for each in growths if each.lengths[0] > length]:
        yield Notice(
            "first_seen_longer",
            f"No life to {figure(length)} mm for {_named(late)}: already longer when first seen to grow. "
            "Leaving out such early cracks overstates the life.",
        )
    if short := [each for each in growths if each.lengths[-1] < length]:
        yield Notice(
            "length_not_reached",
            f"Not seen to reach {figure(length)} mm, and so censored at the last reading: {_named(short)}. "
            "If one broke before that length, the life is overstated: choose a shorter length.",
        )


def _level_doubts(levels: list[CrackLevel], setup: CrackSetup) -> Iterator[Notice]:
    yield from level_notices([level.lives for level in levels], "MPa", "life to the chosen length: ")
    for level in levels:
        where = f" at {figure(level.stress)} MPa" if level.stress and len(levels) > 1 else ""
        if level.no_prediction:
            what = "prediction" if level.constants else "C = A B^m and no prediction"
            yield Notice("no_prediction", f"No {what}{where}: {level.no_prediction}.")
        if (predicted := level.predicted) and not predicted.measured:
            yield Notice(
                "extrapolated", f"The predictions{where} reach past the measured cracks, and nothing checks them."
            )
        elif predicted and predicted.width("m_with_c_tied") == "narrow":
            yield Notice(
                "prediction_too_narrow",
                f"The tied predictions{where} scatter less than the tests do, because C also scatters about A B^m. "
                "Their short lives are unsafe: use the measured ones.",
            )
    initiations = [each for level in levels for each in level.initiation.values()]
    if any(each.stepped_back for each in initiations):
        text = "An initiation life marked * was not seen: it is stepped back from the first reading by Paris' law, "
        yield Notice("stepped_back", f"{text}which short cracks need not follow.")
    if any(each.lost for each in initiations):
        text = "Some specimens have no initiation life: they were first seen longer, and stepping back gives none."
        yield Notice("first_seen_longer", f"{text} Leaving them out overstates it.")
    if any(level.constants and sum(bool(each.paris) for each in level.growths) < 6 for level in levels):
        yield Notice("few_specimens", "A level has fewer than 6 Paris fits: its scatter of m and C is uncertain.")
    if setup.stress_range and len(levels) > 1:
        yield Notice("one_stress_range", "The specimens' stresses differ, but the given stress range is used for all.")


def _notch_law(lives: dict[float | None, Floats], setup: CrackSetup, name: str, notices: NoticeList) -> NotchLaw | None:
    """Adds to the notices why there is none. Levels with a run-out have no mean life, and are not passed in."""
    if not setup.radius:
        return None
    try:
        if not setup.geometry or not setup.notch:
            raise NoFit("it needs the geometry and the notch length")
        ranges = {stress: setup.range_for(stress) for stress, each in lives.items() if len(each)}
        radius = setup.radius / MM_PER_UNIT[setup.units]
        per_mpa = setup.geometry.intensity(setup.notch, 1, setup.units) / math.sqrt(radius)
        loads = per_mpa * np.array([each for each in ranges.values() if each])
        kept = [lives[stress] for stress, each in ranges.items() if each]
        return NotchLaw(*notch_law(loads, kept), loads, kept)
    except NoFit as reason:
        notices.add("no_notch_law", f"No law of life {name} against dK / sqrt(radius): {reason}.")
        return None
