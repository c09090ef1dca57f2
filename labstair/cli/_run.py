"""The commands that run a campaign, with the screen or without it."""

import contextlib
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from labstair import campaign, control, files, store, tui
from labstair.base import (
    Hint,
    LabstairError,
    Numerals,
    Setting,
    _,
    explanation,
    listed,
    loaded_for_good,
    no_effect,
    sentences,
)
from labstair.cli._languages import given_language, use_the_screens_language
from labstair.cli._options import PATH, SPEED, file_argument, options
from labstair.cli._output import check_screen, need_terminal, say, say_warning, then_run, warn
from labstair.plan import PLAN_FIELDS, SEED, STATIONS

_UNWATCHED_SPEED = 500_000.0
_GAP_TO_LOOK = 1.5  # seconds between two simulated specimens on the screen
_GO_HEADLESS = Hint(_("Run it without the screen."), Setting("headless"))

_headless = click.option("--headless", is_flag=True, help="Print a progress line instead of drawing the screen.")


@click.command()
@_headless
@options(SEED)
@click.option("--db", metavar="FILE", type=PATH, help="Keep the campaign in this file. Default: it is thrown away.")
@options(SPEED, STATIONS)
def demo(headless: bool, seed: str | None, db: Path | None, speed: str | None, stations: str | None) -> None:
    """Watch a whole simulated campaign: S34MnV steel, 12 specimens."""
    if not headless:
        need_terminal(_GO_HEADLESS)
    with contextlib.ExitStack() as undo:
        path = db or Path(undo.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))) / "demo.db"
        try:
            store.check_new(path)
        except LabstairError as error:
            if not path.exists():
                raise
            go_on = then_run(_("To carry an earlier demo on"), "run", path, "--auto-mount")
            raise LabstairError(sentences(explanation(error), go_on)) from None
        files.create_campaign(
            path, files.read_example("s34mnv") | {"seed": seed, "operator": "demo", "stations": stations}
        )
        _run(path, headless, _options(speed, headless, auto_mount=True), kept=db is not None)


@click.command()
@file_argument
@click.option(
    "--port",
    metavar="PORT",
    multiple=True,
    help="COM3, /dev/ttyUSB0, a pyserial URL, or the folder of a program's tests. For several stations, one for each "
    "rig in turn, one for all, or such as left=COM3. Default: the last one used, or the profile's.",
)
@_headless
@click.option("--auto-mount", is_flag=True, help="Skip the confirmations. Refused unless the device is a simulator.")
@click.option("--operator", metavar="NAME", help="Who is at the machine now. Default: the plan's operator.")
@click.option(
    "--backups",
    metavar="FOLDER",
    type=PATH,
    help="Where to copy the file after each result or entry. Default: beside it.",
)
@click.option(
    "--notify",
    metavar="COMMAND",
    envvar="LABSTAIR_NOTIFY",
    show_envvar=True,
    help="A command line to run at each end or trip. It gets the message on its input and in LABSTAIR_MESSAGE.",
)
@click.option("--other-machine", is_flag=True, help="A station really has another machine now, or another cable.")
@options(SPEED)
def run(file: Path, headless: bool, auto_mount: bool, speed: str | None, **given: Any) -> None:
    """Run a campaign, or carry it on.

    Exits with 0 when the plan is complete, 3 when it is left unfinished, and 1 on an error.
    """
    if not headless:
        need_terminal(_GO_HEADLESS)
    if speed or given["port"]:
        _warn_of_unused(store.read_record(file), speed, given["port"])
    _run(file, headless, _options(speed, headless, auto_mount, **given))


def _warn_of_unused(record: "campaign.Record", speed: str | None, port: tuple[str, ...]) -> None:
    ports = control.ports_given(record, port)
    if speed and (len(ports) == len(record.in_use) or not record.simulated):
        warn(no_effect(["speed"], _("It is for the built-in simulator.")))
    for profile in (record.stations[number].profile for number in ports):
        if profile.by_hand:
            warn(no_effect(["port"], _("{name} is worked by hand.", name=profile.name)))


def show_form(path: Path, values: Mapping[str, object]) -> None:
    """Create the campaign in the form, and go straight on to its screen."""
    if not given_language():  # so they were typed with decimal points, whatever language the form has
        values = {key: _with_points(key, value) for key, value in values.items()}
    first_words = use_the_screens_language()
    with tui.LabstairApp(path, control.RunOptions(), form=values) as app:
        app.first_words = first_words
        app.run()
    check_screen(app.return_code)
    if app.runner:
        _conclude(app.runner)
    elif path.exists():
        say(_("Created {file}.", file=path), app.refusal, then_run(_("Start it with"), "run", path))
    else:
        raise LabstairError(_("The form was cancelled, and nothing was created."))


def _with_points(key: str, value: object) -> object:
    is_a_figure = isinstance(value, str) and key in PLAN_FIELDS and PLAN_FIELDS[key].kind.has_decimals
    return Numerals(value) if is_a_figure else value


def _options(speed: str | None, headless: bool, auto_mount: bool, **given: Any) -> "control.RunOptions":
    return control.RunOptions(
        **given,
        speed=SPEED.optional(speed) or (_UNWATCHED_SPEED if headless and auto_mount else control.RunOptions.speed),
        auto_mount_gap=(0.0 if headless else _GAP_TO_LOOK) if auto_mount else None,
    )


def _run(path: Path, headless: bool, wanted: "control.RunOptions", kept: bool = True) -> None:
    if headless:
        from labstair.cli._headless import run_headless

        runner = run_headless(path, wanted)
    else:
        with loaded_for_good():
            app = tui.LabstairApp(path, wanted)
        app.first_words = use_the_screens_language()

        with app:
            app.run()
        check_screen(app.return_code)
        assert app.runner
        runner = app.runner
    if not _conclude(runner, kept) and (kept or headless):
        raise SystemExit(control.UNFINISHED)


def _conclude(runner: "control.Runner", kept: bool = True) -> bool:
    """Say how things were left, and return whether the plan is complete."""
    left, record = runner.exit.result(), runner.record
    if left.error:
        raise LabstairError(sentences(left.error, left.machine if record.running else None))
    with contextlib.suppress(OSError):  # the terminal may be gone
        for warning in filter(None, (runner.warning, *(each.view.still_loaded for each in runner.stations))):
            say_warning(warning)
        if undecided := [each.mounting.name for each in record.specimens if each.undecided]:
            decide = then_run(_("See the choices with"), "observe", runner.path, undecided[0])
            say_warning(_("The load is in doubt: {names}.", names=listed(undecided)), decide)
        if not kept:
            say(_("The demo is over."), Hint(_("To keep its record, name a file."), Setting("db", "FILE")))
        elif record.complete:
            command = "analyze" if record.plan.specimens else "crack" if record.plan.crack else "sn"
            say(_("The plan is complete."), then_run(_("See the result with"), command, runner.path))
        else:
            say(left.machine, then_run(_("Carry on with"), "run", runner.path))
    return record.complete
