"""The first question of a new campaign: what kind of machine it is, or which earlier campaign it is like."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from textual.app import App, ComposeResult
from textual.content import Content
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from labstair import files, store
from labstair.base import (
    Field,
    FieldError,
    LabstairError,
    Message,
    Text,
    Words,
    _,
    explanation,
    joined,
    labelled,
    shipped,
)
from labstair.machine import Profile, load_profile
from labstair.tui._dialog import Dialog, Form, Values
from labstair.tui._start import campaigns_in
from labstair.tui.panels import words

_BY_HAND = {
    "manual-rotating": _("Rotating bending, with hung masses"),
    "manual-moment": _("Rotating bending, set in Nm"),
    "manual-servo": _("Push-pull or bending frame, set in kN"),
    "manual-us": _("Push-pull or bending frame, set in lbf"),
    "manual-torsion": _("Torsion machine"),
}
_SIMULATED = {"sim-rotating": _("Simulated rotating bending"), "sim-servo": _("Simulated push-pull frame")}
_CONNECTED: dict[str, tuple[Text, Callable[[Profile], bool]]] = {
    "rotating": (_("Rotating bending, on a cable..."), lambda each: each.rotating),
    "frame": (_("Frame, on a cable..."), lambda each: not each.rotating and not each.follows_files),
    "program": (_("Frame run by its maker's program (Instron, MTS)..."), lambda each: each.follows_files),
}
_OWN, _EARLIER, _ELSEWHERE = "own", "earlier", "elsewhere"
_PROFILE_FILE = Field("path", _("Profile file"), Words(1000), _("The path of your .toml profile."))
_CAMPAIGN_FILE = Field("path", _("Campaign file"), Words(1000), _("The path of its .db file."))


def machine_words(profile: Profile, name: str) -> Text:
    """What to call the machine whose profile has that name or path."""
    if name.lower() in _BY_HAND:
        return joined("; ", (_BY_HAND[name.lower()], _("worked by hand")))
    return _SIMULATED.get(name.lower()) or (Message(profile.description) if profile.description else profile.name)


@dataclass(frozen=True)
class Picked:
    values: Mapping[str, object]  # of a plan
    caution: Text = ""


class Menu(Dialog[str]):
    """A list to pick one line from, in groups under headings."""

    def __init__(
        self,
        heading: Text,
        groups: Mapping[Text, Mapping[str, Text]],
        intro: Text = "",
        remarks: Mapping[str, Text] | None = None,
    ) -> None:
        super().__init__(heading)
        self._groups = groups
        self._intro = intro
        self._remarks = remarks or {}

    def body(self) -> ComposeResult:
        if self._intro:
            yield Static(words(self._intro), markup=False, id="intro")
        options = []
        for heading, group in self._groups.items():
            if heading:
                options.append(Option(Content.styled(words(heading), "bold $text-primary"), disabled=True))
            indent = "  " if heading else ""
            options += [Option(Content(indent + words(label)), key) for key, label in group.items()]
        yield OptionList(*options, compact=True)
        yield Static(markup=False, id="message")

    def on_mount(self) -> None:
        self.query_one(OptionList).action_first()

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        how = _("Pick one with the arrow keys and Enter, or click it.")
        self.query_one("#message", Static).update(words(self._remarks.get(event.option.id or "", how)))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.answer(event.option.id)


async def pick_machine(app: App[Any], folder: Path, intro: Text = "", offer_earlier: bool = True) -> Picked | None:
    """Ask for a machine, or for an earlier campaign in that folder or elsewhere. None if the user goes back."""
    groups: dict[Text, Mapping[str, Text]] = {
        _("Worked by hand: you start it, and type each result"): _BY_HAND,
        _("Connected to this PC: labstair follows each test"): {
            **{key: label for key, (label, __) in _CONNECTED.items()},
            _OWN: _("A machine with a profile file of your own..."),
        },
        _("No machine: only to try labstair"): _SIMULATED,
    }
    if offer_earlier:
        groups[_("The same as before")] = {_EARLIER: _("Start from an earlier campaign's plan...")}
    while kind := await app.push_screen_wait(Menu(_("What kind of machine is it?"), groups, intro)):
        if kind == _EARLIER:
            if picked := await _earlier_plan(app, folder):
                return picked
        elif name := await _profile_of(app, kind):
            return Picked({"machine": name})
    return None


async def _profile_of(app: App[Any], kind: str) -> str | None:
    if kind == _OWN:
        return await _ask_for_path(app, _("Your own machine"), _PROFILE_FILE, load_profile)
    if kind not in _CONNECTED:
        return kind
    profiles = {name: load_profile(name) for name in shipped("machines") if name not in _BY_HAND | _SIMULATED}
    fitting = {name: each for name, each in profiles.items() if _CONNECTED[kind][1](each)}
    labels = {name: Message(each.description) for name, each in fitting.items()}
    # How far each has been tried is said before it is picked.
    remarks = {name: labelled(name, Message(each.status)) for name, each in fitting.items()}
    return await app.push_screen_wait(Menu(_("Which of these is it?"), {"": labels}, remarks=remarks))


async def _ask_for_path(app: App[Any], heading: Text, field: Field[str], read: Callable[[str], object]) -> str | None:
    def path_in(typed: Values) -> str:
        return field.of(typed).strip('"')  # Explorer's "Copy as path" puts quotes round it

    async def check(typed: Values) -> None:
        path = path_in(typed)
        try:
            await asyncio.to_thread(read, path)
        except LabstairError as error:
            raise FieldError(field.key, explanation(error)) from None

    typed = await app.push_screen_wait(Form(heading, [field], check, verb=_("Next")))
    return path_in(typed) if typed else None


async def _earlier_plan(app: App[Any], folder: Path) -> Picked | None:
    heading = _("Start from which campaign?")
    near: dict[str, Text] = {str(path): line for path, line in await asyncio.to_thread(campaigns_in, folder)}
    path: str | None = _ELSEWHERE
    if near:
        path = await app.push_screen_wait(Menu(heading, {"": near | {_ELSEWHERE: _("One in another folder...")}}))
    if path == _ELSEWHERE:
        path = await _ask_for_path(app, heading, _CAMPAIGN_FILE, lambda typed: store.read_record(Path(typed)))
    if not path:
        return None
    record = await asyncio.to_thread(store.read_record, Path(path))
    values = files.plan_to_repeat(record)
    if "machine" not in values:
        gone = _(
            "Its profile, {name}, is your own or has changed since. Pick the machine again.", name=record.profile.name
        )
        if not (machine := await pick_machine(app, folder, gone, offer_earlier=False)):
            return None
        values |= machine.values
    left_out = _("That campaign's earlier series are not copied. Name them under More.")
    return Picked(values, left_out if record.target.like else "")
