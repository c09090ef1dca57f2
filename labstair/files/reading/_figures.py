"""A column of numbers, with its decimal mark and its unit."""

import math
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from labstair.base import (
    Code,
    Hint,
    LabstairError,
    Notice,
    Setting,
    _,
    explanation,
    figure,
    no_effect,
    parse_number,
    printable,
    significant,
    tidy,
)
from labstair.files.reading import _units
from labstair.files.reading._grid import NUMBER, Cell, looks_numeric
from labstair.files.reading._table import UserTable, text_in
from labstair.files.reading._units import CYCLES, Unit, any_unit, unit_named
from labstair.files.reading._vocabulary import is_blank, logarithm_in, meaning, meaning_in_phrase, measure_of, role_of

_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_ORDINARY = re.compile(r"[0-9]{1,15}(?:[.,][0-9]{1,20})*")
_UNCLEAR_COUNT = re.compile(r"10|\de\+?\d|[\[(](h|hrs?|hours|s|min)[\])]")
_COUNT_AND_WORD = re.compile(r"((?:\S*\d)?) ?([^\d]+)")
# A word or a factor that follows no figure, as `million` does in `run-out at 10 million`.
_MAYBE_A_SCALE = re.compile(r"(?<![\d ]) ?(?:\b([^\W\d]{3,}|[천만千万] ?[회回次])|(?<![^\W\d])([x×] ?1[\d^ .,]*\d)\b)")
_ALSO_PLAIN_WORDS = ("mill", "million")
_FOOTNOTED = re.compile(r"(.*\d) ?\(?(->|[^\w\s.,+%'’()?-]+)\)?")
_FOOTNOTE_ROWS = 20  # from the end
_MOST_CYCLES = 2e10
_OTHER = {".": ",", ",": "."}
_HIGHEST_MPA = 10_000


@dataclass(frozen=True)
class Figures:
    values: list[float | None]  # converted
    exceeded: list[bool]  # written like >2e6
    unit: Unit | None
    conversion: Notice | None = None  # among the table's notes, if the unit was converted


class _Parts(NamedTuple):
    """A cell taken apart."""

    exceeded: bool  # written like >2e6
    digits: Cell
    unit: str = ""


def read_figures(table: UserTable, column: int | None, role: str) -> Figures:
    """A column's numbers, in MPa, cycles or mm. `role` is stress, cycles or length."""
    unit = _units.stated_unit(table.options.units, role)
    if column is None:
        return Figures([None] * len(table.rows), [False] * len(table.rows), unit)
    if role_of(table.heading(column)).rank < 0 and (log := logarithm_in(table.heading(column))):
        return _raised(table, column, log[0], unit or _units.unit_in(log[1], role))
    unit = unit or _unit_of_heading(table, column, role)
    cells = _sizes_in(table, column) if role == "stress" else table.cells(column)
    if role == "cycles":
        cells = _without_footnotes(table, column)
        _check_against_the_title(table, column, unit)
    parts = {cell: _parts(cell) for cell in dict.fromkeys(cells)}
    unit = unit or _unit_of_cells(parts.values(), role)
    decimal = table.options.decimal or _decimal(table, column, role, unit, [each.digits for each in parts.values()])
    values: dict[Cell, float | None] = {}
    for cell, own in parts.items():
        try:
            values[cell] = _value(cell, own, decimal, role, unit)
        except LabstairError as error:
            raise table.error(cells.index(cell), column, explanation(error)) from None
    conversion = _note_conversion(table, column, unit) if any(values.values()) else None
    return Figures([values[cell] for cell in cells], [parts[cell].exceeded for cell in cells], unit, conversion)


def _sizes_in(table: UserTable, column: int) -> list[Cell]:
    """A column of stresses. If all are below zero, as in compression, their signs are dropped."""
    cells = table.cells(column)
    if not (any(cells) and all(tidy(text_in(each)).startswith("-") for each in set(cells) if not is_blank(each))):
        return cells
    if not table.options.stress_is:
        table.doubt(
            Code.COLUMN_DOUBT,
            _(
                "The figures in column {column} are below zero, as in compression, and their sizes are taken.",
                column=table.label(column),
            ),
            Hint(
                _("Say whether those are amplitudes, maximum values or ranges."),
                Setting("stress_is", "amplitude"),
                Setting("stress_is", "maximum"),
            ),
        )
    return [each if is_blank(each) else tidy(each)[1:] if isinstance(each, str) else -each for each in cells]


def _without_footnotes(table: UserTable, column: int) -> list[Cell]:
    """A column of counts, in which a sign such as * that means a run-out is written as >."""
    cells = table.cells(column)
    plain: dict[Cell, Cell] = {}
    for cell in dict.fromkeys(cells):
        if isinstance(cell, str) and not cell[-1:].isalnum() and (found := _FOOTNOTED.fullmatch(tidy(cell)[:60])):
            count, sign = found.groups()
            if not looks_numeric(count):
                continue  # such as a spreadsheet's #DIV/0!
            if (outcome := _meaning_of_sign(table, sign)) not in ("failure", "runout"):
                raise table.error(
                    cells.index(cell),
                    column,
                    _("Nothing says what '{sign}' after the count means.", sign=sign),
                    Hint(_("Say which it is."), *(Setting("outcomes", f"{sign}={e}") for e in ("runout", "failure"))),
                )
            plain[cell] = f">{count.lstrip('>')}" if outcome == "runout" else count
    return [plain.get(cell, cell) for cell in cells] if plain else cells


def _meaning_of_sign(table: UserTable, sign: str) -> str | None:
    """What the user says that a sign means, or else its footnote."""
    if sign in table.options.outcomes:
        return str(table.option("outcomes")[sign])
    footnote = re.compile(rf"\(?{re.escape(sign)}\)?[\s:=-]*([^\W\d].*)")
    rows = table.grid.rows
    lines = (" ".join(map(text_in, row)).strip() for row in (*rows[: table.header.start], *rows[-_FOOTNOTE_ROWS:]))
    said = (found[1] for line in lines if (found := footnote.fullmatch(line)))
    return next((meaning(text) or meaning_in_phrase(text) for text in said), meaning(sign))


def _scale_in(titles: str) -> str | None:
    """The word, such as thousands or x 1000, by which the text above a table scales its counts."""
    words = (found[1] or found[2] for found in _MAYBE_A_SCALE.finditer(tidy(titles).lower()))
    scales = (word for word in words if (unit := unit_named(word, "cycles")) and unit.factor >= 1000)
    return next((word for word in scales if word not in _ALSO_PLAIN_WORDS), None)


def _check_against_the_title(table: UserTable, column: int, unit: Unit | None) -> None:
    """Refuse plain counts under a title that speaks of thousands or millions."""
    if unit not in (None, CYCLES) or not (scale := _scale_in(table.titles)):
        return
    if _units.LIMIT_WORDS.search(table.heading(column).lower()):
        return
    finding = _(
        "The text above the table says '{scale}', but column {column} does not.",
        scale=scale,
        column=table.label(column),
    )
    said = unit_named(scale, "cycles")
    longest = max(
        (each for each in table.cells(column) if isinstance(each, float) or each.isdecimal()), key=float, default=0
    )
    possible = said and float(longest) * said.factor <= _MOST_CYCLES
    if not _units.stated_unit(table.options.units, "cycles"):
        ways = [Setting("units", _units.as_typed(said))] if said and possible else []
        raise table.refusal(finding, Hint(_("Give the unit."), *ways, Setting("units", "cycles")))
    if possible:
        table.contradicted(finding)


def _unit_of_cells(parts: Iterable[_Parts], role: str) -> Unit | None:
    """The one unit that cells such as `283 MPa` give. Cycles are converted cell by cell instead."""
    units = {unit_named(each.unit, role) for each in parts if each.unit}
    return units.pop() if role != "cycles" and len(units) == 1 else None


def _note_conversion(table: UserTable, column: int, unit: Unit | None) -> Notice | None:
    if not unit or unit.factor == 1:
        return None
    table.notes.add(
        Code.UNIT_CONVERTED,
        _(
            "The figures in column {column} are converted from {written} to {base} (x {factor}).",
            column=table.label(column),
            written=unit.name,
            base=unit.base,
            factor=figure(unit.factor, 6),
        ),
    )
    return table.notes[-1]


def _raised(table: UserTable, column: int, base: float, unit: Unit | None) -> Figures:
    values: list[float | None] = []
    for index, text in enumerate(table.texts(column)):
        found = re.fullmatch(r">? ?(\d{1,2}(?:[.,]\d+)?)", tidy(text))
        if not is_blank(text) and not (found and (power := float(found[1].replace(",", "."))) * math.log10(base) < 11):
            raise table.error(
                index, column, _("'{text}' is no logarithm of a likely figure. Correct it.", text=printable(text)[:40])
            )
        values.append(significant(base**power * (unit.factor if unit else 1), 7) if found else None)
    table.notes.add(
        Code.UNIT_CONVERTED,
        _(
            "The figures in column {column} are logarithms, to base {base}.",
            column=table.label(column),
            base=figure(base, 3),
        ),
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
            _("The unit of column {column} is not clear.", column=table.label(column)),
            Hint(
                _("Give it: cycles, kilocycles or megacycles."),
                Setting("units", "cycles"),
                Setting("units", "kilocycles"),
            ),
        )

    if inside and not unit and not table.options.units and not measure_of(inside):
        table.notes.add(
            Code.UNIT_ASSUMED,
            _(
                "'{inside}' over column {column} is no known unit; its figures are taken as written.",
                inside=inside,
                column=table.label(column),
            ),
        )
    return unit


def _parts(cell: Cell) -> _Parts:
    if not isinstance(cell, str) or _ORDINARY.fullmatch(cell):
        return _Parts(False, cell)
    if is_blank(cell):
        return _Parts(False, "")
    found = NUMBER.fullmatch(tidy(cell)) if len(cell) < 60 else None
    if not found or (found["unit"] and not any_unit(found["unit"])):
        # Such as `run-out` in place of the count, or `2e6 (RO)` with it.
        count, word = after.groups() if (after := _COUNT_AND_WORD.fullmatch(tidy(cell)[:60])) else ("", "")
        return _Parts(True, count) if len(word) > 1 and meaning(word) == "runout" else _Parts(False, cell)
    return _Parts(bool(found["exceeded"] or found["beyond"]), found["digits"], found["unit"] or "")


def _value(cell: Cell, parts: _Parts, decimal: str | None, role: str, unit: Unit | None) -> float | None:
    text = str(cell)[:40]
    if parts.exceeded and role != "cycles":
        raise LabstairError(_("'{text}' is no single figure. Give the figure itself.", text=text))
    if parts.digits == "":
        return None
    if parts.unit:
        own = unit_named(parts.unit, role)
        if not own or (unit and own.base != unit.base):
            raise LabstairError(_("'{text}' is not a number in this column's unit. Write the number alone.", text=text))
        unit = own
    value = parse_number(parts.digits, decimal=decimal) if isinstance(parts.digits, str) else parts.digits
    if unit and unit.factor != 1:
        value = significant(value * unit.factor, 12)
    if 1e-12 < value < 1e15 or (value == 0 and role != "stress"):
        return value
    impossible = {
        "stress": _("'{text}' is no stress amplitude. Give a number above zero.", text=text),
        "cycles": _("'{text}' is no count of cycles. Give a number above zero.", text=text),
        "length": _("'{text}' is no length. Give a number above zero.", text=text),
    }
    raise LabstairError(impossible[role])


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
    cell = unclear[0]
    mark = cell[-4]
    one_mark = all(each[-4] == mark for each in unclear)
    if one_mark and role != "cycles" and (by_size := _by_size(unclear, cells)):
        return mark if by_size == "fractions" else _OTHER[mark]
    proven = _proven_marks(cells)
    if len(proven) == 1:
        return proven.pop()
    if one_mark and not proven and (found := _by_the_rest_of_the_table(table, column, role, unit, unclear)):
        return found
    index = next(index for index, each in enumerate(table.texts(column)) if cell in tidy(each))
    fraction, whole = figure(float(cell.replace(",", ".")), 7), cell.replace(mark, "")
    give = Hint(_("Give the decimal mark."), Setting("decimal", "point"), Setting("decimal", "comma"))
    raise table.error(
        index, column, _("'{cell}' could mean {fraction} or {whole}.", cell=cell, fraction=fraction, whole=whole), give
    )


def _by_the_rest_of_the_table(
    table: UserTable, column: int, role: str, unit: Unit | None, unclear: list[str]
) -> str | None:
    """The decimal mark of a column whose own cells do not prove it; None if nothing else does either."""
    mark = unclear[0][-4]
    proven = _proven_marks(_parts(cell).digits for row in table.rows[:2000] for cell in row if isinstance(cell, str))
    if role == "cycles" and unit in (None, CYCLES):
        return None if mark in proven else _OTHER[mark]  # a count has no fraction
    if len(proven) == 1:
        return proven.pop()
    commas_part_the_cells = mark == "." and table.grid.separator == ","
    return mark if commas_part_the_cells or _too_high(unclear, role, unit, table.heading(column)) else None


def _by_size(unclear: list[str], cells: list[Cell]) -> Literal["fractions", "thousands"] | None:
    """What the unclear cells must be, to lie near the others: 1.020 is over a thousand beside 980, not beside 0.98."""
    doubted, clear = set(unclear), []
    for cell in cells[:1000]:
        if cell not in doubted and re.fullmatch(r"\d+([.,]\d+)?", text := str(cell)):
            clear.append(float(text.replace(",", ".")))
    if not clear or not (usual := statistics.median(clear)):
        return None
    distance = math.log10(statistics.median(float(cell.replace(",", ".")) for cell in unclear) / usual)
    return "fractions" if abs(distance) < 1 else "thousands" if abs(distance + 3) < 1 else None


def _too_high(unclear: list[str], role: str, unit: Unit | None, heading: str) -> bool:
    """Whether the unclear cells would be impossibly high as thousands."""
    if role != "stress":
        return role == "length" and (not unit or unit.factor >= 1)
    highest = max(int(re.sub(r"\D", "", cell)) for cell in unclear)
    if unit:
        return unit.base == "MPa" and highest * unit.factor > _HIGHEST_MPA
    # It may be a force in N, but those are set in round figures.
    no_force = re.search("(?i)stress|spannung|응력", heading) or any(not cell.endswith("0") for cell in unclear)
    return highest > 10 * _HIGHEST_MPA and bool(no_force)


def check_units(table: UserTable, roles: Sequence[str]) -> None:
    """Note each stated unit that belongs to none of the `roles` that are read."""
    for name in table.options.units:
        if (unit := any_unit(name)) and unit.role not in roles:
            table.notes += no_effect(
                [Setting("units", unit.name)], _("No column with such a unit is read from this table.")
            )
