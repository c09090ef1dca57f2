"""The commands that analyse. Those that have a Python function print what it returns."""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from labstair import analysis, api, files, present
from labstair.analysis import comparison, crack as cracks, life as lives, strength
from labstair.base import (
    Field,
    Hint,
    LabstairError,
    Setting,
    _,
    collector_paused,
    command_line,
    no_effect,
    option_name,
    printable,
    render,
)
from labstair.cli._exports import check_page, write_page
from labstair.cli._options import PATH, file_argument, options, with_output
from labstair.cli._output import Output, back_up, say, text_of, warn
from labstair.cli._tables import with_table_options
from labstair.files.reading import NO_OPTIONS, TableOptions

_NO_TABLE = _("No table is read.")


def _show_each(
    file: Path,
    table: TableOptions,
    output: Output,
    analyse: Callable[["api.Series"], "api.Result"],
    of_cracks: bool = False,
) -> None:
    """Print one result, or with --by one for each series."""
    if not table.by:
        output.show(analyse(api.Series(file, table)))
        return
    by_name = files.series_options(file, table, of_cracks)
    results = {name: analyse(api.Series(file, each)) for name, each in by_name.items()}
    for number, result in enumerate(results.values(), 1):
        output.save(result, within=f"series-{number}")
    if output.as_json:
        click.echo(present.json_text(present.series_json(table.by, {n: r.to_dict() for n, r in results.items()})))
    else:
        click.echo("\n\n".join(map(text_of, results.values())))


def _command(name: str, function: str, fields: Sequence[Field[Any]], help: str) -> click.Command:
    """The command for a function of the Python interface, which is given by name so that it loads only when run."""

    @click.command(name, help=help)
    @file_argument
    @with_output
    @options(*fields)
    @with_table_options
    @collector_paused()
    def command(file: Path, output: Output, table: TableOptions, **given: Any) -> None:
        _show_each(file, table, output, lambda series: getattr(api, function)(series, **given))

    return command


analyze = _command(
    "analyze",
    "analyze",
    analysis.STRENGTH_OPTIONS,
    help="Fatigue strength and the next level, from a campaign or a table.",
)
life = _command(
    "life", "fit_lives", analysis.LIFE_OPTIONS, help="Lognormal and Weibull lives and B-lives, level by level."
)
sn = _command("sn", "fit_sn", analysis.SN_OPTIONS, help="S-N and P-S-N curves: life at a stress, and stress at a life.")


@click.command()
@click.argument("file", type=PATH, required=False)
@with_output
@options(*analysis.PREDICT_OPTIONS)
@with_table_options
def predict(file: Path | None, output: Output, table: TableOptions, **given: Any) -> None:
    """Monte Carlo life, and which scatter matters most.

    It draws log10 N = (fd / B)(fs S - A), on the semi-log line fitted to FILE or given by --intercept and --slope.
    """
    wanted = analysis.PredictOptions.read(given)
    constants = [each for each in (wanted.intercept, wanted.slope) if each is not None]
    if len(constants) != (0 if file else 2):
        raise LabstairError(
            _("The line comes from one place."),
            Hint(_("Give either a file, or both constants."), Setting("intercept"), Setting("slope"), together=True),
        )

    def predicted(series: analysis.SeriesData) -> api.Result:
        lives.check_filled(series, stress=True)
        return api.Result(lives.predict(series, wanted), present.prediction_document)

    if file:
        _show_each(file, table, output, lambda each: predicted(each._specimens))
    else:
        output.show(predicted(analysis.SeriesData().noting(no_effect(table.given, _NO_TABLE))))


@click.command()
@click.argument("file", type=PATH, required=False)
@with_output
@options(*(each for each in analysis.CRACK_OPTIONS if each.key != "stress_is"))
@click.option("--add", metavar="TABLE", type=PATH, help="First add this table's readings to the campaign FILE.")
@with_table_options
def crack(file: Path | None, output: Output, add: Path | None, table: TableOptions, **given: Any) -> None:
    """Crack growth: rates, Paris' law, scatter and Monte Carlo predictions.

    FILE is a campaign, whose plan gives the geometry and the stresses, or a table of specimen, cycles and length.
    With --m and the other constants it predicts from those, and needs no FILE.
    """
    # Here --stress-is belongs to the analysis: the table is read as it stands.
    given["stress_is"], table = table.stress_is, replace(table, stress_is=None)
    if add:
        if _add_readings(add, table, file, analysis.CrackOptions.read(given), output):
            given["lengths"] = None
        table = NO_OPTIONS
    if file:
        _show_each(file, table, output, lambda each: api.fit_cracks(each, **given), of_cracks=True)
    else:
        warn(no_effect(table.given, _NO_TABLE))
        output.show(api.fit_cracks(**given))


def _add_readings(
    source: Path, table: TableOptions, file: Path | None, wanted: "analysis.CrackOptions", output: Output
) -> bool:
    """Add a table's crack readings to a campaign. Returns whether they were doubled, to run from tip to tip."""
    if not file or not files.is_campaign(file):
        raise LabstairError(
            _("Readings are added to a campaign, and {name} is none. Give the campaign as FILE.", name=file or "FILE")
        )
    geometry = cracks.crack_setup(files.read_series(file), wanted).geometry
    halved = geometry is not None and cracks.halved(geometry.shape, wanted.lengths)
    readings = files.read_cracks(source, table)
    say(files.add_crack_readings(readings, file, 2 if halved else 1), readings.read_as, err=output.as_json)
    back_up(file)
    warn(readings.notes)
    return halved


@click.command()
@click.argument("paths", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("-o", "--output", "page", metavar="OUT.html", type=PATH, help="Write it as a report too.")
@with_output
@options(analysis.INTERVAL_CONFIDENCE)
@with_table_options
def compare(
    paths: Sequence[Path], page: Path | None, output: Output, table: TableOptions, confidence: str | None
) -> None:
    """Compare treatments or materials: each later series against the first."""
    if page:
        check_page(page, *paths)
    series = [each for path in paths for each in _series_in(path, table, alone=len(paths) == 1)]
    compared = comparison.compare(series, analysis.INTERVAL_CONFIDENCE.read(confidence))
    result = api.ComparisonResult(compared, present.comparison_document)
    output.show(result)
    if page:
        shown = replace(result._document, source=", ".join(printable(each.name) for each in paths))
        write_page(shown, page, quietly=output.as_json)


def _series_in(path: Path, table: TableOptions, alone: bool) -> Iterator["analysis.SeriesData"]:
    """The series of one file. If it is `alone`, they are named without the file's name."""
    if not table.by:
        yield files.read_series(path, table)
        return
    for name, each in files.series_options(path, table).items():
        series = files.read_series(path, each)
        # A name such as "2" says nothing without its column.
        yield replace(series, name=name if len(name) > 2 else f"{table.by} {name}") if alone else series


@click.command()
@options(*analysis.PLANNER_OPTIONS, of_a_plan=True)
@with_output
def plan(output: Output, **given: Any) -> None:
    """Compare rules, steps and specimen counts before testing."""
    study = strength.make_study(given, files.read_earlier(given["like"], simulated=True))
    with click.progressbar(
        strength.outlooks(study),
        len(study.plans),
        label=render(_("Simulating")),
        file=sys.stderr,
        hidden=not sys.stderr.isatty(),
    ) as progress:
        found = strength.PlanComparison(study, list(progress))
    output.show(api.Result(found, present.planner_document))
    if found.recommended and not output.as_json:
        values = strength.plan_values(study, found.recommended.plan)
        pairs = [*values.items(), *(("like", each) for each in given["like"])]
        arguments = (word for key, value in pairs for word in (option_name(key), value))
        click.echo(f"  {command_line('new', 'FILE', '--form', *arguments)}")
