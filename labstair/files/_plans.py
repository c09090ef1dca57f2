"""Plans from TOML files and from the shipped examples."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from msgspec.structs import replace

from labstair.base import FieldError, LabstairError, Notice, _, blank, explanation, locate, read_toml, shipped
from labstair.campaign import Change, Event, Record, StationChange, actions, events
from labstair.files._laboratory import read_laboratory
from labstair.files._pictures import read_picture
from labstair.files._sources import read_earlier
from labstair.machine import load_profile
from labstair.machine.host import check_driver
from labstair.plan import DETAIL, DRY_RUN, LIKE, LOGO, MACHINE, MOST_STATIONS, REPORT_LANGUAGE, Fixture, make_plan
from labstair.store import create

_OF_THE_REPORT = (DETAIL.key, LOGO.key, REPORT_LANGUAGE.key)


def read_plan(path: Path) -> dict[str, object]:
    values: dict[str, object] = read_toml(path)
    machine = values.get("machine")
    if isinstance(machine, str) and machine.lower().endswith(".toml"):
        values["machine"] = str(path.parent / machine)  # a plan and its files travel together
    if isinstance(logo := values.get("logo"), str) and logo:
        values["logo"] = str(path.parent / logo)
    if like := LIKE.optional(values.get("like")):
        values["like"] = [str(path.parent / each) for each in like]
    return values


def read_example(name: str) -> dict[str, object]:
    return read_plan(locate("examples", name))


def create_campaign(path: Path, values: Mapping[str, object]) -> list[Notice]:
    """Create a campaign file from a plan's values. Returns a notice of each value that has no effect or is doubtful."""
    if blank(values.get("machine")):
        raise FieldError(
            "machine",
            _("Machine is missing. Use one of {machines}, or a .toml file.", machines=", ".join(shipped("machines"))),
        )
    with _blaming_the_machine():
        profile = load_profile(MACHINE.of(values))
    sealed = replace(profile, simulated=True) if DRY_RUN.of(values) else profile
    if profile.spindles and blank(values.get("stations")):
        values = {**values, "stations": min(len(profile.spindles), MOST_STATIONS)}
    plan, notices = make_plan(values, profile, read_earlier(values.get("like"), sealed.simulated) or ())
    with _blaming_the_machine():
        check_driver(sealed, Fixture(plan, sealed).needs)
    own = report_details(Record(plan, sealed), values)
    create(path, plan, sealed, *own, *read_laboratory().for_campaign(Record(plan, sealed).supposing(*own)))
    return notices


@contextlib.contextmanager
def _blaming_the_machine() -> Iterator[None]:
    try:
        yield
    except LabstairError as error:
        raise FieldError("machine", explanation(error)) from None


def read_change(
    record: Record,
    values: Mapping[str, object],
    *,
    station: StationChange | None = None,
    mistake: bool = False,
    reason: str = "",
) -> Change:
    """A change, from the keys of a plan that are to change, with the files that they name."""
    given, profile = {key: value for key, value in values.items() if not blank(value)}, None
    for key in sorted(given.keys() & {"dry_run", "seed"}):
        raise FieldError(key, _("That is fixed when a campaign is made. Leave it out."))
    if "machine" in given:
        with _blaming_the_machine():
            profile = load_profile(MACHINE.of(given))
            if profile.simulated and not record.simulated:
                raise LabstairError(
                    _("{name} is a simulator, and this campaign holds real data. Name another.", name=profile.name)
                )
            profile = replace(profile, simulated=record.simulated)
    like = read_earlier(given.get("like"), record.simulated)
    plan = {key: value for key, value in given.items() if key not in ("machine", "like", *_OF_THE_REPORT)}
    return Change(
        values=plan, profile=profile, like=like, station=station or StationChange(), mistake=mistake, reason=reason
    )


def check_drivers(record: Record, made: Sequence[Event]) -> None:
    """Refuse events that would ask a station's driver for something that it cannot do."""
    then = record.supposing(*made)
    with _blaming_the_machine():
        for there in map(then.at, then.in_use):
            check_driver(there.profile, there.fixture.needs)


def report_details(record: Record, values: Mapping[str, object]) -> list[Event]:
    """The events that keep the `detail` lines, the `logo` and the `report_language` among those values."""
    made: list[Event] = [*actions.describe(record, DETAIL.optional(values.get(DETAIL.key)) or ())]
    if logo := LOGO.optional(values.get(LOGO.key)):
        made.append(read_picture(logo, None, record))
    language = values.get(REPORT_LANGUAGE.key)
    if not blank(language) and language != record.report_language:
        made.append(events.ReportLanguageSet(REPORT_LANGUAGE.read(language)))
    return made
