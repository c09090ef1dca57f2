"""Why there is no Dixon-Mood estimate, or what is doubtful about it."""

from collections.abc import Iterable, Iterator, Sequence

from labstair.analysis import Observation
from labstair.base import (
    Code,
    Hint,
    Message,
    Notice,
    Setting,
    Text,
    _,
    figure,
    joined,
    labelled,
    ngettext,
    sentences,
    spans_of,
)
from labstair.stats.strength import (
    INFERRED_TOLERANCE,
    MIN_D,
    Brackets,
    Counted,
    DixonMood,
    OffLevel,
    Scaled,
    Trials,
    groups_differ,
)

# The number usually asked of a staircase that is to give a standard deviation at all.
_FEW = 15
FEWEST_RETESTED = 3
_BY_CHANCE = 0.02


def why_missing(trials: Trials, count: Counted) -> Text:
    """Why these tests have no Dixon-Mood estimate."""
    if not trials.course.even:
        return _("Dixon-Mood needs a staircase, and these levels are by the adaptive rule.")
    if len(set(count.failed)) < 2:
        return sentences(
            _one_outcome(trials, count.failed), _("Dixon-Mood needs at least one failure and one run-out.")
        )
    if count.ladder and len(set(count.ladder.rungs)) > 1:
        return sentences(_("Dixon-Mood gives no mean above zero for these levels."), Hint(_("Check the stresses.")))
    if count.ladder:
        one_level = _("All specimens were tested at one level, and Dixon-Mood needs at least two.")
        return sentences(one_level, Hint(_("Test at the next level.")))
    if count.step:
        return _(
            "The levels are uneven: they do not keep to the step of {step}, and Dixon-Mood needs even steps.",
            step=str(count.step),
        )
    return sentences(
        _("The levels are uneven, or there is only one, and Dixon-Mood needs two or more in even steps."),
        Hint(_("If they were meant to be even, give the step."), Setting("step")),
    )


def _one_outcome(trials: Trials, failed: Sequence[bool]) -> Message:
    if any(trials.early):
        return _("The step or the rule was changed, and Dixon-Mood counts only the specimens since then.")
    if not failed:
        return _("No specimen has a valid result yet.")
    if len(failed) == 1:
        return _("There is only one specimen, a failure.") if failed[0] else _("There is only one specimen, a run-out.")
    if all(failed):
        return _("All {count} specimens failed, so the strength may lie below every level tried.", count=len(failed))
    return _("All {count} specimens ran out, so the strength may lie above every level tried.", count=len(failed))


def dixon_mood_notices(trials: Trials, count: Counted, tests: Sequence[Observation]) -> Iterator[Notice]:
    """What is doubtful about the Dixon-Mood estimate, or why there is none."""
    estimate, ladder = count.estimate, count.ladder
    if not estimate or not ladder:
        yield Notice(Code.NO_DIXON_MOOD, why_missing(trials, count))
        return
    if count.part:
        yield from _of_a_part(trials, count.part, tests)
    yield from _of_the_estimate(estimate)
    if count.off_level:
        yield _off_their_levels(trials, count, tests)
    elif ladder.misfit > INFERRED_TOLERANCE:
        yield Notice(
            Code.OFF_LEVEL, _("Stresses lie up to {misfit:.0%} of a step from their levels.", misfit=ladder.misfit)
        )
    if early := sum(trials.early):
        yield Notice(
            Code.PLAN_CHANGED,
            ngettext(
                "Dixon-Mood leaves out the {count} specimen from before the step or the rule was changed.",
                "Dixon-Mood leaves out the {count} specimens from before the step or the rule was changed.",
                early,
            ),
        )
    if estimate.counted < _FEW:
        yield Notice(
            Code.FEW_SPECIMENS,
            ngettext(
                "Only {count} specimen is counted, so these figures are uncertain.",
                "Only {count} specimens are counted, so these figures are uncertain.",
                estimate.counted,
            ),
        )
    yield from _of_the_order(trials, count)


def rows_of(tests: Sequence[Observation], indices: Iterable[int]) -> str:
    """Some of a table's tests, by the numbers of their rows."""
    return spans_of(tests[index].row or index + 1 for index in indices).replace(",", ", ")


def _of_a_part(trials: Trials, part: Sequence[int], tests: Sequence[Observation]) -> Iterator[Notice]:
    """That Dixon-Mood is of only some tests. It matters if others were made at the staircase's own levels."""
    others, rows = [index for index in range(len(tests)) if index not in part], rows_of(tests, part)
    yield Notice(
        Code.STAIRCASE_FOUND,
        ngettext(
            "Dixon-Mood is of the staircase in rows {rows}. It leaves out the {count} other specimen.",
            "Dixon-Mood is of the staircase in rows {rows}. It leaves out the {count} other specimens.",
            len(others),
            rows=rows,
        ),
    )
    # A failure above the staircase and a run-out below it agree with its result.
    lowest_failure = min(trials.stress[index] for index in part if trials.failed[index])
    highest_runout = max(trials.stress[index] for index in part if not trials.failed[index])
    telling = [
        index
        for index in others
        if (trials.stress[index] <= highest_runout if trials.failed[index] else trials.stress[index] >= lowest_failure)
    ]
    if telling:
        yield Notice(
            Code.TESTS_LEFT_OUT,
            ngettext(
                "Dixon-Mood leaves out row {rows}, which bears on the strength but is not part of the staircase.",
                "Dixon-Mood leaves out rows {rows}, which bear on the strength but are not part of the staircase.",
                len(telling),
                rows=rows_of(tests, telling),
            ),
        )


def _off_their_levels(trials: Trials, count: Counted, tests: Sequence[Observation]) -> Notice:
    def named(counts: bool) -> Text:
        return joined("; ", (one(each) for each in count.off_level if each.counts == counts))

    def one(each: OffLevel) -> Text:
        off = _("at {stress} in place of {level}", stress=figure(trials.stress[each.test]), level=figure(each.level))
        return sentences(tests[each.test].label, off)

    counted = _("Off its level, and counted by Dixon-Mood at that level, where it would have done the same")
    left_out = _("Off its level, and left out of Dixon-Mood")
    said = (labelled(label, names) for label, names in ((counted, named(True)), (left_out, named(False))) if names)
    return Notice(Code.OFF_LEVEL, joined(". ", (*said, _("The bound uses the real stresses."))))


def _of_the_estimate(estimate: DixonMood) -> Iterator[Notice]:
    if not estimate.balanced:
        yield Notice(
            Code.NOT_A_STAIRCASE,
            _("Not valid: no unbroken staircase gives these counts, so the Dixon-Mood figures may be biased."),
            Hint(_("Check the outcomes and any levels set by hand.")),
        )
    if estimate.d < MIN_D:
        yield Notice(
            Code.STD_FROM_STEP,
            _(
                "The standard deviation of {std} comes from the step (0.53 x step), not from the material, because D "
                "= {spread:.3f} is below {least}. The design strength rests on it.",
                std=figure(estimate.std, 3),
                spread=estimate.d,
                least=MIN_D,
            ),
        )
    elif estimate.spread > 2 * estimate.step.width:
        yield Notice(
            Code.SMALL_STEP, _("The step is below half the standard deviation, so Dixon-Mood is less accurate.")
        )


def _of_the_order(trials: Trials, count: Counted) -> Iterator[Notice]:
    if trials.retested and trials.course.retests:
        yield Notice(
            Code.RETESTS_COUNTED, _("Of each re-tested piece, its failure and its highest run-out are counted.")
        )
        if sum(count.failed) < FEWEST_RETESTED:
            yield Notice(
                Code.FEW_SPECIMENS,
                _("The IACS modified staircase needs at least {pieces} broken pieces.", pieces=FEWEST_RETESTED),
            )
    elif not count.ordered:
        yield Notice(
            Code.OUT_OF_ORDER, _("The specimens are not in staircase order, so the first ones are counted too.")
        )
    elif count.breaks:
        yield Notice(
            Code.OUT_OF_ORDER,
            ngettext(
                "Dixon-Mood counts {count} level that the staircase rule did not choose.",
                "Dixon-Mood counts {count} levels that the staircase rule did not choose.",
                count.breaks,
            ),
        )


def station_notices(trials: Trials, scaled: Scaled | None) -> Iterator[Notice]:
    names = sorted(set(trials.stations))
    if not scaled or len(names) < 2 or len(set(trials.failed)) < 2:
        return
    tests = [[index for index, station in enumerate(trials.stations) if station == name] for name in names]
    rows = list(zip(map(scaled.steps, trials.stress), trials.failed, trials.pieces, strict=True))
    groups = [Brackets.of(*zip(*(rows[index] for index in own), strict=True)) for own in tests]
    chance, means = groups_differ(groups, scaled.scatter)
    if chance < _BY_CHANCE:
        (low, weakest), *__, (high, strongest) = sorted(zip(means, names, strict=True))
        disagree = _(
            "The stations disagree by more than chance: station {weakest} points to {low}, and station {strongest} "
            "points to {high}.",
            weakest=weakest,
            low=figure(scaled.stress(low), 3),
            strongest=strongest,
            high=figure(scaled.stress(high), 3),
        )
        yield Notice(Code.STATIONS_DISAGREE, disagree, Hint(_("Check their loads and their alignment.")))
