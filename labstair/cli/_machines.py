"""Ports and profiles, a simulated machine, and a view of many campaigns."""

import contextlib
import math
import os
import re
import secrets
import signal
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import astuple, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeAlias

import click

from labstair import control, files, machine, present, report, tui
from labstair.base import (
    Command,
    Hint,
    LabstairError,
    Message,
    Setting,
    _,
    blank,
    decode,
    explanation,
    figure,
    joined,
    locate,
    printable,
    shipped,
    with_remark,
)
from labstair.cli._inspect import columns_for
from labstair.cli._languages import use_the_screens_language
from labstair.cli._options import PATH, SPEED, options
from labstair.cli._output import check_screen, has_terminal, say, say_warning, show, then_run
from labstair.cli._probe import driver_for
from labstair.machine import host, logs
from labstair.plan import SEED, STATIONS

_REREAD_SECONDS = 5.0
_REWRITE_SECONDS = 60.0
_WRITE_SECONDS = 0.05
_States: TypeAlias = "list[tuple[str, list[control.FileStatus]]]"  # data


@click.command()
def ports() -> None:
    """List this PC's serial ports."""
    found = host.ports()
    if not found:
        say(_("No serial port was found. Plug in the USB adapter; on Windows it may need its maker's driver."))
        return
    heading = (_("Port"), _("What it is"), _("Serial number"), _("USB socket"))
    show(present.Table(heading, [astuple(each) for each in found], range(4)))
    click.echo()
    say(
        _("If unsure which is yours, unplug it and look again."),
        then_run(_("Then"), "probe", "--profile", "NAME", "--port", "PORT"),
    )


@click.command()
@click.argument("name", required=False)
@click.option("-o", "--output", metavar="FILE.toml", type=PATH, help="Copy profile NAME to this new file, to edit.")
@click.option(
    "--from", "sample", metavar="TABLE", type=PATH, help="For csv-log: choose the columns from this real file."
)
@click.option(
    "--column", metavar="ROLE=HEADING", multiple=True, help="With --from, such as count=Cycles. Can be repeated."
)
def profiles(name: str | None, output: Path | None, sample: Path | None, column: tuple[str, ...]) -> None:
    """List the shipped profiles, or show or copy one.

    NAME is a shipped machine profile, or a .toml file to be checked.
    """
    if (sample or column) and not (sample and name and name.lower() == logs.CSV_LOG):
        example = Command("profiles", logs.CSV_LOG, "--from", "TABLE", "-o", "frame.toml")
        raise LabstairError(
            _("Columns are chosen for a copy of csv-log."), Hint(_("Name it and a real file."), example)
        )
    if not name and output:
        example = Command("profiles", "modbus-ct6", "-o", "rig.toml")
        raise LabstairError(_("No profile is named."), Hint(_("Name the profile to copy."), example))
    if not name:
        _list_profiles()
        return
    driver_for(name, "unopened")
    data = locate("machines", name).read_bytes()
    if sample:
        data = re.sub(rb"(?m)^pattern = .*\n", b"", data) + columns_for(sample, column).encode()
        click.echo()
    if not output:
        click.echo("\n".join(map(printable, decode(data)[0].splitlines())))
        return
    files.write_new(output, data)
    say(
        _("Wrote {output}.", output=output),
        then_run(_("Edit it, then check it with"), "probe", "--profile", output, "--port", "PORT"),
    )


def _list_profiles() -> None:
    rigs = [
        (each.name, with_remark(Message(each.description), Message(each.status)))
        for each in map(machine.load_profile, shipped("machines"))
    ]
    materials = [(each, machine.load_material(each).name) for each in shipped("materials")]
    show(
        present.Part("machines", _("Machines"), present.Facts(rigs)),
        present.Part("materials", _("Materials for the simulator"), present.Facts(materials)),
        present.Part("examples", _("Example plans"), present.Paragraph(", ".join(shipped("examples")))),
    )
    click.echo()
    say(then_run(_("To adapt one to your machine"), "profiles", "NAME", "-o", "rig.toml"))


@click.command()
@click.argument("paths", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--once", is_flag=True, help="Print the table and end, as it does without a terminal or a page.")
@click.option("--html", "page", metavar="PAGE", type=PATH, help="Keep this page up to date, for a shared folder.")
def watch(paths: tuple[Path, ...], once: bool, page: Path | None) -> None:
    """Follow one or many campaigns, read-only."""
    # Windows' shells leave a * to the program.
    campaigns = [control.Watched(each) for path in paths for each in _matching(path) or [path]]
    statuses = [status for each in campaigns for status in each.statuses(datetime.now(UTC))]
    unreadable = [each.remark for each in statuses if not each.record]
    if len(unreadable) == len(statuses):
        raise LabstairError(unreadable[0])
    if page:
        _keep_up(page, campaigns, once)
    elif once or not has_terminal():
        rows = [(*each.cells, each.remark) for each in statuses]
        show(present.Table((*control.STATUS_HEADINGS, _("Latest")), rows, range(len(rows[0]))))
        raise SystemExit(bool(unreadable))
    else:
        app = tui.WatchApp(campaigns)
        app.first_words = use_the_screens_language()
        app.run()
        check_screen(app.return_code)


def _keep_up(page: Path, campaigns: Sequence["control.Watched"], once: bool) -> None:
    """Write the status page, and write it again whenever it changes, until Ctrl+C."""
    if page.suffix.lower() not in (".html", ".htm"):
        raise LabstairError(_("The page is HTML. End {name} in .html.", name=page.name))
    shown = _states(campaigns)
    _write_status(page, shown)
    say(_("Wrote {page}.", page=page), None if once else _("It is kept up to date until Ctrl+C."))
    written_at, last_fault = time.monotonic(), ""
    with contextlib.suppress(KeyboardInterrupt):
        while not once:
            time.sleep(_REREAD_SECONDS)
            states = _states(campaigns)
            if states == shown and time.monotonic() - written_at <= _REWRITE_SECONDS:
                continue
            try:
                _write_status(page, states)
                shown, written_at, last_fault = states, time.monotonic(), ""
            except LabstairError as error:
                # A synchronising program may hold the page for a moment, or the share may be away.
                if str(error) != last_fault:
                    say_warning(explanation(error))
                last_fault = str(error)


def _states(campaigns: Sequence["control.Watched"]) -> "_States":
    return [(printable(each.path.name), each.statuses(datetime.now(UTC))) for each in campaigns]


def _write_status(page: Path, states: "_States") -> None:
    html = report.status_page(present.status_document(states), datetime.now(UTC))
    files.write_output(page, html.encode(errors="replace"))


def _matching(path: Path) -> list[Path]:
    return sorted(path.parent.glob(path.name)) if "*" in path.name and "**" not in path.name else []


_SPEED = replace(SPEED, default="10000")


@click.command()
@click.option("--profile", metavar="NAME", default="sim-servo", show_default=True, help="The machine to play.")
@click.option("--link", metavar="PATH", type=PATH, help="Make the port appear at this path, or write into this folder.")
@options(SEED, _SPEED, replace(STATIONS, help=_("How many machines. Their ports are PATH-1, PATH-2 and so on.")))
@click.option("--truth", metavar="FILE", type=PATH, help="Append each specimen's true result to this table.")
@click.option("--material", metavar="NAME", default="s34mnv", show_default=True, help="A material profile.")
def simulate(profile: str, link: Path | None, truth: Path | None, material: str, **given: str | None) -> None:
    """Serve a simulated machine on a pseudo-terminal (Linux, macOS), or write its program's files into a folder."""
    rig, metal = machine.load_profile(profile), machine.load_material(material)
    if rig.by_hand:
        raise LabstairError(
            _("{name} is worked by hand and has no line to simulate.", name=rig.name),
            Hint(_("Try another profile."), Setting("profile", "sim-servo")),
        )
    seed, speed = secrets.randbelow(1_000_000) if blank(given["seed"]) else SEED.of(given), _SPEED.of(given)
    names = STATIONS.of(given)
    on_truth = files.TruthTable(truth, numbered=len(names) > 1 or bool(rig.spindles)).append if truth else None
    names = names[: math.ceil(len(names) / (len(rig.spindles) or 1))]  # a rig's spindles are on one line
    simulation = machine.Simulation(material=metal, seed=seed, speed=speed, on_truth=on_truth)
    links, finished = (
        [link if len(names) == 1 else link and Path(f"{link}-{name}") for name in names],
        threading.Event(),
    )
    signal.signal(signal.SIGTERM, lambda *__: finished.set())
    with contextlib.suppress(KeyboardInterrupt):
        (_write_folders if rig.follows_files else _serve_lines)(rig, simulation, links, finished)


def _serve_lines(
    rig: "machine.Profile", simulation: "machine.Simulation", links: Sequence[Path | None], finished: threading.Event
) -> None:
    cables = [host.Cable(host.make_device(rig, simulation)) for __ in links]
    with contextlib.ExitStack() as undo:
        nears, named = zip(*(undo.enter_context(host.pseudo_terminal(each)) for each in links), strict=True)
        _announce(rig, simulation, named)
        if has_terminal():
            say(_("Enter pulls the first cable, and puts it back."))
            threading.Thread(target=_work_the_cable, args=(cables[0],), daemon=True).start()
        host.serve(dict(zip(nears, cables, strict=True)), finished)


def _write_folders(
    rig: "machine.Profile", simulation: "machine.Simulation", links: Sequence[Path | None], finished: threading.Event
) -> None:
    if None in links:
        raise LabstairError(
            _("{name} writes files, and has no line.", name=rig.name),
            Hint(_("Name a new folder for them."), Setting("link", "FOLDER")),
        )
    devices = [host.make_device(rig, replace(simulation, folder=each)) for each in links]
    _announce(rig, simulation, list(map(str, links)))
    say(_("It stands for the operator too, and starts each test that a dry run asks for."))
    while not finished.wait(_WRITE_SECONDS):
        for each in devices:
            each.exchange(b"")


def _announce(rig: "machine.Profile", simulation: "machine.Simulation", ports: Sequence[str]) -> None:
    say(
        _(
            "SIMULATED {machine} on {ports}: {material}, seed {seed}, {speed} times as fast as life.",
            machine=rig.name,
            ports=", ".join(ports),
            material=simulation.material.name,
            seed=simulation.seed,
            speed=figure(simulation.speed),
        )
    )
    run = then_run(_("In another terminal"), "run", "FILE", *(word for port in ports for word in ("--port", port)))
    say(joined("    ", (run, _("Ctrl+C ends the simulator."))))


def _work_the_cable(cable: "host.Cable") -> None:
    if sys.platform != "win32":
        # As a background job, reading the terminal must fail rather than suspend the simulator.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTTIN])
    with contextlib.suppress(OSError):
        while os.read(sys.stdin.fileno(), 1024):
            cable.cut = not cable.cut
            say(_("The cable is out.") if cable.cut else _("The cable is in."))
