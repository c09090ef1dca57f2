"""Every column and every word of a used heading is shown not to matter, or raises a doubt."""

import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from labstair.base import Code, Command, Hint, Setting, _, listed, printable, sentences
from labstair.files.reading._columns import counts_rows, rough_figures
from labstair.files.reading._figures import Figures
from labstair.files.reading._groups import MEASURED, Rows, check_groups, follows
from labstair.files.reading._marks import is_round
from labstair.files.reading._outcomes import outlasting
from labstair.files.reading._table import UserTable, column_setting
from labstair.files.reading._units import CYCLES, stated_unit
from labstair.files.reading._vocabulary import (
    logarithm_in,
    meaning,
    measure_of,
    role_of,
    unknown_words,
)

_HEEDED_ELSEWHERE = ("order", "valid", "void", "quantity")
Results = Sequence[str | None]


def check_heading(table: UserTable, column: int | None, role: str, figures: Figures) -> None:
    """Doubt a column of stresses or cycles whose heading has a word that could change what they mean."""
    if column is None or (not table.header.roles and role not in table.options.columns):
        return
    heading, options = table.heading(column), table.options
    if not (unknown := unknown_words(log[1] if (log := logarithm_in(heading)) else heading)):
        return
    words = listed(map(repr, unknown))
    if role == "stress" and not (options.stress_is or measure_of(heading)):
        text = _(
            "labstair does not know {words} over column {column}, and takes the figures for amplitudes.",
            words=words,
            column=table.label(column),
        )
        measures = (Setting("stress_is", each) for each in ("amplitude", "maximum", "range"))
        table.doubt(Code.UNKNOWN_WORD, text, Hint(_("Say what they are."), *measures))
    elif figures.unit in (None, CYCLES) and not stated_unit(options.units, role):
        text = _(
            "labstair does not know {words} over column {column}, which may be a unit.",
            words=words,
            column=table.label(column),
        )
        units = ("MPa",) if role == "stress" else ("cycles", "kilocycles")
        table.doubt(
            Code.UNKNOWN_WORD,
            text,
            Hint(_("Give the unit, such as this."), *(Setting("units", each) for each in units)),
        )


def check_not_a_log(table: UserTable, counts: list[float], loads: Iterable[list[float]]) -> None:
    """Refuse the readings of one test, which have no outcome column and look like many specimens."""
    if not _only_count_up(counts, loads):
        return
    finding = _("Its cycles only count up, as in a machine's log of one test.")
    if table.options.layout:
        table.contradicted(finding)
        return
    raise table.refusal(
        sentences(finding, _("labstair needs a row for each specimen, with its last count.")),
        Hint(_("If that is what these are, say so."), Setting("layout", "rows")),
        Hint(_("If it is a log, see what it says."), Command("inspect", table.path)),
    )


def _only_count_up(counts: list[float], loads: Iterable[list[float]]) -> bool:
    """Whether the counts rise by a logger's pattern or at one load. A logger may write a count twice."""
    strides = [later - earlier for earlier, later in pairwise(counts) if later != earlier]
    if len(strides) < max(8, 0.85 * len(counts)) or min(strides) < 0:
        return False
    even_strides = Counter(strides).most_common(1)[0][1] > len(strides) / 2
    multiplying = all(later > 1.4 * earlier for earlier, later in pairwise(counts) if later != earlier)
    by_decades = all(count == 0 or is_round(count, 1) for count in counts[:-1]) and counts[0] <= 100
    one_noisy_level = any(len(set(each)) > 3 and 0 < max(each) < MEASURED * min(each) for each in loads)
    # Lives that are sorted rise at one load too, but do not begin near the first cycle.
    return even_strides or multiplying or by_decades or (one_noisy_level and counts[-1] > 8 * counts[0])


def check_others(rows: Rows) -> None:
    """Doubt each unused column that could hold outcomes, stresses or counts, and whatever parts the rows."""
    table, columns, results, cycles = rows.table, rows.columns, rows.results, rows.cycles
    unexplained = []
    settled = (columns.used - {columns.specimen}) | table.stated | set(map(table.named, table.options.where))
    for column in sorted(set(range(table.width)) - settled):
        role, texts = role_of(table.heading(column)).name, table.texts(column)
        if role in _HEEDED_ELSEWHERE or len(set(texts)) < 2:
            continue
        if columns.outcome and _repeats_the_outcome(role, texts, results):
            continue
        if role in ("", "outcome") and (long := outlasting(texts, cycles, not columns.outcome)) is not None:
            _doubt_outcomes(table, column, long, is_the_only_one=not columns.outcome)
        elif not role and columns.stress is not None and _could_be_stress(table, columns.stress, column):
            text = _(
                "The figures in column {column} go with those in column {stress}, and could be the stress.",
                column=table.label(column),
                stress=table.label(columns.stress),
            )
            which = Hint(
                _("Say which it is."), column_setting("stress", columns.stress), column_setting("stress", column)
            )
            table.doubt(Code.COLUMN_DOUBT, text, which)
        elif not role and columns.cycles is None and _could_be_counts(table, columns.stress, column):
            text = _(
                "Each level has one row, so column {column} could count its specimens.", column=table.label(column)
            )
            table.doubt(
                Code.COLUMN_DOUBT,
                text,
                Hint(_("Say whether it does."), column_setting("tested", column), column_setting("ignore", column)),
            )
        else:
            unexplained.append(column)
    check_groups(rows, unexplained)


def _repeats_the_outcome(role: str, texts: list[str], results: Results) -> bool:
    """Whether a column follows from the outcomes, and is of a kind that would."""
    words = set(texts)
    explained = role not in ("", "material", "ratio") or "" in words or all(map(meaning, words))
    return explained and follows(results, texts)


def _doubt_outcomes(table: UserTable, column: int, long: str, is_the_only_one: bool) -> None:
    long, short = printable(long), printable(min(set(table.texts(column)) - {long}))
    text = _(
        "'{long}' in column {column} stands by the longest lives, and '{short}' by the others, as outcomes would.",
        long=long,
        column=table.label(column),
        short=short,
    )
    hints = (
        Hint(_("If they are outcomes, say so."), Setting("outcomes", f"{short}=failure,{long}=runout")),
        Hint(_("If they name series, get a result for each."), Setting("by")),
        Hint(_("If not, pass the column over."), column_setting("ignore", column)),
    )
    if is_the_only_one:
        raise table.refusal(text, *hints)
    table.doubt(Code.COLUMN_DOUBT, text, *hints)


def _could_be_counts(table: UserTable, stress: int | None, column: int) -> bool:
    figures = rough_figures(table, column)
    whole_numbers = bool(figures) and all(each.is_integer() for each in figures) and not counts_rows(figures)
    return whole_numbers and len(set(table.texts(stress))) == len(table.rows)


def _could_be_stress(table: UserTable, stress: int, column: int) -> bool:
    """Whether a column's figures are in proportion to those that are taken for the stress, on a weak heading."""
    heading = table.heading(stress)
    if "stress" in table.options.columns or (measure_of(heading) and role_of(heading).rank > 3):
        return False
    levels, figures = rough_figures(table, stress), rough_figures(table, column)
    if len(levels) != len(figures) or len(set(levels)) < 2 or len(set(figures)) < 2 or min(*figures, *levels) <= 0:
        return False
    ratios = [other / level for other, level in zip(figures, levels, strict=True)]
    return statistics.correlation(levels, figures) > 0.95 and max(ratios) < MEASURED * min(ratios)
