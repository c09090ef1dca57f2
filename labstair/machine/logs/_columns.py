"""Which columns of a machine's table hold the count, the load and the displacement."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from labstair.base import LabstairError, _, nearest_name, printable, sentences
from labstair.machine.logs._options import NEWTONS, LogOptions

ROLES = (
    *("count", "load_max", "load_min", "load_amplitude", "load_mean", "load"),
    *("displacement_max", "displacement_min", "displacement", "time", "frequency"),
)
_NEWTONS = {unit.lower(): size for unit, size in NEWTONS.items() if unit != "MN"} | {"lb": NEWTONS["lbf"]}
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "µm": 0.001, "μm": 0.001, "um": 0.001, "in": 25.4}
_SECONDS = {"s": 1.0, "sec": 1.0, "sek": 1.0, "seg": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}
_UNIT = re.compile(r"[(\[]\s*([^()\[\]]{1,12}?)\s*[)\]]$|[_/ ](kN|N|lbf|kip|kgf|mm|s|Hz)$")
_COUNT = re.compile(r"cycl|zykl|ciclo|cicli|count|zähler|segm|recuento|lastspiel|lastwechsel|사이클|반복|^n$")
_NOT_MEASURED = re.compile(
    r"command|cmd|demand|soll|set ?point|(?<![a-z])set(?![a-z])|nominal|설정"
    r"|target|consign|comando|error|erreur|fehler|abweichung|limit"
)
_KINDS = {
    "max": re.compile(r"m[aá]x|massim|peak(?!.*valley)|upper|ober|최대"),
    "min": re.compile(r"m[ií]n(?:im|[^a-z]|$)|^(?!.*peak).*valley|trough|lower|unter|최소"),
    "amplitude": re.compile(r"ampl|진폭"),
    "mean": re.compile(r"mean|mittel|moyen|평균"),
}
_WITHIN_A_CYCLE = re.compile("cycle elapsed")
_WAVEMATRIX_PEAK = re.compile(r"\):\w+ \(")
_WAVEMATRIX_STEP = re.compile(r"step|schritt|[eé]tape|paso|fase|passo")


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit: str  # in small letters, but for MN

    def says(self, pattern: re.Pattern[str]) -> bool:
        # WaveMatrix names the controller and the channel in brackets, and the kind of value after them.
        return bool(pattern.search(self.heading.rpartition("):")[2].lower()))


@dataclass(frozen=True)
class LogLayout:
    """The columns that are read, by their roles. Each has the factor to cycles, N, mm, s or Hz."""

    columns: dict[str, tuple[Column, float]]
    width: int
    other_loads: tuple[str, ...] = ()  # the headings of further load cells

    @property
    def has_load(self) -> bool:
        return any(role.startswith("load") for role in self.columns)

    @property
    def headings(self) -> dict[str, str]:
        return {role: column.heading for role, (column, _factor) in self.columns.items()}


def is_units(cells: Sequence[str]) -> bool:
    """Whether a line below the headings gives their units."""
    known = {*_NEWTONS, *_MILLIMETRES, *_SECONDS, "hz"}
    return any(_unit_in(cell) in known for cell in cells) and all(len(cell) < 16 for cell in cells)


def _unit_in(cell: str) -> str:
    unit = cell.strip("()[] ")
    return unit if unit == "MN" else unit.lower()


def columns_of(headings: Sequence[str], units: Sequence[str]) -> list[Column]:
    found = []
    for index, heading in enumerate(map(printable, headings)):
        stated = _UNIT.search(heading)
        unit = units[index] if index < len(units) and units[index] else (stated[1] or stated[2]) if stated else ""
        found.append(Column(index, heading, _unit_in(unit)))
    return found


def layout_of(columns: Sequence[Column], options: LogOptions) -> LogLayout:
    """The columns that the options name, and for each quantity that they do not, those that the headings point to."""
    chosen = {role: _named(columns, role, name) for role in ROLES if (name := getattr(options, role))}
    measured = [each for each in columns if not each.says(_NOT_MEASURED)]
    forces = [each for each in measured if each.unit in (*_NEWTONS, "MN")]
    others: list[str] = []
    if not any(role.startswith("load") for role in chosen):
        chosen |= _of_one_quantity("load", forces)
        kind = _KINDS["max"] if "load_max" in chosen else re.compile("")
        others = [each.heading for each in forces if each.says(kind) and each not in chosen.values()]
    if not any(role.startswith("displacement") for role in chosen):
        chosen |= _of_one_quantity("displacement", [each for each in measured if each.unit in _MILLIMETRES])
    chosen = _by_their_units(measured) | chosen
    if "load" not in chosen:
        chosen.pop("displacement", None)  # one value for each cycle shows no stroke
    factors = {role: (column, _factor(role, column, options)) for role, column in chosen.items()}
    return LogLayout(factors, len(columns), tuple(others))


def chosen_columns(headings: Sequence[str], units: Sequence[str], options: LogOptions) -> dict[str, str]:
    """The heading of each column that would be read, by its role."""
    return {
        role: name for role, name in layout_of(columns_of(headings, units), options).headings.items() if role in ROLES
    }


def _named(columns: Sequence[Column], role: str, name: str) -> Column:
    for column in columns:
        if column.heading.casefold() == name.strip().casefold():
            return column
    absent = _("It has no column '{name}', which the profile names as `{role}`.", name=name, role=role)
    raise LabstairError(sentences(absent, nearest_name(name, filter(None, (each.heading for each in columns[:40])))))


def _of_one_quantity(quantity: str, columns: Sequence[Column]) -> dict[str, Column]:
    """Its peaks, or else its amplitude and mean, or else its values within each cycle."""
    first = {kind: next((each for each in columns if each.says(words)), None) for kind, words in _KINDS.items()}
    for one, other in (("max", "min"), ("amplitude", "mean"))[: 2 if quantity == "load" else 1]:
        if (high := first[one]) and (low := first[other]) and high is not low:
            return {f"{quantity}_{one}": high, f"{quantity}_{other}": low}
    plain = (each for each in columns if not any(map(each.says, _KINDS.values())))
    return {quantity: column} if (column := next(plain, None)) else {}


def _by_their_units(columns: Sequence[Column]) -> dict[str, Column]:
    """The count, the time, the frequency and the step of a procedure."""
    # WaveMatrix's first three columns are the same in every language.
    is_trends = len(columns) > 3 and any(_WAVEMATRIX_PEAK.search(each.heading) for each in columns)
    steps = [each for each in columns if _WAVEMATRIX_STEP.fullmatch(each.heading.lower())]
    candidates = {
        "count": _counts_among(columns) or columns[:is_trends],
        "step": steps or (columns[2:3] if is_trends and not columns[2].unit else []),
        "time": [each for each in columns if each.unit in _SECONDS and not each.says(_WITHIN_A_CYCLE)],
        "frequency": [each for each in columns if each.unit == "hz"],
    }
    return {role: found[0] for role, found in candidates.items() if found}


def _counts_among(columns: Sequence[Column]) -> list[Column]:
    physical = {*_NEWTONS, *_MILLIMETRES, *_SECONDS, "hz", "%"}
    counts = [each for each in columns if each.unit not in physical and (each.says(_COUNT) or _COUNT.search(each.unit))]
    # An MTS count loses digits above eight million cycles, and its integer count does not.
    return sorted(counts, key=lambda each: not re.search("integer|ganzzahl", each.heading.lower()))


def _factor(role: str, column: Column, options: LogOptions) -> float:
    if role == "count":
        unit = column.unit if re.search("segm|cycl|zykl|cicl", column.unit) else column.heading.lower()
        return 0.5 if "segm" in (options.count_in or unit) else 1.0
    if role.startswith("load"):
        if not (newtons := (_NEWTONS | NEWTONS).get(column.unit) or NEWTONS.get(options.load_unit)):
            raise LabstairError(
                _("Its column '{name}' has no unit of force. Give `load_unit` in the profile.", name=column.heading)
            )
        return newtons
    # Only changes of the stiffness are used, so any unit of length will do.
    return (_SECONDS if role == "time" else _MILLIMETRES).get(column.unit, 1.0)
