"""Rows that are read as plain tests, and may be none: far counts, void specimens and run-outs tested again."""

import math
import re
import statistics
from collections.abc import Sequence
from itertools import combinations

from labstair.base import Code, Hint, Setting, Text, _, labelled, listed, printable
from labstair.files.reading._columns import Columns
from labstair.files.reading._figures import Figures
from labstair.files.reading._table import UserTable
from labstair.files.reading._vocabulary import calls_void

Results = Sequence[str | None]

_FAR = 2.0  # decades; lives scatter by one at most, and a count in thousands is three away
_FEWEST = 4
_MOST_FOR_A_LINE = 60
_RETEST_NAME = re.compile(r"(.*\d)\W*[^\W\d]+\W*|(.*\d)[*'+]+")  # such as P8a, P8 (again) or P8*


def check_counts(table: UserTable, results: Results, stress: Figures, cycles: Figures) -> None:
    """Doubt each count that is so far from the rest that it may be on another scale."""
    broke, held = (
        {i: count for i, count in enumerate(cycles.values) if count and results[i] == side}
        for side in ("failure", "runout")
    )
    far = _far_from_the_line({i: (math.log10(stress.values[i] or 1), math.log10(n)) for i, n in broke.items()})
    lives = [count for index, count in broke.items() if index not in far]
    shortest = min(lives) if len(lives) > 1 else 0
    # Beside run-outs that show the count, a short one is a test that was stopped, and the analysis names it.
    stopped_early = 10**-_FAR if max(held.values(), default=0) >= shortest else 1
    if short := [index for index, count in held.items() if count < stopped_early * shortest]:
        _doubt(table, short, _("This ran out after fewer cycles than any failure lasted."))
    reached = {index: (0.0, math.log10(count)) for index, count in held.items() if count >= shortest}
    if far := sorted([*far, *_far_from_the_line(reached)]):
        _doubt(table, far, _("The count is over 100 times from what the other rows suggest."))


def _doubt(table: UserTable, rows: list[int], finding: Text) -> None:
    table.doubt(
        Code.FAR_COUNT,
        labelled(table.rows_named(rows), finding),
        Hint(_("Correct it if it is in another unit, or leave it out."), table.without_rows(set(rows))),
        Hint(_("If it is right, give the unit of the column."), Setting("units", "cycles")),
        harmless=bool(table.options.units),
    )


def _far_from_the_line(points: dict[int, tuple[float, float]]) -> list[int]:
    """The rows far from Theil and Sen's line, which a few wrong points do not move."""
    if len(points) < _FEWEST:
        return []
    sample = list(points.values())[:: math.ceil(len(points) / _MOST_FOR_A_LINE)]
    slopes = [(y - b) / (x - a) for (a, b), (x, y) in combinations(sample, 2) if abs(x - a) > 0.005]
    slope = min(statistics.median(slopes or [0]), 0)
    heights = {index: y - slope * x for index, (x, y) in points.items()}
    usual = statistics.median(heights.values())
    return [index for index, height in heights.items() if abs(height - usual) > _FAR]


def note_void(table: UserTable, columns: Columns, results: Results) -> None:
    """Name the specimens that count, though a remark in any column speaks against them."""
    for column in sorted(set(range(table.width)) - columns.used):
        cells = table.cells(column)
        against = {cell for cell in set(cells) if isinstance(cell, str) and calls_void(cell)}
        rows = [index for index, cell in enumerate(cells) if cell in against and results[index] != "invalid"]
        if rows and len(rows) < len(cells):
            said = _(
                "This is counted, though column {column} says '{remark}'.",
                column=table.label(column),
                remark=printable(str(cells[rows[0]]))[:60],
            )
            leave_out = Hint(_("Leave it out if it is no valid test."), table.without_rows(set(rows)))
            table.note_rows(Code.INVALID_COUNTED, rows, said, leave_out)


def note_retests(table: UserTable, columns: Columns, results: Results, stress: Figures) -> None:
    """Name the specimens that ran out, and come again at a higher stress."""
    if columns.specimen is None:
        return
    last_test: dict[str, int] = {}
    again: dict[int, str] = {}
    for index, name in enumerate(table.texts(columns.specimen)):
        if not name or results[index] == "invalid":
            continue
        if name in last_test and results[last_test[name]] == "failure":
            return  # the names are not those of single pieces
        stem = _RETEST_NAME.fullmatch(name[:40])
        piece = name if name in last_test or not stem else stem[1] or stem[2]
        before = last_test.get(piece)
        if (
            before is not None
            and results[before] == "runout"
            and (stress.values[index] or 0) > (stress.values[before] or 0)
        ):
            again[index], last_test[piece] = printable(piece), index
        last_test[name] = index
    if again:
        said = _(
            "This is a run-out that was tested again ({names}), and it is counted as a new specimen. A used piece's "
            "life may differ.",
            names=listed(dict.fromkeys(again.values())),
        )
        table.note_rows(Code.RETESTED, list(again), said, Hint(_("It can be left out."), table.without_rows(again)))
