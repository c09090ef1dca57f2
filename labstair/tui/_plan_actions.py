"""What the operator does to the campaign as a whole, each as a short run of dialogs."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from labstair import control, files, present
from labstair.base import Field, FieldError, OneOf, Words, YesNo, listed
from labstair.campaign import Amendment, Corrected, Record, actions
from labstair.plan import DETAIL, LIKE, LOGO, PLAN_FIELDS, STATION_NAME, TARGET_FIELDS, plan_values_of, target_values
from labstair.tui._actions import Actions, Fields
from labstair.tui._dialog import Form, Question, Row, Values

_KINDS = {"from now on": "The specimens so far keep their values", "a mistake": "They were tested with the new ones"}
_KIND = Field("kind", "This is", OneOf(_KINDS), default="from now on")
_OF_THE_PLAN = ("frequency", "runout", "step", "rule", "specimens", "arm", "diameter", "bore", "width", "thickness")
_OF_A_STATION = ("frequency", "loading", "arm")
_WHICH = Field("which", "Station", OneOf({"this one": "", "a new one": ""}), default="this one")
_NAME = Field("name", "Name", STATION_NAME)
_MACHINE = replace(PLAN_FIELDS["machine"], help="A profile's name or path, which is read anew. Empty keeps it.")
_PORT = Field("port", "Port", Words(200), "Such as COM3. Empty keeps it.")
_IN_USE = Field("in_use", "In use", YesNo(), "No retires it.", default="yes")


class PlanActions(Actions):
    async def amend(self) -> None:
        known = _as_typed(self._record)
        fields = [PLAN_FIELDS[key] for key in _OF_THE_PLAN if key in known]
        await self._change("Change the plan", [*fields, _MACHINE, _KIND], known, lambda _: {})

    async def station(self) -> None:
        record, known = self._record, _as_typed(self._record)
        name = record.stations[record.station].name

        def whose(typed: Values) -> dict[str, Any]:
            new, port, machine = typed["which"] != _WHICH.default, typed["port"].strip(), typed["machine"].strip()
            profile = files.read_change(record, {"machine": machine}).profile or record.profile
            if (new or machine) and not (port or profile.simulated or profile.driver == "manual"):
                raise FieldError("port", "This machine needs its port. `labstair ports` lists them.")
            if new:
                return {"station": _NAME.of(typed), "add": True, "port": port}
            return {"station": name, "name": _NAME.of(typed), "retire": not _IN_USE.of(typed), "port": port}

        fields = [_WHICH, _NAME, _MACHINE, _PORT, *(PLAN_FIELDS[key] for key in _OF_A_STATION), _IN_USE, _KIND]
        await self._change(f"Station {name}, or a new one", fields, known | {"name": name}, whose)

    async def _change(
        self, heading: str, fields: Fields, known: Values, whose: Callable[[Values], dict[str, Any]]
    ) -> None:
        first = {each.key: known.get(each.key, each.default) for each in fields}
        said: list[str] = []

        def amendment(record: Record, typed: Values) -> "Amendment":
            changed = {key: text for key, text in typed.items() if key in PLAN_FIELDS and text != first[key]}
            more = {"mistake": _KIND.of(typed) != _KIND.default, "reason": actions.WHY.of(typed)}
            return control.amendment(record, files.read_change(record, changed, **more, **whose(typed)))

        def preview(record: Record, typed: Values) -> list[str]:
            found = amendment(record, typed)
            files.check_drivers(record, found.events)
            lines = [str(each) for each in found.events if not isinstance(each, Corrected)]
            result = present.effect_lines(record, found.events) if record.valid else []
            return [*lines, *found.effects, *result, *(f"! {each.text}" for each in found.notices)]

        async def check(typed: Values) -> None:
            said[:] = await asyncio.to_thread(preview, self._record, typed)

        rows, typed = [_in_units(self._record, each) for each in (*fields, actions.WHY)], first
        while sent := await self._app.push_screen_wait(Form(heading, rows, check, values=typed, verb="Next")):
            typed = sent
            if await self._app.push_screen_wait(Question("Record this?", "\n".join(said), {"y": "Record it"})):
                break
        if sent:
            await asyncio.wrap_future(self._station.enter(lambda record: amendment(record, typed).events))

    async def close(self) -> None:
        record = self._record
        if record.closed and record.closed.firm:
            await self._enter("Reopen the campaign", [actions.WHY], actions.reopen)
            return
        intro = (
            f"Its report is then final, with {len(record.valid)} of {record.planned} planned tests. It can be reopened."
        )
        if record.running:
            intro += f" With no result yet, and so invalid: {listed(each.mounting.name for each in record.running)}."
        await self._enter("Close the campaign", [actions.WHY], control.closing, intro=intro)

    async def extend(self) -> None:
        rows: Fields = [replace(actions.MORE, help=f"The plan now has {self._record.planned}."), actions.WHY]
        await self._enter("Extend the campaign", rows, actions.extend)

    async def target(self) -> None:
        record = self._record
        intro = "Widen the range if the material may vary more. Do not narrow it to suit the results."
        held = f"Now: {listed(each.name for each in record.target.like)}. " if record.target.like else ""
        like = replace(
            LIKE, help=f"{held}Paths of campaigns or tables, parted by ;. Empty keeps them, and none drops them."
        )
        usual = target_values(record.target) | {"evaluation": record.target.evaluation or record.plan.rule.evaluation}

        async def submit(typed: Values) -> None:
            earlier = await asyncio.to_thread(files.read_earlier, typed["like"], record.simulated)
            changed = {key: text for key, text in typed.items() if text != usual.get(key)}
            await asyncio.wrap_future(self._station.enter(lambda now: actions.target(now, changed, earlier)))

        fields = [*TARGET_FIELDS, like, actions.WHY]
        await self._app.push_screen_wait(Form("The terms of the result", fields, submit, values=usual, intro=intro))

    async def describe(self) -> None:
        record = self._record
        labels = {f"detail{n}": each for n, each in enumerate(dict.fromkeys([*actions.USUAL_DETAILS, *record.details]))}
        rows: list[Row | Field[Any]] = [
            *(Row(key, label) for key, label in labels.items()),
            replace(DETAIL, label="Any other"),
            LOGO,
        ]

        async def submit(typed: Values) -> None:
            lines = [f"{label}={typed[key]}" for key, label in labels.items()] + [
                *(DETAIL.optional(typed["detail"]) or ())
            ]
            if made := await asyncio.to_thread(files.report_details, record, typed | {"detail": lines}):
                await asyncio.wrap_future(self._station.enter(lambda _: made))

        values = {key: record.details.get(label, "") for key, label in labels.items()}
        await self._app.push_screen_wait(Form("Details for the report", rows, submit, values=values))


def _as_typed(record: Record) -> Values:
    values = plan_values_of(record.plan)
    values |= {"specimens": record.plan.specimens + record.added} if "specimens" in values else {}
    return {key: PLAN_FIELDS[key].kind.text(PLAN_FIELDS[key].read(value)) for key, value in values.items()}


def _in_units(record: Record, field: Field[Any]) -> Field[Any]:
    return replace(
        field, unit=field.unit.replace("MPa", record.plan.level_unit).replace("mm", record.plan.section.unit)
    )
