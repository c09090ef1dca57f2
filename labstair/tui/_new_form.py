"""The form that creates a campaign: the few fields that matter, what they come to, and the rest under More."""

import asyncio
import contextlib
from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from rich.cells import cell_len
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import Button, Input, Label, Static

from labstair import files, present
from labstair.base import (
    N_,
    Field,
    FieldError,
    LabstairError,
    Notice,
    Text,
    _,
    blank,
    explanation,
    figure,
    sentences,
    wording,
)
from labstair.machine import Profile, load_profile
from labstair.plan import (
    FROM_LIVES,
    MACHINE,
    MOST_STATIONS,
    PLAN_FIELDS,
    Draft,
    Fixture,
    in_units,
    is_a_person,
    login_name,
    make_plan,
    suggested_start,
)
from labstair.tui._choice import Choice, label_of
from labstair.tui._dialog import Form, Row, Values, row_label
from labstair.tui._machine_picker import machine_words, pick_machine
from labstair.tui._planner import plan_by_simulation
from labstair.tui.panels import flagged, lines, words

_GROUPS: dict[Text, tuple[str, ...]] = {
    _("Specimens"): ("material", "tensile_strength", "diameter", "width", "thickness"),
    _("Machine"): ("loading", "arm", "stress_ratio", "frequency"),
    _("Test"): ("start", "step", "runout", "specimens", "operator"),
}
_CHIEF = [key for keys in _GROUPS.values() for key in keys]
_MORE = [key for key in PLAN_FIELDS if key not in (*_CHIEF, MACHINE.key)]
_USUAL = {key: PLAN_FIELDS[key].default for key in (*_CHIEF, *_MORE)} | {"phases": "strength"}
_MAY_BE_REQUIRED = (*(key for key in _CHIEF if key != "tensile_strength"), "crack_factor")
_USUAL_STEP = 0.05  # of the start, while nothing is known of the scatter


class NewForm(Form):
    """A form that creates the campaign file. A row that holds a value is never hidden, so none is dropped unseen."""

    AUTO_FOCUS = "#material"
    manual_page = "how-to/plan-a-campaign"
    BINDINGS = [
        Binding("f4", "more", N_("More"), key_display="F4"),
        Binding("f5", "machine", N_("Machine"), key_display="F5"),
        Binding("f3", "plan", N_("Planner"), key_display="F3"),
    ]

    def __init__(self, path: Path, given: Mapping[str, object]) -> None:
        self._path, self._given = path, given
        self._machine = str(given.get(MACHINE.key) or "")
        self._profile: Profile | None = None
        self._caution: Text = ""
        self._all_open = False
        self._kept_open: set[str] = set()  # so that no row goes while it is being typed in
        if self._machine:
            try:
                self._profile = load_profile(self._machine)
            except LabstairError as error:
                self._caution = explanation(error)
        super().__init__(
            _("New campaign: {name}", name=path.name),
            [Row.of(PLAN_FIELDS[key], shown=partial(self._counts, key)) for key in _USUAL],
            self._create,
            values=_filled_in(given, self._profile),
            verb=_("Create"),
            preview=self._warnings,
        )

    @cached_property
    def _label_width(self) -> int:
        """Room for the longest label with a usual unit, and for the mark of a chief one."""
        labels = {key: words(row_label(in_units(PLAN_FIELDS[key], "MPa", "mm"))) for key in _USUAL}
        return max(cell_len(label) + (3 if key in _MAY_BE_REQUIRED else 0) for key, label in labels.items())

    def body(self) -> ComposeResult:
        rows = {row.key: row for row in self._rows}
        yield Static(markup=False, id="machine")
        with Horizontal(id="columns"):
            with VerticalScroll(id="rows", can_focus=False):
                for heading, keys in _GROUPS.items():
                    yield Static(words(heading), markup=False, classes="group")
                    yield from (self._line(rows[key]) for key in keys)
                yield Static(words(_("More")), markup=False, classes="group", id="more-heading")
                yield from (self._line(rows[key]) for key in _MORE)
            outlook = Static(id="outlook")
            outlook.styles.min_width = 2 + max(cell_len(words(PLAN_FIELDS[key].label)) for key in _MAY_BE_REQUIRED)
            yield outlook
        yield from self._foot(
            Static(words(_("* required")), markup=False, id="legend"),
            Button(Content(words(_("More"))), id="more", compact=True),
        )

    def on_mount(self) -> None:
        if self._profile:
            self._show_machine(self._profile)
        else:
            self.action_machine()

    @property
    def unsaved(self) -> bool:
        return bool(self._given) or super().unsaved

    def _draft(self, values: Values) -> Draft:
        return Draft(values, self._profile)

    def _counts(self, key: str, values: Values) -> bool:
        return _is_set(key, values) or not self._draft(values).unmet(key)

    def _in_sight(self, values: Values) -> list[str]:
        draft = self._draft(values)
        self._kept_open |= {key for key in values if _is_set(key, values)}
        return [key for key in values if self._all_open or key in self._kept_open or _matters(key, draft)]

    def _plan_values(self, values: Values) -> Values:
        """The form's values, with the machine and with the suggested step in place of none."""
        step = _suggested_step(self._draft(values))
        suggested = {"step": step} if step and values.get("step", "-").strip() == "" else {}
        return values | suggested | {MACHINE.key: self._machine}

    def _warnings(self, values: Values) -> Text:
        """Redraw all that follows from the values, and give what is doubtful about them."""
        draft = self._draft(values)
        self._label_rows(draft)
        self.query_one("#more-heading").display = not set(_MORE).isdisjoint(self._in_sight(values))
        outlook = self.query_one("#outlook", Static)
        notices: list[Notice] = []
        if not self._profile:
            return ""
        try:
            # The figures do not depend on the material's name.
            plan, notices = make_plan(self._plan_values(values) | {"material": "-"}, self._profile)
        except LabstairError as refusal:
            outlook.update(_what_is_lacking(draft, refusal))
            with contextlib.suppress(LabstairError):
                notices = draft.unused()
        else:
            figures = present.plan_outlook(Fixture(plan, self._profile))
            outlook.update(Content("\n\n").join(_figure(*each) for each in figures))
        return sentences(flagged(self._caution), *map(wording, notices))

    def _label_rows(self, draft: Draft) -> None:
        """Give each row its unit, its mark if it is required, and what is suggested for it."""
        required = _required(draft)
        for key in _USUAL:
            field = in_units(PLAN_FIELDS[key], draft["level_unit"], draft["size_unit"])
            text = Content.assemble(words(row_label(field)), (" *" if key in required else "", "bold $text-warning"))
            label = self.query_one(f"#row-{key} > Label", Label)  # data
            if label.content != text:
                label.update(text, layout=False)
        start, step = suggested_start(draft), _suggested_step(draft)
        for key, suggestion in (("start", figure(start) if start else ""), ("step", step)):
            said = _("{value} (suggested)", value=suggestion) if suggestion else ""
            self.query_one(f"#{key}", Input).placeholder = words(said)

    def _show_machine(self, profile: Profile) -> None:
        self.query_one("#machine", Static).update(words(machine_words(profile, self._machine)))
        loading = self.query_one("#loading", Choice)
        # One that was given and does not fit stays, to be refused with the reason.
        loading.offer({word: label_of(word) for word in (*profile.usable_loadings, loading.value) if word})
        self._update()

    @on(Button.Pressed, "#more")
    def action_more(self) -> None:
        self._all_open, self._kept_open = not self._all_open, set()
        self._update()
        in_sight = self._in_sight(self.values)
        self.set_focus(self._field(next(key for key in in_sight if key in _MORE or not self._all_open)))
        top = self.query_one("#more-heading" if self._all_open else ".group")
        self.call_after_refresh(self.query_one("#rows").scroll_to_widget, top, top=True, animate=False)

    def action_machine(self) -> None:
        self.run_worker(self._ask_for_the_machine(), group="machine", exclusive=True)

    async def _ask_for_the_machine(self) -> None:
        try:
            picked = await pick_machine(self.app, self._path.parent, "" if self._profile else self._caution)
            if picked:
                self._take(picked.values, picked.caution)
        except LabstairError as refusal:
            self._refuse(refusal, {})
        else:
            if not self._profile:
                self.action_cancel()

    def _take(self, picked: Mapping[str, object], caution: Text) -> None:
        """Take a machine, or a whole earlier plan. What was given with the command holds over that plan."""
        machine = str(picked[MACHINE.key])
        profile, typed = load_profile(machine), self._everything
        if picked.keys() == {MACHINE.key}:
            usual, changes = _filled_in({}, profile), {}
            if not typed["loading"] or (self._profile and typed["loading"] not in profile.usable_loadings):
                changes["loading"] = usual["loading"]
            if typed["stations"] == _usual_stations(self._profile) and "stations" not in self._given:
                changes["stations"] = usual["stations"]
        else:
            given = {key: value for key, value in self._given.items() if not blank(value)}
            changes = _filled_in({"operator": typed["operator"], **picked, **given}, profile)
        self._machine, self._profile, self._caution = machine, profile, caution
        self._fill_in(changes)
        self._kept_open = set()
        self._show_machine(profile)

    def _point_at(self, key: str) -> None:
        self._kept_open.add(key)
        self._update()
        super()._point_at(key)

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
            guesses["std"] = figure(step.width * (mean if step.ratio else 1), 3) if step else _suggested_step(draft)
        if taken := await plan_by_simulation(self.app, guesses):
            self._fill_in(taken | {"phases": "strength" if draft.layout == "strength" else "both"})

    async def _create(self, values: Values) -> None:
        if not self._profile:
            raise LabstairError(_("No machine is picked yet. Press F5."))
        await asyncio.to_thread(files.create_campaign, self._path, self._plan_values(values))


def _filled_in(given: Mapping[str, object], profile: Profile | None) -> Values:
    """What each row holds for those values of a plan, on that machine."""
    draft = Draft(given, profile)
    values = _USUAL | {
        "operator": login_name() if is_a_person(login_name()) else "",
        "stations": _usual_stations(profile),
    }
    values["loading"] = draft.loading.name if draft.loading else ""
    values |= {key: _as_typed(PLAN_FIELDS[key], given[key]) for key in _USUAL if key in draft}
    return values | {"phases": draft.layout}


def _as_typed(field: Field[Any], value: object) -> str:
    """A value that cannot be read stays for the user to mend. A choice has no place for one, and so refuses it."""
    try:
        read = field.read(value)
        return field.default if field.default and read == field.read(None) else field.kind.text(read)
    except FieldError:
        if Row.of(field).options:
            raise
        return str(value)


def _usual_stations(profile: Profile | None) -> str:
    return str(min(len(profile.spindles), MOST_STATIONS) if profile and profile.spindles else 1)


def _suggested_step(draft: Draft) -> str:
    start = draft.peek("start") or suggested_start(draft)
    return figure(_USUAL_STEP * start, 2) if start else ""


def _is_set(key: str, values: Values) -> bool:
    return values[key].strip() not in ("", _USUAL[key])


def _matters(key: str, draft: Draft) -> bool:
    """Whether a row is in sight without More. Of the chief ones, the machine leaves no choice in some."""
    if key == "stress_ratio":
        return not (draft.profile and draft.profile.rotating)
    if key == "arm":
        return draft.needs_an_arm
    return key in _CHIEF


def _required(draft: Draft) -> list[str]:
    """The keys that must be filled in, as the plan stands."""
    keys = {"material", "loading", "frequency", "runout", *(("width", "thickness") if draft.flat else ("diameter",))}
    if draft.needs_an_arm:
        keys.add("arm")
    if not suggested_start(draft):
        keys.add("start")
    if draft.peek("crack_geometry") == "constant":
        keys.add("crack_factor")
    return [key for key in _USUAL if key in keys and not draft.unmet(key)]


def _figure(label: Text, value: Text, remark: Text) -> Content:
    return Content.assemble(words(label), "\n", (words(value), "bold $text-success"), "\n", (words(remark), "dim"))


def _what_is_lacking(draft: Draft, refusal: LabstairError) -> Content:
    """What stands in place of the first load and the days, while the plan gives none."""
    lacking = [key for key in _required(draft) if key not in draft]
    if not lacking and isinstance(refusal, FieldError) and refusal.key in PLAN_FIELDS:
        return Content.styled(words(lines(_("Check this:"), PLAN_FIELDS[refusal.key].label)), "$text-warning")
    first = _("The first load and the days show here.")
    needed = lines(_("Still needed:"), *(PLAN_FIELDS[key].label for key in lacking)) if lacking else ""
    return Content.assemble((words(first), "dim"), "\n\n", words(needed))
