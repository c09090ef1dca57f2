"""The top of the screen, to be read from across the room."""

import time

from rich.cells import cell_len, set_cell_size
from rich.style import Style
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Static

from labstair.control import Stage, View
from labstair.tui.panels._panel import Panel, Scene

# Five rows of three pixels; each octal digit is a row. Solid blocks carry further than Textual's line-drawn Digits.
_FONT = dict(
    zip(
        "0123456789",
        ["75557", "26227", "71747", "71717", "55711", "74717", "74757", "71111", "75757", "75717"],
        strict=True,
    )
)


def large_digits(number: int, tall: bool) -> str:
    rows = [""] * 5
    for character in f"{number:,}":
        for y in range(5):
            rows[y] += "0" if character == "," else f"{int(_FONT[character][y]):03b}0"
    if tall:
        return "\n".join(row.replace("0", "  ").replace("1", "██") for row in rows)
    pairs = zip(rows[::2], [*rows[1::2], "0" * len(rows[0])], strict=True)
    return "\n".join("".join(" ▄▀█"[int(a + b, 2)] for a, b in zip(*pair, strict=True)) for pair in pairs)


class StatusPanel(Panel):
    _room = _rows = 0

    def compose(self) -> ComposeResult:
        with Horizontal(id="banner"):
            yield Static(id="headline", markup=False)
            yield Static(id="prompt", markup=False)
        with Horizontal(id="gauges"):
            yield Static(id="count", markup=False)
            yield Static(id="details", markup=False)
        yield Static(id="stations")
        yield Static(id="next", markup=False)
        yield Static(id="alarm", markup=False)

    def rests_on(self, scene: Scene) -> object:
        def state(view: View) -> object:
            # At life's pace a count is redrawn once a second.
            count = view.cycles // view.record.plan.frequency if view.stage is Stage.RUNNING else view.cycles
            return count, view.headline, view.alarm

        views = scene.stations or (scene.view,)
        counts = (
            [state(each) for each in views] if len(views) == 1 else ([e.headline for e in views], int(time.monotonic()))
        )
        return super().rests_on(scene), counts, scene.view.alarm

    def draw(self, scene: Scene) -> None:
        view = scene.view
        roomy = self.screen.has_class("-wide") and self.screen.has_class("-tall")
        banner = self.query_one("#banner")
        banner.set_class(bool(view.alarm), "alarmed")
        banner.set_class(view.stage.live and not view.alarm, "live")
        headline = " ".join(view.headline) if roomy else view.headline
        self.show_text("#headline", f"{view.name}: {headline}" if view.name else headline)
        self.show_text("#prompt", _prompt(view), layout=False)
        self.show_text("#next", view.next_line)
        self.show_text("#alarm", f"! {view.alarm}" if view.alarm else "")
        self.query_one("#gauges").display = not scene.stations
        rows, self._rows = self._rows, len(scene.stations)
        self.show_text("#stations", station_rows(scene), layout=rows != self._rows)
        if scene.stations:
            return
        # As wide as the run-out count, so that nothing beside it moves as the count grows.
        room = len(large_digits(max(view.record.runout, view.cycles), roomy).partition("\n")[0]) + 1
        if room != self._room:  # a new layout costs more than all else that a running test does
            self._room = self.query_one("#count").styles.width = room
        self.show_text("#count", large_digits(view.cycles, roomy), layout=False)
        self.show_text("#details", _details(view, self.size.width - room - 4, roomy), layout=False)


def station_rows(scene: Scene) -> Text:
    """A line for each. It has a ! if it needs a person."""
    width, lines = max((cell_len(each.name) for each in scene.stations), default=0), []
    for view in scene.stations:
        record, picked, doing = view.record, view.record.station == scene.view.record.station, ""
        if specimen := record.current:
            name, level = set_cell_size(specimen.mounting.name, 7), record.plan.text(specimen.mounting.stress)
            doing = f"{name} {level:>10} {view.cycles:>11,} {int(100 * view.fraction):>3} %  {view.time_left}"
        elif record.last and record.last.result:
            doing = f"{record.last.mounting.name}: {record.last.result}"
        line = (
            f"{' >'[picked]}{' !'[view.needs_a_person]} {set_cell_size(view.name, width)}  {view.headline:<16} {doing}"
        )
        lines.append(Text(line, Style(reverse=picked, bold=view.needs_a_person)))
    return Text("\n").join(lines)


def _prompt(view: View) -> str:
    if view.ended:
        return "Tab: another station"
    if view.stage is Stage.WAITING:
        if view.record.complete:
            more = "x: reopen" if view.record.closed and view.record.closed.firm else "e: extend"
            return f"{'3' if view.record.plan.specimens else '7, 8'}: the analysis   F2: the report   {more}"
        if not view.can_mount:
            return "Tab: another station"
        return "Enter: lift the pause" if view.record.held else "Enter: mount the next specimen"
    if view.crack_due:
        return "Enter: type its length"
    if view.awaits_hand_start:
        return "Press the machine's own start button"
    if view.stage.resumable and view.progress.shown:
        return "r: check its result   Enter: resume"
    if view.stage.resumable:
        return "Enter: resume   r: enter its result"
    if view.manual and view.stage is Stage.STOPPING:
        return "Enter: when it has stopped"
    if view.manual and (crack := view.record.terms.plan.crack):
        return f"k: the crack, every {crack.every:,}   Enter: the result"
    if view.manual:
        return "Enter: give the result when it has ended"
    return f"{view.cycles:,} cycles" + (", then a pause" if view.record.held else "")


def _details(view: View, width: int, roomy: bool) -> Text:
    record = view.record
    specimen = record.last
    lines = [f"No specimen yet, of {record.planned}", f"Run-out at {record.runout:,} cycles"]
    if specimen and specimen.result:
        lines = [
            f"{specimen.mounting.name}, {record.plan.text(specimen.mounting.stress)}",
            f"ended: {specimen.result}",
            f"{len(record.valid)} of {record.planned} specimens done",
        ]
    elif specimen:
        estimated = view.manual and view.stage is Stage.RUNNING
        tail = f" {int(100 * view.fraction)} %" + (f", {view.time_left} left" if view.time_left else "")
        place = f"{len(record.valid) + 1} of {record.planned}"
        length = max(4, min(40, width - 24))
        filled = int(view.fraction * length)
        lines = [
            f"{record.plan.text(specimen.mounting.stress)}, {place}: {specimen.mounting.name}",
            "Cycles estimated from the clock"
            if estimated and not roomy
            else f"{specimen.fixture.brief(specimen.load)}, {specimen.fixture.pace}",
            "█" * filled + "░" * (length - filled) + tail,
        ]
        if roomy:
            source = "; count from the clock" if estimated else ""
            lines.insert(2, f"Run-out at {record.runout:,} cycles{source}")
    text = Text("\n".join(lines), no_wrap=True, overflow="ellipsis")
    text.stylize("bold", 0, len(lines[0]))
    return text
