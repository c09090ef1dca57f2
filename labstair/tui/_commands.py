"""Every action of the campaign screen, listed once for its key, the footer, the palette and the help."""

from dataclasses import dataclass

from textual.binding import Binding

from labstair import control
from labstair.base import N_, Text, _

_KEY_NAMES = {"question_mark": "?"}


@dataclass(frozen=True)
class KeyAction:
    key: str
    action: str
    short: str  # in the footer; a template, since a binding is made before the language is known
    title: Text  # in the palette and the help

    @property
    def key_name(self) -> str:
        return _KEY_NAMES.get(self.key, self.key.title() if len(self.key) > 1 else self.key)

    @property
    def binding(self) -> Binding:
        keys = f"{self.key},{self.key.upper()}" if len(self.key) == 1 else self.key
        taken_first = self.key in ("enter", "tab")  # before a table or the focus can take it
        return Binding(keys, self.action, self.short, key_display=self.key_name, priority=taken_first)


# The first is what Enter takes in an empty palette, and so it is the one that Enter does anyway.
KEY_ACTIONS = (
    KeyAction("enter", "go_on", "", _("Go on with what the top line names")),
    KeyAction("p", "do('pause')", N_("Pause"), _("Pause now, or after this specimen")),
    KeyAction("r", "do('result')", N_("Result"), _("Enter the result of a specimen that is not running")),
    KeyAction("tab", "station(1)", N_("Station"), _("Pick the next station; the keys are for the picked one")),
    KeyAction("l", "do('override')", N_("Level"), _("Set the next level by hand")),
    KeyAction("k", "do('read_crack')", N_("Crack"), _("Type or correct a crack reading")),
    KeyAction("u", "unload", N_("Unload"), _("Unload: take the mean load off a specimen that has ended")),
    KeyAction("n", "do('note')", N_("Note"), _("Note something in the log")),
    KeyAction(
        "c", "on_specimen('correct')", N_("Correct"), _("Correct the last specimen, or the one picked on page 2")
    ),
    KeyAction(
        "o", "on_specimen('observe')", N_("Observe"), _("Observe a specimen: fracture origin, photographs, files")
    ),
    KeyAction("m", "on_specimen('decide')", N_("Decide"), _("Decide on a specimen whose load is in doubt")),
    KeyAction("t", "on_specimen('retest')", N_("Retest"), _("Retest a run-out at a higher level")),
    KeyAction("a", "do('amend')", N_("Amend"), _("Amend the plan: change it, or put a mistake right")),
    KeyAction("s", "do('station')", N_("Stations"), _("Stations: change, add or retire one")),
    KeyAction("e", "do('extend')", N_("Extend"), _("Extend the campaign by more specimens")),
    KeyAction("x", "do('close')", N_("Close"), _("Close the campaign early, or reopen it")),
    KeyAction("b", "do('target')", N_("Terms"), _("Terms of the result: method, requirement, scatter")),
    KeyAction("d", "do('describe')", N_("Details"), _("Details for the report: laboratory, customer, logo")),
    KeyAction("w", "do('sign')", N_("Who"), _("Who is at the machine: the name that signs what is entered")),
    KeyAction("f2", "do('report')", N_("Report"), _("Report: write it beside the campaign file")),
    KeyAction("f9", "app.stop", N_("STOP"), _("STOP every machine")),
    KeyAction("f6", "app.language", "", _("Language of the screens")),
    KeyAction("ctrl+p", "palette", N_("Menu"), _("Menu: find any action by a word")),
    KeyAction("question_mark", "app.help", N_("Help"), _("Help")),
    KeyAction("q", "app.quit", N_("Quit"), _("Quit; everything is saved already")),
)
ALWAYS_SHOWN = ("ctrl+p", "question_mark", "q")
REOPEN = N_("Reopen")


def barred_actions(view: "control.View") -> set[str]:
    """The actions that cannot be done at that station now, by key or from the palette."""
    record = view.record
    takes_a_result = view.manual or view.follows_files or not view.stage.live or not view.connected
    possible = {
        "station": view.name,
        "on_specimen": record.specimens,
        "unload": view.still_loaded,
        "do_result": record.current and takes_a_result,
        "do_read_crack": record.last and record.last.fixture.plan.crack,
        "do_target": record.plan.specimens,
        "do_pause": not record.complete,
        "do_override": not record.complete,
    }
    return {action for action, is_possible in possible.items() if not is_possible}


def keys_of_the_moment(view: "control.View", page: str) -> tuple[str, ...]:
    """The keys worth a place in the footer now, the most needed first. It shows those that work and fit."""
    record = view.record
    urgent = {"m": view.undecided, "u": view.still_loaded, "r": record.current, "p": view.stage.live or record.held}
    keys = [key for key, due in urgent.items() if due]
    keys += ["tab", "k"] if record.current else ["tab"]
    keys += {"specimens": ["c", "o", "t"], "analysis": ["b", "f2"]}.get(page, [])
    if record.firmly_closed:
        keys += ["f2", "x", "d", "c", "o", "b", "n"]
    elif record.complete:
        keys += ["f2", "d", "e", "x", "c", "o", "b", "n"]
    elif record.current:
        keys += ["n", "l", "c", "o", "a", "s", "f2"]
    else:
        keys += ["c", "o", "l", "n", "a", "s", "p", "e", "x", "f2"]
    return tuple(dict.fromkeys(keys))
