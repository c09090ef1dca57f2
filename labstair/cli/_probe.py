"""From a cable to a checked connection."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path

import click
from msgspec import structs

from labstair import campaign, machine, present
from labstair.base import (
    LabstairError,
    Message,
    Text,
    _,
    cause_of,
    count_text,
    explanation,
    figure,
    in_unit,
    labelled,
    locate,
    ngettext,
    printable,
    sentences,
    with_remark,
)
from labstair.cli._output import say, show
from labstair.machine import host, logs

_SEARCH_SECONDS = 0.08  # for a reply, besides the time that its bytes take
_LINE_KEYS = ("baudrate", "bytesize", "parity", "stopbits")


@click.command()
@click.option("--profile", "name", metavar="NAME", required=True, help="A shipped profile, or the path of your own.")
@click.option(
    "--port", metavar="PORT", help="A port, a pyserial URL or a folder; sim:// is an emulator. Default: the profile's."
)
def probe(name: str, port: str | None) -> None:
    """Check a connection. It only reads, and moves nothing.

    If nothing answers, it tries the usual baud rates and framings. Exits with 1 if the machine does not answer, or is
    not ready for a campaign.
    """
    profile = machine.load_profile(name)
    port = port or profile.line.port or (host.SCHEME if profile.simulated else "")
    for spindle, its_profile in host.spindles_of(profile).items():
        if spindle:
            say(_("Spindle {number} of {count}.", number=spindle, count=len(profile.spindles)))
        _probe(its_profile, driver_for(name, port, spindle), port)


def _probe(profile: "machine.Profile", driver: "machine.Driver", port: str) -> None:
    with contextlib.closing(host.PortClaim()) as claim, contextlib.closing(driver):
        if port and not (port.startswith(host.SCHEME) or profile.follows_files):
            claim.take(port)
        try:
            identity = driver.connect()
        except host.NoAnswerError as silence:
            driver.close()
            found = "" if isinstance(silence, host.UncountedError) else _search(driver, profile, port)
            raise LabstairError(found or explanation(silence)) from None
        if identity.manual:
            say(_("{name} is worked by hand. It has no line to check.", name=profile.name))
            return
        if profile.follows_files:
            _show_tests(profile, identity, port)
            return
        status = driver.status(None)
    show(present.Facts([*_about(profile, identity, port), *_readings(status), _without_the_pc(identity)]))
    if identity.obstacles:
        raise LabstairError(sentences(_("It answers, but labstair would not start it."), *identity.obstacles))
    click.echo()
    say(_("The connection works, and nothing was changed. Check these readings against the machine's display."))


def _show_tests(profile: "machine.Profile", identity: "machine.Identity", port: str) -> None:
    """Say how many tests a program's folder holds, and what the latest shows."""
    options = logs.log_options(profile)
    try:
        tests = [] if port.startswith(host.SCHEME) else logs.tests_in(Path(port), profile.driver, options.pattern)
    except OSError as error:
        raise LabstairError(_("Cannot read {path}: {cause}.", path=port, cause=cause_of(error))) from None
    show(present.Facts([*_about(profile, identity, port), (_("Tests there"), count_text(len(tests)))]))
    click.echo()
    if not tests:
        say(
            _(
                "The folder can be read. It holds no test yet, so check that {program} saves there.",
                program=profile.program_name,
            )
        )
        return
    latest = present.inspection_document(logs.summarise(tests[0].path, options, profile.driver))
    show(present.Paragraph(labelled(_("The latest"), latest.title)), *latest.only("answer", "warnings", "notes"))
    click.echo()
    say(_("The folder can be read, and nothing was changed. Check these readings against the program's."))


def _about(profile: "machine.Profile", identity: "machine.Identity", port: str) -> Iterator[tuple[Text, Text]]:
    if profile.status:
        yield _("Profile"), with_remark(printable(profile.name), Message(printable(profile.status)))
    else:
        yield _("Profile"), _("{name} (your own)", name=profile.name)
    device = _("{model} {serial} on {port}", model=identity.model, serial=identity.serial, port=port)
    yield _("Device"), present.marked_title(device, identity.simulated)


def _without_the_pc(identity: "machine.Identity") -> tuple[Text, Text]:
    what = _("it ends the test by itself") if identity.self_stopping else _("labstair stops it on quitting")
    return _("Without the PC"), what


def _search(driver: "machine.Driver", profile: "machine.Profile", port: str) -> Text:
    """A sentence on the other settings that the device answers at; empty if there are none.

    A driver offers no other settings where a garbled byte could be a command.
    """
    if "://" in port and not port.startswith(("rfc2217://", "wire://")):
        return ""  # the settings are not this PC's to make
    has_bits = not host.real_name(port).startswith("/dev/pts/")
    distinct: dict[object, machine.Profile] = {}
    for each in (profile, *getattr(driver, "other_lines", list)()):
        distinct.setdefault((each.line if has_bits else each.line.baudrate, str(each.options)), each)
    if others := list(distinct.values())[1:]:
        count, usual = len(others), str(profile.line)
        say(
            ngettext(
                "No valid answer at {usual}. Trying {count} other setting, reading only.",
                "No valid answer at {usual}. Trying {count} other settings, reading only.",
                count,
                usual=usual,
            ),
            err=True,
        )
    for other in others:
        line = structs.replace(other.line, timeout=_SEARCH_SECONDS + 300 / other.line.baudrate)
        with contextlib.closing(host.make_driver(structs.replace(other, line=line), port)) as tried:
            try:
                tried.connect()
            except LabstairError as error:
                if not isinstance(error, host.UncountedError | machine.MachineError):
                    continue
        settings = [(f"line.{key}", getattr(line, key), getattr(profile.line, key)) for key in _LINE_KEYS]
        settings += [(f"options.{key}", value, profile.options.get(key)) for key, value in other.options.items()]
        changes = ", ".join(f"`{key}` = {json.dumps(new)}" for key, new, old in settings if new != old)
        return _(
            "The device answers at {line}, and not as the profile says. Set the device to match, or set {changes}.",
            line=str(line),
            changes=changes,
        )
    return ""


def _readings(status: "machine.Status") -> Iterator[tuple[Text, Text]]:
    yield _("State"), labelled(status.state.value, campaign.stored(status.reason))
    yield _("Count"), count_text(status.cycles)
    if status.frequency is not None:
        yield _("Frequency"), in_unit(figure(status.frequency, 4), "Hz")
    if status.load_min is not None and status.load_max is not None:
        low, high = figure(status.load_min / 1000, 4), figure(status.load_max / 1000, 4)
        yield _("Load"), _("{low} to {high} kN", low=low, high=high)


def driver_for(name: str, port: str, spindle: int = 1) -> "machine.Driver":
    # Under its path, so that the user can find the file that a refusal is about.
    profile = structs.replace(machine.load_profile(name), name=str(locate("machines", name)))
    host.check_spindles(profile)
    return host.make_driver(profile.at_spindle(spindle if profile.spindles else 0), port)
