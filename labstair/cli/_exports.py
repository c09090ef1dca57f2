"""The commands that write a file for other people."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from labstair import analysis, files, present, report as html
from labstair.analysis import CRACK_OPTIONS, REPORT_OPTIONS, STRENGTH_OPTIONS
from labstair.base import Hint, LabstairError, Message, Setting, _, collector_paused, ngettext, read_fields
from labstair.cli._options import PATH, file_argument, options
from labstair.cli._output import say, say_warning, warn
from labstair.cli._tables import with_table_options
from labstair.files.reading import TableOptions
from labstair.plan import DETAIL, LOGO


def _check_apart(source: Path, output: Path) -> None:
    with contextlib.suppress(OSError):  # reading or writing says what is wrong
        if source.samefile(output):
            raise LabstairError(_("{output} is the file that is being read. Choose another name.", output=output))


@click.command()
@file_argument
@click.option("-o", "--output", metavar="OUT", type=PATH, required=True, help="Ending in .csv, .xlsx or .json.")
@with_table_options
def export(file: Path, output: Path, table: TableOptions) -> None:
    """Write the specimens as CSV, xlsx or JSON.

    FILE is a campaign, or any table, which comes out as the plain one.
    """
    files.check_format(output)
    _check_apart(file, output)
    source = files.read_source(file, table)
    rows = files.export_of(source)
    cracks_in = files.write_export(rows, output)
    if source.table:
        say(source.series.read_as)
    warn(source.series.notes)
    if source.series.target.like:
        say_warning(
            _("A table cannot hold the earlier series."),
            Hint(_("To analyse it alike, give them again."), Setting("like")),
        )
    say(_specimens_written(len(rows.specimens), output, rows.simulated))
    if rows.photographs and output.suffix.lower() == ".csv":
        say_warning(_("CSV holds only the photographs' names. An .xlsx or .json export holds them."))
    if rows.cracks:
        say(_readings_written(len(rows.cracks), cracks_in, rows.simulated))


def _specimens_written(count: int, file: Path, simulated: bool) -> Message:
    if simulated:
        return ngettext(
            "Wrote {count} SIMULATED specimen to {file}.",
            "Wrote {count} SIMULATED specimens to {file}.",
            count,
            file=file,
        )
    return ngettext("Wrote {count} specimen to {file}.", "Wrote {count} specimens to {file}.", count, file=file)


def _readings_written(count: int, file: Path, simulated: bool) -> Message:
    if simulated:
        return ngettext(
            "Wrote {count} SIMULATED crack reading to {file}.",
            "Wrote {count} SIMULATED crack readings to {file}.",
            count,
            file=file,
        )
    return ngettext(
        "Wrote {count} crack reading to {file}.", "Wrote {count} crack readings to {file}.", count, file=file
    )


@click.command()
@file_argument
@click.option("-o", "--output", metavar="OUT.html", type=PATH, required=True, help="The file to write.")
@options(replace(DETAIL, help=_('For this report alone, such as "Surface finish=polished".')), LOGO)
@click.option("--full", is_flag=True, help="Add each specimen's charts of load and stiffness, and its files' hashes.")
@options(*STRENGTH_OPTIONS, *REPORT_OPTIONS, *(each for each in CRACK_OPTIONS if each.key != "stress_is"))
@with_table_options
@collector_paused()
def report(file: Path, output: Path, table: TableOptions, **given: Any) -> None:
    """Write the test report: one HTML file, which prints on A4."""
    check_page(output, file)
    wanted = _report_options(given)
    source = files.read_any(file, table)
    if table.stress_is and not (source.table or source.series.record):
        # For crack readings, --stress-is belongs to the analysis: the table is read as it stands.
        source = files.read_any(file, replace(table, stress_is=None))
        wanted = replace(wanted, cracks=analysis.CrackOptions.read(given | {"stress_is": table.stress_is}))
    wanted = replace(wanted, earlier=files.read_earlier(given["like"], source.series.simulated))
    written, notices = present.report_document(source, wanted)
    if source.series.reading:
        say(source.series.read_as)
    warn(notices)
    write_page(written, output)


def _report_options(given: Mapping[str, Any]) -> "present.ReportOptions":
    of_lives = {each.key: given[each.key] for each in REPORT_OPTIONS}
    return present.ReportOptions(
        details=given["detail"],
        full=given["full"],
        logo=files.read_picture(given["logo"]).data if given["logo"] else None,
        strength=analysis.StrengthOptions.read(given),
        curve=analysis.SnOptions.read(of_lives),
        predict_at=read_fields(REPORT_OPTIONS, of_lives)["predict"],
        cracks=analysis.CrackOptions.read(given),
    )


def check_page(output: Path, *sources: Path) -> None:
    """Refuse a name that a report cannot be written under."""
    if output.suffix.lower() not in (".html", ".htm"):
        raise LabstairError(
            _("A report is HTML. End {name} in .html, and print it to PDF from a browser.", name=output.name)
        )
    for each in sources:
        _check_apart(each, output)


def write_page(shown: "present.Document", output: Path, quietly: bool = False) -> None:
    """Write a document as HTML. `quietly` keeps the line that says so off standard output."""
    files.write_output(output, html.report_page(shown).encode(errors="replace"))
    if shown.simulated:
        say(_("Wrote the SIMULATED report to {output}. Open it in a browser.", output=output), err=quietly)
    else:
        say(_("Wrote the report to {output}. Open it in a browser.", output=output), err=quietly)
