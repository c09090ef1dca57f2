"""What a double-click on `Start labstair` runs, or a file that is dropped on it."""

import contextlib
import os
import re
import sys
import webbrowser
from collections.abc import Sequence
from pathlib import Path

import click
import platformdirs

from labstair import base, cli, files, report
from labstair.base import LabstairError, Text, _, as_option, labelled, listed, render, what_went_wrong
from labstair.portable._plugins import add_plugin, missing_packages, plugin_folder, use_plugins


def open_window(dropped: Sequence[Path]) -> None:
    """Show the start screen, or do what fits the dropped file. The window then stays until it has been read."""
    with contextlib.ExitStack() as undo:
        try:
            cli.let_streams_hold("".join(map(str, dropped)))
            undo.enter_context(base.speaking_everywhere(_language()))
            if sys.platform == "win32":
                from labstair.portable._console import prepare_console

                prepare_console()
            use_plugins()
            _open([each.absolute() for each in dropped])
            base.speak(_language())  # it may have been switched meanwhile
        except click.Abort:
            pass
        except Exception as error:
            _say(labelled(_("Error"), what_went_wrong(error)))
        # What was last printed may say that a machine is still running.
        _say("")
        _ask(_("Press Enter to close this window."))


def _language() -> base.Language:
    given = os.environ.get(cli.LANGUAGE_VARIABLE)
    return base.load_language(given) if given else base.screen_language()[0]


def _open(dropped: Sequence[Path]) -> None:
    os.chdir(_campaigns_folder())
    if dropped and all(each.suffix.lower() == ".whl" for each in dropped):
        _add_plugins(dropped)
    elif not dropped:
        _run()
    elif dropped[1:]:
        raise LabstairError(_("Drop one campaign or one table at a time."))
    elif files.is_campaign(dropped[0]):
        _run(campaign=dropped[0])
    else:
        _report_on(dropped[0])


def _campaigns_folder() -> Path:
    """Where new campaigns go. It is not the program's folder, which an upgrade leaves behind."""
    folder = platformdirs.user_documents_path() / "labstair"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:  # such as on a share that is not connected
        (folder := Path.home() / "labstair").mkdir(exist_ok=True)
    return folder


def _run(*arguments: object, campaign: Path | None = None) -> None:
    with contextlib.suppress(SystemExit):  # it has said how it ended
        cli.main([*map(str, arguments)], prog_name="labstair", obj=campaign)


def _report_on(table: Path) -> None:
    page = Path.cwd() / report.report_name(table)
    _run("report", table, "-o", page)
    if page.exists():
        webbrowser.open(page.as_uri())


def _add_plugins(wheels: Sequence[Path]) -> None:
    question = _(
        "A plug-in is a program, and can move a machine. Type y to add {names}, if you trust its maker.",
        names=listed(each.name for each in wheels),
    )
    if not base.is_yes(_ask(question)):
        _say(_("Nothing was changed."))
        return
    for wheel in wheels:
        add_plugin(wheel)
    _say(_("It is now in {folder}. To take it out, delete its folder there.", folder=plugin_folder()))
    if missing := missing_packages():
        _say(_("It also needs {names}. Drop their wheels here too.", names=listed(missing)))


def _say(text: Text) -> None:
    click.echo(render(text, as_option))


def _ask(question: Text) -> str:
    _say(question)
    try:
        return input().strip()
    except (EOFError, KeyboardInterrupt):
        return ""


def dropped_files(arguments: Sequence[str], whole_line: str) -> list[Path]:
    """The files that were dropped. `whole_line` is what Explorer gave to cmd.exe.

    Explorer puts quotes only round a path with a space, so cmd.exe cuts R&D.csv at the &. The whole line still has it.
    """
    if found := re.search(r'(?i) /c ""[^"]*\.cmd" (.+)"$', whole_line):
        arguments = [each.strip('"') for each in re.findall(r'"[^"]*"|\S+', found[1])]
    return list(map(Path, arguments))


if __name__ == "__main__":
    open_window(dropped_files(sys.argv[1:], os.environ.get("LABSTAIR_STARTED_AS", "")))
