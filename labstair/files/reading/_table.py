"""A table found in a file: its columns, its rows, and how to point at a cell."""

import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labstair.base import (
    N_,
    Code,
    Hint,
    LabstairError,
    Message,
    Notice,
    NoticeList,
    Setting,
    Text,
    _,
    figure,
    joined,
    labelled,
    listed,
    ngettext,
    no_effect,
    printable,
    sentences,
    spans_of,
    tidy,
)
from labstair.files.reading._grid import Cell, Grid
from labstair.files.reading._header import Header
from labstair.files.reading._options import StopAt, TableOptions
from labstair.files.reading._vocabulary import is_blank, meaning, role_of

# The options that only some tables need, and why the others do not.
_OPTIONAL = {
    "one_means": _("The table has no outcomes such as 1, X or yes."),
    "outcomes": _("No column holds those words."),
    "runout": _("No specimen's cycles are read from this table."),
    "encoding": _("The file says its own encoding."),
    "sheet": _("The file has no sheets."),
}
_LONGEST_ROW_LIST = 60  # characters
_HEEDED = ("specimen", "order", "valid", "void", "quantity", "remark")
# What a column is read as, by its role.
_READ_AS = {
    "stress": N_("stress in column {column}"),
    "outcome": N_("outcome in column {column}"),
    "other_outcome": N_("the other outcome in column {column}"),
    "cycles": N_("cycles in column {column}"),
    "counts": N_("counts in column {column}"),
    "specimen": N_("specimen in column {column}"),
    "length": N_("length in column {column}"),
}
_COULD_BE_IN = {
    "stress": N_("The stress could be in any of the columns {columns}."),
    "outcome": N_("The outcome could be in any of the columns {columns}."),
    "cycles": N_("The cycles could be in any of the columns {columns}."),
    "length": N_("The length could be in any of the columns {columns}."),
}


class TableError(LabstairError):
    """A refusal that an option may settle. Its hints name that option, or else leaving out its row does."""

    def __init__(self, path: Path, finding: Text, *hints: Hint, where: Text = "", other_rows: str = "") -> None:
        """`where` is the sheet, the row and the column. `other_rows` are all the rows but the one at fault."""
        super().__init__(labelled(joined(", ", (str(path), where)), finding), *hints)
        self.path = path
        self.within_the_file = sentences(labelled(where, finding), *hints)
        self.other_rows = other_rows


_OF_THE_LOAD = ("cycles_out_of_tolerance", "measured_amplitude", "load_basis", "overload_percent", "load_decision")


@dataclass
class UserTable:
    path: Path
    options: TableOptions
    grid: Grid
    header: Header
    rows: list[list[Cell]]
    numbers: list[int]
    notes: NoticeList = field(default_factory=NoticeList)  # what was inferred, converted or left out
    doubts: NoticeList = field(default_factory=NoticeList)  # what could make the whole reading wrong
    used: set[str] = field(default_factory=set)  # those of the options in _OPTIONAL that have had an effect
    has_cracks: bool = False  # on another sheet
    unchosen: list[int] = field(default_factory=list)  # the numbers of the rows with values that an option left out

    @property
    def width(self) -> int:
        return max(len(self.header.headings), max(map(len, self.rows), default=0))

    @property
    def _sheet(self) -> Text:
        return _("sheet {sheet}", sheet=printable(self.grid.sheet)) if self.grid.sheet else ""

    @property
    def titles(self) -> str:
        """All that stands above the rows."""
        return "; ".join(" ".join(map(text_in, row)) for row in self.grid.rows[: self.header.start])[:20_000]

    def option(self, key: str) -> Any:
        """The value of an option that only some tables need, which is then known to have had an effect."""
        self.used.add(key)
        return getattr(self.options, key)

    @property
    def notices(self) -> tuple[Notice, ...]:
        unused = [key for key in self.options.given if key in _OPTIONAL and key not in self.used]
        return (*self.doubts, *self.notes, *(each for key in unused for each in no_effect([key], _OPTIONAL[key])))

    def doubt(self, code: Code, text: Text, *hints: Hint, harmless: bool = False) -> None:
        """Warn of a doubt, or stop at it if the options say so. A `harmless` one can change no load and no result."""
        if self.options.stop_at is StopAt.ANY_DOUBT or (self.options.stop_at is StopAt.GRAVE_DOUBT and not harmless):
            raise self.refusal(text, *hints)
        self.doubts.add(code, text, *hints)

    def contradicted(self, finding: Text) -> None:
        """Warn that the file speaks against what the user has stated, which is followed all the same."""
        self.notes.add(Code.CONTRADICTED, sentences(finding, _("It is read as you stated.")))

    def note_rows(self, code: Code, indices: Sequence[int], text: Text, *hints: Hint) -> None:
        """Say something of some rows."""
        self.notes.add(code, labelled(self.rows_named(indices), text), *hints)

    def heading(self, column: int) -> str:
        headings = self.header.headings
        return " ".join(printable(headings[column]).split()) if column < len(headings) else ""

    def meaning(self, cell: Cell) -> str | None:
        """What the user says that a cell means, or else what it usually does."""
        said = (kind for word, kind in self.options.outcomes.items() if folded(word) == folded(text_in(cell)))
        return next(said, None) or meaning(cell)

    def label(self, column: int) -> str:
        """A column's letter and heading, such as "B (Stress)"."""
        heading = self.heading(column)[:40]
        return f"{letter(column)} ({heading})" if heading else letter(column)

    def cells(self, column: int) -> list[Cell]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def texts(self, column: int | None) -> list[str]:
        return [""] * len(self.rows) if column is None else [text_in(cell) for cell in self.cells(column)]

    def headed(self, heading: str) -> int | None:
        """The column under exactly this heading, as an export writes it."""
        return next((i for i, each in enumerate(self.header.headings) if each.strip().lower() == heading), None)

    @property
    def is_export(self) -> bool:
        """Whether labstair wrote this table from a campaign, with the plan's columns."""
        return self.headed("plan_step") is not None

    def said_throughout(self, heading: str) -> str:
        """The text in a column such as `stress_unit`, which must be the same in every row."""
        column = self.headed(heading)
        texts = set(self.texts(column)) - {""}
        if len(texts) > 1:
            raise self.refusal(
                _(
                    "Column {column} differs from row to row. Convert the rows to one of them.",
                    column=self.label(column or 0),
                )
            )
        return texts.pop() if texts else ""

    def having(self, role: str) -> list[int]:
        found = [column for column, heading in enumerate(self.header.headings) if role_of(heading).name == role]
        # What an export says of the measured load looks like a stress and a count, and is neither.
        measured = _OF_THE_LOAD if _OF_THE_LOAD[0] in self.header.headings else ()
        return [column for column in found if self.heading(column) not in measured]

    def column(self, role: str, among: Sequence[int] | None = None) -> int | None:
        """The column for a role: the one that the user named, or else the one whose heading fits best."""
        if role in self.options.columns:
            return self.named(self.options.columns[role])
        found = [each for each in (self.having(role) if among is None else among) if each not in self.stated]
        found = [each for each in found if not all(map(is_blank, self.cells(each)))] or found[:1]
        top = max((role_of(self.heading(each)).rank for each in found), default=0)
        best = [each for each in found if role_of(self.heading(each)).rank == top]
        if len(best) > 1 and role != "specimen":
            unclear = _(_COULD_BE_IN[role], columns=", ".join(map(self.label, best[:4])))
            raise self.refusal(unclear, Hint(_("Say which."), *(column_setting(role, each) for each in best[:3])))
        return best[0] if best else None

    @property
    def stated(self) -> set[int | None]:
        """The columns that the user has given a role."""
        said = self.options.columns.items()
        return {self.named(each) for role, name in said for each in (name.split("+") if role == "ignore" else [name])}

    def named(self, name: str) -> int | None:
        """The column that the user means by a heading, a letter or a number; None for `none`."""
        wanted, width = " ".join(tidy(name).casefold().split()), self.width
        headings = [tidy(self.heading(column)) for column in range(width)]
        if name in headings:
            return headings.index(name)
        # Letters come next, so that A is the first column and a the crack length.
        for names in (map(letter, range(width)), map(str, range(1, width + 1)), headings):
            if wanted in (known := [each.casefold() for each in names]):
                return known.index(wanted)
        if wanted == "none":
            return None
        columns = ", ".join(map(self.label, range(min(width, 12))))
        raise self.refusal(_("There is no column '{name}'. Name one of: {columns}.", name=name, columns=columns))

    def keep(self, indices: Sequence[int]) -> None:
        self.rows, self.numbers = [self.rows[i] for i in indices], [self.numbers[i] for i in indices]

    def rows_named(self, indices: Sequence[int]) -> Message:
        """A label for some rows, by the numbers that their owner's editor shows."""
        rows = listed(str(self.numbers[index]) for index in indices)
        return ngettext("Row {rows}", "Rows {rows}", len(indices), rows=rows)

    def only_rows(self, indices: Iterable[int]) -> Setting:
        """The setting that reads only these rows."""
        spans = spans_of(self.numbers[index] for index in indices)
        return Setting("rows", spans if len(spans) < _LONGEST_ROW_LIST else None)

    def without_rows(self, indices: Container[int]) -> Setting:
        return self.only_rows(index for index in range(len(self.rows)) if index not in indices)

    def refusal(self, finding: Text, *hints: Hint) -> TableError:
        """A refusal of the table as a whole."""
        return TableError(self.path, finding, *hints, where=self._sheet)

    def error(self, index: int, column: int, finding: Text, *hints: Hint) -> TableError:
        """A refusal that points at one cell."""
        row = self.numbers[index]
        where = joined(", ", (self._sheet, _("row {row}, column {column}", row=row, column=self.label(column))))
        others = spans_of(each for each in self.numbers if each != row)
        return TableError(self.path, finding, *hints, where=where, other_rows=others)

    def reading(self, used: dict[str, int | None]) -> Text:
        """How the table was read. `used` has the column of each role."""
        sheet = None if self.grid.facts else self._sheet  # the lists of a JSON file are no sheets to its reader
        rows = _("rows {first} to {last}", first=min(self.numbers), last=max(self.numbers)) if self.numbers else None
        roles = (_(_READ_AS[role], column=self.label(column)) for role, column in used.items() if column is not None)
        rest = [] if self.is_export else self.unused(used.values())
        others = _("not used: {columns}", columns=listed(map(self.label, rest))) if rest else None
        return labelled(joined(", ", (self.grid.source, sheet, rows)), joined("; ", (joined(", ", roles), others)))

    def unused(self, used: Iterable[int | None]) -> list[int]:
        """The other columns that hold anything, and have no role that the reading heeds."""
        others = sorted(set(range(self.width)) - set(used))
        return [
            e for e in others if role_of(self.heading(e)).name not in _HEEDED and any(c != "" for c in self.cells(e))
        ]


def column_setting(role: str, column: int | None) -> Setting:
    """The setting that gives a role to a column, or says that no column has it."""
    return Setting("columns", f"{role}={'none' if column is None else letter(column)}")


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def text_in(cell: Cell) -> str:
    return cell if isinstance(cell, str) else figure(cell, 15)


def folded(text: str) -> str:
    """A cell's text as it is compared with what the user typed: without case, extra spaces or a decimal comma."""
    text = " ".join(tidy(text).casefold().split())
    return figure(float(text.replace(",", ".")), 15) if re.fullmatch(r"-?\d{1,15}[.,]\d+", text) else text
