"""What the operator does about the machine itself, each as one question."""

import asyncio

from labstair.base import _, sentences
from labstair.campaign import Cause, actions
from labstair.tui._actions import Actions
from labstair.tui._dialog import Question
from labstair.tui.panels import lines


class MachineActions(Actions):
    async def swap_ports(self) -> None:
        view = self._station.view
        if view.swapped_with is None:
            return
        other = view.record.name_of(view.swapped_with)
        answer = _("Swap the ports of {first} and {second}", first=view.name, second=other)
        text = lines(view.link_fault, _("That moves no machine."))
        if await self._app.push_screen_wait(Question(self._here(_("Swap the ports?")), text, {"y": answer})):
            await asyncio.wrap_future(self._station.swap_ports())

    async def stop_the_motor(self) -> None:
        """Stop a shared motor, so that a specimen can be mounted here."""
        if not (motor := self._station.view.motor):
            return
        text = sentences(
            _("A specimen can be mounted only while the motor stands."),
            motor.on_stopping,
            _("They go on when you start it again."),
        )
        if await self._app.push_screen_wait(
            Question(self._here(_("Stop the motor?")), text, {"y": _("Stop the motor")})
        ):
            self._station.stop(Cause.CHANGING_A_SPECIMEN.of())

    async def unload(self) -> None:
        if not (loaded := self._station.view.still_loaded):
            return
        text = lines(loaded, _("The frame ramps to no load, and stays in load control. THE MACHINE WILL MOVE."))
        answers = {"y": _("Unload it"), "p": _("I have unloaded it at the panel")}
        answer = await self._app.push_screen_wait(Question(self._here(_("Unload?")), text, answers))
        if answer == "y":
            await asyncio.wrap_future(self._station.unload())
        elif answer == "p":
            await asyncio.wrap_future(self._station.enter(actions.unloaded_by_hand))
