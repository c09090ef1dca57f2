"""The one check of a series' specimens against its run-out count."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from labstair.analysis._series import Observation, SeriesData
from labstair.base import Code, Notice, Numerals, Text, _, joined, labelled, sentences
from labstair.campaign import failed_within
from labstair.plan import Phase

_MOST_NAMED = 6


def in_phase(series: SeriesData, phase: Phase) -> list[Observation]:
    return [each for each in series.observations if each.phase == phase]


def _candidates(series: SeriesData) -> list[Observation]:
    """The strength phase; or, where none was planned, the finite-life levels, which have the same run-out count."""
    return in_phase(series, "strength") or ([] if series.rule else in_phase(series, "life"))


def bearing(series: SeriesData) -> list[Observation]:
    """The tests that bear on the strength, as they stand at the run-out count.

    A failure past that count survived it, and a run-out short of it shows nothing.
    """
    judged = ((each, failed_within(series.runout, each.failed, each.cycles)) for each in _candidates(series))
    return [
        each if failed == each.failed else replace(each, failed=failed) for each, failed in judged if failed is not None
    ]


def count_notices(series: SeriesData) -> Iterator[Notice]:
    """Notices of the tests that ended short of the run-out count, or failed past it."""
    judged = [(each, failed_within(series.runout, each.failed, each.cycles)) for each in _candidates(series)]
    runout = series.runout or 0
    if short := [each for each, failed in judged if failed is None]:
        left_out = _("Left out of the strength, as stopped short of the run-out count of {runout:,.0f}", runout=runout)
        yield Notice(Code.SHORT_RUNOUT, labelled(left_out, _with_cycles(short)))
    if late := [each for each, failed in judged if each.failed and not failed]:
        survived = _("Failed past the run-out count of {runout:,.0f}, and so a run-out for the strength", runout=runout)
        yield Notice(Code.LATE_FAILURE, labelled(survived, _with_cycles(late)))


def _with_cycles(tests: Sequence[Observation]) -> Text:
    named = [sentences(each.label, Numerals(f"({each.cycles:,.0f})")) for each in tests[:_MOST_NAMED]]
    return joined(", ", [*named, f"... (+{len(tests) - len(named)})" if tests[_MOST_NAMED:] else None])


def pieces_of(tests: Sequence[Observation]) -> tuple[int, ...]:
    """A number for each test's piece. A test that names no piece has one of its own."""
    return tuple(-1 - index if each.piece is None else each.piece for index, each in enumerate(tests))
