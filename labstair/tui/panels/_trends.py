"""What the machine reports while a specimen runs, against the cycles."""

from collections.abc import Sequence

from labstair.base import Text, _, figure, labelled
from labstair.control import View
from labstair.present import Chart, trace
from labstair.tui.panels._panel import Scene
from labstair.tui.panels._plot import Plot
from labstair.tui.panels._words import words

# The axis spans at least this fraction of the value either way, so that noise does not look like drift.
_LEAST_SPAN = 0.03
Points = list[tuple[int, float]]


class _Trend(Plot):
    def __init__(self, only_with_readings: bool = False) -> None:
        super().__init__(classes="empty" if only_with_readings else "")
        self._only_with_readings = only_with_readings

    def readings(self, view: View) -> tuple[Text, Text, Points]:
        """The title, the latest reading in words, and the points."""
        raise NotImplementedError

    def has_something(self, scene: Scene) -> bool:
        return not self._only_with_readings or len(self.readings(scene.view)[2]) >= 2

    def rests_on(self, scene: Scene) -> object:
        return scene.view.trend[-1:], scene.view.record.last, scene.view.manual

    def draw(self, scene: Scene) -> None:
        view = scene.view
        title, latest, points = self.readings(view)
        if len(points) < 2:
            unreported = view.manual or len(view.trend) >= 2
            self.say(title, words(_("This machine does not report it.") if unreported else _("No readings yet.")))
            return
        thousands, values = [cycles / 1000 for cycles, __ in points], [value for __, value in points]
        pad = _LEAST_SPAN * abs(values[0]) or 1
        right = max(thousands[-1], view.record.runout / 1000)
        line, reach = trace("line", "", thousands, values), [(0, min(values) - pad), (right, max(values) + 1.5 * pad)]
        self.plot(
            Chart(title=labelled(title, latest), x_title=_("thousand cycles"), y_title="", traces=(line,), reach=reach)
        )


class LoadTrend(_Trend):
    """The load, or the speed of a rotating rig, whose load hangs still."""

    def readings(self, view: View) -> tuple[Text, Text, Points]:
        if view.record.profile.rotating:
            speeds = [(each.cycles, 60 * each.frequency) for each in view.trend if each.frequency is not None]
            return _("Speed, rpm"), "", speeds
        peaks = [
            (each.cycles, each.load_min / 1000, each.load_max / 1000)
            for each in view.trend
            if each.load_min is not None and each.load_max is not None
        ]
        return _("Load ±kN"), *_amplitudes(peaks)


class DisplacementTrend(_Trend):
    def readings(self, view: View) -> tuple[Text, Text, Points]:
        peaks = [
            (each.cycles, each.displacement_min, each.displacement_max)
            for each in view.trend
            if each.displacement_min is not None and each.displacement_max is not None
        ]
        return _("Displacement ±mm"), *_amplitudes(peaks)


def _amplitudes(peaks: Sequence[tuple[int, float, float]]) -> tuple[Text, Points]:
    latest = _("{low} to {high}", low=figure(peaks[-1][1], 3), high=figure(peaks[-1][2], 3)) if peaks else ""
    return latest, [(cycles, (high - low) / 2) for cycles, low, high in peaks]
