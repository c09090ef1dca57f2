"""What the crack analysis needs to know besides the readings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from labstair.analysis import CrackOptions, SeriesData
from labstair.base import Hint, LabstairError, Notice, Setting, _, no_effect, sentences
from labstair.plan import CrackPlan, Plan
from labstair.stats.crack import MPA_PER_UNIT, Constants, Geometry, Shape, Units, opening_range

_RANGES = {"range": 1.0, "amplitude": 2.0}  # for each unit of a table's stress
_INITIATION = (0.1, 0.3)


@dataclass(frozen=True, kw_only=True)
class CrackSetup:
    geometry: Geometry | None = None
    stress_range: float | None = None  # MPa, for every specimen
    range_per_stress: float | None = None  # or else this many times each curve's own stress
    notch: float | None = None  # mm, measured like the crack
    radius: float | None = None  # mm
    length: float | None = None  # mm: lives are given to this length
    units: Units = "mpa-m"
    threshold: float | None = None  # the dK that growth needs, in `units`
    critical: float | None = None  # the dK at which it ends
    window: tuple[float, float] = (0, math.inf)  # the dK over which Paris' law is taken to hold
    at: Sequence[float] = ()  # mm: where to give the scatter
    initiation: Sequence[float] = ()  # mm that a tip has grown from the notch
    constants: Constants | None = None  # typed, to predict from
    histories: int = 10_000
    notices: tuple[Notice, ...] = ()  # of options that have no effect

    def range_for(self, stress: float | None) -> float | None:
        if self.stress_range:
            return self.stress_range
        return stress * self.range_per_stress if stress and self.range_per_stress else None


def crack_setup(series: SeriesData, options: CrackOptions) -> CrackSetup:
    """What the options say, and a campaign's plan where they are silent. Stress intensities use the nominal width."""
    plan = series.record.plan if series.record else None
    _check(options, plan)
    known = _with_the_plan(options, plan) if plan else options
    geometry = _geometry(known, options.factor)
    return CrackSetup(
        geometry=geometry,
        stress_range=options.stress_range and options.stress_range * MPA_PER_UNIT[options.k_units],
        range_per_stress=opening_range(1, plan.stress_ratio) if plan else _RANGES.get(options.stress_is or ""),
        notch=known.notch,
        window=(options.dk_min or 0, options.dk_max or math.inf),
        at=options.at,
        initiation=sorted(set(options.initiation or _INITIATION)) if known.notch else (),
        constants=_constants(options),
        radius=known.notch_radius,
        length=options.length,
        units=options.k_units,
        threshold=options.threshold,
        critical=options.critical,
        notices=tuple(_unused(options, geometry, known.notch)),
    )


def _check(options: CrackOptions, plan: Plan | None) -> None:
    if options.stress_is and plan:
        raise LabstairError(
            _("A campaign knows what its stresses are."),
            Hint(_("Leave out what is meant for a table."), Setting("stress_is")),
        )
    if options.stress_range and options.stress_is:
        raise LabstairError(
            _("The stress range is given in two ways."),
            Hint(_("Use one of them."), Setting("stress_range"), Setting("stress_is")),
        )
    if (options.dk_min or 0) >= (options.dk_max or math.inf):
        raise LabstairError(
            _("The least dK is not below the greatest."),
            Hint(_("Change one of them."), Setting("dk_min"), Setting("dk_max")),
        )


def _with_the_plan(options: CrackOptions, plan: Plan) -> CrackOptions:
    planned = plan.crack or CrackPlan(every=0)
    return replace(
        options,
        geometry=options.geometry or planned.shape,
        width=options.width or plan.section.in_mm(plan.section.width),
        lengths=options.lengths or "2a",  # as a campaign keeps a centre crack
        factor=options.factor or planned.factor,
        notch=options.notch or planned.notch,
        notch_radius=options.notch_radius or planned.radius,
    )


def _unused(options: CrackOptions, geometry: Geometry | None, notch: float | None) -> Iterator[Notice]:
    shape = geometry.shape if geometry else None
    if options.width and shape in (None, "constant"):
        yield from no_effect(["width"], _("Only the centre and compact geometries have a width."))
    if options.lengths and shape != "centre":
        yield from no_effect(["lengths"], _("It is for the centre geometry."))
    if options.initiation and not notch:
        yield from no_effect(
            ["initiation"],
            sentences(_("It is measured from the notch."), Hint(_("Give the notch's length."), Setting("notch"))),
        )
    if not geometry:
        for_predictions = {"threshold": options.threshold, "critical": options.critical, "m": options.m}
        yield from no_effect(
            (key for key, given in for_predictions.items() if given), _("Predictions need a geometry.")
        )
        window = {"dk_min": options.dk_min, "dk_max": options.dk_max}
        yield from no_effect((key for key, given in window.items() if given), _("dK needs a geometry."))


def _constants(options: CrackOptions) -> Constants | None:
    """Paris' constants, if they were typed."""
    m, m_std, c, a, b = options.m, options.m_std or 0, options.c, options.tie_a, options.tie_b
    if not any((m, m_std, c, options.c_factor, a, b)):
        return None
    if not m or bool(a) != bool(b) or not (c or a):
        raise LabstairError(
            _("Typed constants need m, and either C or both A and B."),
            Hint(_("Add what is missing."), *map(Setting, ("m", "c", "tie_a", "tie_b"))),
        )
    ln_a, ln_b = (math.log(each) if each else math.nan for each in (a, b))
    ln_c = math.log(c) if c else ln_a + m * ln_b
    tied_std = -ln_b * m_std if b else 0
    return Constants(m, m_std, ln_c, math.log(options.c_factor) if options.c_factor else tied_std, ln_a, ln_b)


def _geometry(known: CrackOptions, typed_factor: float | None) -> Geometry | None:
    shape = known.geometry
    if typed_factor and shape != "constant":
        raise LabstairError(
            _("A factor is for the constant geometry."),
            Hint(_("Choose that geometry, or leave the factor out."), Setting("geometry", "constant")),
        )
    if shape is None:
        return None
    if shape == "constant":
        if not known.factor:
            raise LabstairError(
                _("The constant geometry needs its factor."), Hint(_("Give it."), Setting("factor", "1.12"))
            )
        return Geometry("constant", factor=known.factor)
    if not known.width:
        raise LabstairError(_("That geometry needs the specimen's width."), Hint(_("Give it in mm."), Setting("width")))
    return Geometry(shape, known.width, half_lengths=halved(shape, known.lengths))


def halved(shape: Shape, lengths: str | None) -> bool:
    """Whether lengths are of one side of a centre crack."""
    if shape == "centre" and not lengths:
        raise LabstairError(
            _("A centre crack is measured from tip to tip or from the middle."),
            Hint(_("Say which."), Setting("lengths", "2a"), Setting("lengths", "a")),
        )
    return shape == "centre" and lengths == "a"
