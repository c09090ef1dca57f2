"""The help screen: every key, and the three ideas that the screens rest on."""

from rich.table import Table
from rich.text import Text as Styled
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from labstair.base import _
from labstair.tui._dialog import Dialog
from labstair.tui.panels import words

_KEYS = {
    "F9": _(
        "STOP every machine, from any screen or dialog. It is not an emergency stop: keep the machine's own within "
        "reach."
    ),
    "Enter": _("The next thing to do, as named at the top right."),  # data
    "Tab": _("Pick the next station. Keys are for the picked one; ! needs you."),  # data
    "p": _("Pause now, or after this specimen."),
    "r": _("Enter the result of a specimen that is not running."),
    "l": _("Set the next level by hand."),
    "k": _("Type or correct a crack reading, in a plan that has them."),
    "n": _("Add a note."),
    "c": _("Correct the last specimen, or the one picked on page 2."),
    "o": _("Its fracture origin, temperature, remark, photographs and files."),
    "m": _("Decide on it, if its measured load is in doubt."),
    "t": _("Test that run-out again, at a higher level."),
    "u": _("Take the mean load off a specimen that has ended, on an Instron."),
    "e": _("Extend the campaign."),
    "a": _("Change the plan, or put a mistake in it right."),
    "s": _("Change, add or retire a station."),
    "x": _("Close the campaign early, or reopen it."),
    "b": _("Change the evaluation, the requirement, or what is known of the scatter."),
    "d": _("Details for the report: laboratory, customer, logo."),
    "F2": _("Write the report, beside the campaign file."),
    "F3": _("In the form for a new campaign: compare plans first."),
    "0-9": _("Change page. Arrow keys and PgDn scroll."),
    "q": _("Quit. Everything is already saved; `labstair run` carries on."),
}
_IDEAS = {
    _("Staircase"): _(
        "Each specimen runs at one level. After a failure (X) the next goes one step down; after a run-out (O), a "
        "specimen that survives the planned cycles, one step up. The level of an invalid specimen (-) is repeated."
    ),
    _("Dixon-Mood"): _(
        "Gives the mean strength and its standard deviation s from the rarer outcome. D tells how far the results "
        "spread over the levels. Below 0.3 the data cannot show s, which is only 0.53 times the step."
    ),
    _("Design strength and assured strength"): _(
        "The design strength is the figure of the method that your customer names. It can well be too high. The "
        "assured strength allows for how little a few specimens show; page 3 says what it assumes. Both hold for "
        "specimens, not for a part."
    ),
}


class Help(Dialog[None]):
    def __init__(self) -> None:
        super().__init__(_("Help"))

    def body(self) -> ComposeResult:
        keys = Table.grid()
        keys.add_column(style="bold", width=7)
        for key, does in _KEYS.items():
            keys.add_row(key, Styled(words(does)))
        with VerticalScroll():
            yield Static(keys)
            for title, idea in _IDEAS.items():
                yield Static(Content.assemble("\n", (words(title), "bold"), "\n", words(idea)))
