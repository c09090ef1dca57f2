"""Each row's outcome. A wrong guess here turns the result upside down, so what is not proven is asked."""

import statistics
from collections import Counter
from collections.abc import Sequence

from labstair.base import Code, Hint, Setting, _, ngettext, printable, significant
from labstair.campaign import OUTCOME_WORDS, Outcome
from labstair.files.reading._figures import Figures
from labstair.files.reading._grid import Cell, looks_numeric
from labstair.files.reading._mark_checks import check_marks
from labstair.files.reading._marks import is_round, meaning_of_one, stopped_alike
from labstair.files.reading._table import UserTable, folded, text_in
from labstair.files.reading._vocabulary import asks_about, meaning, meaning_in_phrase, role_of

_OPPOSITE: dict[str, Outcome] = {"failure": "runout", "runout": "failure"}
_SPELT: dict[str | None, Outcome] = {each: each for each in OUTCOME_WORDS}
Outcomes = list[Outcome | None]  # None where a row has no result


def read_outcomes(table: UserTable, columns: Sequence[int], stress: Figures, cycles: Figures) -> Outcomes:
    if not columns:
        return _from_cycles(table, cycles)
    outcomes = _from_ticks(table, columns) if len(columns) == 2 else _from_column(table, columns[0], stress, cycles)
    for index, exceeded in enumerate(cycles.exceeded):
        if exceeded and outcomes[index] == "failure":
            raise table.error(
                index,
                columns[0],
                _("This is a failure, but its cycles are marked as a run-out's. Correct one of them."),
            )
        if exceeded and not outcomes[index]:
            outcomes[index] = "runout"
    if not table.is_export:
        check_marks(table, columns[0], outcomes, stress, cycles)
    return outcomes


def _holds_remarks(table: UserTable, column: int) -> bool:
    """Whether the outcomes stand among remarks, which mark the run-outs and may say anything of a failure."""
    return role_of(table.heading(column)).name in ("remark", "other", "condition")


def _meanings(table: UserTable, column: int) -> list[str]:
    """Each row's kind of cell, as `meaning` names them. A word that is not known is refused."""
    cells = table.cells(column)
    entries = list(dict.fromkeys(cells))
    stated = {folded(word) for word in table.options.outcomes}
    if stated & {folded(text_in(cell)) for cell in entries}:
        table.used.add("outcomes")
    letters = _letters(table.heading(column), {str(cell).lower() for cell in entries})
    known = {}
    for cell in entries:
        by_company = None if str(cell).lower() in stated else letters.get(str(cell).lower())
        if (kind := by_company or _meaning_of_cell(table, column, cell)) is None:
            word = printable(text_in(cell))[:40]
            raise table.error(
                cells.index(cell),
                column,
                _("'{word}' is no outcome that labstair knows.", word=word),
                Hint(
                    _("Say whether it means a failure, a run-out or invalid."),
                    Setting("outcomes", f"{word}=failure"),
                    Setting("outcomes", f"{word}=runout"),
                ),
                Hint(_("Or name the right column."), Setting("columns")),
            )
        known[cell] = kind
    return [known[cell] for cell in cells]


def _letters(heading: str, entries: set[str]) -> dict[str, str]:
    """The letters that mean something else in this company: F beside T is false, R beside NR a rupture, S by N yes."""
    asked, found = asks_about(heading), {}
    if "t" in entries or (entries <= {"f", ""} and asked == "runout"):
        found["f"] = "0"
    if "nr" in entries or (entries <= {"r", ""} and asked == "failure" and heading[0] in "rR"):
        found["r"] = "failure"
    if "n" in entries and entries <= {"s", "n", ""}:
        found["s"] = "1"
    return found


def _meaning_of_cell(table: UserTable, column: int, cell: Cell) -> str | None:
    """What a word or a phrase means; None if that is not known."""
    kind = table.meaning(cell)
    if kind is not None or not isinstance(cell, str) or looks_numeric(cell):
        return kind
    kind = meaning_in_phrase(cell)
    return None if kind == "" and not _holds_remarks(table, column) else kind


def _from_ticks(table: UserTable, columns: Sequence[int]) -> Outcomes:
    """The outcomes of a table that has a column for each, with a mark in one of them."""
    outcomes: Outcomes = [None] * len(table.rows)
    for column in columns:
        affirmed = _SPELT[asks_about(table.heading(column))]
        for index, found in enumerate(_meanings(table, column)):
            if found in ("1", "o", affirmed, "invalid"):
                if outcomes[index] and "invalid" not in (found, outcomes[index]):
                    raise table.error(
                        index, column, _("Both outcomes are marked. Give each specimen a row of its own.")
                    )
                outcomes[index] = "invalid" if "invalid" in (found, outcomes[index]) else affirmed
    return outcomes


def _from_column(table: UserTable, column: int, stress: Figures, cycles: Figures) -> Outcomes:
    _check_words_are_known(table, column, cycles)
    found = _meanings(table, column)
    kinds = set(found) - {"", "invalid"}
    meant = _SPELT | _marks_in(table, column, found, stress, cycles)
    outcomes = [meant.get(each) for each in found]
    if "" not in found:
        return outcomes
    among_remarks = _holds_remarks(table, column) and any(cycles.values)
    if not kinds or (among_remarks and kinds == {"failure"}):
        return [said or inferred for said, inferred in zip(outcomes, _from_cycles(table, cycles), strict=True)]
    if len(kinds) == 1 or (among_remarks and "runout" in kinds):
        _fill_unmarked(table, column, outcomes, cycles, ticks=kinds == {"1"})
    return outcomes


def _check_words_are_known(table: UserTable, column: int, cycles: Figures) -> None:
    """Refuse two unknown words that go with the cycles as outcomes would, and say how they seem to be meant."""
    texts = table.texts(column)
    entries = set(texts)
    if table.options.outcomes or "NR" in map(str.upper, entries):
        return
    kinds = {meaning(each) or meaning_in_phrase(each) or (None if each else "") for each in entries}
    if kinds == {None} and (long := outlasting(texts, cycles)) is not None:
        long, short = printable(long), printable(min(entries - {long}))
        raise table.refusal(
            _(
                "labstair does not know '{short}' and '{long}' in column {column}.",
                short=short,
                long=long,
                column=table.label(column),
            ),
            Hint(
                _("Say what they mean. This is what the cycles suggest."),
                Setting("outcomes", f"{short}=failure,{long}=runout"),
            ),
        )


def _marks_in(
    table: UserTable, column: int, found: list[str], stress: Figures, cycles: Figures
) -> dict[str | None, Outcome]:
    """The outcome that each kind of mark stands for, if the column has marks."""
    marks = [index for index, kind in enumerate(found) if kind in ("1", "0", "o")]
    if not marks:
        return {}
    if "failure" in found or "runout" in found:
        raise table.error(
            marks[0], column, _("This is a mark among words, so its meaning is not clear. Write failure or runout.")
        )
    one = meaning_of_one(table, column, found, stress, cycles)
    return {"1": one, "0": _OPPOSITE[one], "o": _OPPOSITE[one]}


def _fill_unmarked(table: UserTable, column: int, outcomes: Outcomes, cycles: Figures, ticks: bool) -> None:
    """Give the other outcome to the blank rows of a table that marks only one. With `ticks`, its mark is no word."""
    other: Outcome = "failure" if "runout" in outcomes else "runout"
    blank = _unmarked_rows(table, outcomes, cycles, other, ticks)
    if not blank:
        return
    for index in blank:
        outcomes[index] = other
    if blank[-1] == len(outcomes) - 1 and not cycles.values[-1]:
        last = _("The last row, {row}, has no mark.", row=table.numbers[-1])
        table.notes.add(Code.LAST_ROW_UNMARKED, last, Hint(_("Delete it if it is not tested yet.")))
    rows, label = len(blank), table.label(column)
    if other == "failure":
        taken = ngettext(
            "{count} row with no mark in column {column}: failure.",
            "{count} rows with no mark in column {column}: failure.",
            rows,
            column=label,
        )
    else:
        taken = ngettext(
            "{count} row with no mark in column {column}: run-out.",
            "{count} rows with no mark in column {column}: run-out.",
            rows,
            column=label,
        )
    table.notes.add(Code.OUTCOMES_INFERRED, taken)


def _unmarked_rows(table: UserTable, outcomes: Outcomes, cycles: Figures, other: Outcome, ticks: bool) -> list[int]:
    """The blank rows whose cycles allow them to have the `other` outcome."""
    blank = [index for index, outcome in enumerate(outcomes) if not outcome and not cycles.exceeded[index]]
    marked = [count for count, each in zip(cycles.values, outcomes, strict=True) if each == _OPPOSITE[other] and count]
    if ticks and not marked:
        return blank  # the table has no cycles to go by
    counts = {index: count for index in blank if (count := cycles.values[index])}
    if other == "runout":
        return list(counts) if ticks or stopped_alike(list(counts.values()), marked, table.options.runout) else []
    # An unmarked row at the run-out count may be a run-out whose mark was forgotten.
    return [index for index, count in counts.items() if not (marked and 1 <= count / min(marked) < 1.001)]


def _from_cycles(table: UserTable, cycles: Figures) -> Outcomes:
    counts = [count for count in cycles.values if count]
    if not counts:
        if not table.rows:
            return []
        raise table.refusal(
            _("No column gives the outcomes."),
            Hint(_("Add one, or name it and its words."), Setting("columns"), Setting("outcomes"), together=True),
        )
    limit = table.options.runout
    if limit is None and any(cycles.exceeded):
        marks = set(zip(cycles.values, cycles.exceeded, strict=True))
        if both := [count for count, marked in marks if count and marked and (count, False) in marks]:
            raise table.refusal(
                _("Only some rows at {cycles:,.0f} cycles are marked.", cycles=both[0]),
                Hint(_("Give the run-out count."), Setting("runout")),
            )
        table.notes.add(
            Code.OUTCOMES_INFERRED,
            _("There is no outcome column: rows whose cycles are marked, as by >, are the run-outs."),
        )
    elif limit := limit or _evident_runout(table, counts):
        table.notes.add(
            Code.OUTCOMES_INFERRED,
            _(
                "There is no outcome column: rows at {limit:,.0f} cycles or more are run-outs, and the rest failures.",
                limit=limit,
            ),
        )
    else:
        table.notes.add(
            Code.OUTCOMES_INFERRED,
            _("There is no outcome column and no sign of a run-out count, so every row is a failure."),
            Hint(_("If some ran out, give the count."), Setting("runout")),
        )
    return [
        "runout" if marked or (count and limit and count >= limit) else "failure" if count else None
        for count, marked in zip(cycles.values, cycles.exceeded, strict=True)
    ]


def _evident_runout(table: UserTable, counts: list[float]) -> float | None:
    top = max(counts)
    at_top = [count for count in counts if count > 0.998 * top]
    near_top = [count for count in counts if count > 0.95 * top]
    presets = Counter(significant(count, 1) for count in counts if count >= 1e6 and is_round(count, 1))
    earlier = [count for count, times in presets.items() if times > 1 and count < 0.99 * top]
    if not earlier and (counts.count(top) > 2 or (len(at_top) > 1 and is_round(min(at_top), 2))):
        return min(at_top)
    if earlier or len(at_top) > 1 or len(near_top) > 2 or (top >= 1e5 and is_round(top, 1)):
        likely = min(earlier, default=significant(min(near_top), 2))
        raise table.refusal(
            _(
                "There is no outcome column, and the rows from about {cycles:,.0f} cycles may be run-outs.",
                cycles=likely,
            ),
            Hint(
                _("Give the run-out count. One above the longest life makes all rows failures."),
                Setting("runout", f"{likely:.0f}"),
            ),
        )
    return None


def outlasting(texts: list[str], cycles: Figures, loosely: bool = False) -> str | None:
    """Which of a column's two entries stands by the longest lives, if those are all alike, or `loosely` all longer."""
    if len(words := set(texts)) != 2:
        return None
    lives = {word: [n for text, n in zip(texts, cycles.values, strict=True) if n and text == word] for word in words}
    short, long = sorted(words, key=lambda each: statistics.median(lives[each] or [0]))
    least = min(lives[long], default=0)
    alike = lives[short] and (max(lives[long]) < 1.1 * least or (loosely and max(lives[short]) < least))
    return long if alike and sum(each > least for each in lives[short]) <= len(lives[short]) / 5 else None
