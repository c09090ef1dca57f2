"""What the operator says about a specimen's load and its program's files, each as a short run of dialogs."""

import asyncio
from pathlib import Path

from labstair import campaign, present
from labstair.base import Field, Text, Words, _, labelled
from labstair.campaign import DECISION, Specimen, actions
from labstair.tui._actions import Actions
from labstair.tui._dialog import Form, Question, Row, Values
from labstair.tui.panels import flagged, lines

_TEST = Field(
    "path", _("Test"), Words(1000), _("Its folder or its file: within the followed folder, or its whole path.")
)


class LoadActions(Actions):
    async def confirm_files(self) -> None:
        """Ask whether the test that was found is this specimen's, or else for the right one."""
        if not self._station.view.offer and not await self._name_files():
            return
        while (offer := self._station.view.offer) and (specimen := self._record.current):
            doubts = (flagged(each) for each in (offer.wrong_load, *offer.doubts) if each)
            text = lines(*(labelled(*fact) for fact in offer.facts), *doubts)
            answers = {"y": _("Yes, follow it"), "n": _("No, wait for another"), "o": _("Name another test")}
            heading = self._here(_("Is this the test of {name}?", name=specimen.mounting.name))
            answer = await self._app.push_screen_wait(Question(heading, text, answers))
            if answer in ("y", "n"):
                send = self._station.confirm_files if answer == "y" else self._station.decline_files
                await asyncio.wrap_future(send(offer))
            if answer != "o" or not await self._name_files():
                return

    async def _name_files(self) -> bool:
        async def submit(typed: Values) -> None:
            # Explorer's "Copy as path" puts quotes round it.
            await asyncio.wrap_future(self._station.name_files(Path(_TEST.of(typed).strip('"'))))

        intro = _("A new test is found by itself once it has begun. Name one only if it is not.")
        form = Form(self._here(_("This specimen's test")), [_TEST], submit, intro=intro, verb=_("Next"))
        return await self._app.push_screen_wait(form) is not None

    async def decide(self, specimen: Specimen) -> None:
        record, options = self._record, campaign.choices_for(specimen)

        def effect(values: Values) -> Text:
            return lines(*present.effect_lines(record, campaign.decide(record, specimen.number, values | {"why": "-"})))

        async def submit(typed: Values) -> None:
            await asyncio.wrap_future(self._station.enter(lambda now: campaign.decide(now, specimen.number, typed)))

        row = Row(
            DECISION.key, DECISION.label, _("Arrow keys choose. Esc leaves it in doubt, and m decides later."), options
        )
        intro = lines(specimen.load_doubt, labelled(_("Measured"), specimen.load_text(specimen.measured)))
        heading = _("The load of {name} is in doubt", name=specimen.mounting.name)
        await self._app.push_screen_wait(
            Form(heading, [row, actions.WHY], submit, intro=intro, preview=effect, slow=True)
        )
