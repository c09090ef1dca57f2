"""The dialogs about names and the report: who signs, and what the report is to say of who and what."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from labstair import files, present
from labstair.base import Field, Text, YesNo, _, spoken_code
from labstair.campaign import (
    LABORATORY_DETAILS,
    MACHINE_DETAILS,
    USUAL_DETAILS,
    Event,
    Pictured,
    Record,
    detail_label,
)
from labstair.control import Runner, StationRunner
from labstair.plan import DETAIL, LOGO, OPERATOR, REPORT_LANGUAGE, is_a_person
from labstair.tui._actions import Actions
from labstair.tui._base_app import BaseApp
from labstair.tui._dialog import Form, Row, Values
from labstair.tui._language import language_names

_NAME = replace(
    OPERATOR, label=_("Your name"), help=_("It signs what you enter, in the log and the report."), otherwise=""
)
_KEEP = Field(
    "keep",
    _("Keep for all campaigns"),
    YesNo(),
    _("This PC then keeps the laboratory, its logo and this machine's details."),
    default="yes",
)


class Paperwork(Actions):
    def __init__(self, app: BaseApp[None], runner: Runner, station: StationRunner) -> None:
        super().__init__(app, station)
        self._runner = runner

    async def sign(self) -> None:
        async def submit(typed: Values) -> None:
            self._runner.operator = _NAME.of(typed)

        name = self._runner.operator if is_a_person(self._runner.operator) else ""
        await self._app.push_screen_wait(Form(_("Who is at the machine?"), [_NAME], submit, values={_NAME.key: name}))

    async def signed(self) -> bool:
        """Whether a person's name is known for a change. It is asked for if it is not."""
        if not is_a_person(before := self._runner.operator):
            await self.sign()
        return is_a_person(self._runner.operator) or self._runner.operator != before

    async def describe(self) -> None:
        record = await self._with_the_laboratory()
        labels = list(dict.fromkeys([*USUAL_DETAILS, *record.details]))
        await self._ask_for(record, labels, [replace(DETAIL, label=_("Any other")), LOGO], _("Save"))

    async def report(self) -> None:
        """Write the report. A final one is issued, so what it lacks is asked for first."""
        record = await self._with_the_laboratory()
        missing = present.missing_details(record, record.details) if record.final else []
        intro = _("The report has an empty line for each of these. Fill in what you know; it is then issued.")
        if not missing or await self._ask_for(record, missing, [], _("Write it"), intro):
            await self._app.run_action("report")

    async def _with_the_laboratory(self) -> Record:
        record = self._record
        return record.supposing(*(await asyncio.to_thread(files.read_laboratory)).for_campaign(record))

    async def _ask_for(
        self, record: Record, labels: Sequence[str], more: Sequence[Field[Any]], verb: Text, intro: Text = ""
    ) -> bool:
        """Ask for those details. Returns whether the form was sent."""
        keys = {f"detail{number}": label for number, label in enumerate(labels)}
        rows: list[Row | Field[Any]] = [*(Row(key, detail_label(label)) for key, label in keys.items()), *more]
        rows += [Row.of(REPORT_LANGUAGE, options=await asyncio.to_thread(language_names)), _KEEP]

        async def submit(typed: Values) -> None:
            details = [f"{label}={typed[key]}" for key, label in keys.items()]
            details += DETAIL.optional(typed.get(DETAIL.key)) or ()
            if made := await asyncio.to_thread(files.report_details, record, typed | {DETAIL.key: details}):
                await asyncio.wrap_future(self._station.enter(lambda __: made))
            if _KEEP.of(typed):
                await asyncio.to_thread(_keep_for_all, record, made)

        values = {key: record.details.get(label, "") for key, label in keys.items()} | {_KEEP.key: _KEEP.default}
        values[REPORT_LANGUAGE.key] = record.report_language or spoken_code()
        form = Form(_("Details for the report"), rows, submit, values=values, intro=intro, verb=verb)
        return bool(await self._app.push_screen_wait(form))


def _keep_for_all(record: Record, made: Sequence[Event]) -> None:
    """Give the laboratory those of a campaign's new details that are the same every time."""
    one_machine = len({each.profile.name for each in record.stations.values()}) == 1
    labels = (*LABORATORY_DETAILS, *(MACHINE_DETAILS if one_machine else ()))
    new = {label: text for label, text in record.supposing(*made).details.items() if text != record.details.get(label)}
    kept = files.read_laboratory()
    changed = kept.with_details({label: new[label] for label in labels if label in new}, record.profile.name)
    for logo in (each for each in made if isinstance(each, Pictured) and each.data):
        changed = changed.with_logo(logo)
    if changed != kept:
        files.save_laboratory(changed)
