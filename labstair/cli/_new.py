"""The commands that create a campaign."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import click

from labstair import campaign, files, plan as plans, store
from labstair.base import (
    Command,
    FieldError,
    Hint,
    LabstairError,
    Setting,
    Text,
    _,
    figure,
    joined,
    labelled,
    ngettext,
    prefixed,
    sentences,
    side_by_side,
)
from labstair.cli._groups import PLAN_GROUPS, TABLE_GROUP, GroupedCommand
from labstair.cli._options import PATH, file_argument, options
from labstair.cli._output import need_terminal, say, then_run, warn
from labstair.cli._run import show_form
from labstair.cli._tables import with_table_options
from labstair.files import reading
from labstair.files.reading import TableOptions
from labstair.plan import PLAN_FIELDS


@click.command(cls=GroupedCommand, groups=PLAN_GROUPS)
@file_argument
@click.option("--example", metavar="NAME", help="Start from a shipped plan, such as s34mnv.")
@click.option("--plan", "plan_file", metavar="PLAN.toml", type=PATH, help="Start from a TOML plan.")
@click.option("--form", is_flag=True, help="Show the form, filled in with what was given.")
@options(*PLAN_FIELDS.values(), of_a_plan=True)
def new(file: Path, example: str | None, plan_file: Path | None, form: bool, **given: str | None) -> None:
    """Create a campaign: in a form, from options, or from a TOML plan.

    With FILE alone it shows the form. Options override the plan or the example.
    """
    store.check_new(file)
    with given_plan(example, plan_file, given) as values:
        if form or not (values or plan_file):
            need_terminal(
                Hint(
                    _("Give the plan as options, as a file or as an example."),
                    Setting("plan"),
                    Setting("example", "s34mnv"),
                )
            )
            show_form(file, values)
            return
        warn(files.create_campaign(file, values))
    say(_("Created {file}.", file=file), then_run(_("Start it with"), "run", file))


@contextlib.contextmanager
def given_plan(example: str | None, plan_file: Path | None, typed: Mapping[str, object]) -> Iterator[dict[str, object]]:
    """An example or a TOML file, and options over that. A value of the file that is refused is blamed on its key."""
    if example and plan_file:
        raise LabstairError(
            _("An example and a plan file each give a whole plan."),
            Hint(_("Use one of them."), Setting("example"), Setting("plan")),
        )
    ready = files.read_example(example) if example else files.read_plan(plan_file) if plan_file else {}
    given = {key: value for key, value in typed.items() if value not in (None, ())}
    try:
        values, dropped = plans.overridden(ready, given)
        warn(dropped)
        yield values
    except FieldError as error:
        if plan_file and error.key not in given:
            raise LabstairError(*prefixed(_("{file}, key `{key}`", file=plan_file, key=error.key), error)) from None
        raise


_SHARED = ("runout", "stress_is", "level_unit")  # among the table's options, and serve the plan too


@click.command(
    "import",
    cls=GroupedCommand,
    groups=PLAN_GROUPS | TABLE_GROUP,
    params=[p for p in new.params if p.name not in ("file", "form", *_SHARED)],
)
@click.argument("source", metavar="TABLE", type=PATH)
@file_argument
@with_table_options
def import_(
    source: Path, file: Path, example: str | None, plan_file: Path | None, table: TableOptions, **given: object
) -> None:
    """Turn a table of results into a campaign that can go on.

    FILE is a new campaign, or one that has no specimen yet. The options of the plan are those of `new`; the start,
    the step and the run-out count are read off the table unless they are given.
    """
    if files.is_campaign(source):
        raise LabstairError(
            _("{source} is a campaign.", source=source),
            Hint(_("Give the table first."), Command("import", "TABLE", "FILE")),
        )
    with given_plan(example, plan_file, given | {key: getattr(table, key) for key in _SHARED}) as values:
        read = reading.read_specimens(source, table)
        if not values.keys() - set(_SHARED) and file.is_file() and store.is_database(file):
            done = files.import_into(read, file, store.read_record(file))
        else:
            done = files.import_table(read, file, values)
    count = len(done.record.specimens)
    if done.record.simulated:
        say(
            ngettext(
                "Imported {count} SIMULATED specimen into {file}.",
                "Imported {count} SIMULATED specimens into {file}.",
                count,
                file=file,
            )
        )
    else:
        say(
            ngettext(
                "Imported {count} specimen into {file}.", "Imported {count} specimens into {file}.", count, file=file
            )
        )
    say(labelled(_("Read as"), read.reading))
    warn(done.notices)
    if read.table.has_cracks:
        say(_("Its crack readings are not imported yet."), then_run(_("Add them with"), "crack", file, "--add", source))
    if done.inferred:
        settings = (Setting(key, _as_typed(value)) for key, value in done.inferred.items())
        say(labelled(_("Not given, so taken from the table"), joined(" ", settings)))
    click.echo()
    say(_how_to_go_on(done.record, file))


def _as_typed(value: object) -> str:
    entries = value if isinstance(value, list) else [value]
    return side_by_side(", ", (figure(each, 7) if isinstance(each, float) else str(each) for each in entries))


def _how_to_go_on(record: "campaign.Record", file: Path) -> Text:
    if record.closed and not record.complete:
        advice = _("To test on, up to {planned} specimens", planned=record.planned)
        return sentences(_("Its report takes it as finished."), then_run(advice, "run", file))
    advice = _("The plan is complete; to add specimens, press e in") if record.complete else _("Carry on with")
    return sentences(record.tally, then_run(advice, "run", file))
