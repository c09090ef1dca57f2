"""Turn given values into a plan that its machine can run."""

import getpass
import secrets
from collections.abc import Mapping

from labstair.base import (
    LEVEL_UNITS,
    Code,
    FieldError,
    Hint,
    Notice,
    Setting,
    _,
    duration,
    figure,
    listed,
    sentences,
    significant,
)
from labstair.machine import Profile
from labstair.plan._assumptions import assumption_notices
from labstair.plan._criterion import Criterion
from labstair.plan._draft import Draft
from labstair.plan._fields import MAX_SPECIMENS, OPERATOR, PLAN_FIELDS, STEP
from labstair.plan._fixture import Fixture
from labstair.plan._plan import CrackPlan, LifePhase, Plan, VerificationPhase
from labstair.plan._target import Target, make_target, target_values
from labstair.stats.strength import Earlier, Step

_SHARED_ACCOUNTS = ("", "root", "admin", "administrator", "user", "guest", "owner", "operator", "lab", "labor", "pi")
_START_FRACTION = 0.4  # of the tensile strength
_MOST_IN_COMPRESSION = 0.8  # of the tensile strength, for the amplitude that a mean in compression leaves room for
_NOMINAL_STEP = 0.05  # of the start, where there is no staircase: it only tells a wrong load from a right one
_USUAL_LEVELS = (1.4, 1.3, 1.2, 1.1)  # times the start
_USUAL_EACH = 6
_JSME_LEVELS, _JSME_EACH, _JSME_STAIRCASE = 4, 2, 6
_UNEVEN = 0.2  # steps, between the level that is set lowest and the one set highest
_FASTEST = {True: 250, False: 300}  # Hz, by whether it rotates; resonance machines reach the second
_LONGEST_RUN = 365 * 86_400
_LONGER = 5  # times the run-out count, in the verification


def suggested_start(draft: Draft) -> float | None:
    """A first level from the tensile strength. A mean in tension lowers it along Goodman's line.

    A mean in compression neither raises nor lowers it, unless the peak would come near the tensile strength.
    """
    tensile = draft.peek("tensile_strength")
    if not (tensile and draft.of_stress):
        return None
    ratio = draft.peek("stress_ratio")
    fixed = draft.peek("mean_stress")
    mean_per_amplitude = 0 if fixed is not None or ratio in (None, 1) else (1 + ratio) / (1 - ratio)
    fixed = fixed or 0
    fully_reversed = _START_FRACTION * (draft.loading.strength if draft.loading else 1)
    by_goodman = (tensile - max(fixed, 0)) / (1 / fully_reversed + max(mean_per_amplitude, 0))
    by_the_peak = (tensile - abs(fixed)) / (1 / _MOST_IN_COMPRESSION + abs(mean_per_amplitude))
    amplitude = min(by_goodman, by_the_peak)
    levels = {"range": 2 * amplitude, "maximum": fixed + amplitude * (1 + mean_per_amplitude)}
    level = levels.get(draft.peek("stress_is"), amplitude)
    return significant(level, 3) if min(level, amplitude) > 0 else None


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""


def is_a_person(name: str) -> bool:
    """Whether a name can be a person's, and is not that of an account which a PC's users share."""
    return name.casefold() not in _SHARED_ACCOUNTS


def make_plan(
    values: Mapping[str, object], profile: Profile, like: tuple[Earlier, ...] = ()
) -> tuple[Plan, list[Notice]]:
    """The checked plan, and a notice for each value that has no effect or is doubtful."""
    draft = Draft(values, profile)
    notices = draft.unused()
    # A field that the plan holds under its own key needs no line here.
    found = {key: draft.get(key) for key in Plan.__struct_fields__ if key in PLAN_FIELDS}
    found |= {"material": draft["material"], "operator": found["operator"] or OPERATOR.read(login_name())}
    found["stress_ratio"] = draft["stress_ratio"]
    _check_cycle(draft, profile)
    found |= _levels(draft)
    found |= {key: draft[key] for key in ("frequency", "runout")}
    found |= _loading(draft, profile)
    found |= {
        "section": draft.section,
        "rule_name": draft.get("rule"),
        "target": make_target(values, like=like),
        "verification": _verification(draft),
        "crack": _crack(draft),
    }
    if draft.simulated and found["seed"] is None:
        found["seed"] = secrets.randbelow(1_000_000)
    plan = Plan(**found)
    _check_against(plan, profile)
    fixture = Fixture(plan, profile)
    return plan, [*notices, *_coarse_loads(fixture), *_doubtful_frequency(fixture), *assumption_notices(fixture)]


def plan_values_of(plan: Plan) -> dict[str, object]:
    """A plan's values as `make_plan` takes them, less those that only a new campaign has."""
    life, verification, crack = plan.life, plan.verification, plan.crack
    found = {key: getattr(plan, key) for key in Plan.__struct_fields__ if key in PLAN_FIELDS}
    found |= target_values(plan.target) | plan.section.sizes
    found |= {"step": STEP.kind.text(plan.step), "rule": plan.rule_name, "loading": plan.loading_name}
    found |= {"phases": "both" if plan.specimens and life else "life" if life else "strength", "stations": None}
    found["size_unit"] = "mm" if plan.section.unit == "mm" else "inch"
    found |= {"life_levels": life.levels, "life_specimens": life.each} if life else {}
    found |= {"verify": verification.specimens, "verify_runout": verification.runout} if verification else {}
    if crack:
        found |= {"crack_every": crack.every, "crack_geometry": crack.shape, "crack_factor": crack.factor}
        found |= {"notch": crack.notch, "notch_radius": crack.radius}
    draft = Draft(found)
    return {key: value for key, value in found.items() if key in draft and not draft.unmet(key)}


def check_evaluation(plan: Plan, target: Target) -> None:
    if not plan.rule.even and target.evaluation not in (None, plan.rule.evaluation):
        raise FieldError(
            "evaluation", _("That evaluation needs a staircase, and this rule gives none. Change one of the two.")
        )


def _coarse_loads(fixture: Fixture) -> list[Notice]:
    plan, load = fixture.plan, fixture.profile.load
    levels = [level for rung in range(-3, 4) if (level := plan.step.moved(plan.start, rung)) > 0]
    loads = [fixture.load_for(level, plan.section) for level in levels]
    off = [plan.step.between(a, b.stress) for a, b in zip(levels, loads, strict=True) if b.stress > 0]
    if not (plan.specimens and plan.rule.even) or max(off) - min(off) <= _UNEVEN:
        return []
    first = fixture.load_for(plan.start, plan.section)
    grain = fixture.load_at(first.setting + load.resolution, plan.section).stress - first.stress
    step = max(1, round(plan.step.fraction(plan.start) * plan.start / grain)) * grain
    text = _(
        "{machine} is set in steps of {resolution} {unit}, which is {grain}, so the levels will be uneven by "
        "{unevenness:.0%} of a step.",
        machine=fixture.profile.name,
        resolution=figure(load.resolution),
        unit=load.unit,
        grain=plan.text(grain, 3),
        unevenness=max(off) - min(off),
    )
    even = Setting("start", figure(first.stress)), Setting("step", figure(step, 4))
    return [Notice(Code.COARSE_LOADS, text, Hint(_("Another start and step give even levels."), *even, together=True))]


def _levels(draft: Draft) -> dict[str, object]:
    layout, levels, unit = draft.layout, draft.get("life_levels"), draft["level_unit"]
    if levels and len(set(levels)) < len(levels):
        raise FieldError("life_levels", _("A finite-life level is given twice. Give each once."))
    if layout == "life" and levels:
        start = min(levels)
    else:
        start = draft.get("start") or suggested_start(draft) or draft["start"]
    step = Step(significant(_NOMINAL_STEP * start, 2)) if layout == "life" else draft["step"]
    if not step.ratio and step.size >= start:
        raise FieldError(
            "step",
            _(
                "A step of {step} {unit} is not below the start of {start} {unit}. Make it smaller.",
                step=str(step),
                unit=unit,
                start=figure(start),
            ),
        )
    life = LifePhase(
        levels=levels or tuple(significant(start * factor, 3) for factor in _USUAL_LEVELS),
        each=draft.get("life_specimens") or (_JSME_EACH if layout == "jsme14" else _USUAL_EACH),
    )
    if layout == "jsme14" and (len(life.levels), life.each) != (_JSME_LEVELS, _JSME_EACH):
        key = "life_levels" if life.each == _JSME_EACH else "life_specimens"
        raise FieldError(key, _("The JSME plan has two specimens at each of four levels. Change this, or use both."))
    return {
        "start": start,
        "step_size": step.size,
        "step_is_ratio": step.ratio,
        "specimens": {"life": 0, "jsme14": _JSME_STAIRCASE}.get(layout, draft.get("specimens")),
        "life": None if layout == "strength" else life,
    }


def _loading(draft: Draft, profile: Profile) -> dict[str, object]:
    loading, usable = draft.loading, profile.usable_loadings
    if not loading or loading.name not in usable:
        fault = (
            _("{machine} cannot apply {loading} loading.", machine=profile.name, loading=loading.name)
            if loading
            else _("The loading is missing.")
        )
        raise FieldError("loading", sentences(fault, _("Choose one of: {usable}.", usable=listed(usable))))
    kind = LEVEL_UNITS[draft["level_unit"]].kind
    if kind == "moment" and not loading.arm:
        raise FieldError("level_unit", _("Levels in Nm need bending or torsion. Change the unit or the loading."))
    needs_arm = loading.arm and draft.needs_an_arm
    return {"loading_name": loading.name, "arm": draft["arm"] if needs_arm else draft.get("arm")}


def _verification(draft: Draft) -> VerificationPhase | None:
    if not draft.get("verify"):
        return None
    runout = draft.get("verify_runout") or _LONGER * draft["runout"]
    if runout < draft["runout"]:
        raise FieldError(
            "verify_runout", _("The verification needs at least {runout:,} cycles. Raise it.", runout=draft["runout"])
        )
    return VerificationPhase(specimens=draft["verify"], runout=runout)


def _crack(draft: Draft) -> CrackPlan | None:
    if "crack_every" not in draft:
        return None
    shape = draft.get("crack_geometry")
    plan = CrackPlan(
        every=draft["crack_every"],
        shape=shape,
        factor=draft["crack_factor"] if shape == "constant" else None,
        notch=draft.get("notch"),
        radius=draft.get("notch_radius"),
    )
    if plan.notch and (geometry := plan.geometry(draft.section)) and plan.notch >= geometry.valid_lengths[1]:
        raise FieldError(
            "notch",
            _("A notch of {notch} mm leaves almost none of the width. Check both sizes.", notch=figure(plan.notch)),
        )
    return plan


def _check_cycle(draft: Draft, profile: Profile) -> None:
    ratio = draft["stress_ratio"]
    if ratio == 1:
        raise FieldError("stress_ratio", _("R = 1 is a constant load. Give another ratio; -1 is fully reversed."))
    if profile.rotating and ratio != -1:
        raise FieldError("stress_ratio", _("Rotating bending is always fully reversed. Set the stress ratio to -1."))
    if profile.rotating and Criterion.named(draft.get("failure_criterion") or "").watched in ("load", "frequency"):
        raise FieldError(
            "failure_criterion", _("A crack changes neither a hung load nor a motor's speed. Choose another criterion.")
        )
    if ratio > 1 and draft["stress_is"] == "maximum":
        raise FieldError("stress_is", _("With R above 1 the maximum is below zero. Give amplitudes or ranges."))


def _doubtful_frequency(fixture: Fixture) -> list[Notice]:
    plan, limit = fixture.plan, fixture.profile.limits.max_frequency
    if not limit and plan.frequency > _FASTEST[fixture.profile.rotating]:
        meant = Hint(
            _("If {rpm} rpm was meant, divide it by 60.", rpm=figure(plan.frequency)),
            Setting("frequency", figure(plan.frequency / 60, 4)),
        )
        return [
            Notice(Code.DOUBTFUL_FREQUENCY, _("Is {pace} right? Few machines are so fast.", pace=fixture.pace), meant)
        ]
    if plan.runout / plan.frequency > _LONGEST_RUN:
        takes = duration(plan.runout / plan.frequency)
        return [
            Notice(
                Code.DOUBTFUL_FREQUENCY,
                _("Is {pace} right? One run-out would take {takes}.", pace=fixture.pace, takes=takes),
            )
        ]
    return []


def _check_against(plan: Plan, profile: Profile) -> None:
    limits = profile.limits
    check_evaluation(plan, plan.target)
    if not limits.min_frequency <= plan.frequency <= (limits.max_frequency or plan.frequency):
        least, asked = figure(limits.min_frequency), figure(plan.frequency)
        if limits.max_frequency:
            fault = _(
                "{machine} runs from {least} to {most} Hz, not {asked}.",
                machine=profile.name,
                least=least,
                most=figure(limits.max_frequency),
                asked=asked,
            )
        else:
            fault = _(
                "{machine} runs at {least} Hz or more, not {asked}.", machine=profile.name, least=least, asked=asked
            )
        raise FieldError("frequency", sentences(fault, _("Change the frequency (Hz is rpm divided by 60).")))
    for key, runout in (("runout", plan.runout), ("verify_runout", (plan.verification or plan).runout)):
        if limits.max_cycles and runout > limits.max_cycles:
            raise FieldError(
                key,
                _(
                    "{name} counts only to {max_cycles:,.0f}. Lower the run-out count.",
                    name=profile.name,
                    max_cycles=limits.max_cycles,
                ),
            )
    if plan.total > MAX_SPECIMENS:
        key = "life_specimens" if plan.life else "verify"
        raise FieldError(
            key,
            _(
                "The phases add up to {total} specimens. Keep them to {max_specimens}.",
                total=plan.total,
                max_specimens=MAX_SPECIMENS,
            ),
        )
    fixture = Fixture(plan, profile)
    for level in plan.life.levels if plan.life else ():
        fixture.check(fixture.load_for(level, plan.section), "life_levels")
    fixture.check(fixture.load_for(plan.start, plan.section), "start")
