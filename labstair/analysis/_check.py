"""The one check of a series' specimens against its run-out count."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from labstair.analysis._series import Observation, SeriesData
from labstair.base import Notice, listed
from labstair.campaign import failed_within
from labstair.plan import Phase


def in_phase(series: SeriesData, phase: Phase) -> list[Observation]:
    return [each for each in series.observations if each.phase == phase]


def _candidates(series: SeriesData) -> list[Observation]:
    """The strength phase; or, where none was planned, the finite-life levels, which have the same run-out count."""
    return in_phase(series, "strength") or ([] if series.rule else in_phase(series, "life"))


def bearing(series: SeriesData) -> list[Observation]:
    """As they stand at the run-out count: a later failure survived it, and a run-out short of it shows nothing."""
    judged = ((each, failed_within(series.runout, each.failed, each.cycles)) for each in _candidates(series))
    return [
        each if failed == each.failed else replace(each, failed=failed) for each, failed in judged if failed is not None
    ]


def count_notices(series: SeriesData) -> Iterator[Notice]:
    judged = [(each, failed_within(series.runout, each.failed, each.cycles)) for each in _candidates(series)]
    count = f"the run-out count of {series.runout or 0:,.0f}"
    if short := [f"{each.label} at {each.cycles:,.0f}" for each, failed in judged if failed is None]:
        yield Notice("short_runout", f"Left out of the strength, as stopped short of {count}: {listed(short)}.")
    if late := [f"{each.label} at {each.cycles:,.0f}" for each, failed in judged if each.failed and not failed]:
        yield Notice("late_failure", f"Failed past {count}, and so a run-out for the strength: {listed(late)}.")


def pieces_of(tests: Sequence[Observation]) -> tuple[int, ...]:
    """A test that names no piece has one of its own."""
    return tuple(-1 - index if each.piece is None else each.piece for index, each in enumerate(tests))
