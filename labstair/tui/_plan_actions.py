"""What the operator does to the campaign as a whole, each as a short run of dialogs."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from labstair import control, files, present
from labstair.base import (
    N_,
    Command,
    Field,
    FieldError,
    Hint,
    OneOf,
    Text,
    Words,
    YesNo,
    _,
    blank,
    listed,
    sentences,
    wording,
)
from labstair.campaign import Amendment, Record, StationChange, actions, reopen, voided_by_closing
from labstair.plan import (
    LIKE,
    PLAN_FIELDS,
    REQUIRE,
    STATION_NAME,
    TARGET_FIELDS,
    in_units,
    plan_values_of,
    target_values,
)
from labstair.tui._actions import Actions, Fields
from labstair.tui._dialog import Form, Question, Values
from labstair.tui.panels import flagged, lines

_FROM_NOW_ON = N_("from now on")
_THIS_ONE = N_("this one")
_KINDS = {
    _FROM_NOW_ON: _("The specimens so far keep their values."),
    N_("a mistake"): _("They were tested with the new ones."),
}
_KIND = Field("kind", _("This is"), OneOf(_KINDS), default=_FROM_NOW_ON)
_OF_THE_PLAN = ("frequency", "runout", "step", "rule", "specimens", "arm", "diameter", "bore", "width", "thickness")
_BREAK_RUNOUTS = replace(PLAN_FIELDS["break_runouts"], otherwise="", default="no")
_OF_A_STATION = ("frequency", "loading", "arm")
_WHICH = Field("which", _("Station"), OneOf({_THIS_ONE: "", N_("a new one"): ""}), default=_THIS_ONE)
_NAME = replace(STATION_NAME, key="name", label=_("Name"))
_MACHINE = replace(PLAN_FIELDS["machine"], help=_("A profile's name or path, which is read anew. Empty keeps it."))
_PORT = Field("port", _("Port"), Words(200), _("Such as COM3, or a program's folder. Empty keeps it."))
_IN_USE = Field("in_use", _("In use"), YesNo(), _("No retires it."), default="yes")


class PlanActions(Actions):
    async def amend(self) -> None:
        known = _as_typed(self._record)
        fields = [PLAN_FIELDS[key] for key in _OF_THE_PLAN if key in known]
        fields.append(PLAN_FIELDS["failure_criterion"])
        if "rule" in known and not self._record.plan.rule.retests:
            fields.append(_BREAK_RUNOUTS)
            known["break_runouts"] = "yes" if self._record.plan.breaks_runouts(self._record.target) else "no"
        await self._change(_("Change the plan"), [*fields, _MACHINE, _KIND], known, lambda __: StationChange())

    async def station(self) -> None:
        record, known = self._record, _as_typed(self._record)
        name = record.stations[record.station].name

        def whose(typed: Values) -> StationChange:
            new, port, machine = typed["which"] != _WHICH.default, typed["port"].strip(), typed["machine"].strip()
            profile = files.read_change(record, {"machine": machine}).profile or record.profile
            if (new or machine) and not (port or profile.simulated or profile.by_hand):
                raise FieldError(
                    "port", _("This machine needs its port."), Hint(_("List the ports."), Command("ports"))
                )
            if new:
                return StationChange(name=_NAME.of(typed), add=True, port=port)
            return StationChange(name=name, new_name=_NAME.of(typed), retire=not _IN_USE.of(typed), port=port)

        fields = [_WHICH, _NAME, _MACHINE, _PORT, *(PLAN_FIELDS[key] for key in _OF_A_STATION), _IN_USE, _KIND]
        await self._change(_("Station {name}, or a new one", name=name), fields, known | {"name": name}, whose)

    async def _change(
        self, heading: Text, fields: Fields, known: Values, whose: Callable[[Values], StationChange]
    ) -> None:
        """Ask for a change, say what it would do, and record it once that is confirmed."""
        first = {each.key: known.get(each.key, each.default) for each in fields}
        effects: Text = ""

        def amendment(record: Record, typed: Values) -> "Amendment":
            changed = {key: text for key, text in typed.items() if key in PLAN_FIELDS and text != first[key]}
            mistake, reason = _KIND.of(typed) != _FROM_NOW_ON, actions.WHY.of(typed)
            change = files.read_change(record, changed, station=whose(typed), mistake=mistake, reason=reason)
            return control.amendment(record, change)

        def preview(record: Record, typed: Values) -> Text:
            found = amendment(record, typed)
            files.check_drivers(record, found.events)
            return lines(*present.amendment_lines(record, found), *(flagged(wording(each)) for each in found.notices))

        async def check(typed: Values) -> None:
            nonlocal effects
            effects = await asyncio.to_thread(preview, self._record, typed)

        plan, typed = self._record.plan, first
        rows = [in_units(each, plan.level_unit, plan.section.unit) for each in (*fields, actions.WHY)]
        while sent := await self._app.push_screen_wait(Form(heading, rows, check, values=typed, verb=_("Next"))):
            typed = sent
            if await self._app.push_screen_wait(Question(_("Record this?"), effects, {"y": _("Record it")})):
                break
        if sent:
            await asyncio.wrap_future(self._station.enter(lambda record: amendment(record, typed).events))

    async def close(self) -> None:
        record = self._record
        if record.firmly_closed:
            names = listed(each.mounting.name for each in voided_by_closing(record))
            again = _("These are then paused again, and no longer invalid: {names}.", names=names) if names else ""
            await self._enter(_("Reopen the campaign"), [actions.WHY], reopen, intro=again)
            return
        final = sentences(record.tally, _("Its report is then final. It can be reopened."))
        names = listed(each.mounting.name for each in record.running)
        intro = sentences(final, _("With no result yet, and so invalid: {names}.", names=names) if names else None)
        await self._enter(_("Close the campaign"), [actions.WHY], control.closing, intro=intro)

    async def extend(self) -> None:
        rows: Fields = [
            replace(actions.MORE, help=_("The plan now has {planned}.", planned=self._record.planned)),
            actions.WHY,
        ]
        await self._enter(_("Extend the campaign"), rows, actions.extend)

    async def target(self) -> None:
        record = self._record
        intro = _("Widen the range if the material may vary more. Do not narrow it to suit the results.")
        names = listed(each.name for each in record.target.like)
        how = _("Paths of campaigns or tables, parted by ;. Empty keeps them, and none drops them.")
        like = replace(LIKE, help=sentences(_("Now: {names}.", names=names) if names else None, how))
        usual = target_values(record.target) | {"evaluation": record.target.evaluation or record.plan.rule.evaluation}

        async def submit(typed: Values) -> None:
            earlier = await asyncio.to_thread(files.read_earlier, typed["like"], record.simulated)
            changed = {key: text for key, text in typed.items() if text != usual.get(key)}
            if blank(changed.get("require", "-")):  # it was emptied
                changed["require"] = REQUIRE.kind.text(0)
            await asyncio.wrap_future(self._station.enter(lambda now: actions.target(now, changed, earlier)))

        plan = record.plan
        fields = [*(in_units(each, plan.level_unit, plan.section.unit) for each in TARGET_FIELDS), like, actions.WHY]
        await self._app.push_screen_wait(Form(_("The terms of the result"), fields, submit, values=usual, intro=intro))


def _as_typed(record: Record) -> Values:
    values = plan_values_of(record.plan)
    values |= {"specimens": record.plan.specimens + record.added} if "specimens" in values else {}
    return {key: PLAN_FIELDS[key].kind.text(PLAN_FIELDS[key].read(value)) for key, value in values.items()}
