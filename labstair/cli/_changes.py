"""The commands that change a campaign which is not running."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from labstair import campaign, control, files, machine as machines, plan, present, store
from labstair.base import (
    Field,
    Hint,
    LabstairError,
    Setting,
    Text,
    Words,
    _,
    blank,
    labelled,
    listed,
    no_effect,
    sentences,
)
from labstair.cli._groups import PLAN_GROUPS, GroupedCommand
from labstair.cli._options import PATH, file_argument, options
from labstair.cli._output import back_up, has_terminal, say, say_warning, show, then_run, warn, words
from labstair.plan import LOGO, PLAN_FIELDS, REPORT_LANGUAGE

_REASON = Field("reason", _("The reason"), Words(2000), _("Kept in the log with your name and the time."))
_SIGNED_BY = Field(
    "signed_by",
    _("Your name"),
    Words(),
    _("Who makes this change; named in the log and the report."),
    otherwise=_("Default: your login name, or the campaign's operator if the login is a shared one."),
)
_STATION_KEYS = ("station", "add_station", "retire", "rename", "port")
_AMENDED = [
    replace(each, default="", otherwise="") for each in PLAN_FIELDS.values() if each.key not in ("dry_run", "seed")
]


_OF_THE_CHANGE = {"The change": ("reason", "signed_by", "mistake", "preview", "yes"), "Stations": _STATION_KEYS}


@click.command(cls=GroupedCommand, groups=_OF_THE_CHANGE | PLAN_GROUPS)
@file_argument
@options(_REASON, _SIGNED_BY, of_a_plan=True)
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
    signed_by = given.pop("signed_by")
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

    who = "" if preview else _signer(file, signed_by, ask=not yes)
    before = len(store.read_record(file).trail)
    if len(_record(file, make, who).trail) > before:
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
@options(_REASON, _SIGNED_BY, of_a_plan=True)
@click.option("--yes", is_flag=True, help="Do not ask before paused specimens become invalid.")
def close(file: Path, reason: str | None, signed_by: str | None, yes: bool) -> None:
    """End a campaign with the specimens that it has, so that its report is final."""
    why, before = {"why": _REASON.read(reason)}, store.read_record(file)
    control.closing(before, why)  # so that a refusal comes before any question
    if before.running and has_terminal() and not yes:
        names = listed(each.mounting.name for each in before.running)
        question = _("These have no result, and would become invalid: {names}. Close all the same?", names=names)
        if not click.confirm(words(question)):
            say(_("Nothing was changed."))
            return
    record = _record(file, lambda now: control.closing(now, why), _signer(file, signed_by, ask=not yes))
    for each in before.running:
        say_warning(_("{name} had no result, and is now invalid.", name=each.mounting.name))
    say(_("Closed."), record.tally, then_run(_("To undo it"), "reopen", file))


@click.command()
@file_argument
@options(_REASON, _SIGNED_BY, of_a_plan=True)
def reopen(file: Path, reason: str | None, signed_by: str | None) -> None:
    """Go on with a campaign that was closed. Specimens that closing made invalid are paused again."""
    why = {"why": _REASON.read(reason)}
    campaign.reopen(store.read_record(file), why)  # so that a refusal comes before any question
    record = _record(file, lambda now: campaign.reopen(now, why), _signer(file, signed_by))
    for each in record.running:
        say(_("{name} is no longer invalid. Check that it is still in its machine.", name=each.mounting.name))
    say(record.tally, then_run(_("Carry on with"), "run", file))


@click.command()
@file_argument
@click.argument("specimen")
@click.option("--origin", metavar="TEXT", help="Of the fracture: surface, inclusion, interior, or your own words.")
@click.option("--temperature", metavar="VALUE", help="In °C.")
@click.option("--remark", metavar="TEXT")
@click.option("--ended", metavar="DATE", help="When it ended, such as 2026-12-18 or 2026-12-18 16:30.")
@options(_SIGNED_BY, of_a_plan=True)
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
    ended: str | None,
    signed_by: str | None,
    **given: str | None,
) -> None:
    """Show or record what was seen and measured of a SPECIMEN, given by its name or number."""
    seen = {key: text for key, text in given.items() if text is not None}
    number = campaign.actions.specimen_named(record := store.read_measured(file), specimen)
    if reason and not decide:
        warn(no_effect(["reason"], _("Nothing is decided.")))

    def make(now: "campaign.Record") -> list["campaign.Event"]:
        made = files.observations(now, number, seen, photo, drop_photo)
        if ended:
            if not now.specimens[number - 1].result:
                raise LabstairError(_("This specimen has no result yet, and so has not ended. Enter its result first."))
            made += campaign.dated(now.specimens[number - 1], ended)
        if machine_files:
            attached, notices = files.attached_files(now, number, machine_files)
            warn(notices)
            made += attached
        if decide:
            decided = campaign.decide(now.supposing(*made), number, {"decide": decide, "why": _REASON.read(reason)})
            show(*map(present.Paragraph, present.effect_lines(now.supposing(*made), decided)))
            made += decided
        return made

    if seen or photo or drop_photo or machine_files or decide or ended:
        record = _record(file, make, _signer(file, signed_by) if decide or signed_by else "")
    _show_specimen(file, record, record.specimens[number - 1])


def _show_specimen(file: Path, record: "campaign.Record", test: "campaign.Specimen") -> None:
    photos = ", ".join(each.name for each in record.pictures if each.specimen == test.number)
    facts: list[tuple[Text, Text]] = [
        (_("Specimen"), str(test.mounting)),
        (_("Ended"), campaign.events.day_of(test.ended_at) if test.ended_at else ""),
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
@options(replace(LOGO, help=sentences(LOGO.help, _("`none` takes it out."))), REPORT_LANGUAGE, of_a_plan=True)
def details(file: Path, **given: object) -> None:
    """Show or set what the report says of who and what.

    Each is kept in the campaign, such as "Customer=Ulsan Forge". One with no text is taken out.
    """
    changing = not all(map(blank, given.values()))
    record = _record(file, lambda now: files.report_details(now, given)) if changing else store.read_record(file)
    texts = dict.fromkeys(campaign.USUAL_DETAILS, "") | record.details
    rows = _detail_lines(texts)
    rows += [(LOGO.label, each.name) for each in record.pictures if each.specimen is None]
    rows += [(REPORT_LANGUAGE.label, record.report_language)] if record.report_language else []
    show(present.Facts(rows))


@click.command()
@click.argument("detail", metavar="[LABEL=TEXT]...", nargs=-1)
@click.option("--machine", metavar="PROFILE", help="The profile of the machine that these details are for.")
@options(replace(LOGO, help=sentences(LOGO.help, _("`none` takes it out."))), of_a_plan=True)
def laboratory(detail: tuple[str, ...], machine: str | None, logo: str | None) -> None:
    """Show or set what all reports say of the laboratory and its machines.

    The labels are Laboratory and Place of test; and with --machine: Machine, Serial no., Calibration and Load
    uncertainty. This PC keeps them, and gives them to each campaign that lacks them.
    """
    kept = files.read_laboratory()
    changed = kept.with_details(campaign.details_in(detail), machine and machines.load_profile(machine).name)
    changed = changed.with_logo(files.read_picture(logo)) if logo else changed
    if changed != kept:
        files.save_laboratory(changed)
    own = dict.fromkeys(campaign.LABORATORY_DETAILS, "") | changed.details
    show(
        present.Facts([*_detail_lines(own), (LOGO.label, changed.logo_name)]),
        *(present.Part("machine", name, present.Facts(_detail_lines(each))) for name, each in changed.machines.items()),
    )


def _detail_lines(details: Mapping[str, str]) -> list[tuple[Text, Text]]:
    return [(campaign.detail_label(label), text) for label, text in details.items()]


def _signer(file: Path, signed_by: str | None, ask: bool = True) -> str:
    """Who signs a change. Where no person's name is known, a terminal asks for one."""
    who = _SIGNED_BY.optional(signed_by) or files.usual_signer(store.read_record(file))
    if signed_by or plan.is_a_person(who):
        return who
    if ask and has_terminal():
        return _SIGNED_BY.read(click.prompt(words(_SIGNED_BY.label)))
    say_warning(_("No person's name is known for this change."), Hint(_("Give it next time."), Setting("signed_by")))
    return who


def _record(
    file: Path, make: Callable[["campaign.Record"], Sequence["campaign.Event"]], who: str = ""
) -> "campaign.Record":
    """Add events to a campaign, and to its backups."""
    before = len(store.read_record(file).trail)
    if len((record := files.add_events(file, make, who)).trail) > before:
        back_up(file)
    return record
