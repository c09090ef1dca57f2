"""The `labstair` command. Packages load each name on first use, so --help is quick."""

import atexit
import contextlib
import gc
import importlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from labstair import __version__, tui
from labstair.base import FieldError, LabstairError, Text, _, explanation, internal_error, labelled
from labstair.cli._languages import LANGUAGE_VARIABLE, language_option, let_streams_hold, use_the_screens_language
from labstair.cli._output import Refusal, check_screen, has_terminal, say

# Each command's module, in the order of --help.
_MODULES = {
    "demo": "_run",
    "new": "_new",
    "run": "_run",
    "amend": "_changes",
    "close": "_changes",
    "reopen": "_changes",
    "observe": "_changes",
    "inspect": "_inspect",
    "watch": "_machines",
    "ports": "_machines",
    "profiles": "_machines",
    "probe": "_probe",
    "commission": "_commission",
    "simulate": "_machines",
    "analyze": "_analyses",
    "plan": "_analyses",
    "life": "_analyses",
    "sn": "_analyses",
    "compare": "_analyses",
    "predict": "_analyses",
    "crack": "_analyses",
    "import": "_new",
    "export": "_exports",
    "details": "_changes",
    "laboratory": "_changes",
    "languages": "_languages",
    "report": "_exports",
    "recover": "_recover",
    "support": "_support",
}


class _LoadedOnUse(Mapping[str, click.Command]):
    """The commands by name. Loading them all would take a twentieth of a quick command's time."""

    def __getitem__(self, name: str) -> click.Command:
        module = importlib.import_module(f"{__package__}.{_MODULES[name]}")
        command = next(each for each in vars(module).values() if isinstance(each, click.Command) and each.name == name)
        if all(each.name != "language" for each in command.params):
            command.params.append(language_option())
        return command

    def __iter__(self) -> Iterator[str]:
        return iter(_MODULES)

    def __len__(self) -> int:
        return len(_MODULES)


def start(context: click.Context) -> None:
    """Show the start screen, and run the command that is chosen there. A campaign in `context.obj` is opened first."""
    if not has_terminal():
        click.echo(context.get_help())
        return
    fault, refused = use_the_screens_language(), None

    dropped = tui.Start("open", context.obj) if context.obj else None
    while chosen := dropped or _choose(refused, fault):
        dropped, fault = None, ""
        path = chosen.path.relative_to(Path.cwd()) if chosen.path.is_relative_to(Path.cwd()) else chosen.path
        try:
            if chosen.action == "demo":
                context.invoke(main.commands["demo"])
            elif chosen.action == "commission":
                context.invoke(main.commands["commission"], name=chosen.profile, port=chosen.port)
            elif chosen.action == "new":
                context.invoke(main.commands["new"], file=path)
            else:
                context.invoke(main.commands["run"], file=path, port=chosen.port)
        except LabstairError as error:
            # Printed too, since it may say how a machine was left.
            say(labelled(_("Error"), explanation(error)), err=True)
            refused = (chosen, error)
        else:
            return


def _choose(refused: "tuple[tui.Start, LabstairError] | None", first_words: Text) -> "tui.Start | None":
    app = tui.StartApp(Path.cwd(), refused)
    app.first_words = first_words
    chosen = app.run()
    check_screen(app.return_code)
    return chosen


class _Commands(click.Group):
    def main(self, *given: Any, **named: Any) -> Any:
        # On Windows click would expand % and $ in every argument, and so change a name or a percentage.
        named["windows_expand_args"] = False
        atexit.register(gc.freeze)  # Python's last search for garbage would take a tenth of a quick command's time
        return super().main(*given, **named)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with contextlib.suppress(OSError):  # the folder may be gone
            let_streams_hold(str(Path.cwd()))
        let_streams_hold("".join(args))  # a suggested command repeats their paths
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except LabstairError as error:
            command = self.commands.get(ctx.invoked_subcommand or "", self)
            if isinstance(error, FieldError) and error.key in (each.name for each in command.params):
                error.name_as_setting()
            raise Refusal(explanation(error)) from None
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            raise Refusal(internal_error(error)) from error

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Commands,
    commands=_LoadedOnUse(),
    params=[language_option(envvar=LANGUAGE_VARIABLE, show_envvar=True)],
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="labstair")
@click.pass_context
def main(context: click.Context) -> None:
    """Run, record and analyse staircase fatigue tests. Try `labstair demo` first.

    With no command it shows the start screen.
    """
    if not context.invoked_subcommand:
        start(context)
