"""The reference tables, saved again: the same specimens, with no option unless the table leaves something open."""

import pytest

from labstair import LabstairError
from labstair.base import hints_of
from tests.files.saving import as_text, read, workbook, written
from tests.published_lives import WOEHLER
from tests.reference_tables import SPECIMENS

CASES = SPECIMENS | {"pylife-woehler": [(s, n < 1e7, int(n)) for s, n in zip(*WOEHLER, strict=True)]}
HEADERS = (["Spannung [MPa]", "Status", "Lastspielzahl"], ["V1", "V2", "V3"], [])
MARKS = (("Bruch", "i.O."), ("X", "O"), (1, 0), (0, 1), ("", "RO"))


def german(cell):
    return f"{cell:,}".translate(str.maketrans(",.", ".,")) if isinstance(cell, int | float) else cell


def savings(folder, rows):
    yield written(folder, as_text(rows))
    yield written(folder, as_text([map(german, row) for row in rows], ";"), encoding="cp1252")
    yield written(folder, as_text(rows, "\t"), encoding="utf-16")
    if all(row[1] != "" for row in rows):  # between spaces, an empty cell is no cell
        yield written(folder, "\n".join(" ".join(map(str, row)) for row in rows))
        yield written(folder, "\n".join("".join(f"{cell:>16}" for cell in row) for row in rows))
    yield workbook(folder / "t.xls", Tabelle1=rows)


def read_as_told(path, marks):
    """Give each option that a refusal names, with the truth. Returns the specimens and the options that it took."""
    truths = {
        "columns": {"columns": {"stress": "A", "outcome": "B", "cycles": "C"}},
        "one_means": {"one_means": "runout" if marks == (0, 1) else "failure"},
        "decimal": {"decimal": "," if ";" in path.read_text(errors="replace") else "."},
    }
    options = {}
    while True:
        try:
            return read(path, **options), set(options)
        except LabstairError as refusal:
            named = [way.key for hint in hints_of(refusal) for way in hint.ways if way.key in truths]
            if not named:
                raise
            options |= truths.pop(named[0])


def left_open(case, header, marks):
    """The options that such a table may ask for."""
    if case in ("dixon-mood-1948", "iacs-example") and 1 in marks:
        return {"one_means"}  # it has no cycles, and its rows are not in test order
    if case == "e739-example" and header != HEADERS[0]:
        return {"columns"}  # strains and short lives look like nothing else
    return {"decimal"} if case == "alloy-t7987" else set()  # whose lives are all like 94.000


def ways_to_save(truth):
    """Those that keep what the table says."""
    timed = all(cycles for _, _, cycles in truth)
    return [(header, marks) for header in HEADERS for marks in MARKS if marks[0] != "" or timed]


@pytest.mark.parametrize("case", CASES)
def test_every_saving_gives_the_same_specimens(tmp_path, case):
    truth = [(stress and float(stress), failed, cycles) for stress, failed, cycles in CASES[case]]
    for header, marks in ways_to_save(truth):
        rows = [[stress or "", marks[not failed], cycles or ""] for stress, failed, cycles in truth]
        for path in savings(tmp_path, [header, *rows] if header else rows):
            found, needed = read_as_told(path, marks)
            assert found == truth, path.read_bytes()[:200]
            assert needed <= left_open(case, header, marks), path.read_bytes()[:200]
