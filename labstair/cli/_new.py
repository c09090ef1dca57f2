"""The commands that create a campaign."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import click

from labstair import files, plan as plans, store
from labstair.base import FieldError, LabstairError, as_option, command_line, counted, figure
from labstair.cli._options import PATH, file_argument, options
from labstair.cli._output import need_terminal, warn
from labstair.cli._run import show_form
from labstair.cli._tables import with_table_options
from labstair.files import reading
from labstair.files.reading import table_options
from labstair.plan import PLAN_FIELDS


@click.command()
@file_argument
@click.option("--example", metavar="NAME", help="Start from a shipped plan, such as s34mnv.")
@click.option("--plan", "plan_file", metavar="PLAN.toml", type=PATH, help="Start from a TOML plan.")
@click.option("--form", is_flag=True, help="Show the form, filled in with what was given.")
@options(*PLAN_FIELDS.values())
def new(file: Path, example: str | None, plan_file: Path | None, form: bool, **given: str | None) -> None:
    """Create a campaign: in a form, from options, or from a TOML plan.

    With FILE alone it shows the form. Options override the plan or the example.
    """
    store.check_new(file)
    with given_plan(example, plan_file, given) as values:
        if form or not (values or plan_file):
            need_terminal("Give the plan as options, with --plan, or with --example s34mnv.")
            show_form(file, values)
            return
        warn(files.create_campaign(file, values))
    click.echo(f"Created {file}. Start it with: {command_line('run', file)}")


@contextlib.contextmanager
def given_plan(example: str | None, plan_file: Path | None, typed: Mapping[str, object]) -> Iterator[dict[str, object]]:
    """An example or a TOML file, and options over that. A value of the file that is refused is blamed on its key."""
    if example and plan_file:
        raise LabstairError("--example and --plan each give a whole plan. Use one of them.")
    ready = files.read_example(example) if example else files.read_plan(plan_file) if plan_file else {}
    given = {key: value for key, value in typed.items() if value not in (None, ())}
    try:
        values, dropped = plans.overridden(ready, given)
        warn(dropped)
        yield values
    except FieldError as error:
        if plan_file and error.key not in given:
            raise LabstairError(f"{plan_file}, key `{error.key}`: {error}") from None
        raise


_SHARED = ("runout", "stress_is", "level_unit")  # among the table's options, and serve the plan too


@click.command("import", params=[p for p in new.params if p.name not in ("file", "form", *_SHARED)])
@click.argument("source", metavar="TABLE", type=PATH)
@file_argument
@with_table_options
def import_(
    source: Path, file: Path, example: str | None, plan_file: Path | None, table: Mapping[str, object], **given: object
) -> None:
    """Turn a table of results into a campaign that can go on.

    FILE is a new campaign, or one that has no specimen yet. The options of the plan are those of `new`; the start,
    the step and the run-out count are read off the table unless they are given.
    """
    if files.is_campaign(source):
        raise LabstairError(f"{source} is a campaign. Give the table first: labstair import TABLE FILE.")
    with given_plan(example, plan_file, given | {key: table[key] for key in _SHARED}) as values:
        read = reading.read_specimens(source, table_options(table))
        if not values.keys() - set(_SHARED) and file.is_file() and store.is_database(file):
            done = files.import_into(read, file, store.read_record(file))
        else:
            done = files.import_table(read, file, values)
    record = done.record
    noun = "SIMULATED specimen" if record.simulated else "specimen"
    click.echo(f"Imported {counted(len(record.specimens), noun)} into {file}.")
    click.echo(f"Read as {read.reading}.")
    warn(done.notices)
    if read.table.has_cracks:
        click.echo(
            f"Its crack readings are not imported yet. Add them with: {command_line('crack', file, '--add', source)}"
        )
    if done.inferred:
        click.echo(f"Not given, so taken from the table: {' '.join(map(_as_option, done.inferred.items()))}")
    then = "The plan is complete; to add specimens, press e in" if record.complete else "Carry on with"
    state = f"{len(record.valid)} of {record.planned} planned tests are done."
    if record.closed and not record.complete:
        state, then = "Its report takes it as finished.", f"To test on, up to {record.planned} specimens"
    click.echo(f"\n{state} {then}: {command_line('run', file)}")


def _as_option(item: tuple[str, object]) -> str:
    values = item[1] if isinstance(item[1], list) else [item[1]]
    return as_option(item[0], ", ".join(figure(each, 7) if isinstance(each, float) else str(each) for each in values))
