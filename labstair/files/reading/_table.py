"""A table found in a file: its columns, its rows, and how to point at a cell."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labstair.base import (
    LabstairError,
    Notice,
    NoticeList,
    figure,
    listed,
    no_effect,
    printable,
    spans_of,
    tidy,
)
from labstair.files.reading._grid import SEPARATORS, Cell, Grid, looks_numeric
from labstair.files.reading._header import Header, is_value
from labstair.files.reading._options import TableOptions
from labstair.files.reading._vocabulary import is_blank, is_summary, meaning, role_of

# The options that only some tables need, and why the others do not.
_OPTIONAL = {
    "one_means": "the table has no outcomes such as 1, X or yes",
    "outcomes": "no column holds those words",
    "runout": "no specimen's cycles are read from this table",
    "encoding": "the file says its own",
    "sheet": "the file has no sheets",
}
_HEEDED = ("specimen", "order", "valid", "void", "quantity", "remark")
_ZEROS = {"", 0.0, "0", "0.0", "0,0", "0.00", "0,00"}


class TableError(LabstairError):
    """A refusal that an option may settle. Its message names that, or else leaving out its row does."""

    def __init__(self, path: Path, message: str, other_rows: str = "") -> None:
        super().__init__(message)
        self.path, self.other_rows = path, other_rows

    def __reduce__(self) -> tuple[Any, ...]:
        return TableError, (self.path, *self.args, self.other_rows), vars(self)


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

    @property
    def width(self) -> int:
        return max(len(self.header.headings), max(map(len, self.rows), default=0))

    @property
    def place(self) -> str:
        return f"{self.path}, sheet {printable(self.grid.sheet)}" if self.grid.sheet else str(self.path)

    @property
    def titles(self) -> str:
        """All that stands above the rows."""
        return "; ".join(" ".join(map(text_in, row)) for row in self.grid.rows[: self.header.start])[:20_000]

    def option(self, key: str) -> Any:
        """One of _OPTIONAL, where it settles something."""
        self.used.add(key)
        return getattr(self.options, key)

    @property
    def notices(self) -> tuple[Notice, ...]:
        unused = [key for key in self.options.given if key in _OPTIONAL and key not in self.used]
        return (*self.doubts, *self.notes, *(each for key in unused for each in no_effect([key], _OPTIONAL[key])))

    def doubt(self, code: str, text: str) -> None:
        if self.options.strict:
            raise TableError(self.path, f"{self.place}: {text}")
        self.doubts.add(code, text)

    def heading(self, column: int) -> str:
        headings = self.header.headings
        return " ".join(printable(headings[column]).split()) if column < len(headings) else ""

    def meaning(self, cell: Cell) -> str | None:
        """What the user says that it means, or else what it usually does."""
        said = (kind for word, kind in self.options.outcomes.items() if folded(word) == folded(text_in(cell)))
        return next(said, None) or meaning(cell)

    def label(self, column: int) -> str:
        heading = self.heading(column)[:40]
        return f"column {letter(column)}" + (f" ({heading})" if heading else "")

    def cells(self, column: int) -> list[Cell]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def texts(self, column: int | None) -> list[str]:
        return [""] * len(self.rows) if column is None else [text_in(cell) for cell in self.cells(column)]

    def headed(self, heading: str) -> int | None:
        """One of the columns that an export adds."""
        return next((i for i, each in enumerate(self.header.headings) if each.strip().lower() == heading), None)

    def said_throughout(self, heading: str) -> str:
        """The text in a column such as `stress_unit`, which must be the same in every row."""
        column = self.headed(heading)
        texts = set(self.texts(column)) - {""}
        if len(texts) > 1:
            raise self.refusal(f"{self.label(column or 0)} differs from row to row. Convert the rows to one of them.")
        return texts.pop() if texts else ""

    def having(self, role: str) -> list[int]:
        return [column for column, heading in enumerate(self.header.headings) if role_of(heading)[0] == role]

    def column(self, role: str, among: Sequence[int] | None = None) -> int | None:
        """The one that the user named, or else the one whose heading fits best."""
        if role in self.options.columns:
            return self.named(role, self.options.columns[role])
        found = [each for each in (self.having(role) if among is None else among) if each not in self.stated]
        found = [each for each in found if not all(map(is_blank, self.cells(each)))] or found[:1]
        top = max((role_of(self.heading(each))[1] for each in found), default=0)
        best = [each for each in found if role_of(self.heading(each))[1] == top]
        if len(best) > 1 and role != "specimen":
            cures = " or ".join(f"⟦columns={role}={letter(each)}⟧" for each in best[:3])
            raise self.refusal(f"the {role} could be in {' or '.join(map(self.label, best[:4]))}. Say which: {cures}.")
        return best[0] if best else None

    @property
    def stated(self) -> set[int | None]:
        said = self.options.columns.items()
        return {
            self.named(role, each) for role, name in said for each in (name.split("+") if role == "ignore" else [name])
        }

    def named(self, role: str, name: str) -> int | None:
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
        known_columns = ", ".join(self.label(each).removeprefix("column ") for each in range(min(width, 12)))
        raise self.refusal(f"there is no column '{name}' for the {role}. Name one of: {known_columns}.")

    def keep(self, indices: Sequence[int]) -> None:
        self.rows, self.numbers = [self.rows[i] for i in indices], [self.numbers[i] for i in indices]

    def rows_named(self, indices: Sequence[int]) -> str:
        listed = ", ".join(str(self.numbers[index]) for index in indices[:5])
        more = f" and {len(indices) - 5} more" if len(indices) > 5 else ""
        return f"row{'s' if len(indices) > 1 else ''} {listed}{more}"

    def refusal(self, message: str) -> TableError:
        return TableError(self.path, f"{self.place}: {message}")

    def error(self, index: int, column: int, message: str) -> TableError:
        others = spans_of(each for each in self.numbers if each != self.numbers[index])
        return TableError(
            self.path, f"{self.place}, row {self.numbers[index]}, {self.label(column)}: {message}", others
        )

    def reading(self, used: dict[str, int | None]) -> str:
        sheet = f", sheet {printable(self.grid.sheet)}" if self.grid.sheet and self.grid.source != "JSON" else ""
        parts = [f"{role} in {self.label(column)}" for role, column in used.items() if column is not None]
        rows = f", rows {min(self.numbers)} to {max(self.numbers)}" if self.numbers else ""
        rest = [] if self.headed("plan_step") is not None else self.unused(used.values())
        others = f"; not used: {listed(self.label(each).removeprefix('column ') for each in rest)}" if rest else ""
        return f"{self.grid.source}{sheet}{rows}: {', '.join(parts)}{others}"

    def unused(self, used: Iterable[int | None]) -> list[int]:
        """The other columns that hold anything, and have no role that the reading heeds."""
        others = sorted(set(range(self.width)) - set(used))
        return [e for e in others if role_of(self.heading(e))[0] not in _HEEDED and any(c != "" for c in self.cells(e))]

    def drop_text_rows(self, used: Sequence[int], figures: Sequence[int] = ()) -> None:
        """Remarks, sums, repeated headings, and rows whose `figures` are all zero. Whatever may be a specimen stays."""
        headings = tuple(self.heading(column) for column in used)
        texts, sums, again, zeros, empty, last = [], [], [], [], set(), -1
        columns = [self.cells(column) for column in used]
        words = {
            cell
            for cell in set().union(*columns)
            if isinstance(cell, str) and cell[:1].isalpha() and self.meaning(cell)
        }
        for index, (row, cells) in enumerate(zip(self.rows, zip(*columns, strict=True), strict=True)):
            if cells == headings:
                empty.add(index)
                again.append(index)
            elif figures and (own := {row[e] if e < len(row) else "" for e in figures}) <= _ZEROS and own != {""}:
                empty.add(index)
                zeros.append(index)
            elif not words.isdisjoint(cells):
                last = index
            elif any(map(is_summary, row[: max(used) + 1])):
                sums.append(index)
            elif any(map(is_value, cells)):
                last = index
            elif all(is_blank(cell) or not str(cell).strip("-=:+_ ") for cell in cells):
                empty.add(index)
            else:
                texts.append((index, sum(cell != "" for cell in cells)))
        skipped = sorted([*sums, *(index for index, filled in texts if filled == 1 or index > last)])
        if zeros:
            self.notes.add(
                "rows_left_out", f"Left out {self.rows_named(zeros)}: nothing but zeros, as in an empty form."
            )
        if again and not self.options.rows:
            first = spans_of(self.numbers[: again[0]] or self.numbers[1:])
            self.doubt(
                "series_pooled",
                f"The headings come again in {self.rows_named(again)}; all rows are taken as one series. "
                f"Choose those of one, such as ⟦rows={first}⟧.",
            )
        if skipped:
            self.notes.add("rows_left_out", f"Left out {self.rows_named(skipped)}: text or sums, with no result.")
        if gone := empty.union(skipped):
            self.keep([index for index in range(len(self.rows)) if index not in gone])
        self._check_overflow()

    def _check_overflow(self) -> None:
        """A separator inside a number, as in 2,000,000 without quotes, shifts every cell after it."""
        width = len(self.header.headings)
        stray = is_value if "outcome" in self.header.roles else looks_numeric
        if self.grid.separator in (",", " ") and self.header.roles:
            for index, row in enumerate(self.rows):
                if len(row) > width and any(map(stray, row[width:])):
                    raise self.error(
                        index,
                        width,
                        f"the row has more cells than the header. If a number has {SEPARATORS[self.grid.separator]} "
                        "in it, put it in quotes, or save the table as .xlsx.",
                    )


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def text_in(cell: Cell) -> str:
    return cell if isinstance(cell, str) else figure(cell, 15)


def folded(text: str) -> str:
    """As it is compared with what the user typed."""
    text = " ".join(tidy(text).casefold().split())
    return figure(float(text.replace(",", ".")), 15) if re.fullmatch(r"-?\d{1,15}[.,]\d+", text) else text
