"""The language of a command. Its output is English unless one is given; a screen follows the user or the system."""

import contextlib
import gettext
import io
import sys
from collections.abc import Iterator
from pathlib import Path

import click
from click.core import ParameterSource

from labstair import base, files, present
from labstair.base import LabstairError, Text, _, explanation
from labstair.cli._output import BadValue, say, say_warning, show

LANGUAGE_VARIABLE = "LABSTAIR_LANGUAGE"
_WHOLE = "de"  # a catalogue that has every message
# Keys of a context's meta, which its commands share.
_GIVEN, _AS_OPTION, _ON_SCREEN = "language", "language_option", "language_of_screens"


def language_option(**settings: object) -> click.Option:
    """--language, which is read before any other option, since those are then typed in that language."""
    return click.Option(
        ["--language"],
        metavar="en|de|ko",
        is_eager=True,
        expose_value=False,
        callback=_take,
        help="Of the screens, the report and the messages.",
        **settings,  # type: ignore[arg-type]
    )


def _take(context: click.Context, option: click.Parameter, written: str | None) -> None:
    if not written:
        return
    is_typed = context.get_parameter_source("language") is ParameterSource.COMMANDLINE
    try:
        language = base.load_language(written)
    except LabstairError as error:
        raise BadValue(base.labelled(option.opts[0] if is_typed else LANGUAGE_VARIABLE, explanation(error))) from None
    context.meta[_GIVEN] = language.code
    context.meta[_AS_OPTION] = is_typed
    context.find_root().with_resource(base.speaking_everywhere(language))
    let_streams_hold(language.letters)


def given_language() -> str | None:
    """The code of the language that the option or the variable gave."""
    code: str | None = click.get_current_context().meta.get(_GIVEN)
    return code


@contextlib.contextmanager
def on_a_screen() -> Iterator[Text]:
    """Within the block, speak as the screens do. It gives what is wrong with that language, if anything is."""
    meta = click.get_current_context().meta
    is_settled = given_language() or meta.get(_ON_SCREEN)
    language, fault = (base.spoken(), None) if is_settled else base.screen_language()
    with base.speaking_everywhere(language):
        yield explanation(fault) if fault else ""


def use_the_screens_language() -> Text:
    """From here to the end of the command, speak as the screens do. Returns what is wrong with that language."""
    root = click.get_current_context().find_root()
    fault: Text = root.with_resource(on_a_screen())
    root.meta[_ON_SCREEN] = True
    return fault


def language_of_the_report(kept: str) -> gettext.NullTranslations:
    """The language that is `kept` with a campaign, if there is one. Only the option goes before it."""
    overruled = click.get_current_context().meta.get(_AS_OPTION)
    return base.load_language(kept) if kept and not overruled else base.spoken()


def let_streams_hold(text: str) -> None:
    """Turn to UTF-8 on a stream whose encoding lacks a letter of this text.

    A pipe on Windows has a legacy code page, which its readers expect. So it is kept wherever it will do.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            try:
                text.encode(stream.encoding)
                stream.reconfigure(errors="backslashreplace")
            except UnicodeEncodeError:
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")


@click.command()
@click.option(
    "--edit", metavar="CODE", help="Write a catalogue to edit: of a shipped language, or of a new one such as fr."
)
def languages(edit: str | None) -> None:
    """List the languages, or begin to correct or add one."""
    if edit is not None:
        path = _catalogue_to_edit(edit)
        say(_("Edit {path} in a text editor. labstair reads it at each start.", path=path))
        return
    own = {code: base.own_catalogue(code) for code in base.language_codes()}
    rows = [(code, base.load_language(code).name, str(path) if path.exists() else "") for code, path in own.items()]
    show(present.Table((_("Code"), _("Language"), _("The laboratory's own words")), rows, range(3)))
    say(base.MODEL_WRITTEN)
    for path in sorted(own[base.ENGLISH].parent.glob("*.po*")):
        if path not in own.values():
            say_warning(_("{path} is not read. Give it a name such as de.po.", path=path))
        else:
            for fault in base.unknown_messages(path, base.shipped_catalogue(_WHOLE)):
                say_warning(fault)


def _catalogue_to_edit(written: str) -> Path:
    """The laboratory's catalogue for a language. One that exists is left as it is."""
    if not (code := base.as_code(written)):
        raise LabstairError(_("That is no language code. Write one like fr, or pt_BR."))
    if not (path := base.own_catalogue(code)).exists():
        shipped = base.shipped_catalogue(code)
        text = shipped.read_bytes() if shipped.exists() else base.empty_catalogue(base.shipped_catalogue(_WHOLE), code)
        with contextlib.suppress(OSError):  # writing says what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
        files.write_output(path, text)
    return path
