"""What every run of dialogs needs: a station, and a form whose values become events."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from labstair.base import Field, Text, _, labelled
from labstair.campaign import Record, actions, events
from labstair.control import StationRunner
from labstair.tui._base_app import BaseApp
from labstair.tui._dialog import Form, Row, Values

Fields = list[Field[Any]]
Make = Callable[[Record, actions.Values], events.Event | Sequence[events.Event]]


class Actions:
    def __init__(self, app: BaseApp[None], station: StationRunner) -> None:
        self._app = app
        self._station = station

    @property
    def _record(self) -> Record:
        return self._station.view.record

    def _here(self, heading: Text) -> Text:
        """A heading under the station's name, where there are several."""
        name = self._station.view.name
        return labelled(_("Station {name}", name=name), heading) if name else heading

    async def _enter(self, heading: Text, fields: Fields, make: Make, **settings: Any) -> bool:
        """Show a form with those `settings`, and record what `make` makes of its values. Returns whether it did."""

        def submit(typed: Values) -> Awaitable[None]:
            return asyncio.wrap_future(self._station.enter(lambda record: make(record, typed)))

        recorded = await self._app.push_screen_wait(Form(heading, [_row(each) for each in fields], submit, **settings))
        if recorded:
            self._app.tell(_("Kept, and not yet saved.") if self._station.is_behind else _("Recorded."), seconds=2)
        return bool(recorded)


def _row(field: Field[Any]) -> Row:
    if field is actions.CAUSE:
        return Row.of(field, shown=lambda values: values["outcome"] == "invalid")
    return Row.of(field, options=events.OUTCOME_WORDS) if field is actions.OUTCOME else Row.of(field)
