"""The files of a machine's own program: what one test's say, and which columns of a table to read."""

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from labstair import machine, present
from labstair.base import (
    Command,
    Hint,
    LabstairError,
    Setting,
    Text,
    _,
    as_option,
    checked,
    explanation,
    nearest_name,
    sentences,
)
from labstair.cli._options import PATH, with_output
from labstair.cli._output import Output, has_terminal, show, words
from labstair.machine import logs

_OPTION_ROLES = ("count_in", "load_unit")


@click.command()
@click.argument("path", type=PATH)
@click.option("--profile", "name", metavar="FILE.toml", help="Read the columns that this profile names.")
@with_output
def inspect(path: Path, name: str | None, output: Output) -> None:
    """Say what one test's folder or file, from a machine's own program, holds.

    It reads the files of Instron's WaveMatrix and of MTS 793, and any table of a count and a force.
    """
    profile = machine.load_profile(name) if name else None
    if profile and not profile.follows_files:
        raise LabstairError(
            _("{name} follows no program's files.", name=profile.name), Hint(_("Leave it out."), Setting("profile"))
        )
    try:
        found = logs.summarise(path, logs.log_options(profile), profile.driver if profile else None)
    except logs.NoColumnsError as refusal:
        choose = Command("profiles", "csv-log", "--from", refusal.path, "-o", "frame.toml")
        raise LabstairError(
            explanation(refusal), Hint(_("If it is a machine's log, choose its columns."), choose)
        ) from None
    shown = present.inspection_document(found, with_bars=sys.stdout.isatty())
    output.save_charts(shown)
    if output.as_json:
        click.echo(present.json_text(present.inspection_json(found)))
    else:
        click.echo(present.document_text(shown, as_option))


def columns_for(sample: Path, typed: Sequence[str]) -> str:
    """The lines of a csv-log profile's `options` that read tables like this one. They are shown, and tried on it."""
    headings, units = logs.headings_in(sample)
    given = dict(map(_role_and_value, typed))
    if not given and has_terminal():
        given = _asked(headings, logs.chosen_columns(headings, units, logs.LogOptions()))
    chosen = logs.chosen_columns(headings, units, _checked(given)) | given
    chosen["pattern"] = f"*{sample.suffix}"
    try:
        found = logs.summarise(sample, _checked(chosen), logs.CSV_LOG)
    except logs.NoColumnsError as refusal:
        raise LabstairError(
            sentences(explanation(refusal), _("Its columns are: {names}.", names="; ".join(headings[:40]))),
            Hint(_("Name them."), Setting("column", "count=HEADING"), Setting("column", "load=HEADING"), together=True),
        ) from None
    unread = "; ".join(each for each in headings[:40] if each and each not in chosen.values())
    facts: list[tuple[Text, Text]] = [*chosen.items(), *([(_("Not chosen"), unread)] if unread else [])]
    show(present.Facts(facts), *present.inspection_document(found).only("answer", "warnings", "notes"))
    return "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in chosen.items())


def _checked(options: Mapping[str, str]) -> "logs.LogOptions":
    return checked(dict(options), logs.LogOptions, _("The columns"))


def _role_and_value(text: str) -> tuple[str, str]:
    role, __, value = (each.strip() for each in text.partition("="))
    if role not in (known := (*logs.ROLES, *_OPTION_ROLES)) or not value:
        unknown = _("'{text}' is not like count=HEADING.", text=text[:40])
        raise LabstairError(sentences(unknown, nearest_name(role, known)))
    return role, value


def _asked(headings: Sequence[str], guessed: Mapping[str, str]) -> dict[str, str]:
    """Let the operator accept or change the columns of the count and the load."""
    show(present.Facts([(str(number), each) for number, each in enumerate(headings, 1)]))

    def column(question: Text, *roles: str) -> str:
        usual = next((headings.index(guessed[each]) + 1 for each in roles if guessed.get(each) in headings), None)
        return str(headings[click.prompt(words(question), usual, type=click.IntRange(1, len(headings))) - 1])

    given = {"count": column(_("The number of the column with the count"), "count")}
    if "load_amplitude" in guessed:
        return given
    high = column(_("That of the greatest force in a cycle, or of the only force"), "load_max", "load")
    low = column(_("That of the least force, or the same again"), "load_min", "load")
    given |= {"load": high} if high == low else {"load_max": high, "load_min": low}
    if high not in guessed.values():
        given["load_unit"] = click.prompt(
            words(_("Its unit, unless the table says")), "kN", type=click.Choice(logs.NEWTONS)
        )
    return given
