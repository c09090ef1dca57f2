"""Crack growth, computed once for every face."""

import contextlib
import math
from dataclasses import dataclass, field

import numpy as np

from labstair.analysis import Observation, SeriesData
from labstair.analysis.crack._doubts import doubtful_fits, level_doubts, missing_fits, missing_lives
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
from labstair.analysis.life import lives_of
from labstair.base import (
    Code,
    English,
    Hint,
    LabstairError,
    Message,
    Notice,
    NoticeList,
    Numerals,
    Setting,
    _,
    figure,
    joined,
    labelled,
    sentences,
    significant,
)
from labstair.stats.crack import MM_PER_UNIT, MPA_PER_UNIT, Constants, across, notch_law
from labstair.stats.life import Floats, NoFit

MAX_SPECIMENS = 5000
MAX_LEVELS = 100
_TO_FRACTURE = _("to fracture")
_UNITS = {
    "mpa-m": {"stress": "MPa", "intensity": Numerals("MPa m^0.5"), "rate": English(_("m/cycle")), "length": "mm"},
    "kgf-mm": {
        "stress": "kgf/mm2",
        "intensity": Numerals("kgf/mm^1.5"),
        "rate": English(_("mm/cycle")),
        "length": "mm",
    },
}


@dataclass(frozen=True, eq=False)
class NotchLaw:
    """The law of life at a notch: dK / sqrt(radius) = 10^a / N^b."""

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
    def laws(self) -> dict[Message, NotchLaw]:
        """The notch laws that exist, by the life that each is of."""
        found = {_to_depth(depth): law for depth, law in self.to_initiation.items()}
        found |= {_to_length(self.length or 0): self.to_length, _TO_FRACTURE: self.to_fracture}
        return {name: law for name, law in found.items() if law}

    def in_units(self, stress_range: float | None) -> float | None:
        return stress_range and stress_range / MPA_PER_UNIT[self.setup.units]


def analyse_cracks(series: SeriesData, setup: CrackSetup) -> CrackAnalysis:
    notices = NoticeList([*series.cautions, *setup.notices])
    if setup.constants and not series.curves:
        return _from_constants(series, setup, notices)
    if not series.curves:
        notices.add(Code.NO_RESULTS, _("No crack has been measured yet."))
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
    notices += [*missing_fits(growths, setup), *doubtful_fits(growths, setup), *missing_lives(growths, length)]
    notices += level_doubts(levels, setup)
    reached = {level.stress: level.lives.lives[level.lives.failed] for level in levels if level.lives.failed.all()}
    to_length = _notch_law(reached, setup, _to_length(length), notices)
    to_fracture = None
    if series.record:
        broken = {stress: each.cycles for stress, each in lives.items() if each.failed.all()}
        to_fracture = _notch_law(broken, setup, _TO_FRACTURE, notices)
    to_initiation = {}
    for depth in setup.initiation:
        found = {level.stress: level.initiation[depth] for level in levels}
        whole = {key: e.scatter.values for key, e in found.items() if not (e.lost or e.scatter.censored)}
        to_initiation[depth] = _notch_law(whole, setup, _to_depth(depth), notices)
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
            _(
                "A prediction without readings needs the geometry, the stress range, the first length as the notch, "
                "and a length or a critical dK for its end."
            ),
            Hint(_("Add what is missing."), *map(Setting, ("geometry", "stress_range", "notch", "length", "critical"))),
        )
    _check(series, setup)
    end = setup.length or min(geometry.valid_lengths[1], 1000 * setup.notch)
    try:
        predicted = predict_growth(constants, [], setup, stress, setup.notch, end)
    except NoFit as refusal:
        raise LabstairError(
            sentences(_("There is no prediction."), refusal.reason, _("Check the lengths and dK."))
        ) from None
    notices.add(
        Code.EXTRAPOLATED, _("These predictions rest on the typed constants alone, and no reading checks them.")
    )
    if len(predicted.cycles) < 4:
        notices.add(
            Code.NO_PREDICTION,
            _("Without A and B of C = A B^m, m and C scatter alone, and so far too much."),
            Hint(_("Give both."), Setting("tie_a"), Setting("tie_b"), together=True),
        )
    length = float(predicted.lengths[-1])
    return CrackAnalysis(series=series, setup=setup, length=length, predicted=predicted, notices=tuple(notices))


def _check(series: SeriesData, setup: CrackSetup) -> None:
    if len(series.curves) > MAX_SPECIMENS:
        raise LabstairError(
            _(
                "There are {count:,} specimens, and the limit is {most:,}. Check their names.",
                count=len(series.curves),
                most=MAX_SPECIMENS,
            )
        )
    longest = setup.geometry.valid_lengths[1] if setup.geometry else math.inf
    for label, length in ((_("Length asked for"), setup.length), (_("Notch length"), setup.notch)):
        if length and length > longest:
            raise LabstairError(
                labelled(
                    label,
                    _(
                        "{length} mm is past the {longest} mm that this geometry's formula covers. Check it and the "
                        "width.",
                        length=figure(length),
                        longest=figure(longest),
                    ),
                )
            )
    if min((min(curve.lengths) for curve in series.curves), default=0) >= longest:
        raise LabstairError(
            _("No crack is shorter than {longest} mm, nearly the width. Check the width.", longest=figure(longest))
        )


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
        raise LabstairError(
            _(
                "There are {count} levels, and the limit is {most}. Check the stresses.",
                count=len(groups),
                most=MAX_LEVELS,
            )
        )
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


def _notch_law(
    lives: dict[float | None, Floats], setup: CrackSetup, name: Message, notices: NoticeList
) -> NotchLaw | None:
    """The notch law of those lives; or None, with the reason among the notices. Pass no level that has a run-out."""
    if not setup.radius:
        return None
    try:
        if not setup.geometry or not setup.notch:
            raise NoFit(_("It needs the geometry and the notch length."))
        ranges = {stress: setup.range_for(stress) for stress, each in lives.items() if len(each)}
        radius = setup.radius / MM_PER_UNIT[setup.units]
        per_mpa = setup.geometry.intensity(setup.notch, 1, setup.units) / math.sqrt(radius)
        loads = per_mpa * np.array([each for each in ranges.values() if each])
        kept = [lives[stress] for stress, each in ranges.items() if each]
        return NotchLaw(*notch_law(loads, kept), loads, kept)
    except NoFit as refusal:
        notices.add(
            Code.NO_NOTCH_LAW,
            labelled(joined(", ", (_("No law of life against dK / sqrt(radius)"), name)), refusal.reason),
        )
        return None


def _to_depth(depth: float) -> Message:
    return _("to {depth} mm from the notch", depth=figure(depth))


def _to_length(length: float) -> Message:
    return _("to {length} mm", length=figure(length))
