"""The staircase, drawn in characters."""

from rich.cells import cell_len
from rich.text import Text as Styled
from textual.app import ComposeResult
from textual.widgets import Static

from labstair.base import Capitalised, _, figure, joined, significant
from labstair.campaign import Record, Specimen, next_level
from labstair.tui.panels._panel import Panel, Scene
from labstair.tui.panels._words import words

_MARKS = {"failure": ("X", "bold red"), "runout": ("O", "bold green"), "invalid": ("-", "dim")}
_RUNNING, _NEXT = ("*", "bold yellow"), ("?", "bold")
_MARGIN = 8  # columns for the levels
_Point = tuple[float, tuple[str, str]]  # a level, and the mark and the style that stand there


class Staircase(Panel):
    """Drawn as text, so that each level has a row of its own and each specimen a column."""

    def compose(self) -> ComposeResult:
        yield Static()

    def draw(self, scene: Scene) -> None:
        plan = scene.view.record.plan
        title = joined(", ", (Capitalised(plan.quantity), plan.level_unit, None if plan.rule.even else _("rounded")))
        self.entitle(title, _("X failure  O run-out  * now  ? next"))
        self.query_one(Static).update(staircase(scene.view.record, self.size.width, self.size.height))


def _uneven(record: Record) -> bool:
    return not record.plan.rule.even or list(record.phases) != ["strength"]


def staircase(record: Record, width: int, height: int) -> Styled:
    """A row for each level, a column for each specimen, and the specimens' numbers below."""
    room, across = height - 1, width - _MARGIN
    points = _points(record)
    rows = _even_rows(record, [level for level, __ in points], room) if _uneven(record) and points else {}
    points = [(rows.get(level, level), mark) for level, mark in points]

    to_come = 0 if record.complete else max(0, record.planned - len(record.valid) - max(1, len(record.running)))
    pitch = max(2, min(5, across // max(1, len(points) + to_come)))
    first = _first_that_fits(points, across // pitch, room)
    slots = range(first, min(len(points) + to_come, first + across // pitch))

    used = {level for level, __ in points[first:]}
    levels = sorted(set(rows.values()), reverse=True) or _levels(record, used, room)
    gap = [Styled(f"{'│':>{_MARGIN}}")] * (max(1, min(3, room // max(1, len(levels)))) - 1)
    lines = [line for level in levels for line in (_row(level, points, slots, pitch), *gap)]
    return Styled("\n", no_wrap=True).join([*lines, _numbers(slots, pitch)])


def _points(record: Record) -> list[_Point]:
    points = [(_row_of(each), _MARKS[each.result.outcome] if each.result else _RUNNING) for each in record.specimens]
    if not record.current and record.coming and (following := next_level(record).stress):
        points.append((following, _NEXT))
    return points


def _row_of(specimen: Specimen) -> float:
    """The level nearest the stress that it really had, from which the staircase goes on."""
    step = specimen.fixture.plan.step
    off = round(step.between(specimen.level, specimen.mounting.stress))
    return max(step.moved(specimen.level, off), 0) or specimen.level


def _first_that_fits(points: list[_Point], columns: int, rows: int) -> int:
    """The index of the first point to draw: the latest are kept when there is no room for all."""
    first = max(0, len(points) - max(1, columns))
    while len({level for level, __ in points[first:]}) > max(1, rows):
        first += 1
    return first


def _row(level: float, points: list[_Point], slots: range, pitch: int) -> Styled:
    line = Styled(f"{words(figure(level)):>{_MARGIN - 2}} ┤")
    for slot in slots:
        here = slot < len(points) and points[slot][0] == level
        line.append(" " * (pitch - 1)).append(*(points[slot][1] if here else ("·", "dim")))
    return line


def _numbers(slots: range, pitch: int) -> Styled:
    every = 1 if pitch > len(str(slots.stop)) else 5
    numbers = ""
    for column, slot in enumerate(slots, 1):
        if (slot + 1) % every == 0:
            numbers += str(slot + 1).rjust(column * pitch - len(numbers))
    label = words(_("No."))
    return Styled(f"{' ' * (_MARGIN - 1 - cell_len(label))}{label} {numbers}", "dim")


def _even_rows(record: Record, levels: list[float], room: int) -> dict[float, float]:
    """Where levels cannot have a row each: the nearest of some evenly spaced rows, for each level and each row."""
    step, start = record.plan.step, record.plan.start
    if record.plan.rule.even and len(set(levels)) <= room:
        return {}
    positions, grain = [step.between(start, level) for level in levels], 0.25
    while round(max(positions) / grain) - round(min(positions) / grain) >= max(room, 2):
        grain += 0.25 if grain < 1 else grain // 4 or 0.5
    places = [round(position / grain) for position in positions]
    rows = {place: significant(step.moved(start, place * grain), 5) for place in range(min(places), max(places) + 1)}
    return {row: row for row in rows.values()} | {level: rows[at] for level, at in zip(levels, places, strict=True)}


def _levels(record: Record, used: set[float], room: int) -> list[float]:
    """The levels to draw, from the top down, with the unused steps between and beside them where there is room."""
    if not used:
        return []
    step, lowest = record.plan.step, min(used)
    steps = round(step.between(lowest, max(used)))
    levels = set(used)
    if record.plan.specimens and steps + 3 + len(used) <= 2 * room:
        for rung in range(-1, steps + 2):
            level = step.moved(lowest, rung)
            if level > 0 and all(abs(step.between(level, other)) > 0.01 for other in used):
                levels.add(level)
    return sorted(levels if len(levels) <= room else used, reverse=True)
