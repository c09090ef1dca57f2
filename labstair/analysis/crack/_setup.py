"""What the crack analysis needs to know besides the readings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from labstair.analysis import CRACK_OPTIONS, SeriesData
from labstair.base import LabstairError, Notice, no_effect, read_fields
from labstair.plan import CrackPlan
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


def crack_setup(series: SeriesData, options: Mapping[str, object]) -> CrackSetup:
    """The CRACK_OPTIONS, over a campaign's plan. Stress intensities use the nominal width."""
    given, plan = read_fields(CRACK_OPTIONS, options), series.record.plan if series.record else None
    planned = plan.crack if plan and plan.crack else CrackPlan(every=0)
    if given["stress_is"] and plan:
        raise LabstairError("⟦stress_is⟧ is for a table, and a campaign knows its stresses. Leave it out.")
    if given["stress_range"] and given["stress_is"]:
        raise LabstairError("⟦stress_range⟧ and ⟦stress_is⟧ each give the stress range. Use one of them.")
    # A campaign's own readings of a centre crack are from tip to tip.
    usual = {
        "geometry": planned.shape,
        "width": plan and plan.section.in_mm(plan.section.width),
        "lengths": plan and "2a",
    }
    geometry = _geometry(given | {key: given[key] or each for key, each in usual.items()}, planned.factor)
    radius, notch = given["notch_radius"] or planned.radius, given["notch"] or planned.notch
    unused = {
        "width": (not geometry or geometry.shape == "constant", "only the centre and compact geometries have one"),
        "lengths": (not geometry or geometry.shape != "centre", "it is for the centre geometry"),
        "initiation": (not notch, "it is measured from the ⟦notch⟧"),
        **dict.fromkeys(("threshold", "critical", "m"), (not geometry, "predictions need a geometry")),
        **dict.fromkeys(("dk_min", "dk_max"), (not geometry, "dK needs a geometry")),
    }
    window = given["dk_min"] or 0, given["dk_max"] or math.inf
    if window[0] >= window[1]:
        raise LabstairError("⟦dk_min⟧ is not below ⟦dk_max⟧. Change one of them.")
    return CrackSetup(
        geometry=geometry,
        stress_range=given["stress_range"] and given["stress_range"] * MPA_PER_UNIT[given["k_units"]],
        range_per_stress=opening_range(1, plan.stress_ratio) if plan else _RANGES.get(given["stress_is"]),
        notch=notch,
        window=window,
        at=given["at"] or (),
        initiation=sorted(set(given["initiation"] or _INITIATION)) if notch else (),
        constants=_constants(given),
        radius=radius,
        length=given["length"],
        units=given["k_units"],
        threshold=given["threshold"],
        critical=given["critical"],
        notices=tuple(n for key, (idle, why) in unused.items() if idle and given[key] for n in no_effect([key], why)),
    )


def _constants(given: Mapping[str, Any]) -> Constants | None:
    m, m_std, c, factor, a, b = (given[key] for key in ("m", "m_std", "c", "c_factor", "tie_a", "tie_b"))
    if not any((m, m_std, c, factor, a, b)):
        return None
    if not m or bool(a) != bool(b) or not (c or a):
        raise LabstairError(
            "Typed constants need ⟦m⟧, and either ⟦c⟧ or both ⟦tie_a⟧ and ⟦tie_b⟧. Add what is missing."
        )
    ln_a, ln_b = (math.log(each) if each else math.nan for each in (a, b))
    ln_c_std = math.log(factor) if factor else -ln_b * (m_std or 0) if b else 0
    return Constants(m, m_std or 0, math.log(c) if c else ln_a + m * ln_b, ln_c_std, ln_a, ln_b)


def _geometry(given: Mapping[str, Any], planned_factor: float | None) -> Geometry | None:
    shape = given["geometry"]
    if given["factor"] and shape != "constant":
        raise LabstairError("⟦factor⟧ is for the constant geometry. Add ⟦geometry=constant⟧, or leave it out.")
    if shape == "constant":
        if not (factor := given["factor"] or planned_factor):
            raise LabstairError("The constant geometry needs its factor. Give it, such as ⟦factor=1.12⟧.")
        return Geometry("constant", factor=factor)
    if shape and not given["width"]:
        raise LabstairError(f"The {shape} geometry needs the specimen's width. Give it in mm with ⟦width⟧.")
    return Geometry(shape, given["width"], half_lengths=halved(shape, given["lengths"])) if shape else None


def halved(shape: Shape, lengths: str | None) -> bool:
    """Whether lengths are of one side of a centre crack."""
    if shape == "centre" and not lengths:
        raise LabstairError(
            "A centre crack is measured from tip to tip or from the middle. Say which with ⟦lengths=2a⟧ or ⟦lengths=a⟧."
        )
    return shape == "centre" and lengths == "a"
