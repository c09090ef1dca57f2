"""Each row's outcome. A wrong guess here turns the result upside down, so what is not proven is asked."""

import statistics
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from labstair.base import counted, printable, significant
from labstair.campaign import OUTCOME_WORDS, Outcome
from labstair.files.reading._figures import Figures
from labstair.files.reading._grid import looks_numeric
from labstair.files.reading._table import UserTable, folded, text_in
from labstair.files.reading._vocabulary import asks_about, legend_in, meaning, meaning_in_phrase, role_of

_OPPOSITE: dict[str, Outcome] = {"failure": "runout", "runout": "failure"}
_SPELT: dict[str | None, Outcome] = {each: each for each in OUTCOME_WORDS}
_ASK = "Say it with ⟦one_means=failure⟧ or ⟦one_means=runout⟧."
Outcomes = list[Outcome | None]  # None where a row has no result


def read_outcomes(table: UserTable, columns: Sequence[int], stress: Figures, cycles: Figures) -> Outcomes:
    if not columns:
        return _from_cycles(table, cycles)
    outcomes = _from_ticks(table, columns) if len(columns) == 2 else _from_column(table, columns[0], stress, cycles)
    for index, exceeded in enumerate(cycles.exceeded):
        if exceeded and outcomes[index] == "failure":
            raise table.error(
                index, columns[0], "a failure, but its cycles are marked as a run-out's. Correct one of them."
            )
        if exceeded and not outcomes[index]:
            outcomes[index] = "runout"
    if not (table.options.outcomes or table.options.one_means or table.headed("plan_step") is not None):
        _check_against_cycles(table, columns[0], outcomes, cycles)
    return outcomes


def _check_against_cycles(table: UserTable, column: int, outcomes: Outcomes, cycles: Figures) -> None:
    broke, held = ([i for i, each in enumerate(outcomes) if each == side and cycles.values[i]] for side in _OPPOSITE)
    lives, counts = ([cycles.values[index] or 0 for index in side] for side in (broke, held))
    if (
        len(lives) > 1
        and len(set(counts)) > 1
        and _stopped_alike(lives, counts, None)
        and max(counts) > 1.1 * min(counts)
    ):
        long, short = (printable(table.texts(column)[side[0]]) for side in (broke, held))
        raise table.refusal(
            f"by {table.label(column)}, the rows that stopped alike at {min(lives):,.0f} cycles failed, and the "
            f"shorter ones ran out. The cycles say the opposite. Give ⟦outcomes={short}=failure,{long}=runout⟧, "
            f"or ⟦outcomes={long}=failure,{short}=runout⟧ if the marks are right."
        )
    top = max(lives, default=0)
    if counts.count(top) > 1 and _is_round(top, 1):
        late = [index for index in broke if cycles.values[index] == top]
        text = f"A failure stands exactly at the run-out count in {table.rows_named(late)}. Correct its mark"
        word = printable(table.texts(column)[late[0]])
        table.doubt("column_doubt", f"{text}, or if that is right, give ⟦outcomes={word}=failure⟧.")


def _holds_remarks(table: UserTable, column: int) -> bool:
    """Such a column marks the run-outs, and may say anything of a failure."""
    return role_of(table.heading(column))[0] in ("remark", "other", "condition")


def _meanings(table: UserTable, column: int) -> list[str]:
    cells = table.cells(column)
    known = {cell: table.meaning(cell) for cell in dict.fromkeys(cells)}
    letters, asked = {str(cell).lower() for cell in known}, asks_about(table.heading(column))
    said = {folded(word) for word in table.options.outcomes}
    table.used |= {"outcomes"} if said & {folded(text_in(cell)) for cell in known} else set()
    # A letter goes by its company: F beside T is false, R beside NR a rupture, and S beside N is yes.
    others = {
        "f": "0" * ("t" in letters or (letters <= {"f", ""} and asked == "runout")),
        "r": "failure"
        * ("nr" in letters or (letters <= {"r", ""} and asked == "failure" and table.heading(column)[0] in "rR")),
        "s": "1" * ("n" in letters and letters <= {"s", "n", ""}),
    }
    known |= {
        cell: other for cell in known if (other := others.get(str(cell).lower())) and str(cell).lower() not in said
    }
    for cell, found in known.items():
        if found is None and isinstance(cell, str) and not looks_numeric(cell):
            found = known[cell] = meaning_in_phrase(cell)
            found = found if found or _holds_remarks(table, column) else None
        if found is None:
            word = printable(text_in(cell))[:40]
            raise table.error(
                cells.index(cell),
                column,
                f"'{word}' is no outcome that labstair knows. Say what it means, with ⟦outcomes={word}=failure⟧, "
                f"⟦outcomes={word}=runout⟧ or invalid; or name the right column with ⟦columns⟧.",
            )
    return [known[cell] or "" for cell in cells]


def _from_ticks(table: UserTable, columns: Sequence[int]) -> Outcomes:
    """A column for each outcome, with a mark in one of them."""
    outcomes: Outcomes = [None] * len(table.rows)
    for column in columns:
        affirmed = _SPELT[asks_about(table.heading(column))]
        for index, found in enumerate(_meanings(table, column)):
            if found in ("1", "o", affirmed, "invalid"):
                if outcomes[index] and "invalid" not in (found, outcomes[index]):
                    raise table.error(index, column, "both outcomes are marked. Give each specimen a row of its own.")
                outcomes[index] = "invalid" if "invalid" in (found, outcomes[index]) else affirmed
    return outcomes


def _from_column(table: UserTable, column: int, stress: Figures, cycles: Figures) -> Outcomes:
    texts = table.texts(column)
    # Two words that say the same, as C and S do in English, are not these words.
    said = {meaning(each) or meaning_in_phrase(each) or (None if each else "") for each in set(texts)}
    unknown = not table.options.outcomes and said in ({None}, {"runout"}) and "NR" not in map(str.upper, texts)
    if unknown and (long := outlasting(texts, cycles)) is not None and (None in said or max(map(len, set(texts))) < 3):
        long, short = printable(long), printable(min(set(texts) - {long}))
        text = f"labstair does not know '{short}' and '{long}' in {table.label(column)}."
        raise table.refusal(f"{text} By the cycles, give ⟦outcomes={short}=failure,{long}=runout⟧.")
    found = _meanings(table, column)
    kinds = set(found) - {"", "invalid"}
    if kinds & {"1", "0", "o"}:
        if spelt := kinds & {"failure", "runout"}:
            raise table.error(
                next(index for index, each in enumerate(found) if each in kinds - spelt),
                column,
                "a mark among words, so its meaning is not clear. Write failure or runout.",
            )
        one = _meaning_of_one(table, column, found, stress, cycles)
        key = _SPELT | {"1": one, "0": _OPPOSITE[one], "o": _OPPOSITE[one]}
        outcomes = [key.get(each) for each in found]
    else:
        outcomes = [_SPELT.get(each) for each in found]
    remarks = _holds_remarks(table, column) and any(cycles.values)
    if "" in found and (not kinds or (remarks and kinds == {"failure"})):
        return [said or inferred for said, inferred in zip(outcomes, _from_cycles(table, cycles), strict=True)]
    if "" in found and (len(kinds) == 1 or (remarks and "runout" in kinds)):
        _fill_unmarked(table, column, outcomes, cycles, ticks=kinds == {"1"})
    return outcomes


def _fill_unmarked(table: UserTable, column: int, outcomes: Outcomes, cycles: Figures, ticks: bool) -> None:
    """Many tables mark one outcome only."""
    marked = "runout" if "runout" in outcomes else "failure"
    other, counts = _OPPOSITE[marked], cycles.values
    blank = [i for i, each in enumerate(outcomes) if not each and not cycles.exceeded[i]]
    lives = [count for count, each in zip(counts, outcomes, strict=True) if each == marked and count]
    if lives or not ticks:
        blank = [index for index in blank if counts[index]]
        rest = [counts[index] or 0 for index in blank]
        if other == "runout" and not (ticks or _stopped_alike(rest, lives, table.options.runout)):
            return
        if other == "failure" and lives:
            # An unmarked row at the run-out count may be a run-out whose mark was forgotten.
            blank = [index for index in blank if not 1 <= (counts[index] or 0) / min(lives) < 1.001]
    for index in blank:
        outcomes[index] = other
    if blank and blank[-1] == len(outcomes) - 1 and not counts[-1]:
        table.notes.add(
            "last_row_unmarked", f"The last row, {table.numbers[-1]}, has no mark. Delete it if it is not tested yet."
        )
    if blank:
        table.notes.add(
            "outcomes_inferred",
            f"{counted(len(blank), 'row')} with no mark in {table.label(column)}: {OUTCOME_WORDS[other]}.",
        )


def _meaning_of_one(table: UserTable, column: int, found: list[str], stress: Figures, cycles: Figures) -> Outcome:
    shown = next((text_in(cell) for cell, each in zip(table.cells(column), found, strict=True) if each == "1"), "1")
    subject = f"'{printable(shown)}' in {table.label(column)}"
    if table.options.one_means:
        one = _SPELT[table.option("one_means")]
        table.notes.add("mark_meaning", f"{subject} is taken as a {OUTCOME_WORDS[one]}, as ⟦one_means⟧ says.")
        return one
    ticks = "0" not in found and "o" not in found
    ones = [None if each == "invalid" or (not each and not ticks) else each == "1" for each in found]
    legend = legend_in(table.heading(column)) or legend_in(table.titles)
    heading = None if legend else asks_about(table.heading(column))
    signs = {
        "the legend": legend,
        "the cycles": _shown_by_cycles(ones, cycles, table.options.runout),
        "the staircase's steps": _shown_by_steps(ones, stress.values),
        # Under `broken?`, O is yes to some laboratories and a run-out to others.
        "the heading": heading if "o" not in found else None,
        "custom (X and O)": "failure" if "o" in found and not (heading or legend) and shown.lower() in "x×✕1" else None,
    }
    said = {sign: each for sign, each in signs.items() if each}
    if not said:
        raise table.refusal(f"nothing proves whether {subject} means a failure or a run-out. {_ASK}")
    if len(set(said.values())) > 1:
        views = ", and ".join(f"a {OUTCOME_WORDS[_SPELT[each]]} by {sign}" for sign, each in said.items())
        raise table.refusal(f"{subject} means {views}. {_ASK}")
    sign, proven = next(iter(said.items()))
    table.notes.add("mark_meaning", f"{subject} is taken as a {OUTCOME_WORDS[_SPELT[proven]]}, going by {sign}.")
    return _SPELT[proven]


def _shown_by_cycles(ones: list[bool | None], cycles: Figures, runout: float | None) -> str | None:
    exceeded = {one for one, marked in zip(ones, cycles.exceeded, strict=True) if marked and one is not None}
    if len(exceeded) == 1:
        return "runout" if exceeded.pop() else "failure"
    marked, rest = (
        [count for one, count in zip(ones, cycles.values, strict=True) if one is side and count]
        for side in (True, False)
    )
    first, second = _stopped_alike(marked, rest, runout), _stopped_alike(rest, marked, runout)
    if first != second:
        return "runout" if first else "failure"
    lives = marked + rest
    if (
        len(set(ones) - {None}) == 1
        and len(lives) > 4
        and len(set(lives)) > 0.8 * len(lives)
        and max(lives) > 2 * min(lives)
    ):
        return "failure" if marked else "runout"  # nobody stops every specimen at a count of its own
    return None


def _stopped_alike(counts: list[float], others: list[float], runout: float | None) -> bool:
    """Whether these were stopped at a set count, which the others did not reach."""
    if not counts:
        return False
    if runout:
        return min(counts) >= 0.99 * runout and (not others or statistics.median(others) < runout)
    spread = max(counts) / min(counts)
    if others and (max(others) > 1.1 * max(counts) or statistics.median(others) > 0.95 * min(counts)):
        return False
    if (len(counts) > 1 and spread < 1.005) or (len(counts) > 3 and spread < 1.1 and others):
        return True
    return bool(others) and min(counts) >= max(*others, 1e6) and all(_is_round(count, 1) for count in counts)


def _is_round(count: float, digits: int) -> bool:
    """A machine may run on a little past its preset."""
    return 0.9999 <= count / significant(count, digits) < 1.002


def _shown_by_steps(ones: list[bool | None], stress: list[float | None]) -> str | None:
    """In a staircase every failure is followed by a lower level, and every run-out by a higher."""
    tested = [(one, level) for one, level in zip(ones, stress, strict=True) if one is not None and level]
    moves = Counter((one, (after > level) - (after < level)) for (one, level), (_, after) in pairwise(tested))
    for outcome, way in (("failure", -1), ("runout", 1)):
        agreeing = moves[True, way], moves[False, -way]
        if min(agreeing) >= 3 and sum(agreeing) >= 0.9 * moves.total():
            return outcome
    return None


def _from_cycles(table: UserTable, cycles: Figures) -> Outcomes:
    counts = [count for count in cycles.values if count]
    if not counts:
        if not table.rows:
            return []
        raise table.refusal(
            "no column gives the outcomes. Add one, or name it with ⟦columns⟧ and its words with ⟦outcomes⟧."
        )
    limit = table.options.runout
    if limit is None and any(cycles.exceeded):
        marks = set(zip(cycles.values, cycles.exceeded, strict=True))
        if both := [count for count, marked in marks if count and marked and (count, False) in marks]:
            raise table.refusal(f"only some rows at {both[0]:,.0f} cycles are marked. Give the count with ⟦runout⟧.")
        table.notes.add(
            "outcomes_inferred", "There is no outcome column: rows whose cycles are marked, as by >, are the run-outs."
        )
    elif limit := limit or _evident_runout(table, counts):
        table.notes.add(
            "outcomes_inferred",
            f"There is no outcome column: rows at {limit:,.0f} cycles or more are run-outs, and the rest failures.",
        )
    else:
        table.notes.add(
            "outcomes_inferred",
            "There is no outcome column and no sign of a run-out count, so every row is a failure. "
            "If some ran out, give the count with ⟦runout⟧.",
        )
    return [
        "runout" if marked or (count and limit and count >= limit) else "failure" if count else None
        for count, marked in zip(cycles.values, cycles.exceeded, strict=True)
    ]


def _evident_runout(table: UserTable, counts: list[float]) -> float | None:
    top = max(counts)
    at_top = [count for count in counts if count > 0.998 * top]
    near_top = [count for count in counts if count > 0.95 * top]
    presets = Counter(significant(count, 1) for count in counts if count >= 1e6 and _is_round(count, 1))
    earlier = [count for count, times in presets.items() if times > 1 and count < 0.99 * top]
    if not earlier and (counts.count(top) > 2 or (len(at_top) > 1 and _is_round(min(at_top), 2))):
        return min(at_top)
    if earlier or len(at_top) > 1 or len(near_top) > 2 or (top >= 1e5 and _is_round(top, 1)):
        likely = min(earlier, default=significant(min(near_top), 2))
        raise table.refusal(
            f"there is no outcome column, and the rows from about {likely:,.0f} cycles may be run-outs. Give the "
            f"run-out count, such as ⟦runout={likely:.0f}⟧; one above the longest life makes all rows failures."
        )
    return None


def outlasting(texts: list[str], cycles: Figures, loosely: bool = False) -> str | None:
    """Of just two entries, the one whose rows have the longest lives, and all alike; or `loosely`, all longer."""
    if len(words := set(texts)) != 2:
        return None
    lives = {word: [n for text, n in zip(texts, cycles.values, strict=True) if n and text == word] for word in words}
    short, long = sorted(words, key=lambda each: statistics.median(lives[each] or [0]))
    least = min(lives[long], default=0)
    alike = lives[short] and (max(lives[long]) < 1.1 * least or (loosely and max(lives[short]) < least))
    return long if alike and sum(each > least for each in lives[short]) <= len(lives[short]) / 5 else None
