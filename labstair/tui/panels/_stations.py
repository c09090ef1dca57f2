"""Several stations at a glance: a coloured row for each, and which of them is in the gravest state."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

from rich.cells import cell_len, set_cell_size
from textual import events
from textual.content import Content
from textual.message import Message
from textual.widgets import Static

from labstair.base import Text, count_text, labelled, listed, ngettext, sentences
from labstair.control import Stage, View
from labstair.tui.panels._panel import Scene
from labstair.tui.panels._words import words

_ROOM_FOR_NAMES = 12  # in the banner
_LEAST_BAR, _LONGEST_BAR = 5, 50


class _Condition(IntEnum):
    """A station's state, the gravest first."""

    OUT_OF_CONTROL = auto()  # its machine may be moving, and labstair cannot stop it or cannot see it
    ALARMED = auto()
    STOPPING = auto()
    HALTED = auto()  # a specimen is in it, and waits for a person
    EMPTY = auto()  # it waits for a specimen
    RUNNING = auto()
    RESTING = auto()  # a specimen is in it, and waits for the others on its motor
    IDLE = auto()


_TONES = {
    _Condition.OUT_OF_CONTROL: "alarmed",
    _Condition.ALARMED: "alarmed",
    _Condition.STOPPING: "halted",
    _Condition.HALTED: "halted",
    _Condition.EMPTY: "waiting",
    _Condition.RUNNING: "live",
    _Condition.RESTING: "idle",
    _Condition.IDLE: "idle",
}
_COLOURS = {"alarmed": "error", "halted": "warning", "waiting": "primary", "live": "success", "idle": "secondary"}


def _condition(view: View) -> _Condition:
    unseen = view.stage.live and (view.link_fault or view.ended)
    if view.stray_motion or unseen or (view.alarm and view.stage is Stage.STOPPING):
        return _Condition.OUT_OF_CONTROL
    if view.alarm:
        return _Condition.ALARMED
    if view.stage is Stage.STOPPING:
        return _Condition.STOPPING
    if view.stage is Stage.WAITING:
        return _Condition.EMPTY if view.needs_a_person else _Condition.IDLE
    if view.needs_a_person or (view.stage is Stage.PAUSED and not view.progress.readied):
        return _Condition.HALTED
    return _Condition.RUNNING if view.stage.live else _Condition.RESTING


def tone_of(view: View) -> str:
    """The class that colours a station's state."""
    return _TONES[_condition(view)]


def gravest(scene: Scene) -> list[View]:
    """The stations that share the gravest state, with the picked one first if it is among them."""
    views = sorted(scene.stations or [scene.view], key=lambda each: (_condition(each), not _is_picked(each, scene)))
    first = views[0]
    return [each for each in views if (_condition(each), each.headline) == (_condition(first), first.headline)]


def whose(views: Sequence[View]) -> Text:
    """Those stations by their names, or by their number where the names are too long."""
    names = listed(each.name for each in sorted(views, key=lambda each: each.record.station))
    if cell_len(names) <= _ROOM_FOR_NAMES:
        return names
    return ngettext("{count} station", "{count} stations", len(views)) if len(views) > 1 else names


def bar(view: View, length: int, done: str = "█", to_come: str = "░") -> str:
    """How far the specimen has come towards its run-out."""
    filled = int(view.fraction * length)
    return done * filled + to_come * (length - filled)


def _is_picked(view: View, scene: Scene) -> bool:
    return view.record.station == scene.view.record.station


class StationRows(Static):
    """A row for each station. It has a > if it is picked, and a ! if it needs a person."""

    ALLOW_SELECT = False
    _numbers: Sequence[int] = ()

    @dataclass
    class Clicked(Message):
        station: int

    def show(self, scene: Scene, width: int) -> None:
        before, self._numbers = self._numbers, [each.record.station for each in scene.stations]
        self.display = bool(scene.stations)
        if scene.stations:
            self.update(Content("\n").join(_rows(scene, width)), layout=len(before) != len(self._numbers))

    def on_click(self, event: events.Click) -> None:
        if event.y < len(self._numbers):
            self.post_message(self.Clicked(self._numbers[event.y]))


def _rows(scene: Scene, width: int) -> list[Content]:
    views = scene.stations
    names = _padded([each.name for each in views])
    states = _padded([words(each.headline) for each in views], least=8)
    specimens = _padded([_specimen(each) for each in views])
    rows = []
    for view, name, state, specimen in zip(views, names, states, specimens, strict=True):
        picked, colour = _is_picked(view, scene), _COLOURS[tone_of(view)]
        head = f" {'>' if picked else ' '}{'!' if view.needs_a_person else ' '} {name}  {state} "
        room = width - cell_len(head) - 2
        rest = f"{specimen} {_progress(view, room - cell_len(specimen) - 1)}" if view.record.current else _ended(view)
        weight = "bold" if picked else "not bold"  # data
        rows.append(
            Content.assemble(
                (head, f"bold auto on ${colour}"),  # data
                (f" {set_cell_size(rest, max(0, room))} ", f"{weight} $text-{colour} on ${colour}-muted"),  # data
            )
        )
    return rows


def _padded(texts: Sequence[str], least: int = 0) -> list[str]:
    width = max(least, *map(cell_len, texts))
    return [set_cell_size(each, width) for each in texts]


def _specimen(view: View) -> str:
    if not (specimen := view.record.current):
        return ""
    name = Content(specimen.mounting.name).truncate(10, ellipsis=True).plain
    return words(sentences(name, view.record.plan.text(specimen.mounting.stress)))


def _progress(view: View, room: int) -> str:
    """The bar and its figures. Where room is short a whole figure gives way, so that none is cut."""
    count = words(count_text(view.cycles)).rjust(len(count_text(view.record.runout)))
    figures = [f"{int(100 * view.fraction):>3} %", count, f"{view.time_left:>11}"]
    while figures and (length := room - len(" ".join(figures)) - 1) < _LEAST_BAR:
        figures.pop()
    # Half blocks, so that the bars of two rows do not run together.
    return " ".join([bar(view, min(length, _LONGEST_BAR), "▄", "_"), *figures]) if figures else ""


def _ended(view: View) -> str:
    last = view.record.last
    return words(labelled(last.mounting.name, last.result.text)) if last and last.result else ""
