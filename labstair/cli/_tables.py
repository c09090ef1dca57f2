"""Commands that read a table: their options, the command line that settles a refusal, and the screen that finds it."""

import functools
import time
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import click

from labstair import files, tui
from labstair.base import Code, LabstairError, Setting, _, blank, command_line, explanation, hints_of, joined, labelled
from labstair.cli._languages import given_language, on_a_screen
from labstair.cli._options import options
from labstair.cli._output import has_terminal, say
from labstair.files import reading
from labstair.files.reading import TABLE_FIELDS, StopAt, table_options

Typed = Mapping[str, Any]  # the table's options as they were typed, by their keys
_KEYS = {each.key for each in TABLE_FIELDS}
_SEARCH_SECONDS = 1.5
_OF_LIVES = ("life", "sn", "predict")
_MOST_LINES = 3
_LONGEST_ROW_LIST = 30  # characters; leaving out more rows than that is no help


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that say how a table is read. It gets them together, as `table`.

    At a terminal, a refusal or a doubt opens the table's screen. Elsewhere a refusal lists the commands that read it.
    """

    @options(*TABLE_FIELDS)
    @functools.wraps(command)
    def with_table(**given: Any) -> None:
        typed: Typed = {key: given.pop(key) for key in _KEYS}
        # After an import, a load is set from the reading.
        stop_at = StopAt.GRAVE_DOUBT if _command_name() == "import" else StopAt.NO_DOUBT
        if _can_ask_on_screen(typed, given):
            try:
                return command(table=table_options(typed, StopAt.ANY_DOUBT), **given)
            except reading.TableError as refusal:
                typed = _settled_on_screen(refusal.path, typed, stop_at)
        try:
            return command(table=table_options(typed, stop_at), **given)
        except reading.TableError as refusal:
            raise _with_working_commands(refusal, typed, stop_at) from None

    return with_table


def _command_name() -> str | None:
    return click.get_current_context().command.name


def _can_ask_on_screen(typed: Typed, given: Mapping[str, Any]) -> bool:
    """The screen shows one series of specimens, and would spoil JSON."""
    several = typed["by"] or len(given.get("paths", ())) > 1
    as_json = "output" in given and getattr(given["output"], "as_json", False)
    return has_terminal() and _command_name() != "crack" and not several and not as_json


def _settled_on_screen(path: Path, typed: Typed, stop_at: StopAt) -> Typed:
    """The options that the user chooses with the table in view."""
    if not (screen := tui.table_screen(path, typed, stop_at, _command_with)):
        return typed
    with on_a_screen() as first_words:
        screen.first_words = first_words
        chosen = screen.run()
    if chosen is None:
        raise click.Abort
    say(labelled(_("The same without the screen"), _command_with(chosen)))
    return chosen


def _command_with(typed: Typed) -> str:
    """The command that is being run, with those options for its table."""
    context = click.get_current_context()
    given = context.params | {"language": given_language()}
    arguments: list[object] = [context.command.name]
    for parameter in context.command.params:
        key = str(parameter.name)
        arguments += _arguments_for(parameter, typed[key] if key in _KEYS else given[key])
    return command_line(*arguments)


def _arguments_for(parameter: click.Parameter, value: object) -> Iterator[object]:
    if blank(value) or value is False:
        return
    for entry in value if isinstance(value, tuple | list) else [value]:
        if isinstance(parameter, click.Option):
            yield max(parameter.opts, key=len)
        if not getattr(parameter, "is_flag", False):
            yield entry


def _with_working_commands(refusal: "reading.TableError", typed: Typed, stop_at: StopAt) -> LabstairError:
    """The refusal, followed by whole command lines that have been tried, each under what it gives and drops."""

    def read(tried: Typed) -> "files.Source":
        options = table_options(tried, stop_at)
        if _command_name() == "crack":
            return files.Source(files.read_cracks(refusal.path, options))
        return (files.read_any if _command_name() == "report" else files.read_source)(refusal.path, options)

    working = _working_options(refusal, typed, read, deadline=time.monotonic() + _SEARCH_SECONDS)
    lines = list({_command_with(tried): source for tried, source in working}.items())[:_MOST_LINES]
    if not lines:
        return refusal
    if len(lines) == 1:
        lead = _("If that is right, this reads it.")
    else:
        lead = _("Each of these reads it. Choose the one that is true.")
    offers = (joined(":\n  ", (source.summary, line)) for line, source in lines)
    return LabstairError(joined("\n", (explanation(refusal), lead, *offers)))


def _working_options(
    refusal: "reading.TableError", typed: Typed, read: Callable[[Typed], "files.Source"], deadline: float
) -> Iterator[tuple[Typed, "files.Source"]]:
    """Options that read the table: each setting that the refusal offers, carried on through what is refused next."""
    for key, value in _offered_settings(refusal):
        tried = reading.with_setting(typed, key, value)
        if tried == typed or time.monotonic() > deadline:
            continue
        try:
            source = read(tried)
        except reading.TableError as further:
            yield from islice(_working_options(further, tried, read, deadline), 2)
        except LabstairError:
            continue
        else:
            if _will_do(source):
                yield tried, source


def _will_do(source: "files.Source") -> bool:
    """Whether the file does not contradict a reading, and it has the cycles that the command needs."""
    lacks_cycles = _command_name() in _OF_LIVES and source.table and not any(source.table.cycles)
    return not lacks_cycles and not any(each.code is Code.CONTRADICTED for each in source.series.notes)


def _offered_settings(refusal: "reading.TableError") -> list[tuple[str, str]]:
    ways = (way for hint in hints_of(refusal) for way in hint.ways if isinstance(way, Setting))
    offered = [(way.key, way.value) for way in ways if way.key in _KEYS and way.value is not None]
    if not offered and 0 < len(refusal.other_rows) < _LONGEST_ROW_LIST:
        return [("rows", refusal.other_rows)]
    return offered
