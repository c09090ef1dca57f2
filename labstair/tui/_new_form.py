"""The form that creates a campaign."""

import asyncio
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from textual.binding import Binding
from textual.widgets import Input, Label

from labstair.base import (
    N_,
    Field,
    FieldError,
    LabstairError,
    Text,
    _,
    duration,
    figure,
    ngettext,
    sentences,
    shipped,
    wording,
)
from labstair.files import create_campaign
from labstair.machine import load_profile
from labstair.plan import (
    FROM_LIVES,
    MACHINE,
    PLAN_FIELDS,
    Draft,
    Fixture,
    in_units,
    login_name,
    make_plan,
    suggested_start,
)
from labstair.tui._dialog import Form, Row, Values
from labstair.tui._planner import plan_by_simulation
from labstair.tui.panels import words

_OWN_FILE = "file"


class NewForm(Form):
    """A form that creates the campaign file. A row that holds a value is never hidden, so none is dropped unseen."""

    BINDINGS = [Binding("f3", "plan", N_("Planner"), key_display="F3")]

    def __init__(self, path: Path, given: Mapping[str, object]) -> None:
        self._path, self._given = path, given
        self._profiles = {name: load_profile(name) for name in shipped("machines")}
        draft = Draft(given)
        values = {key: each.default for key, each in PLAN_FIELDS.items()} | {"operator": login_name()}
        values |= {key: _as_typed(each, given[key]) for key, each in PLAN_FIELDS.items() if key in draft}
        values["phases"] = draft.layout
        if values["machine"].lower() in self._profiles:
            values["machine"] = values["machine"].lower()
        elif values["machine"]:
            values |= {"machine": _OWN_FILE, "profile_file": values["machine"]}
        rows = [Row.of(each, shown=partial(self._is_shown, key)) for key, each in PLAN_FIELDS.items()]
        machines: dict[str, Text] = {**{name: name for name in self._profiles}, _OWN_FILE: _("own profile file")}
        place = list(PLAN_FIELDS).index(MACHINE.key)
        rows[place : place + 1] = [
            Row.of(MACHINE, help=_("Arrow keys or a first letter choose."), options=machines),
            Row("profile_file", _("Profile file"), _("The path of your .toml profile."), shown=_has_own_file),
        ]
        super().__init__(
            _("New campaign: {name}", name=path.name),
            rows,
            self._create,
            values=values,
            verb=_("Create"),
            preview=self._outlook,
        )

    @property
    def unsaved(self) -> bool:
        return bool(self._given) or super().unsaved

    def _draft(self, values: Values) -> Draft:
        return Draft(_plan_values(values), self._profiles.get(values["machine"]))

    def _is_shown(self, key: str, values: Values) -> bool:
        return values[key].strip() not in ("", PLAN_FIELDS[key].default) or not self._draft(values).unmet(key)

    def _outlook(self, values: Values) -> Text:
        """What the plan comes to, as far as it is filled in."""
        draft = self._draft(values)
        self._show_units_and_start(draft)
        if not draft.profile:
            return sentences(*map(wording, draft.unused()))
        try:
            plan, notices = make_plan(_plan_values(values), draft.profile)
        except LabstairError:
            return f"{draft.profile.description}."
        fixture, count = Fixture(plan, draft.profile), plan.total
        load = fixture.brief(fixture.load_for(plan.life.levels[0] if plan.life else plan.start, plan.section))
        time = duration(plan.runout / plan.frequency)
        outlook = ngettext(
            "{count} specimen. First load {load}. A run-out takes {time}.",
            "{count} specimens. First load {load}. A run-out takes {time}.",
            count,
            load=load,
            time=time,
        )
        return sentences(outlook, *map(wording, notices))

    def _show_units_and_start(self, draft: Draft) -> None:
        for field in PLAN_FIELDS.values():
            if field.unit:
                label = Row.of(in_units(field, draft["level_unit"], draft["size_unit"])).label
                self.query_one(f"#row-{field.key} > Label", Label).update(words(label), layout=False)  # data
        start = suggested_start(draft)
        suggestion = _("{start} (from the tensile strength)", start=figure(start)) if start else ""
        self.query_one("#start", Input).placeholder = words(suggestion)

    def action_plan(self) -> None:
        self.run_worker(self._plan(), group="planner", exclusive=True)

    async def _plan(self) -> None:
        values = self._everything
        draft = self._draft(values)
        guesses = {
            key: values[key] for key in ("frequency", "runout", "reliability", "confidence", "precision", "like")
        }
        guesses |= (
            {"scatter": values["scatter"]} if "%" in values["scatter"] or draft.peek("scatter") == FROM_LIVES else {}
        )
        step, stations = draft.peek("step"), len(draft.peek("stations") or "1")
        guesses["stations"] = str(stations)
        if mean := draft.peek("start") or suggested_start(draft):
            guesses["mean"] = figure(mean)
            guesses["std"] = figure(step.width * (mean if step.ratio else 1), 3) if step else ""
        if taken := await plan_by_simulation(self.app, guesses):
            for key, value in (taken | {"phases": "strength" if draft.layout == "strength" else "both"}).items():
                self._field(key).value = value

    async def _create(self, values: Values) -> None:
        try:
            await asyncio.to_thread(create_campaign, self._path, _plan_values(values))
        except FieldError as refusal:
            if refusal.key == "machine" and _has_own_file(values):
                refusal.key = "profile_file"
            raise


def _as_typed(field: Field[Any], value: object) -> str:
    """A value that cannot be read stays for the user to mend. A choice has no place for one, and so refuses it."""
    try:
        return field.kind.text(field.read(value))
    except FieldError:
        if Row.of(field).options:
            raise
        return str(value)


def _has_own_file(values: Values) -> bool:
    return values["machine"] == _OWN_FILE


def _plan_values(values: Values) -> Values:
    plan = {key: values[key] for key in PLAN_FIELDS if key in values}
    # Explorer's "Copy as path" puts quotes round it.
    return plan | ({"machine": values["profile_file"].strip(' "')} if _has_own_file(values) else {})
