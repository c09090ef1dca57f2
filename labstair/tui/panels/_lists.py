"""The specimen table, the audit trail, and how any table is filled."""

from collections.abc import Container, Sequence

from rich.cells import cell_len
from rich.text import Text as Styled
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import DataTable, Static

from labstair.base import Numerals, Text, _, count_text, figure, ngettext, sentences
from labstair.campaign import OUTCOME_WORDS, Record, Specimen
from labstair.present import Facts, Paragraph, Table
from labstair.tui.panels._panel import Panel, Scene
from labstair.tui.panels._words import drawn, words

_SIGNS = {"failure": "X", "runout": "O", "invalid": "-"}

_LOG_ROWS = 500


class Specimens(Panel):
    HEADING = _("Specimens")
    WITH_MEASURED = True

    def compose(self) -> ComposeResult:
        yield DataTable(cursor_type="row")

    def rests_on(self, scene: Scene) -> object:
        return scene.view.record.specimens

    def draw(self, scene: Scene) -> None:
        record, table = scene.view.record, self.query_one(DataTable)
        picked = table.cursor_row if table.cursor_row < table.row_count - 1 else len(record.specimens) - 1
        unit = record.plan.level_unit
        headings: Sequence[Text] = (
            _("No."),
            _("Name"),
            unit,
            _("Outcome"),
            _("Cycles"),
            _("Load"),
            _("Size"),
            _("Remark"),
        )
        rows = [_cells(record, each) for each in record.specimens]
        if self.WITH_MEASURED and any(each.measured_levels for each in record.specimens):
            headings = (*headings, _("Measured"))
            rows = [
                [*row, e.load_text(e.measured) if e.result else ""]
                for row, e in zip(rows, record.specimens, strict=True)
            ]
        refill(table, Table(headings, rows, (1, 3, 7, 8)), picked)

    @property
    def picked(self) -> int:
        """The index of the specimen under the cursor."""
        return self.query_one(DataTable).cursor_row


class RecentSpecimens(Specimens):
    """The list beside other panels, where an empty one would only take room."""

    WITH_MEASURED = False  # it would be cut off

    def has_something(self, scene: Scene) -> bool:
        return bool(scene.view.record.specimens)


def _cells(record: Record, specimen: Specimen) -> list[Text]:
    mounting, result = specimen.mounting, specimen.result
    outcome = sentences(_SIGNS[result.outcome], OUTCOME_WORDS[result.outcome]) if result else _("* in test")
    cycles = count_text(result.cycles) if result and result.cycles is not None else ""
    seen = ("", "") if specimen.imported else (specimen.fixture.brief(specimen.load), str(mounting.section))
    name = f"{mounting.name} [{station}]" if (station := record.name_of(specimen.station)) else mounting.name
    return [str(specimen.number), name, figure(mounting.stress), outcome, cycles, *seen, specimen.remarks]


class Trail(Panel):
    HEADING = _("Log, latest first, local time")

    def compose(self) -> ComposeResult:
        with VerticalScroll():
            yield Static()

    def draw(self, scene: Scene) -> None:
        trail, line = scene.view.record.trail, scene.view.record.line
        lines = [
            (sentences(Numerals(f"{e.at.astimezone():%Y-%m-%d %H:%M:%S}"), e.who[:12]), line(e.event))
            for e in trail[-_LOG_ROWS:]
        ]
        count = len(trail) - _LOG_ROWS
        more = ngettext(
            "{count} earlier event is in the file's `events` table.",
            "{count} earlier events are in the file's `events` table.",
            count,
        )
        self.query_one(Static).update(drawn([Facts(lines[::-1]), Paragraph(more) if count > 0 else None]))


def refill(widget: DataTable[Styled], table: Table, picked: int | None = None, bold: Container[int] = ()) -> None:
    """Put a table in a widget. `bold` are rows. Unless another row is `picked`, the cursor stays where it is."""
    heading, *rows = ([words(cell) for cell in row] for row in (table.heading, *table.rows))
    picked = widget.cursor_row if picked is None else picked
    widget.clear(columns=True)
    # Left to itself the table widens a column late, and meanwhile shows a number cut short.
    for column in zip(heading, *rows, strict=True):
        widget.add_column(Styled(column[0]), width=max(1, *map(cell_len, column)))
    for y, row in enumerate(rows):
        style = "bold" if y in bold else ""
        widget.add_row(*(Styled(c, style, justify="left" if x in table.left else "right") for x, c in enumerate(row)))
    widget.move_cursor(row=picked)
