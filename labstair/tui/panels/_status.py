"""The top of the screen, to be read from across the room."""

import time
from collections.abc import Iterator

from rich.cells import cell_len
from rich.text import Text as Styled
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Static

from labstair.base import Text, _, count_text, joined, labelled
from labstair.campaign import Specimen
from labstair.control import Stage, View
from labstair.tui.panels._panel import Panel, Scene
from labstair.tui.panels._stations import StationRows, bar, gravest, tone_of, whose
from labstair.tui.panels._words import flagged, lines, words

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
    for character in count_text(number):
        for y in range(5):
            rows[y] += "0" if character == "," else f"{int(_FONT[character][y]):03b}0"
    if tall:
        return "\n".join(row.replace("0", "  ").replace("1", "██") for row in rows)
    pairs = zip(rows[::2], [*rows[1::2], "0" * len(rows[0])], strict=True)
    return "\n".join("".join(" ▄▀█"[int(a + b, 2)] for a, b in zip(*pair, strict=True)) for pair in pairs)


class StatusPanel(Panel):
    _room = _load_rows = 0

    def compose(self) -> ComposeResult:
        with Horizontal(id="banner"):
            yield Static(id="headline", markup=False)
            yield Static(id="prompt", markup=False)
        with Horizontal(id="gauges"):
            yield Static(id="count", markup=False)
            yield Static(id="details", markup=False)
        yield StationRows()
        yield Static(id="load", markup=False)
        yield Static(id="next", markup=False)
        yield Static(id="alarm", markup=False)

    def rests_on(self, scene: Scene) -> object:
        def state(view: View) -> object:
            # At life's pace a count is redrawn once a second.
            count = view.cycles // view.record.plan.frequency if view.stage is Stage.RUNNING else view.cycles
            return count, view.headline, view.alarm, view.load is None

        views = scene.stations or (scene.view,)
        counts = (
            [state(each) for each in views]
            if len(views) == 1
            else ([(e.headline, e.alarm) for e in views], scene.view.motor, int(time.monotonic()))
        )
        return super().rests_on(scene), counts, scene.view.alarm

    def draw(self, scene: Scene) -> None:
        view = scene.view
        roomy = self.screen.has_class("-wide") and self.screen.has_class("-tall")
        self._draw_banner(scene, roomy)
        self.show_text("#next", words(view.next_line))
        said = _load_lines(view, self.screen.size.width - 2)
        load_rows, self._load_rows = self._load_rows, len(said)
        self.show_text("#load", words(lines(*said)), layout=load_rows != self._load_rows)
        self.query_one("#gauges").display = not scene.stations
        self.query_one(StationRows).show(scene, self.size.width)
        if scene.stations:
            return
        # As wide as the run-out count, so that nothing beside it moves as the count grows.
        room = len(large_digits(max(view.record.runout, view.cycles), roomy).partition("\n")[0]) + 1
        if room != self._room:  # a new layout costs more than all else that a running test does
            self._room = self.query_one("#count").styles.width = room
        self.show_text("#count", large_digits(view.cycles, roomy), layout=False)
        self.show_text("#details", _details(view, self.size.width - room - 4, roomy), layout=False)

    def _draw_banner(self, scene: Scene, roomy: bool) -> None:
        """The gravest state of all stations with its alarm, and what comes next at the picked one."""
        picked = scene.view
        worst = gravest(scene)
        first = worst[0]
        self.query_one("#banner").set_classes(tone_of(first))
        headline = " ".join(words(first.headline)) if roomy else first.headline
        said = words(labelled(whose(worst), headline))
        # Left to itself Textual can keep the width of the state before, when two come quickly, and cut this one short.
        self.query_one("#headline").styles.width = cell_len(said)
        self.show_text("#headline", said)
        mark = f"> {picked.name}" if picked.name else ""  # as on its row, since the headline may be another's
        self.show_text("#prompt", words(joined("  ", (mark, _prompt(picked)))), layout=False)
        alarmed = [first] if first.record.station == picked.record.station else [first, picked]
        alarms = (flagged(labelled(each.name, each.alarm)) for each in alarmed if each.alarm)
        self.show_text("#alarm", words(lines(*alarms)))


def _load_lines(view: View, width: int) -> list[Text]:
    """The measured load, and for a test in another program a reminder, unless an alarm needs the room."""
    reminder = _("labstair cannot stop this machine. Stop it in {program}.", program=view.record.profile.program_name)
    reminds = view.follows_files and view.stage.live and not view.alarm
    findings = view.load_findings
    while len(findings) > 1 and cell_len(words(joined("; ", findings))) > width:
        findings.pop()  # rather than cut a figure short
    return [each for each in (joined("; ", findings), reminder if reminds else "") if each]


def _prompt(view: View) -> Text:
    """The keys that do what comes next."""
    if view.ended:
        return _("Tab: another station")
    if view.swapped_with:
        return _("Enter: swap the ports back")
    if view.stage is Stage.WAITING:
        return _prompt_when_empty(view)
    if view.crack_due:
        return _("Enter: type its length")
    if view.follows_files and view.stage is Stage.STARTING:
        return (
            _("Enter: check the test that was found")
            if view.offer
            else _("Start it in {program}", program=view.record.profile.program_name)
        )
    if view.awaits_hand_start:
        return _("Press the machine's own start button")
    if view.stage.resumable and view.progress.shown:
        return _("r: check its result   Enter: resume")
    if view.progress.readied:
        return _("Enter: start the motor")
    if view.stage.resumable:
        return _("Enter: resume   r: enter its result")
    if view.manual:
        return _prompt_by_hand(view)
    if view.record.held:
        return _("{cycles:,} cycles, then a pause", cycles=view.cycles)
    return _("{cycles:,} cycles", cycles=view.cycles)


def _prompt_when_empty(view: View) -> Text:
    record = view.record
    if view.undecided:
        return _("m: decide on its load") if record.complete else _("m: decide on its load   Enter: go on")
    if view.still_loaded:
        return _("u: unload it")
    if record.complete:
        pages = _("3: the analysis") if record.plan.specimens else _("7, 8: the analysis")
        return joined("   ", (pages, _("F2: the report"), _("x: reopen") if record.firmly_closed else _("e: extend")))
    if not view.can_mount:
        return _("Tab: another station")
    if view.motor and view.motor.stopping:
        return _("Wait until the motor stands")
    if view.turns_for_others and not record.held:
        return _("Enter: stop the motor, to mount a specimen")
    return _("Enter: lift the pause") if record.held else _("Enter: mount the next specimen")


def _prompt_by_hand(view: View) -> Text:
    if view.stage is Stage.STOPPING:
        return _("Enter: when it has stopped")
    if crack := view.record.terms.plan.crack:
        return _("k: the crack, every {every:,}   Enter: the result", every=crack.every)
    return _("Enter: give the result when it has ended")


def _details(view: View, width: int, roomy: bool) -> Styled:
    """The lines beside the large count. The first is bold."""
    record, specimen = view.record, view.record.last
    said: list[Text]
    if not specimen:
        said = [
            _("No specimen yet, of {planned}", planned=record.planned),
            _("Run-out at {runout:,} cycles", runout=record.runout),
        ]
    elif specimen.result:
        said = [
            joined(", ", (specimen.mounting.name, record.plan.text(specimen.mounting.stress))),
            labelled(_("ended"), specimen.result.text),
            _("{done} of {planned} tests done", done=len(record.valid), planned=record.planned),
        ]
    else:
        said = [*_in_test(view, specimen, roomy), _progress_bar(view, width)]
    text = Styled(words(lines(*said)), no_wrap=True, overflow="ellipsis")
    text.stylize("bold", 0, len(words(said[0])))
    return text


def _in_test(view: View, specimen: Specimen, roomy: bool) -> Iterator[Text]:
    record, estimated = view.record, view.manual and view.stage is Stage.RUNNING
    yield _(
        "{level}, {number} of {planned}: {name}",
        level=record.plan.text(specimen.mounting.stress),
        number=len(record.valid) + 1,
        planned=record.planned,
        name=specimen.mounting.name,
    )
    if estimated and not roomy:
        yield _("Cycles estimated from the clock")
    else:
        yield joined(", ", (specimen.fixture.brief(specimen.load), specimen.fixture.pace))
    if roomy and estimated:
        yield _("Run-out at {runout:,} cycles; count from the clock", runout=record.runout)
    elif roomy:
        yield _("Run-out at {runout:,} cycles", runout=record.runout)


def _progress_bar(view: View, width: int) -> Text:
    done = f"{bar(view, max(4, min(40, width - 24)))} {int(100 * view.fraction)} %"
    return joined(", ", (done, _("{time} left", time=view.time_left) if view.time_left else None))
