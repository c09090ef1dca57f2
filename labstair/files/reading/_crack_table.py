"""A table of crack readings: specimen, cycles and crack length."""

from itertools import groupby, pairwise
from pathlib import Path

from labstair.analysis import SeriesData
from labstair.base import Code, Hint, Setting, _, collector_paused
from labstair.campaign import CrackCurve
from labstair.files.reading._accounting import check_heading
from labstair.files.reading._columns import rough_figures
from labstair.files.reading._figures import read_figures
from labstair.files.reading._opening import chosen_rows, open_table
from labstair.files.reading._options import TableOptions
from labstair.files.reading._other_rows import drop_other_rows
from labstair.files.reading._specimen_table import is_simulated, users_texts
from labstair.files.reading._table import TableError, UserTable, column_setting
from labstair.files.reading._vocabulary import role_of

# No crack is grown and measured within so few cycles, unless the test is one of low-cycle fatigue.
_FEW_CYCLES = 5000
_NAME_THEM = Hint(_("Name the columns, such as these."), Setting("columns", "specimen=A,cycles=B,length=C"))


@collector_paused()
def read_crack_table(path: Path, options: TableOptions) -> SeriesData:
    table = chosen_rows(open_table(path, options, of_cracks=True))
    specimen, counts, lengths = _columns(table)
    drop_other_rows(table, [counts, lengths])
    cycles, length = read_figures(table, counts, "cycles"), read_figures(table, lengths, "length")
    stress = read_figures(table, column := table.column("stress"), "stress")
    if not cycles.unit and 0 < (top := max(filter(None, cycles.values), default=0)) < _FEW_CYCLES:
        raise table.refusal(
            _(
                "The counts in column {column} end at {top:g}, and nothing gives their unit.",
                column=table.label(counts),
                top=top,
            ),
            Hint(_("Give the unit."), Setting("units", "kilocycles"), Setting("units", "cycles")),
        )
    check_heading(table, counts, "cycles", cycles)
    if not length.unit:
        table.notes.add(
            Code.UNIT_ASSUMED,
            _("The lengths are taken as mm."),
            Hint(_("If they are not, give their unit."), Setting("units")),
        )
    in_mpa = not stress.unit or stress.unit.base == "MPa"
    points: dict[str, dict[float, float]] = {}
    levels: dict[str, float | None] = {}
    name, unmeasured, reached = "1", [], 0.0
    for index, written in enumerate(users_texts(table, specimen)):
        name = written or name  # a name may stand in its first row only
        count, size = cycles.values[index], length.values[index]
        if count is None:
            raise table.error(index, counts, _("The cycles are missing. Fill them in, or delete the row."))
        if not size:
            unmeasured.append(index)
        elif points.setdefault(name, {}).setdefault(count, size) != size:
            raise table.error(
                index,
                lengths,
                _("This is a second length at {cycles:,.0f} cycles. Keep one, or name each specimen.", cycles=count),
            )
        elif specimen is None and count < reached:
            raise table.error(
                index, counts, _("The cycles start again, but no column names the specimens."), _NAME_THEM
            )
        reached = count
        levels[name] = levels.get(name) or (stress.values[index] if in_mpa else None)
    if not points:
        raise table.refusal(_("There is no crack length in it. Check that it is the right file."))
    if unmeasured:
        table.note_rows(Code.ROWS_LEFT_OUT, unmeasured, _("There is no crack length, so this is left out."))
    curves = tuple(
        CrackCurve(name, tuple(sorted(curve)), tuple(curve[count] for count in sorted(curve)), levels[name])
        for name, curve in points.items()
    )
    used = {"specimen": specimen, "cycles": counts, "length": lengths, "stress": column if in_mpa else None}
    return SeriesData(
        curves=curves, name=path.name, simulated=is_simulated(table), reading=table.reading(used), notes=table.notices
    )


def _columns(table: UserTable) -> tuple[int | None, int, int]:
    """The columns of the specimen, the cycles and the length."""
    specimen, counts, lengths = (table.column(role) for role in ("specimen", "cycles", "length"))
    if counts is not None and lengths is not None:
        return specimen, counts, lengths
    if table.header.roles or table.width not in (2, 3):
        raise _unnamed_column(table, counts, lengths)
    free = [column for column in range(table.width) if column not in (specimen, counts, lengths)]
    if specimen is None and table.width == 3:
        # A specimen's name changes least often.
        specimen = min(free, key=lambda column: len(list(groupby(table.cells(column)))))
        free.remove(specimen)
    if not (guess := _by_contents(table, free)):
        raise table.refusal(_("No heading says what its columns are."), _NAME_THEM)
    guessed = _("No heading is known, so the figures decide the columns.")
    table.notes.add(Code.COLUMNS_GUESSED, guessed, Hint(_("If they are wrong, name them."), Setting("columns")))
    return specimen, *guess


def _unnamed_column(table: UserTable, counts: int | None, lengths: int | None) -> TableError:
    missing = _("No heading names the cycles.") if counts is None else _("No heading names the crack length.")
    spare = [
        each for each in range(table.width) if not role_of(table.heading(each)).name and rough_figures(table, each)
    ]
    if table.header.roles and len(spare) == 1 and (counts, lengths) != (None, None):
        likely = column_setting("cycles" if counts is None else "length", spare[0])
        return table.refusal(missing, Hint(_("Name that column, such as this."), likely))
    return table.refusal(missing, _NAME_THEM)


def _by_contents(table: UserTable, free: list[int]) -> tuple[int, int] | None:
    """Which of two growing columns holds the cycles, and which the lengths; None if their figures do not show it."""
    figures = {column: rough_figures(table, column) for column in free}
    if len(free) != 2 or not all(figures.values()):
        return None
    lengths, counts = sorted(free, key=lambda column: max(figures[column]))
    whole = [column for column in free if all(each == round(each) for each in figures[column])]
    grow = all(sum(b >= a for a, b in pairwise(each)) > 0.6 * len(each) for each in figures.values())
    told_apart = whole == [counts] or max(figures[counts]) > 100 * max(figures[lengths])
    return (counts, lengths) if grow and told_apart else None
