"""The commands that write a file for other people."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from gettext import NullTranslations
from pathlib import Path
from typing import Any

import click

from labstair import analysis, campaign, files, present, report as html
from labstair.analysis import CRACK_OPTIONS, REPORT_OPTIONS, STRENGTH_OPTIONS
from labstair.base import (
    Hint,
    LabstairError,
    Message,
    Setting,
    _,
    collector_paused,
    explanation,
    joined,
    labelled,
    ngettext,
    read_fields,
    speaking,
)
from labstair.cli._groups import TABLE_GROUP, GroupedCommand
from labstair.cli._languages import language_of_the_report
from labstair.cli._options import PATH, file_argument, options
from labstair.cli._output import back_up, say, say_warning, then_run, warn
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


_REPORT_GROUPS = {
    "Usual options": ("output", "full", "draft", "language", "detail", "logo", "evaluation", "require"),
    "Fatigue strength": [each.key for each in STRENGTH_OPTIONS],
    "S-N curve": [each.key for each in REPORT_OPTIONS],
    **TABLE_GROUP,
    "Cracks": [each.key for each in CRACK_OPTIONS],
}


@click.command(cls=GroupedCommand, groups=_REPORT_GROUPS)
@file_argument
@click.option("-o", "--output", metavar="OUT", type=PATH, required=True, help="Ending in .html or .pdf.")
@options(replace(DETAIL, help=_('For this report alone, such as "Surface finish=polished".')), LOGO)
@click.option("--full", is_flag=True, help="Add every method, chart and working, and the whole log of deviations.")
@click.option("--draft", is_flag=True, help="Mark it as a draft, and do not record it as an issue.")
@options(*STRENGTH_OPTIONS, *REPORT_OPTIONS, *(each for each in CRACK_OPTIONS if each.key != "stress_is"))
@with_table_options
@collector_paused()
def report(file: Path, output: Path, table: TableOptions, **given: Any) -> None:
    """Write the test report, for A4.

    That of a finished campaign is recorded in it as issued, and the next one that differs is a revision.
    """
    check_page(output, file)
    wanted = _report_options(given)
    source = files.read_any(file, table)
    if table.stress_is and not (source.table or source.series.record):
        # For crack readings, --stress-is belongs to the analysis: the table is read as it stands.
        source = files.read_any(file, replace(table, stress_is=None))
        wanted = replace(wanted, cracks=analysis.CrackOptions.read(given | {"stress_is": table.stress_is}))
    wanted = replace(wanted, earlier=files.read_earlier(given["like"], source.series.simulated))
    language = language_of_the_report(source.series.record.report_language if source.series.record else "")
    with speaking(language):
        written = present.report_of(source, wanted)
    if source.series.reading:
        say(source.series.read_as)
    warn(written.notices)
    _write(written.document, output, language)
    if written.to_record:
        _record_the_issue(written, file, output, language)
    _say_written(written.document, output)
    if (record := source.series.record) and (missing := present.missing_details(record, written.details)):
        lines = joined(", ", map(campaign.detail_label, missing))
        say(
            labelled(_("Still empty"), joined("", (lines, "."))),
            then_run(_("Fill them in with"), "details", file),
            err=True,
        )


def _write(shown: "present.Document", output: Path, language: NullTranslations) -> None:
    with speaking(language):
        page = html.report_file(shown, output)
    files.write_output(output, page)


def _record_the_issue(written: "present.Report", file: Path, output: Path, language: NullTranslations) -> None:
    """Record a report as issued. If that cannot be done, the report says so."""
    try:
        files.add_events(file, lambda __: written.to_record)
    except LabstairError as refusal:
        _write(written.unrecorded, output, language)
        say_warning(_("The report is not recorded as issued, and says so."), explanation(refusal))
    else:
        back_up(file)
        say(written.document.issue, Hint(_("A draft is not recorded as an issue."), Setting("draft")), err=True)


def _report_options(given: Mapping[str, Any]) -> "present.ReportOptions":
    of_lives = {each.key: given[each.key] for each in REPORT_OPTIONS}
    return present.ReportOptions(
        details=given["detail"],
        full=given["full"],
        draft=given["draft"],
        laboratory=files.read_laboratory(),
        logo=files.read_picture(given["logo"]).data if given["logo"] else None,
        strength=analysis.StrengthOptions.read(given),
        curve=analysis.SnOptions.read(of_lives),
        predict_at=read_fields(REPORT_OPTIONS, of_lives)["predict"],
        cracks=analysis.CrackOptions.read(given),
    )


def check_page(output: Path, *sources: Path) -> None:
    """Refuse a name that a report cannot be written under."""
    if output.suffix.lower() == ".pdf":
        html.browser()
    elif output.suffix.lower() not in (".html", ".htm"):
        raise LabstairError(_("A report is HTML or PDF. End {name} in .html or .pdf.", name=output.name))
    for each in sources:
        _check_apart(each, output)


def write_page(shown: "present.Document", output: Path, quietly: bool = False) -> None:
    """Write a document as HTML or PDF. `quietly` keeps the line that says so off standard output."""
    files.write_output(output, html.report_file(shown, output))
    _say_written(shown, output, quietly)


def _say_written(shown: "present.Document", output: Path, quietly: bool = False) -> None:
    how = None if output.suffix.lower() == ".pdf" else _("Open it in a browser.")
    if shown.simulated:
        say(_("Wrote the SIMULATED report to {output}.", output=output), how, err=quietly)
    else:
        say(_("Wrote the report to {output}.", output=output), how, err=quietly)
