"""A doubtful table as a grid, on which the user points at what its columns and rows mean."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import DataTable, Footer, Static

from labstair.analysis import TABLE_DOUBTS
from labstair.base import LabstairError, printable, spans_of
from labstair.campaign import OUTCOME_WORDS
from labstair.files import Source, read_source
from labstair.files.reading import TABLE_FIELDS, UserTable, letter, open_table, table_options, with_setting
from labstair.tui._base_app import BaseApp
from labstair.tui._dialog import Form, Row, Values

Options = dict[str, Any]
_MOST_ROWS, _MOST_COLUMNS, _WIDEST = 500, 60, 18
_KEYS = (
    "This column: s stress, c cycles, o outcome, n name, i does not matter. This cell's word: f failure, r run-out, "
    "v invalid, w only such rows. Space: this row in or out."
)
_TYPED = ("stress_is", "units", "runout", "one_means", "decimal", "layout", "encoding")


def table_screen(path: Path, options: Mapping[str, Any], line: Callable[[Options], str]) -> "TableApp | None":
    """None if the file has no grid to show. `line` gives the command line for some options."""
    try:
        return TableApp(path, dict(options), line)
    except LabstairError:
        return None


class TableApp(BaseApp[Options]):
    """Ends with the options that were chosen, or with None."""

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
        Binding("m", "more", "Units and more"),
        Binding("u", "undo", "Undo"),
        Binding("y", "accept", "Read it so"),
        Binding("escape,q", "quit", "Cancel"),
    ]

    def __init__(self, path: Path, options: Options, line: Callable[[Options], str]) -> None:
        super().__init__()
        self._path, self._line, self._history = path, line, [options]
        self._table = self._open(options)
        self._refusal = ""

    def _open(self, options: Options) -> UserTable:
        return open_table(self._path, replace(table_options(options), strict=False))

    def compose(self) -> ComposeResult:
        yield Static(markup=False, id="reading")
        yield DataTable(header_height=3)
        yield Static(markup=False, id="command")
        yield Static(_KEYS, id="pointing")
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self._show()

    def _read(self) -> tuple[Source | None, list[str]]:
        options, self._refusal = table_options(self._history[-1]), ""
        try:
            source = read_source(self._path, replace(options, strict=False))
        except LabstairError as error:
            self._refusal = str(error).removeprefix(str(self._path)).lstrip(":, ")
            return None, [self._refusal]
        doubts = [each.text for each in source.series.notes if each.code in TABLE_DOUBTS]
        self._refusal = doubts[0] if doubts and options.strict else ""
        return source, doubts

    def _show(self) -> None:
        (source, problems), table, grid = self._read(), self._table, self.query_one(DataTable)
        read, cursor = source and source.table, grid.cursor_coordinate
        said = table_options(self._history[-1]).columns
        roles = {name: role for role, names in said.items() for name in names.split("+")}
        results: dict[int, str] = {}
        if read and source:
            own = {
                "stress": [read.columns.stress],
                "cycles": [read.columns.cycles],
                "specimen": [read.columns.specimen],
            }
            roles |= {
                letter(e): role
                for role, each in (own | {"outcome": list(read.columns.outcome)}).items()
                for e in each
                if e is not None
            }
            results = {
                number: OUTCOME_WORDS[each] for number, each in zip(read.table.numbers, read.outcomes, strict=True)
            }
            left_out = len(set(table.numbers) - set(results))
            problems.insert(0, f"{source.series.counts}, {left_out} left out; each level is its {read.measure}.")
        head = [f"{printable(self._path.name)}: {problems[0]}", *(f"! {each}" for each in problems[1:2])]
        self.query_one("#reading", Static).update("\n".join(head))
        self.query_one("#command", Static).update(self._line(self._history[-1]))
        columns = range(min(table.width, _MOST_COLUMNS))
        labels = (
            f"{letter(e)}\n{table.heading(e)[:_WIDEST]}\n[{roles.get(letter(e), 'not used' if read else '?')}]"
            for e in columns
        )
        grid.clear(columns=True).add_columns(*map(Text, labels))
        for number, *cells in list(zip(table.numbers, *map(table.texts, columns), strict=True))[:_MOST_ROWS]:
            result = results.get(number, "left out" if read else "")
            style = "dim strike" if result == "left out" else ""
            grid.add_row(*(Text(printable(each)[:_WIDEST], style) for each in cells), label=Text(f"{number} {result}"))
        grid.move_cursor(row=cursor.row, column=cursor.column)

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
            self.notify(str(error), markup=False)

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
        rows = [Row(each.key, each.label, f"{each.help} {', '.join(each.words)}") for each in fields]
        values = {key: str(self._history[-1].get(key) or "") for key in _TYPED}
        self.push_screen(Form("What the table does not say", rows, submit, values=values))

    def action_undo(self) -> None:
        if len(self._history) > 1:
            self._history.pop()
            self._change(self._history.pop())

    def action_accept(self) -> None:
        if self._refusal:
            self.notify("Settle what the first lines ask, or cancel with Esc.")
        else:
            self.exit(self._history[-1])

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return len(self.screen_stack) < 2 or action in ("stop", "help", "focus_next", "focus_previous")
