"""What the operator does at a station, each as a short run of dialogs."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from labstair import campaign, files, present
from labstair.base import (
    Field,
    LabstairError,
    Notice,
    Several,
    Text,
    _,
    figure,
    fixed,
    joined,
    labelled,
    listed,
    ngettext,
    sentences,
    wording,
)
from labstair.campaign import Cause, Record, Specimen, actions, as_sentence, events
from labstair.control import MotorView, Runner, Stage, StationRunner, View
from labstair.plan import PHASE_NAMES
from labstair.tui._actions import Actions, Fields
from labstair.tui._base_app import BaseApp
from labstair.tui._dialog import Form, Question, Values
from labstair.tui.panels import flagged, lines

_MOST_DOUBTS = 3  # that a dialog has room for
_MACHINE_FILES = Field(
    "machine_files", _("Machine's files"), Several(20), _("The test's folder or file, which gives its measured load.")
)
Drafts = dict[tuple[int, int, float], Values]  # typed for a station, a specimen and a level, and not yet started


class OperatorActions(Actions):
    def __init__(self, app: BaseApp[None], runner: Runner, station: StationRunner, drafts: Drafts) -> None:
        super().__init__(app, station)
        self._runner = runner
        self._drafts = drafts

    async def mount(self, odds: Text = "") -> None:
        record = self._record
        level, fixture = actions.level_to_mount(record), record.fixture
        place = (record.station, len(record.specimens), level)
        rows: Fields = [actions.NAME, *actions.size_fields(record)]
        if record.profile.load.set_by == "operator":
            rows.append(replace(actions.setting_field(fixture), help=_("Leave empty if it is the one shown.")))

        def load_to_set(values: Values) -> Text:
            load = fixture.load_for(level, actions.section(record, values))
            return lines(fixture.instruction(load), fixture.effect(load))

        async def check(values: Values) -> None:
            actions.mount(record, values)

        # A real specimen's size is never filled in for the operator: it has to be measured.
        again = campaign.piece_to_retest(record)
        known = record.simulated or again
        first = actions.nominal_values(record) if known else {"name": actions.suggested_name(record)}
        heading = self._here(_mount_heading(record, level))
        intro = sentences(
            _("Test {name} again: that piece itself goes in.", name=again.mounting.name) if again else None, odds
        )
        form = partial(Form, heading, rows, check, intro=intro, verb=_("Next"), preview=load_to_set)
        while values := await self._app.push_screen_wait(form(values=self._drafts.get(place, first))):
            self._drafts[place] = values
            mounted = actions.mount(record, values)
            if answer := await self._confirm_start(mounted.mounting, actions.doubts(record, mounted)):
                await asyncio.wrap_future(self._station.start(mounted, wait=answer == "w"))
                return

    async def resume(self) -> None:
        view = self._station.view
        if view.progress.count_unsure and not await self._check_count():
            return
        notes = actions.machine_doubts(view.record)
        if view.stage is Stage.INTERRUPTED:
            notes.insert(0, labelled(_("It was interrupted"), as_sentence(view.progress.reason)))
        if not (specimen := view.record.current):
            return
        never_started = view.progress.readied and not view.cycles
        if answer := await self._confirm_start(specimen.mounting, notes, resuming=not never_started):
            await asyncio.wrap_future(self._station.resume(wait=answer == "w"))

    async def _check_count(self) -> bool:
        view = self._station.view
        doubts = view.record.current.doubts[-_MOST_DOUBTS:] if view.record.current else ()
        why = sentences(*map(as_sentence, doubts or [view.progress.reason]))

        async def submit(typed: Values) -> None:
            if actions.CYCLES.of(typed) != view.cycles:
                await asyncio.wrap_future(self._station.enter(lambda record: actions.recount(record, typed)))

        row = replace(actions.CYCLES, label=_("Cycles so far"), help=_("Change it only if you know better."))
        intro, values = sentences(_("The count is in doubt."), why), {"cycles": str(view.cycles)}
        form = Form(self._here(_("Check the count")), [row], submit, values=values, intro=intro, verb=_("Next"))
        checked = await self._app.push_screen_wait(form)
        return checked is not None

    async def _confirm_start(
        self, mounting: events.Mounting, notes: Sequence[Text], resuming: bool = False
    ) -> str | None:
        """Show what the machine is about to do. Returns y to start it, w to wait for its shared motor, or None."""
        view = self._station.view
        fixture, runout = view.record.terms, view.record.runout
        load = fixture.load_at(mounting.setting, mounting.section, mounting.mean)
        if resuming and not view.manual:
            course = _(
                "{pace}, to {runout:,} cycles, going on from {cycles:,}",
                pace=fixture.pace,
                runout=runout,
                cycles=view.cycles,
            )
        else:
            course = _("{pace}, to {runout:,} cycles", pace=fixture.pace, runout=runout)
        facts = lines(
            joined(", ", (str(mounting), view.spindle)),
            fixture.effect(load),
            fixture.instruction(load),
            course,
            *map(flagged, notes),
        )
        heading = self._here(_("Resume?") if resuming else _("Start?"))
        answer = _("I have started it") if view.manual else _("Start the machine")
        answer = _("Look for its files") if view.follows_files else answer
        answers = _on_a_shared_motor(view.motor) if view.motor else {"y": answer}
        warning = sentences(_before_starting(view, resuming), view.motor.on_starting if view.motor else None)
        return await self._app.push_screen_wait(Question(heading, joined("\n\n", (facts, warning)), answers))

    async def confirm_stopped(self) -> None:
        row = replace(
            actions.CYCLES, label=_("Cycles so far"), help=_("From the machine's counter. May be left empty.")
        )
        await self._enter(self._here(_("Is the machine stopped?")), [row], actions.stopped, verb=_("It is stopped"))

    async def result(self) -> None:
        record = self._record
        if not (specimen := record.current):
            return
        view = self._station.view
        last_seen = None if view.manual else _("The last count seen was {cycles:,}.", cycles=view.cycles)
        cycles_help = sentences(_("From the machine's counter. Needed for a failure."), last_seen)

        def end(now: Record, values: actions.Values) -> list[events.Event]:
            if not now.current or now.current.number != specimen.number:
                raise LabstairError(
                    _("{name} has a result by now. Cancel, and correct it if need be.", name=specimen.mounting.name)
                )
            return [actions.end(now, values), *campaign.dated(specimen, values.get(campaign.ENDED.key))]

        rows: Fields = [actions.OUTCOME, replace(actions.CYCLES, help=cycles_help), actions.CAUSE]
        rows += campaign.date_fields(specimen)
        check = _("This is what the machine shows. Check that it is true of this specimen.")
        evidence = as_sentence(view.progress.reason) if view.follows_files else None
        intro = lines(evidence, check if view.progress.shown else None)
        await self._enter(
            self._here(_("Result of {name}", name=specimen.mounting.name)),
            rows,
            end,
            values=view.result_to_confirm,
            intro=intro,
        )

    async def pause(self) -> None:
        view = self._station.view
        answers = {"n": _("Pause now")} if view.stage.live and not view.follows_files else {}
        if view.record.held:
            answers["l"] = _("Lift the pause before the next specimen")
        else:
            answers["a"] = (
                _("Pause after this specimen") if view.record.current else _("Pause before the next specimen")
            )
        text: Text = _("A paused specimen keeps its cycles. Nothing starts again until you say so.")
        text = sentences(text, view.where_to_stop) if view.follows_files and view.stage.live else text
        text = sentences(text, view.motor.on_stopping) if view.motor and view.stage.live else text
        answer = await self._app.push_screen_wait(Question(self._here(_("Pause")), text, answers))
        if answer == "n":
            self._station.stop(Cause.PAUSED_BY_OPERATOR.of())
        elif answer == "a":
            await asyncio.wrap_future(self._station.enter(lambda __: events.Held()))
        elif answer == "l":
            await self.lift_pause()

    async def lift_pause(self) -> None:
        await asyncio.wrap_future(self._station.enter(lambda __: events.Released()))

    async def override(self) -> None:
        record = self._record
        level, fixture = campaign.next_level(record), record.fixture

        def effect(values: Values) -> Text:
            chosen = actions.override(record, values | {"why": "-"}).level
            if not chosen:
                return ""
            uneven = level.stress and abs((record.plan.step.between(level.stress, chosen) + 0.5) % 1 - 0.5) > 0.2
            uneven = uneven and record.phase == "strength" and record.plan.rule.even
            between = _("It lies between the staircase's levels, so Dixon-Mood may leave this specimen out.")
            load = fixture.brief(fixture.load_for(chosen, record.plan.section))
            return sentences(_("That is {load}.", load=load), between if uneven else None)

        rows: Fields = [actions.level_field(record), actions.WHY]
        await self._enter(
            self._here(_("Set the next level")),
            rows,
            actions.override,
            intro=self._station.view.next_line,
            preview=effect,
        )

    async def note(self) -> None:
        await self._enter(_("Add a note"), [actions.NOTE], actions.note)

    async def correct(self, specimen: Specimen) -> None:
        record = self._record

        def effect(values: Values) -> Text:
            made = campaign.correct(record, specimen.number, values | {"why": "-"})
            corrected = [each for each in made if isinstance(each, campaign.Corrected)]
            tests = listed(str(each.specimen) for each in corrected)
            piece = _("It is one piece in tests {tests}, and all are corrected.", tests=tests)
            changes = labelled(_("Changes"), corrected[0].what_changed if corrected else made[0].line)
            return lines(changes, piece if corrected[1:] else None, *present.effect_lines(record, made))

        await self._enter(
            _("Correct specimen {number}", number=specimen.number),
            campaign.correction_fields(record, specimen),
            lambda now, values: campaign.correct(now, specimen.number, values),
            values=campaign.values_of(specimen),
            intro=_("The old values stay in the log. Pick another specimen on page 2."),
            preview=effect,
            slow=True,
        )

    async def retest(self, specimen: Specimen) -> None:
        intro = _(
            "It becomes the next specimen here. Its result is marked as a re-test, and stays out of the strength."
        )
        fields: Fields = [replace(actions.level_field(self._record), help=_("Above the one it survived.")), actions.WHY]
        heading = self._here(_("Test {name} again", name=specimen.mounting.name))
        await self._enter(heading, fields, lambda now, typed: actions.retest(now, specimen.number, typed), intro=intro)

    async def observe(self, specimen: Specimen) -> None:
        record, seen = self._record, specimen.observed or events.SpecimenObserved(specimen.number)
        held = [each.name for each in record.pictures if each.specimen == specimen.number]
        has = _("It has {names}.", names=listed(held)) if held else _("It has none.")
        photos = Field("photo", _("Photographs"), Several(20), sentences(_("Paths, parted by ;."), has))

        takes_files = specimen.result and specimen.fixture.sets == "force"

        async def submit(typed: Values) -> None:
            paths = photos.optional(typed["photo"]) or ()
            made = await asyncio.to_thread(files.observations, record, specimen.number, typed, paths)
            notices: list[Notice] = []
            if tests := [Path(each.strip('"')) for each in _MACHINE_FILES.optional(typed.get("machine_files")) or ()]:
                attached, notices = await asyncio.to_thread(files.attached_files, record, specimen.number, tests)
                made += attached
            await asyncio.wrap_future(self._station.enter(lambda __: made))
            for each in notices:
                self._app.tell(wording(each), severity="warning", seconds=15)

        values = {"origin": seen.origin, "remark": seen.remark}
        values["temperature"] = "" if seen.temperature is None else figure(seen.temperature)
        form = Form(
            _("What was seen of {name}", name=specimen.mounting.name),
            [*actions.SEEN_FIELDS, photos, *([_MACHINE_FILES] if takes_files else [])],
            submit,
            values=values,
            intro=labelled(_("Load"), specimen.load_text(specimen.measured)) if specimen.measured else "",
        )
        await self._app.push_screen_wait(form)

    async def read_crack(self) -> bool:
        """Ask for a crack's length. Returns whether a reading was recorded."""
        view = self._station.view
        record, specimen = view.record, view.record.last
        if not specimen or not (crack := specimen.fixture.plan.crack):
            return False
        earlier = record.crack_readings(specimen.number)
        # A count estimated from the clock is no reading.
        values = {"cycles": "" if view.manual and view.stage.live else str(view.cycles)}
        if view.status and view.status.crack is not None:
            values["length"] = fixed(view.status.crack, 2)

        def compared(typed: Values) -> Text:
            reading = actions.measure(record, typed)
            if reading.cycles in earlier:
                return _("This replaces the {length} mm read at that count.", length=figure(earlier[reading.cycles]))
            before = max((at for at, length in earlier.items() if length and at < reading.cycles), default=None)
            if before is None:
                return ""
            shorter = _("This is SHORTER: check it.") if reading.length < earlier[before] else None
            was = _("It was {length} mm at {cycles:,} cycles.", length=figure(earlier[before]), cycles=before)
            return sentences(was, shorter)

        fields: Fields = [
            actions.LENGTH,
            replace(actions.CYCLES, help=_("To correct an earlier reading, give its count.")),
        ]
        heading, intro = _("Crack in {name}", name=specimen.mounting.name), crack.prompt
        return await self._enter(heading, fields, actions.measure, values=values, intro=intro, preview=compared)

    async def quit(self) -> None:
        moving = [
            view
            for each in self._runner.stations
            if (view := each.view).stage.live and not (view.manual or view.follows_files)
        ]
        answer = await self._app.push_screen_wait(_quit_question(moving)) if moving else "l"
        if answer:
            self._runner.close(Cause.OPERATOR_QUIT.of(), stop=answer == "s")


def _mount_heading(record: Record, stress: float) -> Text:
    number, level = len(record.valid) + len(record.running) + 1, record.plan.text(stress)
    if record.phase == "retest":
        heading = _("Specimen {number}, at {level}", number=number, level=level)
    else:
        heading = _("Specimen {number} of {planned}, at {level}", number=number, planned=record.planned, level=level)
    return heading if list(record.phases) == [record.phase] else labelled(heading, PHASE_NAMES[record.phase])


def _on_a_shared_motor(motor: MotorView) -> dict[str, Text]:
    wait: dict[str, Text] = {"w": _("Wait: it is ready, and starts with the others")}
    return wait if motor.undecided else {"y": _("Start the motor"), **wait}


def _before_starting(view: View, resuming: bool) -> Text:
    if view.follows_files:
        return sentences(view.what_to_start, _("labstair only reads its files, and cannot stop the machine."))
    if view.manual and resuming:
        return _("Set the machine to these values. Leave its counter as it is, and start it yourself.")
    if view.manual:
        return _("Set the machine to these values. Zero its counter, and start it yourself.")
    if view.record.profile.load.set_by == "operator":
        return _(
            "Check that the specimen is gripped, the load is set as shown, and the guard is closed. THE MACHINE WILL "
            "MOVE."
        )
    return _("Check that the specimen is gripped, and the guard is closed. THE MACHINE WILL MOVE.")


def _quit_question(moving: Sequence[View]) -> Question:
    count = len(moving)
    said: list[Text] = [ngettext("A specimen is running.", "{count} specimens are running.", count)]
    answers = {"s": ngettext("Stop the machine and quit", "Stop them all and quit", count)}
    if any(each.runs_alone for each in moving):
        said.append(_("Left alone, a machine stops at the run-out count or the break, and keeps the result for you."))
        answers["l"] = ngettext("Leave it running and quit", "Leave them running and quit", count)
    if needy := [each.name for each in moving if not each.runs_alone]:
        if needy[0]:
            said.append(_("Station {names} cannot go on without labstair, and is stopped.", names=listed(needy)))
        else:
            said.append(_("This machine cannot go on without labstair, and is stopped."))
        said.append(_("Its specimen can be resumed later."))
    return Question(_("Quit?"), sentences(*said), answers)
