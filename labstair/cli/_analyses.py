"""The commands that analyse. Those that have a Python function print what it returns."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from labstair import analysis, api, files, present
from labstair.analysis import comparison, crack as cracks, life as lives, strength
from labstair.base import (
    Field,
    LabstairError,
    as_option,
    blank,
    collector_paused,
    command_line,
    no_effect,
    printable,
    read_fields,
)
from labstair.cli._exports import check_page, write_page
from labstair.cli._options import PATH, file_argument, options, with_output
from labstair.cli._output import Output, warn
from labstair.cli._tables import with_table_options
from labstair.files.reading import table_options

Given = Mapping[str, object]


def _show_each(
    file: Path, table: Given, output: Output, analyse: Callable[["api.Series"], "api.Result"], of_cracks: bool = False
) -> None:
    """One result, or with --by one for each series."""
    if not (read := table_options(table)).by:
        return output.show(analyse(api.Series(file, read)))
    results = {
        key: analyse(api.Series(file, each)) for key, each in files.series_options(file, read, of_cracks).items()
    }
    for number, result in enumerate(results.values(), 1):
        output.save(result, within=f"series-{number}")
    whole = (
        present.series_json(read.by, {key: each.to_dict() for key, each in results.items()}) if output.as_json else None
    )
    return click.echo(present.json_text(whole) if whole else "\n\n".join(map(str, results.values())))


def _command(name: str, function: str, fields: Sequence[Field[Any]], help: str) -> click.Command:
    @click.command(name, help=help)
    @file_argument
    @with_output
    @options(*fields)
    @with_table_options
    @collector_paused()
    def command(file: Path, output: Output, table: Given, **given: Any) -> None:
        _show_each(file, table, output, lambda series: getattr(api, function)(series, **given))

    return command


analyze = _command(
    "analyze", "analyze", analysis.STRENGTH_OPTIONS, "Fatigue strength and the next level, from a campaign or a table."
)
life = _command("life", "fit_lives", analysis.LIFE_OPTIONS, "Lognormal and Weibull lives and B-lives, level by level.")
sn = _command("sn", "fit_sn", analysis.SN_OPTIONS, "S-N and P-S-N curves: life at a stress, and stress at a life.")


@click.command()
@click.argument("file", type=PATH, required=False)
@with_output
@options(*analysis.PREDICT_OPTIONS)
@with_table_options
def predict(file: Path | None, output: Output, table: Given, **given: Any) -> None:
    """Monte Carlo life, and which scatter matters most.

    It draws log10 N = (fd / B)(fs S - A), on the semi-log line fitted to FILE or given by --intercept and --slope.
    """
    if {blank(given["intercept"]), blank(given["slope"])} != {bool(file)}:
        raise LabstairError("The line comes from one place. Give either a FILE, or both --intercept and --slope.")

    def predicted(series: analysis.SeriesData) -> api.Result:
        lives.check_filled(series, stress=True)
        return api.Result(lives.predict(series, **given), present.prediction_document)

    if file:
        _show_each(file, table, output, lambda each: predicted(each._specimens))
    else:
        output.show(predicted(analysis.SeriesData().noting(no_effect(table_options(table).given, "no table is read"))))


@click.command()
@click.argument("file", type=PATH, required=False)
@with_output
@options(*(each for each in analysis.CRACK_OPTIONS if each.key != "stress_is"))
@click.option("--add", metavar="TABLE", type=PATH, help="First add this table's readings to the campaign FILE.")
@with_table_options
def crack(file: Path | None, output: Output, add: Path | None, table: Given, **given: Any) -> None:
    """Crack growth: rates, Paris' law, scatter and Monte Carlo predictions.

    FILE is a campaign, whose plan gives the geometry and the stresses, or a table of specimen, cycles and length.
    With --m and the other constants it predicts from those, and needs no FILE.
    """
    table, given = {**table, "stress_is": None}, given | {"stress_is": table["stress_is"]}
    if add:
        if not file or not files.is_campaign(file):
            raise LabstairError(
                f"--add puts readings into a campaign, and {file or 'FILE'} is none. Give the campaign as FILE."
            )
        setup = cracks.crack_setup(files.read_series(file), given)
        # The campaign keeps a centre crack from tip to tip, whatever the table does.
        lengths = read_fields(analysis.CRACK_OPTIONS, given)["lengths"]
        halved = cracks.halved(setup.geometry.shape, lengths) if setup.geometry else False
        readings = files.read_cracks(add, table_options(table))
        done = files.add_crack_readings(readings, file, 2 if halved else 1)
        click.echo(done + (f" Read as {readings.reading}." if readings.reading else ""), err=output.as_json)
        warn(readings.notes)
        table, given = {}, given | ({"lengths": None} if halved else {})
    if file:
        _show_each(file, table, output, lambda each: api.fit_cracks(each, **given), of_cracks=True)
    else:
        warn(no_effect(table_options(table).given, "no table is read"))
        output.show(api.fit_cracks(**given))


@click.command()
@click.argument("paths", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("-o", "--output", "page", metavar="OUT.html", type=PATH, help="Write it as a report too.")
@with_output
@options(*analysis.COMPARE_OPTIONS)
@with_table_options
def compare(paths: Sequence[Path], page: Path | None, output: Output, table: Given, **given: Any) -> None:
    """Compare treatments or materials: each later series against the first."""
    if page:
        check_page(page, *paths)
    read, series = table_options(table), list[analysis.SeriesData]()
    for path in paths:
        for name, each in (files.series_options(path, read) if read.by else {"": read}).items():
            one = files.read_series(path, each)
            short = name if len(name) > 2 else f"{read.by} {name}"
            series.append(replace(one, name=short) if read.by and len(paths) == 1 else one)
    result = api.ComparisonResult(comparison.compare(series, **given), present.comparison_document)
    output.show(result)
    if page:
        shown = replace(result._document, source=", ".join(printable(each.name) for each in paths))
        write_page(shown, page, quietly=output.as_json)


@click.command()
@options(*analysis.PLANNER_OPTIONS)
@with_output
def plan(output: Output, **given: Any) -> None:
    """Compare rules, steps and specimen counts before testing."""
    study = strength.make_study(given, files.read_earlier(given["like"], simulated=True))
    with click.progressbar(
        strength.outlooks(study), len(study.plans), label="Simulating", file=sys.stderr, hidden=not sys.stderr.isatty()
    ) as progress:
        found = strength.PlanComparison(study, list(progress))
    output.show(api.Result(found, present.planner_document))
    if found.recommended and not output.as_json:
        values = strength.plan_values(study, found.recommended.plan)
        pairs = [*((k, v.replace(" to ", "-")) for k, v in values.items()), *(("like", e) for e in given["like"])]
        words = (word for key, value in pairs for word in (as_option(key), value))
        click.echo(f"  {command_line('new', 'FILE', '--form', *words)}")
