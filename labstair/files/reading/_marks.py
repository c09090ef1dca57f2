"""What a mark such as 1, X or yes means in a column of outcomes. Laboratories use each both ways round."""

import statistics
from collections import Counter
from itertools import pairwise

from labstair.base import Code, Hint, Message, Setting, _, labelled, sentences, significant
from labstair.campaign import OUTCOME_WORDS, Outcome
from labstair.files.reading._figures import Figures
from labstair.files.reading._table import UserTable, text_in
from labstair.files.reading._vocabulary import asks_about, legend_in

_ASK = Hint(_("Say what it means."), Setting("one_means", "failure"), Setting("one_means", "runout"))
Marked = list[bool | None]  # for each row: whether it has the mark, or None if it says nothing


def meaning_of_one(table: UserTable, column: int, kinds: list[str], stress: Figures, cycles: Figures) -> Outcome:
    """The outcome that the mark stands for. `kinds` has each row's kind of cell, which is "1" for the mark."""
    mark = next((text_in(cell) for cell, kind in zip(table.cells(column), kinds, strict=True) if kind == "1"), "1")
    label = table.label(column)
    if table.options.one_means:
        evidence: dict[Message, Outcome] = {_("That was stated."): table.option("one_means")}
    else:
        evidence = _evidence(table, column, kinds, mark, stress, cycles)
    if not evidence:
        raise table.refusal(
            _(
                "Nothing proves whether '{mark}' in column {column} means a failure or a run-out.",
                mark=mark,
                column=label,
            ),
            _ASK,
        )
    if len(set(evidence.values())) > 1:
        views = (labelled(OUTCOME_WORDS[outcome], why) for why, outcome in evidence.items())
        raise table.refusal(
            sentences(
                _("The signs disagree on what '{mark}' in column {column} means.", mark=mark, column=label), *views
            ),
            _ASK,
        )
    why, outcome = next(iter(evidence.items()))
    if outcome == "failure":
        taken = _("'{mark}' in column {column} is taken as a failure.", mark=mark, column=label)
    else:
        taken = _("'{mark}' in column {column} is taken as a run-out.", mark=mark, column=label)
    table.notes.add(Code.MARK_MEANING, sentences(taken, why))
    return outcome


def _evidence(
    table: UserTable, column: int, kinds: list[str], mark: str, stress: Figures, cycles: Figures
) -> dict[Message, Outcome]:
    """Each sign of what the mark means, the surest first."""
    blank_is_the_other = "0" not in kinds and "o" not in kinds
    marked = [None if kind == "invalid" or not (kind or blank_is_the_other) else kind == "1" for kind in kinds]
    legend = legend_in(table.heading(column)) or legend_in(table.titles)
    heading = None if legend else asks_about(table.heading(column))
    x_and_o = "o" in kinds and mark.lower() in "x×✕1"
    signs = {
        _("The legend says so."): legend,
        _("The cycles show it."): _shown_by_cycles(marked, cycles, table.options.runout),
        _("The staircase's steps show it."): shown_by_steps(marked, stress.values),
        # Under `broken?`, O is yes to some laboratories and a run-out to others.
        _("The heading says so."): None if "o" in kinds else heading,
        _("That is the custom with X and O."): "failure" if x_and_o and not (heading or legend) else None,
    }
    return {why: "failure" if said == "failure" else "runout" for why, said in signs.items() if said}


def _shown_by_cycles(marked: Marked, cycles: Figures, runout: float | None) -> Outcome | None:
    """The run-outs are the rows that are written like >2e6, or else those that stopped at one count."""
    exceeded = {has for has, beyond in zip(marked, cycles.exceeded, strict=True) if beyond and has is not None}
    if len(exceeded) == 1:
        return "runout" if exceeded.pop() else "failure"
    with_mark, without = (
        [count for has, count in zip(marked, cycles.values, strict=True) if has is side and count]
        for side in (True, False)
    )
    marked_ran_out = stopped_alike(with_mark, without, runout)
    if marked_ran_out != stopped_alike(without, with_mark, runout):
        return "runout" if marked_ran_out else "failure"
    # Nobody stops every specimen at a count of its own, so rows that are all alike but for their lives have failed.
    lives = with_mark + without
    scattered = len(lives) > 4 and len(set(lives)) > 0.8 * len(lives) and max(lives) > 2 * min(lives)
    if scattered and len(set(marked) - {None}) == 1:
        return "failure" if with_mark else "runout"
    return None


def stopped_alike(counts: list[float], others: list[float], runout: float | None) -> bool:
    """Whether these tests were stopped at a set count, which the others did not reach."""
    if not counts:
        return False
    if runout:
        return min(counts) >= 0.99 * runout and (not others or statistics.median(others) < runout)
    spread = max(counts) / min(counts)
    if others and (max(others) > 1.1 * max(counts) or statistics.median(others) > 0.95 * min(counts)):
        return False
    if (len(counts) > 1 and spread < 1.005) or (len(counts) > 3 and spread < 1.1 and others):
        return True
    return bool(others) and min(counts) >= max(*others, 1e6) and all(is_round(count, 1) for count in counts)


def is_round(count: float, digits: int) -> bool:
    """Whether a count has so few digits, give or take the little that a machine runs on past its preset."""
    return 0.9999 <= count / significant(count, digits) < 1.002


def shown_by_steps(marked: Marked, stress: list[float | None]) -> Outcome | None:
    """What the steps say of a mark: a staircase goes down after a failure, and up after a run-out."""
    tested = [(has, level) for has, level in zip(marked, stress, strict=True) if has is not None and level]
    moves = Counter((has, (after > level) - (after < level)) for (has, level), (_next, after) in pairwise(tested))

    def moves_after_the_mark(way: int) -> bool:
        agreeing = moves[True, way], moves[False, -way]
        return min(agreeing) >= 3 and sum(agreeing) >= 0.9 * moves.total()

    if moves_after_the_mark(-1):
        return "failure"
    return "runout" if moves_after_the_mark(1) else None
