"""How the command line says things: in the user's language, with settings spelt as options."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import click

from labstair import api, present, report, store
from labstair.base import (
    Command,
    Hint,
    LabstairError,
    Notice,
    Setting,
    Text,
    _,
    as_option,
    labelled,
    ngettext,
    parted,
    render,
    sentences,
    wording,
)


class Refusal(click.ClickException):
    """A refusal, worded at once, since click shows it after the command's language has ended."""

    def __init__(self, text: Text) -> None:
        super().__init__(words(text))
        self._line = words(labelled(_("Error"), text))

    def show(self, file: IO[Any] | None = None) -> None:
        click.echo(self._line, file, err=True)


class BadValue(Refusal):
    """A value that its option cannot take. It has the exit code of a usage error, without the lines of usage."""

    exit_code = click.UsageError.exit_code


@dataclass(frozen=True)
class Output:
    """How an analysis is to be printed, and where its charts go."""

    as_json: bool
    charts: Path | None
    chart_format: str

    def show(self, result: "api.Result") -> None:
        self.save(result)
        click.echo(present.json_text(result.to_dict()) if self.as_json else text_of(result))

    def save(self, result: "api.Result", within: str = "") -> None:
        if self.charts:
            self.save_charts(result._document, within)

    def save_charts(self, shown: "present.Document", within: str = "") -> None:
        if self.charts:
            folder = self.charts / within
            count = len(report.save_charts(shown, folder, self.chart_format))
            say(
                ngettext("Saved {count} chart in {folder}.", "Saved {count} charts in {folder}.", count, folder=folder),
                err=True,
            )
            if self.chart_format == "png" and (letters := "".join(map(report.letters_without_a_font, shown.charts))):
                say_warning(
                    _(
                        "No font on this PC has letters such as {letters}, so the charts show boxes for them.",
                        letters=letters[:3],
                    ),
                    Hint(_("Install such a font, or save the charts as SVG."), Setting("chart_format", "svg")),
                )


def text_of(result: "api.Result") -> str:
    return present.document_text(result._document, as_option)


def words(text: Text) -> str:
    """A text as the command line shows it."""
    return render(text, as_option)


def say(*parts: Text | None, err: bool = False) -> None:
    """Print whole sentences on one line."""
    click.echo(words(sentences(*parts)), err=err)


def show(*blocks: "present.Block") -> None:
    click.echo(present.as_text(blocks, as_option))


def say_warning(*parts: Text) -> None:
    say(labelled(_("Warning"), sentences(*parts)), err=True)


def warn(notices: Iterable[Notice]) -> None:
    warnings, notes = parted(notices)
    for notice in warnings:
        say_warning(wording(notice))
    for notice in notes:
        say(labelled(_("Note"), wording(notice)), err=True)


def back_up(file: Path) -> None:
    """Bring a campaign's backups up to date after a change. A failure is a warning, since the change is made."""
    for failure in store.back_up(file):
        say_warning(failure)


def then_run(advice: Text, *arguments: object) -> Text:
    """Advice, and at the end of the line the command that follows it, where it is easy to copy."""
    return labelled(advice, Command(*arguments))


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def need_terminal(instead: Hint) -> None:
    if not has_terminal():
        raise LabstairError(_("There is no terminal to draw the screen on."), instead)


def check_screen(return_code: int | None) -> None:
    if return_code:
        raise LabstairError(_("The screen ended with an error. What was recorded is safe; check any running machine."))
