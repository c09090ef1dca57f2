"""A doubtful table as a grid, on which the user points at what its columns and rows mean."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from rich.text import Text as Styled
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import DataTable, Footer, Static

from labstair.base import (
    N_,
    Command,
    Gravity,
    LabstairError,
    Setting,
    Text,
    _,
    as_option,
    explanation,
    joined,
    labelled,
    printable,
    render,
    sentences,
    spans_of,
    wording,
)
from labstair.campaign import OUTCOME_WORDS
from labstair.files import Source, read_source
from labstair.files.reading import (
    TABLE_FIELDS,
    SpecimenTable,
    StopAt,
    TableError,
    UserTable,
    letter,
    open_table,
    table_options,
    with_setting,
)
from labstair.tui._base_app import BaseApp
from labstair.tui._choice import label_of
from labstair.tui._dialog import Form, Row, Values
from labstair.tui.panels import flagged, lines, words

Options = dict[str, Any]
_MOST_ROWS, _MOST_COLUMNS, _WIDEST = 500, 60, 18
_KEYS = _(
    "This column: s stress, c cycles, o outcome, n name, i does not matter. This cell's word: f failure, r run-out, v "
    "invalid, w only such rows. Space: this row in or out."
)
_ROLES = {
    "stress": _("stress"),
    "cycles": _("cycles"),
    "outcome": _("outcome"),
    "specimen": _("specimen"),
    "ignore": _("ignore"),
}
_KEYS_FOR = {"columns": "s c o n i", "outcomes": "f r v", "where": "w", "rows": "Space"}  # data
_STRUCK = "dim strike"  # data
_TYPED = ("stress_is", "units", "runout", "one_means", "decimal", "layout", "encoding")


def table_screen(
    path: Path, options: Mapping[str, Any], stop_at: StopAt, line: Callable[[Options], str]
) -> "TableApp | None":
    """The screen for a table; None if the file has no grid to show.

    Doubts from `stop_at` on must be settled there. `line` gives the command line for some options.
    """
    try:
        return TableApp(path, dict(options), stop_at, line)
    except LabstairError:
        return None


class TableApp(BaseApp[Options]):
    """The table's screen. It ends with the options that were chosen, or with None."""

    manual_page = "reference/tables"
    BINDINGS = [
        Binding("f9", "stop", show=False, priority=True),
        *(
            Binding(key, f"role('{role}')", show=False)
            for key, role in zip("sconi", ("stress", "cycles", "outcome", "specimen", "ignore"), strict=True)
        ),
        *(
            Binding(key, f"word('{kind}')", show=False)
            for key, kind in zip("frv", ("failure", "runout", "invalid"), strict=True)
        ),
        Binding("w", "where", show=False),
        Binding("space", "row", show=False),
        Binding("m", "more", N_("Units and more")),
        Binding("u", "undo", N_("Undo")),
        Binding("y", "accept", N_("Read it so")),
        Binding("escape,q", "quit", N_("Cancel")),
    ]

    def __init__(self, path: Path, options: Options, stop_at: StopAt, line: Callable[[Options], str]) -> None:
        super().__init__()
        self._stop_at = stop_at
        self._path, self._line, self._history = path, line, [options]
        self._table = self._open(options)

    def _open(self, options: Options) -> UserTable:
        return open_table(self._path, table_options(options))

    def compose(self) -> ComposeResult:
        yield Static(markup=False, id="reading")
        yield DataTable(header_height=3)
        yield Static(markup=False, id="command")
        yield Static(markup=False, id="pointing")
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self._show()

    async def reword(self) -> None:
        self._show()

    def _read(self, stop_at: StopAt) -> Source | Text:
        """The table as the options read it now, or else why they do not."""
        try:
            return read_source(self._path, table_options(self._history[-1], stop_at))
        except LabstairError as error:
            return error.within_the_file if isinstance(error, TableError) else explanation(error)

    def _show(self) -> None:
        source = self._read(StopAt.NO_DOUBT)
        if isinstance(source, Source):
            read = source.table
            doubts = [wording(each) for each in source.series.notes if each.code.gravity is Gravity.DOUBT]
            first, more = self._summary(source), doubts[0] if doubts else ""
        else:
            read, first, more = None, source, ""
        head = lines(labelled(printable(self._path.name), first), flagged(more))
        self.query_one("#reading", Static).update(render(head, _as_table_key))
        self.query_one("#command", Static).update(self._line(self._history[-1]))
        self.query_one("#pointing", Static).update(words(_KEYS))
        self._fill_grid(read)

    def _summary(self, source: Source) -> Text:
        if not source.table:
            return source.series.counts
        left_out = len(set(self._table.numbers) - set(source.table.table.numbers))
        counts = joined(", ", (source.series.counts, _("{count} left out", count=left_out)))
        return joined("; ", (counts, labelled(_("each level"), label_of(source.table.measure))))

    def _fill_grid(self, read: SpecimenTable | None) -> None:
        table, grid = self._table, self.query_one(DataTable)
        cursor, columns = grid.cursor_coordinate, range(min(table.width, _MOST_COLUMNS))
        roles, unused = self._roles(read), _("not used") if read else "?"
        headings = [
            f"{letter(column)}\n{table.heading(column)[:_WIDEST]}\n[{words(roles.get(letter(column), unused))}]"
            for column in columns
        ]
        grid.clear(columns=True).add_columns(*map(Styled, headings))
        outcomes = dict(zip(read.table.numbers, read.outcomes, strict=True)) if read else {}
        for number, *cells in list(zip(table.numbers, *map(table.texts, columns), strict=True))[:_MOST_ROWS]:
            left_out = read is not None and number not in outcomes
            result = _("left out") if left_out else OUTCOME_WORDS[outcomes[number]] if read else ""
            shown = (Styled(printable(each)[:_WIDEST], _STRUCK if left_out else "") for each in cells)
            grid.add_row(*shown, label=Styled(f"{number} {words(result)}"))
        grid.move_cursor(row=cursor.row, column=cursor.column)

    def _roles(self, read: SpecimenTable | None) -> dict[str, Text]:
        """What each column is taken for, by its letter: as the user has said, or as it was read."""
        said = table_options(self._history[-1]).columns
        roles = {name: role for role, names in said.items() for name in names.split("+")}
        if read:
            found = read.columns
            single = {"stress": found.stress, "cycles": found.cycles, "specimen": found.specimen}
            roles |= {letter(column): role for role, column in single.items() if column is not None}
            roles |= {letter(column): "outcome" for column in found.outcome}
        return {name: _ROLES.get(role, role) for name, role in roles.items()}

    @property
    def _picked(self) -> tuple[str, str]:
        """The column's letter, and the cell."""
        row, column = self.query_one(DataTable).cursor_coordinate
        return letter(column), self._table.texts(column)[row] if self._table.rows else ""

    def _change(self, options: Options) -> None:
        self._table = self._open(options)
        self._history.append(options)
        self._show()

    def _set(self, key: str, value: str, options: Options | None = None) -> None:
        try:
            self._change(with_setting(options or self._history[-1], key, value))
        except LabstairError as error:
            self.tell(explanation(error))

    def action_role(self, role: str) -> None:
        column, said = self._picked[0], table_options(self._history[-1]).columns
        kept = {key: "+".join(each for each in names.split("+") if each != column) for key, names in said.items()}
        others = ",".join(f"{key}={names}" for key, names in kept.items() if names)
        self._set("columns", f"{role}={column}", self._history[-1] | {"columns": others})

    def action_word(self, outcome: str) -> None:
        self._set("outcomes", f"{self._picked[1]}={outcome}")

    def action_where(self) -> None:
        self._set("where", "=".join(self._picked))

    def action_row(self) -> None:
        numbers, spans = self._table.numbers, table_options(self._history[-1]).rows
        kept = {each for each in numbers if not spans or any(each in span for span in spans)}
        if numbers and (changed := kept ^ {numbers[self.query_one(DataTable).cursor_row]}):
            self._set("rows", "" if changed == set(numbers) else spans_of(changed))

    def action_more(self) -> None:
        async def submit(values: Values) -> None:
            self._change(self._history[-1] | dict(values))

        fields = [each for key in _TYPED for each in TABLE_FIELDS if each.key == key]
        rows = [Row(each.key, each.label, sentences(each.help, ", ".join(each.words))) for each in fields]
        values = {key: str(self._history[-1].get(key) or "") for key in _TYPED}
        self.push_screen(Form(_("What the table does not say"), rows, submit, values=values))

    def action_undo(self) -> None:
        if len(self._history) > 1:
            self._history.pop()
            self._change(self._history.pop())

    def action_accept(self) -> None:
        if not isinstance(self._read(self._stop_at), Source):
            self.tell(_("Settle what the first lines ask, or cancel with Esc."))
        else:
            self.exit(self._history[-1])

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return len(self.screen_stack) < 2 or action in ("stop", "help", "focus_next", "focus_previous")


def _as_table_key(way: Setting | Command) -> str:
    """This screen's spelling of a setting: the keys that change it."""
    keys = _KEYS_FOR.get(way.key, "m" if way.key in _TYPED else "") if isinstance(way, Setting) else ""
    return render(_("key {key}", key=keys)) if keys else as_option(way)
