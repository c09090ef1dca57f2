"""What a mistake in a profile's `options` did to the specimens that were tested with it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from msgspec import structs

from labstair.base import Text, _, figure, listed, ngettext
from labstair.campaign import events
from labstair.campaign._causes import Cause
from labstair.campaign._record import Record
from labstair.campaign._specimen import Specimen
from labstair.machine import Profile
from labstair.machine.host import scales_of


@dataclass(frozen=True)
class Factors:
    """What a specimen really got, over what was recorded."""

    amplitude: float = 1.0  # and its mean was right
    cycles: float = 1.0
    load: float = 1.0  # its amplitude, its mean and its readings alike
    unexplained: tuple[str, ...] = ()  # options that differ, and of which the driver says nothing


def factors_between(wrong: Profile, right: Profile) -> Factors:
    if wrong.options == right.options or wrong.driver != right.driver:
        return Factors()
    old, new = scales_of(wrong), scales_of(right)
    found = {quantity: scale / old[key][1] for key, (quantity, scale) in new.items() if key in old}
    differing = (key for key in {**wrong.options, **right.options} if wrong.options.get(key) != right.options.get(key))
    unexplained = tuple(key for key in differing if key not in new)
    return Factors(found.get("amplitude", 1.0), found.get("cycles", 1.0), found.get("load", 1.0), unexplained)


def factors_of(old: Specimen, new: Specimen) -> Factors:
    return Factors() if old.imported else factors_between(old.fixture.profile, new.fixture.profile)


def true_result(record: Record, specimen: Specimen, factor: float) -> events.SpecimenResult | None:
    """Its result with the count put right, unless a person gave that count."""
    result = specimen.result
    if factor == 1 or not result or not result.cycles or not _counted_by_the_machine(record, specimen):
        return result
    return structs.replace(result, cycles=max(1, round(result.cycles * factor)))


def _counted_by_the_machine(record: Record, specimen: Specimen) -> bool:
    counts = set()
    for entry in record.trail:
        match entry.event:
            case events.Recounted(specimen=specimen.number):
                return False
            case events.Ended(specimen=specimen.number, result=result) if entry.who == events.MACHINE:
                counts.add(result.cycles)
            case events.Interrupted(specimen=specimen.number, cycles=cycles, shown=shown):
                counts |= {cycles, shown.cycles if shown else cycles}
    return specimen.cycles in counts or specimen.cycles is None


def doubts_after(before: Record, after: Record, counts: Mapping[int, int]) -> Iterator[events.Event]:
    """What cannot be put right is left in doubt. `counts` has, by station, that of each paused specimen."""
    for old, new in zip(before.specimens, after.specimens, strict=True):
        factors, number = factors_of(old, new), old.number
        if factors.amplitude != 1 and old.load.mean:
            yield events.Doubted(number, Cause.RATIO_WAS_OTHER.of(), of_load=True, station=old.station)
        if factors.load != 1:
            scaled = Cause.LOAD_WAS_SCALED.of(factor=figure(factors.load, 4))
            yield events.Doubted(number, scaled, of_load=True, station=old.station)
        if factors.cycles == 1:
            continue
        put_right = _counted_by_the_machine(before, old)
        if put_right and not old.result and counts.get(old.station):
            yield events.Recounted(number, round(counts[old.station] * factors.cycles), station=old.station)
        if not put_right or before.crack_readings(number):
            scaled = Cause.COUNT_WAS_SCALED.of(factor=figure(factors.cycles, 4))
            yield events.Doubted(number, scaled, station=old.station)


def effects_of_the_profile(before: Record, after: Record) -> Iterator[Text]:
    pairs = list(zip(before.specimens, after.specimens, strict=True))
    if recounted := [(old.cycles, new.cycles) for old, new in pairs if old.cycles != new.cycles]:
        yield ngettext(
            "The cycles of {count} specimen are worked out anew: {old:,} becomes {new:,}.",
            "The cycles of {count} specimens are worked out anew: {old:,} becomes {new:,}.",
            len(recounted),
            old=recounted[-1][0],
            new=recounted[-1][1],
        )
    if doubted := [new.mounting.name for old, new in pairs if new.doubt != old.doubt]:
        yield _("These cannot be wholly put right, and are left in doubt: {names}.", names=listed(doubted))
    if keys := dict.fromkeys(key for old, new in pairs for key in factors_of(old, new).unexplained):
        yield _(
            "labstair cannot tell what these options did to the earlier loads and counts, so check those: {keys}.",
            keys=listed(keys),
        )
