"""What a table shows of the plan that it was tested to."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from labstair.base import (
    LEVEL_UNITS,
    Code,
    Hint,
    LabstairError,
    Number,
    Setting,
    _,
    figure,
    joined,
    labelled,
    quantity_name,
    significant,
)
from labstair.files._plan_columns import text_of_cell
from labstair.files.reading import NEWTONS, SpecimenTable, rough_figures
from labstair.plan import LOADINGS, MOST_STATIONS, PLAN_FIELDS, STEP, Draft, Loading
from labstair.stats.strength import RULES, Step, find_ladder, lead_in

_EXPORTED = (
    "rule",
    "start",
    "step",
    "specimens",
    "verify",
    "reliability",
    "confidence",
    "scatter",
    "precision",
    "evaluation",
    "require",
)
_SIZES = ("diameter", "bore", "width", "thickness")
_NEEDED = {
    "material": Setting("material", "NAME"),
    "machine": Setting("machine", "PROFILE"),
    "frequency": Setting("frequency", "HZ"),
    "diameter": Setting("diameter", "MM"),
    "runout": Setting("runout", "CYCLES"),
    "step": Setting("step", "STEP"),
}
_MORE_ABOUT = {
    "machine": Hint(_("A machine with no line has a profile such as manual-servo or manual-rotating.")),
    "diameter": Hint(
        _("A flat specimen has a width and a thickness instead."), Setting("width"), Setting("thickness"), together=True
    ),
    "step": Hint(_("A step is such as 20 or x1.05. Finite-life levels need none."), Setting("phases", "life")),
}


def exported_loadings(read: SpecimenTable) -> list[Loading]:
    """The kinds of loading that an export says its specimens had."""
    return [LOADINGS[name] for name in dict.fromkeys(map(str, read.exported("loading"))) if name in LOADINGS]


def own_quantity(read: SpecimenTable) -> dict[str, object]:
    """The keys of a plan that keep an export in its campaign's terms."""
    columns = {"stress_is": "stress_measure", "level_unit": "stress_unit"}
    columns |= {key: key for key in ("mean_stress", "kt", "size_unit", "failure_criterion")}
    usual = {"stress_is": "amplitude", "level_unit": "MPa", "size_unit": "mm"}
    found: dict[str, object] = {}
    for key, column in columns.items():
        cells = set(read.exported(column)) - {None}
        if len(cells) == 1 and (cell := cells.pop()) != usual.get(key):
            found[key] = "inch" if cell == "in" else cell
    if (loadings := exported_loadings(read)) and all(each.shear for each in loadings):
        found["loading"] = loadings[0].name
    return found


def in_plan_s_terms(read: SpecimenTable, given: Draft) -> SpecimenTable:
    """The same specimens, with their stresses in the campaign's quantity and unit."""
    unit, measure, factor, notes = given["level_unit"], given["stress_is"], 1.0, read.table.notes
    kind, size = LEVEL_UNITS[unit]
    if read.unit in LEVEL_UNITS and LEVEL_UNITS[read.unit].kind == kind:
        factor = LEVEL_UNITS[read.unit].size / size
    elif read.unit in NEWTONS and kind == "stress" and given.loading and given.loading.uniform:
        area = given.section.area
        factor = NEWTONS[read.unit] / area / size
        notes.add(
            Code.UNIT_CONVERTED,
            _(
                "The loads in {force} are divided by the nominal {area} mm², for {unit}.",
                force=read.unit,
                area=figure(area),
                unit=unit,
            ),
        )
    elif read.unit:
        raise read.table.refusal(
            _("Its levels are in {written}, and this campaign's in {unit}.", written=read.unit, unit=unit),
            Hint(_("For an axial force, give that loading and the section."), Setting("loading", "axial")),
            Hint(_("To test components by their load, give its unit."), Setting("level_unit", "kN")),
        )
    else:
        notes.add(
            Code.UNIT_ASSUMED,
            _("The table gives no unit, so it is taken as {unit}.", unit=unit),
            Hint(_("If it is another, give it."), Setting("units")),
        )
    notes[:] = [note for note in notes if note.code != Code.NOT_AMPLITUDES]
    convert: Callable[[float], float] = float
    if read.measure != measure:
        if "maximum" in (read.measure, measure) and "stress_ratio" not in given and "mean_stress" not in given:
            raise read.table.refusal(
                _("It gives maximum stresses, and their amplitudes depend on R."),
                Hint(_("Give the stress ratio."), Setting("stress_ratio")),
            )
        convert = _conversion(read.measure, measure, given)
        change = joined(" -> ", (quantity_name(each, kind) for each in (read.measure, measure)))
        converted = labelled(change, _("Each level is converted: 100 becomes {example}.", example=figure(convert(100))))
        notes.add(
            Code.UNIT_CONVERTED, converted, Hint(_("They can be kept as they are."), Setting("stress_is", read.measure))
        )
    if factor == 1 and convert is float:
        return read
    return replace(read, stress=[each and significant(convert(each * factor), 7) for each in read.stress])


def _conversion(old: str, new: str, given: Draft) -> Callable[[float], float]:
    fixed = given.peek("mean_stress")
    ratio = replace(PLAN_FIELDS["stress_ratio"], kind=Number(-1000, 0.999)).read(
        given["stress_ratio"] if "maximum" in (old, new) else -1
    )
    lines = {"amplitude": (1, 0), "range": (2, 0), "maximum": (2 / (1 - ratio), 0) if fixed is None else (1, fixed)}
    return lambda stress: float((stress - lines[old][1]) / lines[old][0] * lines[new][0] + lines[new][1])


def inferred_plan(read: SpecimenTable, given: Draft) -> dict[str, object]:
    """The keys that `given` leaves open and the table settles."""
    found = _with_phases(read, given, _from_columns(read, given))
    if read.simulated:
        found["machine"] = "sim-servo"
    if given.flat or "diameter" in given:
        found = {key: value for key, value in found.items() if key not in _SIZES}
    if len(stations := set(map(text_of_cell, read.exported("station")))) > 1:
        found["stations"] = sorted(stations)[:MOST_STATIONS]
    found = {key: value for key, value in found.items() if key not in given and value is not None}
    _check_complete(given, Draft(found))
    return found


def _valid_rows(read: SpecimenTable, given: Draft) -> dict[str, list[int]]:
    """The valid rows of each phase. A table that names no phases is all of one."""
    phases = read.exported("phase")
    if not any(phases):
        phases = ["life" if given.layout == "life" else "strength" for _row in phases]
    rows = defaultdict(list)
    for index, (phase, outcome) in enumerate(zip(phases, read.outcomes, strict=True)):
        if outcome != "invalid":
            rows[str(phase)].append(index)
    return rows


def _with_phases(read: SpecimenTable, given: Draft, stated: dict[str, object]) -> dict[str, object]:
    """What the table's columns have `stated`, and what the tests of each phase show besides."""
    found, rows = dict(stated), _valid_rows(read, given)
    levels = [level or stress for level, stress in zip(read.exported("planned_level"), read.stress, strict=True)]
    if rows["life"]:
        counts = Counter(levels[index] for index in rows["life"])
        found |= {"life_levels": list(counts), "life_specimens": max(counts.values())}
        found["phases"] = "both" if rows["strength"] or "step" in found else "life"
    if rows["verification"]:
        found["verify_runout"] = read.exported("plan_runout")[rows["verification"][0]]
    if strength := rows["strength"]:
        retests = RULES[given["rule"]].retests  # and so it counts the pieces that broke
        done = sum(read.outcomes[index] == "failure" or not retests for index in strength)
        found = {"start": levels[strength[0]], "step": _step(read, strength)} | found
        found.setdefault("specimens", max(done, PLAN_FIELDS["specimens"].read(None)))
    found["runout"] = _runout(read, rows["life"] + rows["strength"])
    return found


def _from_columns(read: SpecimenTable, given: Draft) -> dict[str, object]:
    table = read.table
    found: dict[str, object] = {}
    for key in _EXPORTED:
        if len(values := set(read.exported(f"plan_{key}")) - {None, 0}) == 1:
            found[key] = values.pop()
    for key in _SIZES:
        if sizes := [size for size in read.exported(key) if isinstance(size, float)]:
            found[key] = significant(float(np.median(sizes)), 3)
    for column in table.having("material")[:1]:
        if len(names := set(read.texts(column)) - {""}) == 1:
            found["material"] = names.pop()
    for key, role in (("stress_ratio", "ratio"), ("frequency", "frequency")):
        for column in table.having(role)[:1]:
            in_hertz = "rpm" not in table.heading(column).lower() and "min" not in table.heading(column).lower()
            if len(figures := set(rough_figures(table, column))) == 1 and in_hertz:
                found[key] = figures.pop()
            elif key == "stress_ratio" and figures and key not in given:
                raise table.refusal(
                    _(
                        "Column {column} holds several stress ratios, and a campaign has one.",
                        column=table.label(column),
                    )
                )
    return found


def _step(read: SpecimenTable, rows: list[int]) -> str | None:
    stress, failed = np.array([read.stress[i] for i in rows]), [read.outcomes[i] == "failure" for i in rows]
    ladder = find_ladder(stress[lead_in(failed) :], None) or find_ladder(stress, None)
    return STEP.kind.text(replace(ladder.step, size=significant(ladder.step.size, 10))) if ladder else None


def _runout(read: SpecimenTable, rows: list[int]) -> float | None:
    planned = read.exported("plan_runout")
    if rows and isinstance(count := planned[rows[0]], float):
        return round(count)
    least = min((read.cycles[i] or math.inf for i in rows if read.outcomes[i] == "runout"), default=math.inf)
    return None if least == math.inf or not read.could_run_out_at(read.runout or least) else round(read.runout or least)


def _check_complete(given: Draft, found: Draft) -> None:
    open_keys = [key for key in _NEEDED if key not in given and key not in found]
    if missing := [key for key in open_keys if not given.unmet(key) and not found.unmet(key)]:
        raise LabstairError(
            _("The table does not show all that a campaign needs to go on."),
            Hint(_("Add what is missing."), *(_NEEDED[key] for key in missing), together=True),
            *(_MORE_ABOUT[key] for key in missing if key in _MORE_ABOUT),
        )


def levels_of(read: SpecimenTable, step: Step) -> list[float]:
    """The level that each stress was meant as, so that the staircase goes on from an even one."""
    stress = [each or 0 for each in read.stress]
    ladder = find_ladder(np.array(stress), step)
    even = [ladder.level(rung) for rung in ladder.rungs] if ladder else stress
    planned = read.exported("planned_level")
    return [level if isinstance(level, float) else other for level, other in zip(planned, even, strict=True)]
