"""The commands that change a campaign which is not running."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from labstair import campaign, control, files, present, store
from labstair.base import Field, Hint, LabstairError, Setting, Text, Words, _, blank, labelled, no_effect, sentences
from labstair.cli._options import PATH, file_argument, options
from labstair.cli._output import back_up, has_terminal, say, say_warning, show, then_run, warn, words
from labstair.plan import LOGO, PLAN_FIELDS

_REASON = Field("reason", _("The reason"), Words(2000), _("Kept in the log with your name and the time."))
_STATION_KEYS = ("station", "add_station", "retire", "rename", "port")
_AMENDED = [
    replace(each, default="", otherwise="") for each in PLAN_FIELDS.values() if each.key not in ("dry_run", "seed")
]


@click.command()
@file_argument
@options(_REASON, of_a_plan=True)
@click.option(
    "--mistake", is_flag=True, help="The old value was typed wrongly, so the earlier specimens are put right."
)
@click.option("--preview", is_flag=True, help="Say what it would do, and change nothing.")
@click.option("--yes", is_flag=True, help="Do not ask first. Without a terminal it never does.")
@click.option("--station", metavar="NAME", help="Change the machine, frequency, loading or arm of this one alone.")
@click.option("--add-station", metavar="NAME", help="Add a station like the first, or bring a retired one back.")
@click.option("--retire", metavar="NAME", help="Take this station out of use.")
@click.option("--rename", metavar="NAME", help="The new name of the --station.")
@click.option("--port", metavar="PORT", help="The port of that station.")
@options(*_AMENDED, of_a_plan=True)
def amend(file: Path, reason: str | None, mistake: bool, preview: bool, yes: bool, **given: Any) -> None:
    """Change the plan or the stations, from now on or to put a mistake right.

    It first says what that does to the specimens already tested.
    """
    station = _station_change(**{key: given.pop(key) or "" for key in _STATION_KEYS})
    why = _REASON.read("-" if preview and blank(reason) else reason)

    def make(record: "campaign.Record") -> Sequence["campaign.Event"]:
        details = files.report_details(record, given)
        change = files.read_change(record, given, station=station, mistake=mistake, reason=why)
        if details and change == campaign.Change(reason=change.reason):
            return [] if preview else details
        found = control.amendment(record, change)
        files.check_drivers(record, found.events)
        warn(found.notices)
        show(*map(present.Paragraph, present.amendment_lines(record, found)))
        if preview or (has_terminal() and not yes and not click.confirm(words(_("Record this?")))):
            return []
        return [*found.events, *details]

    before = len(store.read_record(file).trail)
    if len(_record(file, make).trail) > before:
        say(_("Recorded."), then_run(_("Carry on with"), "run", file))
    else:
        say(_("Nothing was changed."))


def _station_change(station: str, add_station: str, retire: str, rename: str, port: str) -> "campaign.StationChange":
    named = [each for each in (station, add_station, retire) if each]
    if len(named) > 1:
        raise LabstairError(
            _("The station is named more than once."),
            Hint(_("Use one of these at a time."), Setting("station"), Setting("add_station"), Setting("retire")),
        )
    return campaign.StationChange(
        name="".join(named), add=bool(add_station), retire=bool(retire), new_name=rename, port=port
    )


@click.command()
@file_argument
@options(_REASON, of_a_plan=True)
def close(file: Path, reason: str | None) -> None:
    """End a campaign with the specimens that it has, so that its report is final."""
    why, before = {"why": _REASON.read(reason)}, store.read_record(file)
    record = _record(file, lambda now: control.closing(now, why))
    for each in before.running:
        say_warning(_("{name} had no result, and is now invalid.", name=each.mounting.name))
    say(
        _("Closed with {done} of {planned} planned tests.", done=len(record.valid), planned=before.planned),
        then_run(_("To undo it"), "reopen", file),
    )


@click.command()
@file_argument
@options(_REASON, of_a_plan=True)
def reopen(file: Path, reason: str | None) -> None:
    """Go on with a campaign that was closed."""
    why = {"why": _REASON.read(reason)}
    record = _record(file, lambda now: [campaign.actions.reopen(now, why)])
    say(
        _("{done} of {planned} tests are done.", done=len(record.valid), planned=record.planned),
        then_run(_("Carry on with"), "run", file),
    )


@click.command()
@file_argument
@click.argument("specimen")
@click.option("--origin", metavar="TEXT", help="Of the fracture: surface, inclusion, interior, or your own words.")
@click.option("--temperature", metavar="VALUE", help="In °C.")
@click.option("--remark", metavar="TEXT")
@click.option("--photo", metavar="PICTURE", multiple=True, help="Kept in the campaign file. Can be repeated.")
@click.option("--drop-photo", metavar="NAME", multiple=True, help="Take it out of the report and the exports.")
@click.option(
    "--machine-files",
    metavar="PATH",
    type=PATH,
    multiple=True,
    help="Take its measured load from this test's folder or file. Repeat it if the specimen had several tests.",
)
@click.option(
    "--decide",
    metavar="measured|failure|keep|void",
    help="If its load is in doubt: count it at its measured stress, or as a failure where its readings show one; keep "
    "it as recorded; or make it invalid.",
)
@click.option("--reason", metavar="TEXT", help="For that decision.")
def observe(
    file: Path,
    specimen: str,
    photo: tuple[str, ...],
    drop_photo: tuple[str, ...],
    machine_files: tuple[Path, ...],
    decide: str | None,
    reason: str | None,
    **given: str | None,
) -> None:
    """Show or record what was seen and measured of a SPECIMEN, given by its name or number."""
    seen = {key: text for key, text in given.items() if text is not None}
    number = campaign.actions.specimen_named(record := store.read_measured(file), specimen)
    if reason and not decide:
        warn(no_effect(["reason"], _("Nothing is decided.")))

    def make(now: "campaign.Record") -> list["campaign.Event"]:
        made = files.observations(now, number, seen, photo, drop_photo)
        if machine_files:
            attached, notices = files.attached_files(now, number, machine_files)
            warn(notices)
            made += attached
        if decide:
            decided = campaign.decide(now.supposing(*made), number, {"decide": decide, "why": _REASON.read(reason)})
            show(*map(present.Paragraph, present.effect_lines(now.supposing(*made), decided)))
            made += decided
        return made

    if seen or photo or drop_photo or machine_files or decide:
        record = _record(file, make)
    _show_specimen(file, record, record.specimens[number - 1])


def _show_specimen(file: Path, record: "campaign.Record", test: "campaign.Specimen") -> None:
    photos = ", ".join(each.name for each in record.pictures if each.specimen == test.number)
    facts: list[tuple[Text, Text]] = [
        (_("Specimen"), str(test.mounting)),
        (_("Seen"), test.observed.findings if test.observed else ""),
        (_("Photographs"), photos),
        (_("Load"), test.load_text(test.measured)),
        *((_("File"), f"{each.name} {each.sha256}") for kept in test.files for each in kept.files),
    ]
    if test.decided:
        facts.append((_("Decided"), labelled(campaign.DECISION_WORDS[test.decided.decision], test.load_doubt)))
    show(present.Facts(facts))
    if test.undecided:
        say_warning(labelled(_("{name} is in doubt", name=test.mounting.name), test.load_doubt))
        for choice, what in campaign.choices_for(test).items():
            say(then_run(what, "observe", file, test.mounting.name, "--decide", choice, "--reason", "TEXT"), err=True)


@click.command()
@file_argument
@click.argument("detail", metavar="[LABEL=TEXT]...", nargs=-1)
@options(replace(LOGO, help=sentences(LOGO.help, _("`none` takes it out."))), of_a_plan=True)
def details(file: Path, **given: object) -> None:
    """Show or set what the report says of who and what.

    Each is kept in the campaign, such as "Customer=Ulsan Forge". One with no text is taken out.
    """
    changing = not all(map(blank, given.values()))
    record = _record(file, lambda now: files.report_details(now, given)) if changing else store.read_record(file)
    texts = dict.fromkeys(campaign.USUAL_DETAILS, "") | record.details
    rows = [(campaign.detail_label(label), text) for label, text in texts.items()]
    rows += [(LOGO.label, each.name) for each in record.pictures if each.specimen is None]
    show(present.Facts(rows))


def _record(file: Path, make: Callable[["campaign.Record"], Sequence["campaign.Event"]]) -> "campaign.Record":
    """Add events to a campaign, and to its backups."""
    before = len(store.read_record(file).trail)
    if len((record := files.add_events(file, make)).trail) > before:
        back_up(file)
    return record
