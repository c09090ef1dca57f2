"""The outcomes as they were read, checked against the cycles and the staircase's steps."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from labstair.base import Code, Hint, Message, Setting, Text, _, labelled, printable, sentences
from labstair.campaign import Outcome
from labstair.files.reading._figures import Figures
from labstair.files.reading._marks import is_round, shown_by_steps, stopped_alike
from labstair.files.reading._table import UserTable, folded

_LEAST_RUNOUT = 9e5  # cycles
_MOST_MARKS = 12  # more are remarks


class _Mark(NamedTuple):
    text: str
    outcome: Outcome
    rows: list[int]
    counts: list[float]


def check_marks(
    table: UserTable, column: int, outcomes: Sequence[Outcome | None], stress: Figures, cycles: Figures
) -> None:
    """Refuse a reading that the file speaks against. If the user has stated it, warn instead."""
    marks = _marks_of(table, column, outcomes, cycles)
    _check_not_turned_round(table, column, marks, stress)
    if len(marks) <= _MOST_MARKS:
        _check_marks_stay_apart(table, column, marks, stress)
    if not _is_stated(table, marks):
        _doubt_failures_at_the_count(table, marks, cycles)


def _marks_of(table: UserTable, column: int, outcomes: Sequence[Outcome | None], cycles: Figures) -> list[_Mark]:
    texts = table.texts(column)
    same = {text: folded(text).replace("-", "").replace(" ", "").strip(".!") or text for text in set(texts)}
    rows = defaultdict(list)
    for index, (text, outcome) in enumerate(zip(texts, outcomes, strict=True)):
        if outcome in ("failure", "runout"):
            rows[same[text], outcome].append(index)
    return [
        _Mark(printable(texts[own[0]]), outcome, own, [count for index in own if (count := cycles.values[index])])
        for (__, outcome), own in rows.items()
    ]


def _is_stated(table: UserTable, marks: Sequence[_Mark]) -> bool:
    stated = set(map(folded, table.options.outcomes))
    return bool(table.options.one_means) or any(folded(each.text) in stated for each in marks)


def _counts(marks: Sequence[_Mark], outcome: Outcome) -> list[float]:
    return [count for mark in marks if mark.outcome == outcome for count in mark.counts]


def _by_steps(marked: Sequence[_Mark], others: Sequence[_Mark], stress: Figures) -> Outcome | None:
    """The outcome that the steps after some marks show, against the steps after the others."""
    has_it: list[bool | None] = [None] * len(stress.values)
    for side, marks in ((True, marked), (False, others)):
        for index in (index for mark in marks for index in mark.rows):
            has_it[index] = side
    return shown_by_steps(has_it, stress.values)


def _as(failure: _Mark, runout: _Mark) -> Setting:
    return Setting("outcomes", f"{failure.text}=failure,{runout.text}=runout")


def _object(table: UserTable, marks: Sequence[_Mark], finding: Text, *hints: Hint) -> None:
    if not _is_stated(table, marks):
        raise table.refusal(finding, *hints)
    table.contradicted(finding)


def _check_not_turned_round(table: UserTable, column: int, marks: list[_Mark], stress: Figures) -> None:
    broke, held = ([each for each in marks if each.outcome == side] for side in ("failure", "runout"))
    if not (broke and held):
        return
    lives, counts, label = _counts(marks, "failure"), _counts(marks, "runout"), table.label(column)
    if len(lives) > 1 and stopped_alike(lives, counts, None) and max(counts, default=0) > 1.1 * min(counts, default=0):
        finding = _(
            "By column {column}, the rows that stopped alike at {cycles:,.0f} cycles failed, and the shorter ones "
            "ran out. The cycles say the opposite.",
            column=label,
            cycles=min(lives),
        )
    elif not (lives and stopped_alike(counts, lives, None)) and _by_steps(broke, held, stress) == "runout":
        finding = _(
            "By column {column}, the stress goes up after a failure and down after a run-out. A staircase does the "
            "opposite.",
            column=label,
        )
    else:
        return
    turn = Hint(_("If the marks are the wrong way round, turn them."), _as(held[0], broke[0]))
    _object(table, marks, finding, turn, Hint(_("If they are right, say so."), _as(broke[0], held[0])))


def _check_marks_stay_apart(table: UserTable, column: int, marks: list[_Mark], stress: Figures) -> None:
    """Two marks stand for one outcome only if nothing tells them apart; and if they are all, only if that is shown."""
    for mark in marks:
        if not (alike := [each for each in marks if each.outcome == mark.outcome and each is not mark]):
            continue
        if why := _what_sets_apart(mark, alike, marks, stress):
            failure, runout = (alike[0], mark) if mark.outcome == "failure" else (mark, alike[0])
            ask = Hint(_("Say what each means. This is what the file suggests."), _as(failure, runout))

            return _object(table, [mark, *alike], sentences(_both_mean(table, column, mark, alike[0]), why), ask)
    if len(marks) == 2 and marks[0].outcome == marks[1].outcome and not _is_stated(table, marks):
        first, second = marks
        if not (first.counts and second.counts) and first.text and second.text:
            same = Setting("outcomes", f"{first.text}={first.outcome},{second.text}={first.outcome}")
            ask = Hint(_("Say what each means."), _as(first, second), _as(second, first), same)
            raise table.refusal(_both_mean(table, column, first, second), ask)
    return None


def _both_mean(table: UserTable, column: int, one: _Mark, other: _Mark) -> Message:
    names = {"one": one.text, "other": other.text, "column": table.label(column)}
    if one.outcome == "failure":
        return _("'{one}' and '{other}' in column {column} are both read as failures.", **names)
    return _("'{one}' and '{other}' in column {column} are both read as run-outs.", **names)


def _what_sets_apart(mark: _Mark, alike: list[_Mark], marks: list[_Mark], stress: Figures) -> Message | None:
    """The sign that a mark means the other outcome than the marks that are read `alike`."""
    own, rest, only_two = mark.counts, _counts(alike, mark.outcome), len(marks) == 2
    if only_two and _by_steps([mark], alike, stress) not in (None, mark.outcome):
        return _("But the staircase goes down after one, and up after the other.")
    if not (own and rest):
        return None
    if mark.outcome == "failure":
        reached = min(_counts(marks, "runout"), default=0)
        outlasts = (
            max(rest) < min(own) > max(_LEAST_RUNOUT, max(own) / 2) and only_two and bool(mark.text and alike[0].text)
        )
        ran_out = outlasts or (stopped_alike(own, rest, None) and min(own) >= 0.99 * reached)
        return _("But the rows with '{mark}' lasted longest, as run-outs do.", mark=mark.text) if ran_out else None
    shorter = stopped_alike(rest, own, None) or (only_two and max(own) < 0.95 * min(rest))
    scattered = max(own) > 1.1 * min(own) or (only_two and not is_round(own[0], 1))
    failed = shorter and scattered and (only_two or not _counts(marks, "failure"))
    return _("But the rows with '{mark}' ended early, as failures do.", mark=mark.text) if failed else None


def _doubt_failures_at_the_count(table: UserTable, marks: list[_Mark], cycles: Figures) -> None:
    top = max(_counts(marks, "failure"), default=0)
    if _counts(marks, "runout").count(top) > 1 and is_round(top, 1):
        broke = [each for each in marks if each.outcome == "failure" and top in each.counts]
        late = sorted(index for mark in broke for index in mark.rows if cycles.values[index] == top)
        table.doubt(
            Code.COLUMN_DOUBT,
            labelled(table.rows_named(late), _("A failure stands exactly at the run-out count.")),
            Hint(_("Correct its mark, or say that it is right."), Setting("outcomes", f"{broke[0].text}=failure")),
        )
