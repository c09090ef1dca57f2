"""A table of crack readings: specimen, cycles and crack length."""

from itertools import groupby, pairwise
from pathlib import Path

from labstair.analysis import SeriesData
from labstair.base import collector_paused
from labstair.campaign import CrackCurve
from labstair.files.reading._accounting import check_heading
from labstair.files.reading._columns import rough_figures
from labstair.files.reading._figures import read_figures
from labstair.files.reading._opening import chosen_rows, open_table
from labstair.files.reading._options import TableOptions
from labstair.files.reading._specimen_table import is_simulated, users_texts
from labstair.files.reading._table import UserTable, letter
from labstair.files.reading._vocabulary import role_of

# No crack is grown and measured within so few cycles, unless the test is one of low-cycle fatigue.
_FEW_CYCLES = 5000
_NAME_THEM = "Name the columns, such as ⟦columns=specimen=A,cycles=B,length=C⟧."


@collector_paused()
def read_crack_table(path: Path, options: TableOptions) -> SeriesData:
    table = chosen_rows(open_table(path, options, of_cracks=True))
    specimen, counts, lengths = _columns(table)
    table.drop_text_rows([counts, lengths])
    cycles, length = read_figures(table, counts, "cycles"), read_figures(table, lengths, "length")
    stress = read_figures(table, column := table.column("stress"), "stress")
    if not cycles.unit and 0 < (top := max(filter(None, cycles.values), default=0)) < _FEW_CYCLES:
        raise table.refusal(
            f"the counts in {table.label(counts)} end at {top:g}, and nothing gives their unit. "
            "Give ⟦units=kilocycles⟧, or ⟦units=cycles⟧."
        )
    check_heading(table, counts, "cycles", cycles)
    if not length.unit:
        table.notes.add("unit_assumed", "The lengths are taken as mm; ⟦units⟧ changes that.")
    in_mpa = not stress.unit or stress.unit.base == "MPa"
    points: dict[str, dict[float, float]] = {}
    levels: dict[str, float | None] = {}
    name, unmeasured, reached = "1", [], 0.0
    for index, written in enumerate(users_texts(table, specimen)):
        name = written or name  # a name may stand in its first row only
        count, size = cycles.values[index], length.values[index]
        if count is None:
            raise table.error(index, counts, "the cycles are missing. Fill them in, or delete the row.")
        if not size:
            unmeasured.append(index)
        elif points.setdefault(name, {}).setdefault(count, size) != size:
            raise table.error(
                index, lengths, f"a second length at {count:,.0f} cycles. Keep one, or name each specimen."
            )
        elif specimen is None and count < reached:
            raise table.error(index, counts, f"the cycles start again, but no column names the specimens. {_NAME_THEM}")
        reached = count
        levels[name] = levels.get(name) or (stress.values[index] if in_mpa else None)
    if not points:
        raise table.refusal("there is no crack length in it. Check that it is the right file.")
    if unmeasured:
        table.notes.add("rows_left_out", f"Left out {table.rows_named(unmeasured)}: no crack length.")
    curves = tuple(
        CrackCurve(name, tuple(sorted(curve)), tuple(curve[count] for count in sorted(curve)), levels[name])
        for name, curve in points.items()
    )
    used = {"specimen": specimen, "cycles": counts, "length": lengths, "stress": column if in_mpa else None}
    return SeriesData(
        curves=curves, name=path.name, simulated=is_simulated(table), reading=table.reading(used), notes=table.notices
    )


def _columns(table: UserTable) -> tuple[int | None, int, int]:
    specimen, counts, lengths = (table.column(role) for role in ("specimen", "cycles", "length"))
    if counts is not None and lengths is not None:
        return specimen, counts, lengths
    spare = [each for each in range(table.width) if not role_of(table.heading(each))[0] and rough_figures(table, each)]
    if table.header.roles and len(spare) == 1 and (counts, lengths) != (None, None):
        role = "cycles" if counts is None else "length"
        raise table.refusal(
            f"no heading names the {role}. Name its column, such as ⟦columns={role}={letter(spare[0])}⟧."
        )
    if table.header.roles or table.width not in (2, 3):
        raise table.refusal(f"no heading names the {'cycles' if counts is None else 'crack length'}. {_NAME_THEM}")
    free = [column for column in range(table.width) if column not in (specimen, counts, lengths)]
    if specimen is None and table.width == 3:
        specimen = min(free, key=lambda column: len(list(groupby(table.cells(column)))))
        free.remove(specimen)
    figures = {column: rough_figures(table, column) for column in free}
    if len(free) == 2 and all(figures.values()):
        lengths, counts = sorted(free, key=lambda column: max(figures[column]))
        whole = [column for column in free if all(each == round(each) for each in figures[column])]
        grows = all(sum(b >= a for a, b in pairwise(each)) > 0.6 * len(each) for each in figures.values())
        if grows and (whole == [counts] or max(figures[counts]) > 100 * max(figures[lengths])):
            table.notes.add(
                "columns_guessed", "No heading is known, so the figures decide the columns; ⟦columns⟧ changes that."
            )
            return specimen, counts, lengths
    raise table.refusal(f"no heading says what its columns are. {_NAME_THEM}")
