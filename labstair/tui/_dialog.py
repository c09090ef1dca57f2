"""The frame of every dialog, and the two plain kinds: a question and a form."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar, cast

from rich.cells import cell_len
from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Button, Footer, Input, Label, Static

from labstair.base import (
    N_,
    Command,
    Field,
    FieldError,
    LabstairError,
    Setting,
    Text,
    YesNo,
    _,
    explanation,
    joined,
    labelled,
    render,
    sentences,
)
from labstair.tui._choice import Choice, label_of
from labstair.tui._footer import STOP_BINDING, TranslatedScreen
from labstair.tui.panels import flagged, words

T = TypeVar("T")
Values = dict[str, str]
_SAVE = _("Save")
_LABEL, _WIDEST_LABEL = 24, 40
_LEAST_ROWS = 3


class Dialog(ModalScreen[T | None], TranslatedScreen[T | None]):
    """A framed screen over the others. It is dismissed with None when it is cancelled."""

    BINDINGS = [STOP_BINDING, Binding("escape", "cancel", N_("Back"))]

    def __init__(self, heading: Text) -> None:
        super().__init__()
        self._heading = heading

    def compose(self) -> ComposeResult:
        with Vertical(id="frame") as frame:
            mark = _("SIMULATED") if getattr(self.app, "simulated", False) else None
            frame.border_title = Content(words(sentences(mark, self._heading)))
            yield from self.body()
        yield Footer(compact=True, show_command_palette=False)

    def body(self) -> ComposeResult:
        yield from ()

    def action_cancel(self) -> None:
        self.answer(None)

    def answer(self, result: T | None) -> None:
        if self.is_active:  # a repeated key must not close the screen below as well
            self.dismiss(result)


class Question(Dialog[str]):
    """A dialog answered with a letter. Enter goes back, so that a key pressed once too often moves no machine."""

    AUTO_FOCUS = "#back"
    BINDINGS = [
        Binding("down,right", "app.focus_next", show=False),
        Binding("up,left", "app.focus_previous", show=False),
    ]

    def __init__(self, heading: Text, text: Text, answers: Mapping[str, Text]) -> None:
        super().__init__(heading)
        self._text = text
        self._answers = answers
        self._asked_at = Message().time

    def body(self) -> ComposeResult:
        yield Static(words(self._text), markup=False, id="intro")
        for key, label in self._answers.items():
            yield Button(Content(f" {key}   {words(label)}"), name=key, compact=True, classes="answer")
        yield Button(Content(words(_("Esc  Back"))), id="back", compact=True, classes="answer")

    def on_key(self, event: events.Key) -> None:
        # A key that was typed before the question was asked is no answer to it.
        if event.key.lower() in self._answers and event.time >= self._asked_at:
            event.stop()
            self.answer(event.key.lower())

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.answer(event.button.name)


@dataclass(frozen=True)
class Row:
    """One line of a form."""

    key: str
    label: Text
    help: Text = ""
    options: Mapping[str, Text] = field(default_factory=dict)  # value to label; without any, the row takes text
    shown: Callable[[Values], bool] = lambda __: True

    @classmethod
    def of(cls, field: Field[Any], **changes: Any) -> "Row":
        """The row for a field, with any of its attributes changed."""
        offered = ("no", "yes") if isinstance(field.kind, YesNo) else field.words
        options = {word: label_of(word) for word in offered}
        return replace(cls(field.key, row_label(field), field.explained(label_of), options), **changes)


def row_label(field: Field[Any]) -> Text:
    """What stands before a field in a form: its label and its unit."""
    return joined(", ", (field.label, field.unit))


class Form(Dialog[Values]):
    """A dialog of rows. It stays open, with everything typed, until `submit` takes the values without a refusal."""

    AUTO_FOCUS = "Input, Choice"  # data
    BINDINGS = [
        Binding("down", "app.focus_next", N_("Next field"), key_display="Enter/↓", priority=True),
        Binding("up", "app.focus_previous", show=False, priority=True),
    ]

    def __init__(
        self,
        heading: Text,
        rows: Sequence[Row | Field[Any]],
        submit: Callable[[Values], Awaitable[object]],
        *,
        values: Mapping[str, str] | None = None,
        intro: Text = "",
        verb: Text = _SAVE,
        preview: Callable[[Values], Text] = lambda __: "",
        slow: bool = False,
    ) -> None:
        """A `slow` preview is worked out on a thread."""
        super().__init__(heading)
        self._rows = [row if isinstance(row, Row) else Row.of(row) for row in rows]
        self._submit = submit
        self._first_values = values or {}
        self._filled_in = dict(self._first_values)  # what labstair has put into the rows, with its own decimal points
        self._intro = intro
        self._verb = verb
        self._preview = preview
        self._slow = slow
        self._busy = False

    def body(self) -> ComposeResult:
        if self._intro:
            yield Static(words(self._intro), markup=False, id="intro")
        with VerticalScroll(id="rows", can_focus=False):
            yield from map(self._line, self._rows)
        yield from self._foot()

    @cached_property
    def _label_width(self) -> int:
        """Room for the longest label, since one that is cut would lose its unit."""
        return min(_WIDEST_LABEL, max(_LABEL, *(cell_len(words(row.label)) + 1 for row in self._rows)))

    def _line(self, row: Row) -> Horizontal:
        value = self._first_values.get(row.key, "")
        field = Choice(row.options, value, row.key) if row.options else Input(words(value), id=row.key, compact=True)
        label = Label(words(row.label), markup=False)
        label.styles.width = self._label_width
        return Horizontal(label, field, id=f"row-{row.key}", classes="row")

    def _foot(self, *beside_the_buttons: Widget) -> ComposeResult:
        yield Static(markup=False, id="preview")
        yield Static(markup=False, id="message")
        with Horizontal(id="buttons"):
            yield from beside_the_buttons
            yield Button(Content(words(self._verb)), id="submit", compact=True, variant="primary")
            yield Button(Content(words(_("Cancel"))), id="cancel", compact=True)

    def on_mount(self) -> None:
        self._update()

    def _field(self, key: str) -> Input | Choice:
        found = self.query_one(f"#{key}")
        assert isinstance(found, Input | Choice)
        return found

    @property
    def _everything(self) -> Values:
        return {row.key: self._value_of(row.key) for row in self._rows}

    def _value_of(self, key: str) -> str:
        """What a row holds. A value that nobody has changed is given back as it came."""
        shown, filled_in = self._field(key).value, self._filled_in.get(key, "")
        return filled_in if shown == words(filled_in) else shown

    def _fill_in(self, values: Mapping[str, str]) -> None:
        for key, value in values.items():
            self._filled_in[key] = value
            self._field(key).value = words(value)

    @property
    def unsaved(self) -> bool:
        """Whether leaving would lose something."""
        return any(value != self._first_values.get(key, "") for key, value in self._everything.items())

    @property
    def values(self) -> Values:
        """The values of the rows that count."""
        everything = self._everything
        return {row.key: everything[row.key] for row in self._rows if row.shown(everything)}

    def _in_sight(self, values: Values) -> list[str]:
        """The keys of the rows to show, of those that count."""
        return list(values)

    @on(Input.Changed)
    @on(Choice.Changed)
    def _update(self) -> None:
        values = self.values
        in_sight = self._in_sight(values)
        for row in self._rows:
            self.query_one(f"#row-{row.key}").display = row.key in in_sight
        if self._slow:
            self.run_worker(cast(Any, self._work_out), group="preview", exclusive=True)
        else:
            self._show(self._previewing(values))

    async def _work_out(self) -> None:
        self._show(await asyncio.to_thread(self._previewing, self.values))

    def _previewing(self, values: Values) -> str:
        try:
            return self._words(self._preview(values))
        except LabstairError:
            return ""  # half typed; submitting says what is wrong

    def _show(self, text: str) -> None:
        preview = self.query_one("#preview", Static)
        preview.update(text)
        preview.display = bool(text)

    def on_resize(self) -> None:
        self.call_after_refresh(self._fit)

    def _fit(self) -> None:
        """Let the rows scroll in less room, where the frame would cut off its buttons and its refusals."""
        frame, rows = self.query_one("#frame"), self.query_one("#rows")
        too_much = frame.virtual_size.height - frame.size.height + max(0, frame.region.bottom - (self.size.height - 1))
        if too_much > 0:
            rows.styles.max_height = max(_LEAST_ROWS, rows.size.height - too_much)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        message = self.query_one("#message", Static)
        if message.has_class("refused") and event.widget.has_class("refused"):
            return
        message.remove_class("refused")
        message.update(self._words(next((row.help for row in self._rows if row.key == event.widget.id), "")))

    def _words(self, text: Text) -> str:
        """A text in which a setting is called by the label of its row, if it has one here."""

        def spelling(way: Setting | Command) -> str:
            row = next((row for row in self._rows if isinstance(way, Setting) and row.key == way.key), None)
            if row and isinstance(way, Setting):
                return words(labelled(row.label, way.value))
            return words(way)

        return render(text, spelling)

    @on(Input.Submitted)
    @on(Choice.Submitted)
    def _advance(self) -> None:
        self._update()
        if self.focused and self.focused.id != self._in_sight(self.values)[-1]:
            self.focus_next()
        else:
            self._send()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "submit":
            self._send()
        elif event.button.id == "cancel":
            self.action_cancel()

    def action_cancel(self) -> None:
        if self._busy:  # what is being written cannot be taken back
            return
        if self.unsaved:
            self.run_worker(self._ask_to_discard())
        else:
            self.answer(None)

    async def _ask_to_discard(self) -> None:
        question = Question(_("Discard?"), _("What is in this form has not been saved."), {"y": _("Discard it")})
        if await self.app.push_screen_wait(question):
            self.answer(None)

    def _send(self) -> None:
        if not self._busy:
            self._busy = True
            self.run_worker(self._sending(self.values))

    async def _sending(self, values: Values) -> None:
        try:
            await self._submit(values)
        except LabstairError as refusal:
            self._refuse(refusal, values)
        else:
            self.answer(values)
        finally:
            self._busy = False

    def _refuse(self, refusal: LabstairError, values: Values) -> None:
        self.query(".refused").remove_class("refused")
        message = self.query_one("#message", Static)
        message.update(self._words(flagged(explanation(refusal))))
        message.add_class("refused")
        self.call_after_refresh(self._fit)
        if isinstance(refusal, FieldError) and refusal.key in values:
            self._point_at(refusal.key)

    def _point_at(self, key: str) -> None:
        field = self._field(key).add_class("refused")
        self.set_focus(field)
        self.call_after_refresh(field.scroll_visible, animate=False)  # its row may only now have been opened
