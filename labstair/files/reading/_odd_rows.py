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
from labstair.files.reading._vocabulary import calls_void, is_blank

Results = Sequence[str | None]

_FAR = 2.0  # decades; lives scatter by one at most, and a count in thousands is three away
_ODD, _ODD_IN_SCATTERS = 0.5, 5  # decades, and times the median miss
_FEWEST = 4
_MOST_FOR_A_LINE = 60
_RETEST_NAME = re.compile(r"(.*\d)\W*[^\W\d]+\W*|(.*\d)[*'+]+")  # such as P8a, P8 (again) or P8*


def check_counts(table: UserTable, results: Results, stress: Figures, cycles: Figures) -> None:
    """Doubt each count that is so far from the rest that it may be on another scale."""
    held = {index: count for index, count in enumerate(cycles.values) if count and results[index] == "runout"}
    misses = _misses_of_the_failures(results, stress, cycles)
    far = [index for index, miss in misses.items() if abs(miss) > _FAR]
    lives = [n for index, n in enumerate(cycles.values) if n and results[index] == "failure" and index not in far]
    shortest = min(lives) if len(lives) > 1 else 0
    # Beside run-outs that show the count, a short one is a test that was stopped, and the analysis names it.
    stopped_early = 10**-_FAR if max(held.values(), default=0) >= shortest else 1
    if short := [index for index, count in held.items() if count < stopped_early * shortest]:
        _doubt(table, short, _("A run-out has fewer cycles than any failure."))
    reached = {index: (0.0, math.log10(count)) for index, count in held.items() if count >= shortest}
    if far := sorted([*far, *(index for index, miss in _misses(reached).items() if abs(miss) > _FAR)]):
        _doubt(table, far, _("A count is over 100 times from what the other rows suggest."))


def _doubt(table: UserTable, rows: list[int], finding: Text) -> None:
    table.doubt(
        Code.FAR_COUNT,
        labelled(table.rows_named(rows), finding),
        Hint(_("Correct it if it is in another unit, or leave it out."), table.without_rows(set(rows))),
        Hint(_("If it is right, give the unit of the column."), Setting("units", "cycles")),
        harmless=bool(table.options.units),
    )


def _misses_of_the_failures(results: Results, stress: Figures, cycles: Figures) -> dict[int, float]:
    lives = ((index, count) for index, count in enumerate(cycles.values) if count and results[index] == "failure")
    return _misses({index: (math.log10(stress.values[index] or 1), math.log10(count)) for index, count in lives})


def _misses(points: dict[int, tuple[float, float]]) -> dict[int, float]:
    """How far each row lies above Theil and Sen's line, which a few wrong points do not move."""
    if len(points) < _FEWEST:
        return {}
    sample = list(points.values())[:: math.ceil(len(points) / _MOST_FOR_A_LINE)]
    slopes = [(y - b) / (x - a) for (a, b), (x, y) in combinations(sample, 2) if abs(x - a) > 0.005]
    slope = min(statistics.median(slopes or [0]), 0)
    heights = {index: y - slope * x for index, (x, y) in points.items()}
    usual = statistics.median(heights.values())
    return {index: height - usual for index, height in heights.items()}


def note_void(table: UserTable, columns: Columns, results: Results, stress: Figures, cycles: Figures) -> None:
    """Name the specimens that count, though a remark speaks against them or stands by a life that is far too short."""
    misses = {} if table.is_export else _misses_of_the_failures(results, stress, cycles)
    limit = max(_ODD, _ODD_IN_SCATTERS * statistics.median([abs(each) for each in misses.values()] or [0]))
    for column in sorted(set(range(table.width)) - columns.used):
        remarks = _remarks_in(table, column)
        rare = 3 * len(remarks) <= len(table.rows)
        against = {
            each
            for each in {(text, results[i]) for i, text in remarks.items()}
            if calls_void(each[0], each[1] == "failure")
        }
        rows = [
            index
            for index, text in remarks.items()
            if results[index] != "invalid"
            and ((text, results[index]) in against or (rare and misses.get(index, 0) < -limit))
        ]
        if rows and len(rows) < len(table.rows):
            said = _(
                "A test is counted, though column {column} says '{remark}'.",
                column=table.label(column),
                remark=printable(remarks[rows[0]])[:60],
            )
            leave_out = Hint(_("Leave it out if it is no valid test."), table.without_rows(set(rows)))
            table.note_rows(Code.INVALID_COUNTED, rows, said, leave_out)


def _remarks_in(table: UserTable, column: int) -> dict[int, str]:
    cells = table.cells(column)
    words = {
        cell for cell in set(cells) if isinstance(cell, str) and any(map(str.isalpha, cell)) and not is_blank(cell)
    }
    return {index: str(cell) for index, cell in enumerate(cells) if cell in words} if words else {}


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
    again |= _naming_a_runout(table, columns, results, stress)
    if again:
        said = _(
            "A run-out that was tested again ({names}) is counted as a new specimen. A used piece's life may differ.",
            names=listed(dict.fromkeys(again.values())),
        )
        table.note_rows(Code.RETESTED, sorted(again), said, Hint(_("It can be left out."), table.without_rows(again)))


def _naming_a_runout(table: UserTable, columns: Columns, results: Results, stress: Figures) -> dict[int, str]:
    """The rows whose remark holds the name of an earlier run-out at a lower stress, with that name."""
    names = enumerate(table.texts(columns.specimen))
    ran_out = {name: index for index, name in names if results[index] == "runout" and not name.isdecimal()}
    found = {}
    for column in set(table.having("remark")) - columns.used:
        for index, remark in _remarks_in(table, column).items():
            for name in ran_out.keys() & set(re.findall(r"\w[\w.-]*\w", remark)):
                if ran_out[name] < index and (stress.values[ran_out[name]] or 0) < (stress.values[index] or 0):
                    found[index] = printable(name)
    return found
