"""The first day on a rig, as a conversation in the terminal."""

import contextlib
import json
import re
import signal
import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import click
from msgspec import structs

from labstair import files, machine, plan, present
from labstair.base import (
    Clock,
    Field,
    FieldError,
    Hint,
    LabstairError,
    Number,
    Setting,
    Text,
    _,
    decode,
    is_yes,
    labelled,
    locate,
    no_effect,
    sentences,
)
from labstair.cli._options import PATH, options
from labstair.cli._output import say, show, then_run, warn, words
from labstair.cli._probe import driver_for
from labstair.control import commissioning
from labstair.machine import host, logs
from labstair.plan import FREQUENCY, OPERATOR

_USUAL_FREQUENCY = {"servo-hydraulic": 10.0, "rotating-bending": 20.0}
_SMALL_LOAD = 0.02  # of the profile's largest
_FREQUENCY = replace(
    FREQUENCY,
    otherwise=_("Default: 10 Hz for a frame and 20 Hz for a rotating rig; it is asked if labstair cannot set it."),
)
_LOAD = Field(
    "load",
    _("Load"),
    Number(1e-6, 1e9),
    _("The amplitude on the dummy, in the profile's unit, if labstair sets the load."),
    otherwise=_("Default: 2 % of the profile's largest."),
)
_VERDICTS = {"passed": _("passed"), "failed": _("FAILED"), "untried": _("not tried"), "absent": _("not fitted")}


@click.command()
@click.option("--profile", "name", metavar="NAME", required=True, help="A shipped profile, or the path of your own.")
@click.option("--port", metavar="PORT", help="A port or a pyserial URL; sim:// is an emulator. Default: the profile's.")
@options(_FREQUENCY, _LOAD)
@click.option(
    "--spindle", metavar="N", type=int, help="Only this spindle of a rig with several. Default: each in turn."
)
@click.option("--operator", metavar="NAME", help="Who does it, for the record. Default: your login name.")
@click.option(
    "-o",
    "--output",
    metavar="FILE.toml",
    type=PATH,
    help="For the copy of the profile that has what was settled. Default: NAME-commissioned.toml.",
)
def commission(
    name: str,
    port: str | None,
    frequency: str | None,
    load: str | None,
    spindle: int | None,
    operator: str | None,
    output: Path | None,
) -> None:
    """Prove a rig's count, stop, preset and break switch, on a dummy specimen.

    It asks before each motion, and ends with a record that campaigns on that rig cite. Exits with 1 unless all passed.
    """
    profile = machine.load_profile(name)
    if profile.by_hand or profile.follows_files:
        raise LabstairError(_("labstair does not drive {name}, so there is nothing to commission.", name=profile.name))
    port = port or profile.line.port or (host.SCHEME if profile.simulated else "")
    driver_for(name, port)
    numbers, terminal = _spindles(profile, spindle), _Terminal()
    first = profile.at_spindle(numbers[0])
    work = commissioning.Commissioning(
        port=_port(profile, port),
        run=commissioning.TrialRun(frequency=_frequency(first, frequency, port), amplitude=_amplitude(first, load)),
        operator=terminal,
        operator_s_name=OPERATOR.read(operator or plan.login_name() or "?"),
        clock=wire.clock if (wire := host.wire_named(port)) else Clock(),
    )
    say(_("Keep a hand near the machine's own stop button. Ctrl+C stops the machine and ends this."))
    with _signals_as_ctrl_c():
        settled, identity = work.settled_options(first)
        profile = _with_settled(name, profile, settled, output, identity.simulated)
        passed = [_prove(work, profile, number) for number in numbers]
    if not all(passed):
        raise SystemExit(1)


class _Terminal:
    def tell(self, text: Text) -> None:
        say(text)

    def agrees(self, question: Text) -> bool:
        click.echo()
        while not is_yes(answer := _typed(sentences(question, _("(yes/no)")))):
            if answer.lower() in ("n", "no", words(_("no"))):
                return False
            say(_("Type yes or no."))
        return True


def _typed(question: Text) -> str:
    click.echo(f"{words(question)}: ", nl=False)
    line = sys.stdin.readline()
    if not sys.stdin.isatty() or not line:
        click.echo()
    if not line:
        raise LabstairError(_("A person must answer here, and the input has ended."))
    return line.strip()


def _spindles(profile: "machine.Profile", chosen: int | None) -> list[int]:
    """The numbers of the spindles to commission; 0 for a machine that is not parted into any."""
    numbers = list(host.spindles_of(profile))
    if chosen is None:
        return numbers
    if not 1 <= chosen <= len(numbers):
        raise FieldError("spindle", _("Give a number from 1 to {most}.", most=len(numbers)))
    return [numbers[chosen - 1]]


def _port(profile: "machine.Profile", name: str) -> "host.SharedPort":
    if not name.startswith(host.SCHEME):
        return host.SharedPort(name)
    port = host.SharedPort(name if "speed=" in name else host.at_speed(name, 1))
    if profile.spindles:
        port.simulator = host.built_in_simulator(profile, port.name)
    return port


def _frequency(profile: "machine.Profile", given: str | None, port: str) -> float:
    low, high = profile.limits.min_frequency, profile.limits.max_frequency or float("inf")
    if not given and not host.sets_frequency(profile) and not _is_an_emulator(profile, port):
        given = _typed(_("labstair cannot set this machine's speed. At how many Hz will it run (rpm divided by 60)?"))
    frequency = _FREQUENCY.optional(given) or min(max(_USUAL_FREQUENCY[profile.kind], low), high)
    if not low <= frequency <= high:
        raise FieldError("frequency", _("That is outside the limits in the profile."))
    return frequency


def _is_an_emulator(profile: "machine.Profile", port: str) -> bool:
    with contextlib.closing(host.PortClaim()) as claim, contextlib.closing(host.make_driver(profile, port)) as driver:
        if not port.startswith(host.SCHEME):
            claim.take(port)
        return driver.connect().simulated


def _amplitude(profile: "machine.Profile", given: str | None) -> float:
    """In N, or Nmm on a machine that is set in Nm."""
    if profile.load.set_by == "operator":
        if given:
            warn(no_effect(["load"], _("A person sets the load on this machine.")))
        return 0.0
    limits = profile.limits
    if not (given or limits.max_load):
        raise LabstairError(_("The profile has no largest load."), Hint(_("Give a small one."), Setting("load")))
    load = _LOAD.optional(given) or max(limits.min_load, _SMALL_LOAD * (limits.max_load or 0))
    # On a frame that holds a mean load, the peak is twice the amplitude.
    if load < limits.min_load or 2 * load > (limits.max_load or float("inf")):
        raise FieldError("load", _("Give a small load: from the profile's least to half of its largest."))
    return load * (logs.NEWTONS | {"Nm": 1000.0, "kg": logs.NEWTONS["kgf"]})[profile.load.unit]


def _with_settled(
    name: str, profile: "machine.Profile", settled: Mapping[str, object], output: Path | None, simulated: bool
) -> "machine.Profile":
    """The profile with the options that were settled. A copy is written, unless only an emulator stands behind them."""
    if not settled:
        if output:
            warn(no_effect(["output"], _("Nothing in the profile had to be settled.")))
        return profile
    if output or not simulated:
        text = decode(locate("machines", name).read_bytes())[0]
        for key in settled:
            text = re.sub(rf"(?m)^[# ]*{key} *=.*\n?", "", text)
        lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in settled.items())
        text, found = re.subn(r"(?m)^\[options\].*\n", lambda heading: heading[0] + lines, text)
        path = output or Path(f"{profile.name}-commissioned.toml")
        if not found:
            raise LabstairError(labelled(_("Add these to the profile's options, and begin again"), lines))
        files.write_new(path, text.encode())
        say(_("Wrote {path}, which has your answers. Use it as the machine of your campaigns.", path=path))
    return structs.replace(profile, options=profile.options | dict(settled))


def _prove(work: "commissioning.Commissioning", profile: "machine.Profile", spindle: int) -> bool:
    if spindle:
        click.echo()
        alone = _("The other spindles turn too, and must be empty.") if profile.motor.shared else None
        say(_("Spindle {number} of {count}.", number=spindle, count=len(profile.spindles)), alone)
    title = f"{profile.name}-spindle-{spindle}" if spindle else profile.name  # data
    record, path = work.prove(profile.at_spindle(spindle), title, lambda each: say(labelled(*_line(each))))
    click.echo()
    heading = present.marked_title(labelled(_("Commissioning"), record.event.summary), record.rig.simulated)
    show(present.Paragraph(heading), present.Facts([_line(each) for each in record.findings]))
    say(_("The record is {path}.", path=path))
    if record.failed:
        say(_("Put that right, and do this again."), then_run(_("To ask for help"), "support", path, "-o", "help.zip"))
    else:
        say(_("Still to be checked by hand: the emergency stop, the guard, and the load against a calibrated gauge."))
    return not record.failed


def _line(finding: "commissioning.CheckResult") -> tuple[Text, Text]:
    verdict = _VERDICTS[finding.verdict]
    return commissioning.CHECK_TITLES[finding.check], labelled(verdict, finding.text) if finding.text else verdict


@contextlib.contextmanager
def _signals_as_ctrl_c() -> Iterator[None]:
    """So that a closed terminal, too, leaves through the code that stops the machine."""
    with contextlib.ExitStack() as undo:
        for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
            if number := getattr(signal, name, None):
                undo.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        yield
