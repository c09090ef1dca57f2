"""A column of numbers, with its decimal mark and its unit."""

import math
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from labstair.base import LabstairError, figure, no_effect, parse_number, printable, significant, tidy
from labstair.files.reading import _units
from labstair.files.reading._grid import NUMBER, Cell
from labstair.files.reading._table import UserTable, text_in
from labstair.files.reading._units import CYCLES, Unit, any_unit, unit_named
from labstair.files.reading._vocabulary import is_blank, logarithm_in, meaning, measure_of, role_of

_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_ORDINARY = re.compile(r"[0-9]{1,15}(?:[.,][0-9]{1,20})*")
_UNCLEAR_COUNT = re.compile(r"10|\de\+?\d|[\[(](h|hrs?|hours|s|min)[\])]")
_COUNT_AND_WORD = re.compile(r"((?:\S*\d)?) ?([^\d]+)")
_SCALED = re.compile(
    r"(?<![\d ]) ?\b(kilocycles|kcycles|megacycles|in (thousands|millions|tausend|tsd|mio)|천 ?회|만 ?회)"
)
_OTHER = {".": ",", ",": "."}
_HIGHEST_MPA = 10_000


@dataclass(frozen=True)
class Figures:
    values: list[float | None]  # converted
    exceeded: list[bool]  # written like >2e6
    unit: Unit | None


def read_figures(table: UserTable, column: int | None, role: str) -> Figures:
    unit = _units.stated_unit(table.options.units, role)
    if column is None:
        return Figures([None] * len(table.rows), [False] * len(table.rows), unit)
    if log := logarithm_in(table.heading(column)) if role_of(table.heading(column))[1] < 0 else None:
        return _raised(table, column, log[0], unit or _units.unit_in(log[1], role))
    unit = unit or _unit_of_heading(table, column, role)
    cells = table.cells(column)
    if (
        role == "stress"
        and any(cells)
        and all(tidy(text_in(each)).startswith("-") for each in set(cells) if not is_blank(each))
    ):
        cells = [each if is_blank(each) else tidy(each)[1:] if isinstance(each, str) else -each for each in cells]
        if not table.options.stress_is:
            text = f"The figures in {table.label(column)} are below zero, as in compression, and their sizes are taken."
            table.doubt(
                "column_doubt", f"{text} Say what those are: ⟦stress_is=amplitude⟧, ⟦stress_is=maximum⟧ or range."
            )
    parts = {cell: _parts(cell) for cell in dict.fromkeys(cells)}
    own = {unit_named(suffix, role) for _, _, suffix in parts.values() if suffix}
    if role != "cycles" and not unit and len(own) == 1:
        unit = own.pop()
    decimal = table.options.decimal or _decimal(table, column, role, unit, [part[1] for part in parts.values()])
    values: dict[Cell, float | None] = {}
    for cell, (exceeded, digits, suffix) in parts.items():
        try:
            if exceeded and role != "cycles":
                raise LabstairError(f"'{cell}' is no single figure. Give the {role} itself.")
            values[cell] = _value(cell, digits, suffix, decimal, role, unit)
        except LabstairError as error:
            raise table.error(cells.index(cell), column, printable(str(error))) from None
    if unit and unit.factor != 1 and any(values.values()):
        table.notes.add(
            "unit_converted",
            f"The figures in {table.label(column)} are converted from {unit.name} to {unit.base} "
            f"(x {figure(unit.factor, 6)}).",
        )
    return Figures([values[cell] for cell in cells], [parts[cell][0] for cell in cells], unit)


def _raised(table: UserTable, column: int, base: float, unit: Unit | None) -> Figures:
    values: list[float | None] = []
    for index, text in enumerate(table.texts(column)):
        found = re.fullmatch(r">? ?(\d{1,2}(?:[.,]\d+)?)", tidy(text))
        if not is_blank(text) and not (found and (power := float(found[1].replace(",", "."))) * math.log10(base) < 11):
            raise table.error(
                index, column, f"'{printable(text)[:40]}' is no logarithm of a likely figure. Correct it."
            )
        values.append(significant(base**power * (unit.factor if unit else 1), 7) if found else None)
    table.notes.add(
        "unit_converted", f"The figures in {table.label(column)} are logarithms, to base {figure(base, 3)}."
    )
    return Figures(values, [text.startswith(">") for text in table.texts(column)], unit)


def _unit_of_heading(table: UserTable, column: int, role: str) -> Unit | None:
    heading = table.heading(column)
    if role == "stress" and (said := table.said_throughout("stress_unit") or table.said_throughout("unit")):
        heading = f"[{said}] {heading}"
    unit, inside = _units.unit_in(heading, role), _units.bracketed(heading)
    if _units.LIMIT_WORDS.search(heading.lower()):
        return unit
    if role == "cycles" and unit in (None, CYCLES) and _UNCLEAR_COUNT.search(heading.lower()):
        raise table.refusal(
            f"the unit of {table.label(column)} is not clear. Give ⟦units=cycles⟧, ⟦units=kilocycles⟧ or megacycles."
        )
    if role == "cycles" and unit in (None, CYCLES) and (scale := _SCALED.search(table.titles.lower())):
        raise table.refusal(
            f"the text above it says '{scale[1]}', but {table.label(column)} does not. "
            "Give ⟦units=cycles⟧, kilocycles or megacycles."
        )
    if inside and not unit and not table.options.units and not measure_of(inside):
        table.notes.add(
            "unit_assumed", f"'{inside}' over {table.label(column)} is no known unit; its figures are taken as written."
        )
    return unit


def _parts(cell: Cell) -> tuple[bool, Cell, str]:
    """Whether it is marked as exceeded, its number, and its unit."""
    if not isinstance(cell, str) or _ORDINARY.fullmatch(cell):
        return False, cell, ""
    if is_blank(cell):
        return False, "", ""
    found = NUMBER.fullmatch(tidy(cell)) if len(cell) < 60 else None
    if not found or (found["unit"] and not any_unit(found["unit"])):
        # Such as `run-out` in place of the count, or `2e6 (RO)` with it.
        count, word = after.groups() if (after := _COUNT_AND_WORD.fullmatch(tidy(cell)[:60])) else ("", "")
        return (True, count, "") if len(word) > 1 and meaning(word) == "runout" else (False, cell, "")
    return bool(found["exceeded"] or found["beyond"]), found["digits"], found["unit"] or ""


def _value(cell: Cell, digits: Cell, suffix: str, decimal: str | None, role: str, unit: Unit | None) -> float | None:
    if digits == "":
        return None
    if suffix:
        own = unit_named(suffix, role)
        if not own or (unit and own.base != unit.base):
            raise LabstairError(f"'{str(cell)[:40]}' is not a number in this column's unit. Write the number alone.")
        unit = own
    value = parse_number(digits, decimal=decimal) if isinstance(digits, str) else digits
    if unit and unit.factor != 1:
        value = significant(value * unit.factor, 12)
    if not (value == 0 and role != "stress") and not 1e-12 < value < 1e15:
        what = {"stress": "stress amplitude", "cycles": "count of cycles"}.get(role, role)
        raise LabstairError(f"'{str(cell)[:40]}' is no {what}. Give a number above zero.")
    return value


def _proven_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that numbers such as 7,5 or 2.000.000 prove."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and not _EITHER_WAY.fullmatch(cell):
            if found := re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})+", cell):
                marks.add(_OTHER[found[1]])
            elif found := re.fullmatch(r"(?:\d*|[1-9]\d{0,2}(?:[.,' ]\d{3})+)([.,])\d+(?:[eE][+-]?\d+)?", cell):
                marks.add(found[1])
    return marks


def _decimal(table: UserTable, column: int, role: str, unit: Unit | None, cells: list[Cell]) -> str | None:
    """The decimal mark, which matters only where a cell such as 1.250 can be read either way."""
    unclear = [cell for cell in cells if isinstance(cell, str) and _EITHER_WAY.fullmatch(cell)]
    if not unclear:
        return None
    marks, proven = {cell[-4] for cell in unclear}, _proven_marks(cells)
    mark = unclear[0][-4]
    if len(marks) == 1 and role != "cycles" and (by_size := _by_size(unclear, cells)):
        return mark if by_size == "fractions" else _OTHER[mark]
    if len(proven) == 1:
        return proven.pop()
    if len(marks) == 1 and not proven:
        others = (_parts(cell)[1] for row in table.rows[:2000] for cell in row if isinstance(cell, str))
        proven = _proven_marks(others)
        if role == "cycles" and unit in (None, CYCLES):
            if mark not in proven:
                return _OTHER[mark]  # a count has no fraction
        elif len(proven) == 1:
            return proven.pop()
        elif (mark == "." and table.grid.separator == ",") or _too_high(unclear, role, unit, table.heading(column)):
            return mark
    cell = unclear[0]
    index = next(index for index, each in enumerate(table.texts(column)) if cell in tidy(each))
    raise table.error(
        index,
        column,
        f"'{cell}' could mean {figure(float(cell.replace(',', '.')), 7)} or {cell.replace(mark, '')}. "
        "Give the decimal mark with ⟦decimal=point⟧ or ⟦decimal=comma⟧.",
    )


def _by_size(unclear: list[str], cells: list[Cell]) -> str | None:
    """Levels lie near each other, so 1.020 beside 980 is over a thousand, and beside 0.98 it is not."""
    doubted, clear = set(unclear), []
    for cell in cells[:1000]:
        if cell not in doubted and re.fullmatch(r"\d+([.,]\d+)?", text := str(cell)):
            clear.append(float(text.replace(",", ".")))
    if not clear or not (usual := statistics.median(clear)):
        return None
    distance = math.log10(statistics.median(float(cell.replace(",", ".")) for cell in unclear) / usual)
    return "fractions" if abs(distance) < 1 else "thousands" if abs(distance + 3) < 1 else None


def _too_high(unclear: list[str], role: str, unit: Unit | None, heading: str) -> bool:
    """Whether these cannot be thousands."""
    if role != "stress":
        return role == "length" and (not unit or unit.factor >= 1)
    highest = max(int(re.sub(r"\D", "", cell)) for cell in unclear)
    if unit:
        return unit.base == "MPa" and highest * unit.factor > _HIGHEST_MPA
    # It may be a force in N, but those are set in round figures.
    no_force = re.search("(?i)stress|spannung|응력", heading) or any(not cell.endswith("0") for cell in unclear)
    return highest > 10 * _HIGHEST_MPA and bool(no_force)


def check_units(table: UserTable, roles: Sequence[str]) -> None:
    """Of the stated units, those that belong to none of the columns read."""
    for name in table.options.units:
        if (unit := any_unit(name)) and unit.role not in roles:
            table.notes += no_effect([f"units={unit.name}"], f"no {unit.role} is read from this table")
