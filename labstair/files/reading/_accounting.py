"""Every column and every word of a used heading is shown not to matter, or raises a doubt."""

import statistics
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from labstair.base import Code, Command, Hint, Setting, _, listed, printable
from labstair.files.reading._columns import Columns, counts_rows, rough_figures
from labstair.files.reading._figures import Figures
from labstair.files.reading._outcomes import outlasting
from labstair.files.reading._table import UserTable, column_setting, letter
from labstair.files.reading._units import CYCLES, stated_unit
from labstair.files.reading._vocabulary import (
    is_blank,
    is_bookkeeping,
    logarithm_in,
    meaning,
    measure_of,
    role_of,
    unknown_words,
)

_MEASURED = 1.1  # figures that lie closer together, such as diameters, are no groups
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


def check_not_a_log(table: UserTable, cycles: Figures, stress: Figures) -> None:
    """Refuse the readings of one test, which have no outcome column and look like many specimens."""
    counts = [each for each in cycles.values if each]
    levels = [each for each in stress.values if each]
    strides = [later - earlier for earlier, later in pairwise(counts)]
    if len(strides) < 8 or min(strides) <= 0 or table.options.layout:
        return
    even_strides = Counter(strides).most_common(1)[0][1] > len(strides) / 2
    multiplying = min(round(later / earlier, 2) for earlier, later in pairwise(counts)) > 1.4
    one_noisy_level = len(set(levels)) > 3 and max(levels) < _MEASURED * min(levels)
    if even_strides or multiplying or one_noisy_level:
        raise table.refusal(
            _(
                "Its cycles only count up, as in a machine's log of one test. labstair needs a row for each specimen, "
                "with its last count."
            ),
            Hint(_("If that is what these are, say so."), Setting("layout", "rows")),
            Hint(_("If it is a log, see what it says."), Command("inspect", table.path)),
        )


def check_others(table: UserTable, columns: Columns, results: Results, cycles: Figures) -> None:
    """Doubt each unused column that could hold outcomes, stresses or counts, or part the rows into series."""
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
        elif groups := _groups(table, column, table.texts(columns.stress), results):
            _doubt_series(table, column, groups)


def _repeats_the_outcome(role: str, texts: list[str], results: Results) -> bool:
    """Whether a column follows from the outcomes, and is of a kind that would."""
    words = set(texts)
    explained = role not in ("", "material", "ratio") or "" in words or all(map(meaning, words))
    return explained and _follows(results, texts)


def _follows(cause: Sequence[object], effect: Sequence[object]) -> bool:
    """Whether each entry of one column always stands beside the same entry of another."""
    pairs = set(zip(cause, effect, strict=False))
    return len(pairs) == len({each for each, _effect in pairs})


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
        Hint(_("If not, pass the column over."), column_setting("ignore", column)),
    )
    if is_the_only_one:
        raise table.refusal(text, *hints)
    table.doubt(Code.COLUMN_DOUBT, text, *hints)


def _doubt_series(table: UserTable, column: int, groups: list[str]) -> None:
    table.doubt(
        Code.SERIES_POOLED,
        _(
            "There are {count} different entries in column {column}; all rows are taken as one series.",
            count=len(groups),
            column=table.label(column),
        ),
        Hint(_("Choose one."), Setting("where", f"{letter(column)}={printable(groups[0])}")),
        Hint(_("Or get a result for each."), Setting("by")),
        Hint(_("Or pool them."), column_setting("ignore", column)),
        harmless=is_bookkeeping(table.heading(column)),
    )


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
    return statistics.correlation(levels, figures) > 0.95 and max(ratios) < _MEASURED * min(ratios)


def _groups(table: UserTable, column: int, levels: list[str], results: Results) -> list[str]:
    """The entries of a column, if they may part the rows into series."""
    role, texts = role_of(table.heading(column)).name, table.texts(column)
    entries = [text for text in dict.fromkeys(texts) if not is_blank(text)]
    if len(entries) == 1 and role in ("", "condition") and texts.count(entries[0]) > 2:
        entries.append("")  # only the treated ones are marked
    if len(entries) < 2:
        return []
    if role in ("material", "ratio"):
        return entries
    if not _look_like_names_of_series(role, entries, texts):
        return []
    # What is noted only of failures, such as where they broke, is no series.
    noted_of = {result for result, text in zip(results, texts, strict=True) if not is_blank(text)}
    if not noted_of >= set(results) - {None}:
        return []
    return [] if _are_measurements(rough_figures(table, column), entries, texts, levels) else entries


def _look_like_names_of_series(role: str, entries: list[str], texts: list[str]) -> bool:
    """Whether a column has a few entries that repeat, under a heading that allows for series."""
    words_in_every_row = all(texts) and not any(each[0].isdigit() for each in entries)
    may_name_them = role in ("", "condition") or (role in ("other", "remark", "specimen") and words_in_every_row)
    return may_name_them and len(entries) <= max(2, min(12, len(texts) / 3)) and len(entries) != len(texts)


def _are_measurements(figures: list[float], entries: list[str], texts: list[str], levels: list[str]) -> bool:
    """Whether a column's figures follow from the level, as a load does, or differ as little as diameters do."""
    if not figures:
        return False
    of_the_level = len(entries) == len(set(levels)) > 2 and _follows(levels, texts)
    return of_the_level or (0 < max(figures) < _MEASURED * min(figures) and any(each % 1 for each in figures))
