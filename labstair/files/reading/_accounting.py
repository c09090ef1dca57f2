"""Every column and every word of a used heading is shown not to matter, or raises a doubt."""

import statistics
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from labstair.base import listed, printable
from labstair.files.reading._columns import Columns, counts_rows, rough_figures
from labstair.files.reading._figures import Figures
from labstair.files.reading._outcomes import outlasting
from labstair.files.reading._table import UserTable, letter
from labstair.files.reading._units import CYCLES, stated_unit
from labstair.files.reading._vocabulary import is_blank, logarithm_in, meaning, measure_of, role_of, unknown_words

_MEASURED = 1.1  # figures that lie closer together, such as diameters, are no groups


def check_heading(table: UserTable, column: int | None, role: str, figures: Figures) -> None:
    if column is None or (not table.header.roles and role not in table.options.columns):
        return
    heading, options = table.heading(column), table.options
    if not (words := unknown_words(log[1] if (log := logarithm_in(heading)) else heading)):
        return
    unknown = f"labstair does not know {listed(repr(each) for each in words)} over {table.label(column)}"
    if role == "stress" and not (options.stress_is or measure_of(heading)):
        cures = "⟦stress_is=amplitude⟧, ⟦stress_is=maximum⟧ or ⟦stress_is=range⟧"
        table.doubt("unknown_word", f"{unknown}, and takes the figures for amplitudes. Say what they are: {cures}.")
    elif figures.unit in (None, CYCLES) and not stated_unit(options.units, role):
        cures = "⟦units=MPa⟧, or another" if role == "stress" else "⟦units=cycles⟧ or ⟦units=kilocycles⟧"
        table.doubt("unknown_word", f"{unknown}, which may be a unit. Give the unit: {cures}.")


def check_not_a_log(table: UserTable, cycles: Figures, stress: Figures) -> None:
    counts, levels = [each for each in cycles.values if each], [each for each in stress.values if each]
    strides = [later - earlier for earlier, later in pairwise(counts)]
    if len(strides) >= 8 and min(strides) > 0 and not table.options.layout:
        steady = not levels or max(levels) < _MEASURED * min(levels)
        factors = [round(later / earlier, 2) for earlier, later in pairwise(counts)]
        even = Counter(strides).most_common(1)[0][1] > len(strides) / 2 or min(factors) > 1.4
        if even or (steady and len(set(levels)) > 3):
            raise table.refusal(
                "its cycles only count up, as in a machine's log of one test. labstair needs a row for each specimen, "
                "with its last count. If that is what these are, give ⟦layout=rows⟧."
            )


def check_others(table: UserTable, columns: Columns, results: Sequence[str | None], cycles: Figures) -> None:
    settled = (columns.used - {columns.specimen}) | table.stated | {table.named("", e) for e in table.options.where}
    for column in sorted(set(range(table.width)) - settled):
        role, label, texts = role_of(table.heading(column))[0], table.label(column), table.texts(column)
        if role in ("order", "valid", "void", "quantity") or len(words := set(texts)) < 2:
            continue
        figures, ignore = rough_figures(table, column), f"⟦columns=ignore={letter(column)}⟧"
        explained = role not in ("", "material", "ratio") or "" in words or all(map(meaning, words))
        if columns.outcome and explained and _follows(results, texts):
            continue
        if role in ("", "outcome") and (long := outlasting(texts, cycles, not columns.outcome)) is not None:
            long, short = printable(long), printable(min(words - {long}))
            text = f"'{long}' in {label} stands by the longest lives, and '{short}' by the others, as outcomes would."
            text += f" If they are, give ⟦outcomes={short}=failure,{long}=runout⟧; if not, {ignore}."
            if not columns.outcome:
                raise table.refusal(text)
            table.doubt("column_doubt", text)
        elif (stress := columns.stress) is not None and not role and _could_be_stress(table, stress, figures):
            text = f"The figures in {label} go with those in {table.label(stress)}, and could be the stress."
            cures = " or ".join(f"⟦columns=stress={letter(each)}⟧" for each in (stress, column))
            table.doubt("column_doubt", f"{text} Say which it is: {cures}.")
        elif (
            not role
            and columns.cycles is None
            and _could_be_counts(figures)
            and len(set(table.texts(stress))) == len(texts)
        ):
            text = f"Each level has one row, so {label} could count its specimens."
            table.doubt("column_doubt", f"{text} Give ⟦columns=tested={letter(column)}⟧ or {ignore}.")
        elif groups := _groups(role, texts, figures, table.texts(columns.stress), results):
            table.doubt(
                "series_pooled",
                f"There are {len(groups)} different entries in {label}; all rows are taken as one series. Choose one "
                f"with ⟦where={letter(column)}={printable(groups[0])}⟧, get a result for each with ⟦by⟧, or pool them "
                f"with {ignore}.",
            )


def _follows(cause: Sequence[object], effect: Sequence[object]) -> bool:
    pairs = set(zip(cause, effect, strict=False))
    return len(pairs) == len({each for each, _ in pairs})


def _could_be_counts(figures: list[float]) -> bool:
    return bool(figures) and all(each.is_integer() for each in figures) and not counts_rows(figures)


def _could_be_stress(table: UserTable, stress: int, figures: list[float]) -> bool:
    levels, heading = rough_figures(table, stress), table.heading(stress)
    if "stress" in table.options.columns or (measure_of(heading) and role_of(heading)[1] > 3):
        return False
    if len(levels) != len(figures) or len(set(levels)) < 2 or len(set(figures)) < 2 or min(*figures, *levels) <= 0:
        return False
    ratios = [other / level for other, level in zip(figures, levels, strict=True)]
    return statistics.correlation(levels, figures) > 0.95 and max(ratios) < _MEASURED * min(ratios)


def _groups(
    role: str, texts: list[str], figures: list[float], levels: list[str], results: Sequence[str | None]
) -> list[str]:
    """The entries of a column that may part the rows into series."""
    found = [text for text in dict.fromkeys(texts) if not is_blank(text)]
    if len(found) == 1 and role in ("", "condition") and texts.count(found[0]) > 2:
        found.append("")  # only the treated ones are marked
    if len(found) < 2 or role in ("material", "ratio"):
        return found * (len(found) > 1)
    named = role in ("other", "remark", "specimen") and all(texts) and not any(each[0].isdigit() for each in found)
    if (
        not (named or role in ("", "condition"))
        or len(found) > max(2, min(12, len(texts) / 3))
        or len(found) == len(texts)
    ):
        return []
    of_the_level = figures and len(found) == len(set(levels)) > 2 and _follows(levels, texts)
    measured = figures and 0 < max(figures) < _MEASURED * min(figures) and any(each % 1 for each in figures)
    # What is noted only of failures, such as where they broke, is no series.
    noted = {result for result, text in zip(results, texts, strict=True) if not is_blank(text)} >= set(results) - {None}
    return found if noted and not (of_the_level or measured) else []
