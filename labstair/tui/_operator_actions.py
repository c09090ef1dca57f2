"""What the operator does at a station, each as a short run of dialogs."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from textual.app import App

from labstair import campaign, files, present
from labstair.base import Field, LabstairError, Several, figure, listed
from labstair.campaign import Record, Specimen, actions, events
from labstair.control import Runner, Stage, StationRunner
from labstair.plan import PHASE_NAMES
from labstair.tui._actions import Actions, Fields
from labstair.tui._dialog import Form, Question, Values

Drafts = dict[tuple[int, int, float], Values]  # typed for a station, a specimen and a level, and not yet started


class OperatorActions(Actions):
    def __init__(self, app: App[None], runner: Runner, station: StationRunner, drafts: Drafts) -> None:
        super().__init__(app, station)
        self._runner = runner
        self._drafts = drafts

    async def mount(self, odds: str = "") -> None:
        record = self._record
        level, fixture = actions.level_to_mount(record), record.fixture
        place = (record.station, len(record.specimens), level)
        rows: Fields = [actions.NAME, *actions.size_fields(record)]
        if record.profile.load.set_by == "operator":
            rows.append(replace(actions.setting_field(fixture), help="Leave empty if it is the one shown."))

        def load_to_set(values: Values) -> str:
            load = fixture.load_for(level, actions.section(record, values))
            return f"{fixture.instruction(load)}.\n{fixture.effect(load)}."

        async def check(values: Values) -> None:
            actions.mount(record, values)

        # A real specimen's size is never filled in for the operator: it has to be measured.
        again = campaign.piece_to_retest(record)
        known = record.simulated or again
        first = actions.nominal_values(record) if known else {"name": actions.suggested_name(record)}
        heading = f"Specimen {len(record.valid) + len(record.running) + 1}"
        heading = self._here(
            f"{heading}{f' of {record.planned}' * (record.phase != 'retest')}, at {record.plan.text(level)}"
        )
        heading += f": {PHASE_NAMES[record.phase]}" if list(record.phases) != [record.phase] else ""
        intro = (f"Test {again.mounting.name} again: that piece itself goes in. " if again else "") + odds
        form = partial(Form, heading, rows, check, intro=intro, verb="Next", preview=load_to_set)
        while values := await self._app.push_screen_wait(form(values=self._drafts.get(place, first))):
            self._drafts[place] = values
            mounted = actions.mount(record, values)
            if await self._confirm_start(mounted.mounting, actions.doubts(record, mounted)):
                await asyncio.wrap_future(self._station.start(mounted))
                return

    async def resume(self) -> None:
        view = self._station.view
        if view.progress.count_unsure and not await self._check_count():
            return
        notes = [f"It was interrupted: {view.progress.reason}."] if view.stage is Stage.INTERRUPTED else []
        notes += actions.machine_doubts(view.record)
        if view.record.current and await self._confirm_start(view.record.current.mounting, notes, resuming=True):
            await asyncio.wrap_future(self._station.resume())

    async def _check_count(self) -> bool:
        view = self._station.view
        doubt = (view.record.current and view.record.current.doubt[-300:]) or view.progress.reason

        async def submit(typed: Values) -> None:
            if actions.CYCLES.of(typed) != view.cycles:
                await asyncio.wrap_future(self._station.enter(lambda record: actions.recount(record, typed)))

        row = replace(actions.CYCLES, label="Cycles so far", help="Change it only if you know better.")
        intro, values = f"The count is in doubt: {doubt}.", {"cycles": str(view.cycles)}
        form = Form(self._here("Check the count"), [row], submit, values=values, intro=intro, verb="Next")
        checked = await self._app.push_screen_wait(form)
        return checked is not None

    async def _confirm_start(self, mounting: events.Mounting, notes: Sequence[str], resuming: bool = False) -> bool:
        view = self._station.view
        record, fixture = view.record, view.record.terms
        load = fixture.load_at(mounting.setting, mounting.section, mounting.mean)
        lines = [
            str(mounting),
            fixture.effect(load),
            fixture.instruction(load),
            f"{fixture.pace}, to {record.runout:,} cycles"
            + (f", going on from {view.cycles:,}" if resuming and not view.manual else ""),
            *(f"! {note}" for note in notes),
            "",
        ]
        if view.manual:
            counter = "Leave its counter as it is" if resuming else "Zero its counter"
            lines.append(f"Set the machine to these values. {counter}, and start it yourself.")
            answer = "I have started it"
        else:
            as_shown = "the load is set as shown, " if record.profile.load.set_by == "operator" else ""
            lines.append(
                f"Check that the specimen is gripped, {as_shown}and the guard is closed. THE MACHINE WILL MOVE."
            )
            answer = "Start the machine"
        question = Question(self._here("Resume?" if resuming else "Start?"), "\n".join(lines), {"y": answer})
        return await self._app.push_screen_wait(question) is not None

    async def confirm_stopped(self) -> None:
        row = replace(actions.CYCLES, label="Cycles so far", help="From the machine's counter. May be left empty.")
        await self._enter(self._here("Is the machine stopped?"), [row], actions.stopped, verb="It is stopped")

    async def result(self) -> None:
        record = self._record
        if not (specimen := record.current):
            return
        view = self._station.view
        cycles_help = "From the machine's counter. Needed for a failure."
        if not view.manual:
            cycles_help += f" The last count seen was {view.cycles:,}."

        def end(now: Record, values: actions.Values) -> events.Ended:
            if not now.current or now.current.number != specimen.number:
                raise LabstairError(f"{specimen.mounting.name} has a result by now. Cancel, and correct it if need be.")
            return actions.end(now, values)

        rows: Fields = [actions.OUTCOME, replace(actions.CYCLES, help=cycles_help), actions.CAUSE]
        shown = view.progress.shown
        intro = "This is what the machine shows. Check that it is true of this specimen." if shown else ""
        await self._enter(
            self._here(f"Result of {specimen.mounting.name}"),
            rows,
            end,
            values=actions.result_values(shown),
            intro=intro,
        )

    async def pause(self) -> None:
        view = self._station.view
        answers = {"n": "Pause now"} if view.stage.live else {}
        if view.record.held:
            answers["l"] = "Lift the pause before the next specimen"
        else:
            answers["a"] = "Pause after this specimen" if view.record.current else "Pause before the next specimen"
        text = "A paused specimen keeps its cycles. Nothing starts again until you say so."
        answer = await self._app.push_screen_wait(Question(self._here("Pause"), text, answers))
        if answer == "n":
            self._station.stop("paused by the operator")
        elif answer == "a":
            await asyncio.wrap_future(self._station.enter(lambda _: events.Held()))
        elif answer == "l":
            await self.lift_pause()

    async def lift_pause(self) -> None:
        await asyncio.wrap_future(self._station.enter(lambda _: events.Released()))

    async def override(self) -> None:
        record = self._record
        level, fixture = campaign.next_level(record), record.fixture

        def effect(values: Values) -> str:
            chosen = actions.override(record, values | {"why": "-"}).level
            if not chosen:
                return ""
            uneven = level.stress and abs((record.plan.step.between(level.stress, chosen) + 0.5) % 1 - 0.5) > 0.2
            uneven = uneven and record.phase == "strength" and record.plan.rule.even
            between = " It lies between the staircase's levels, so Dixon-Mood may leave this specimen out."
            return f"That is {fixture.brief(fixture.load_for(chosen, record.plan.section))}." + between * bool(uneven)

        rows: Fields = [actions.level_field(record), actions.WHY]
        await self._enter(
            self._here("Set the next level"), rows, actions.override, intro=self._station.view.next_line, preview=effect
        )

    async def note(self) -> None:
        await self._enter("Add a note", [actions.NOTE], actions.note)

    async def correct(self, specimen: Specimen) -> None:
        record = self._record

        def effect(values: Values) -> str:
            first, *more = campaign.correct(record, specimen.number, values | {"why": "-"})
            tests = listed(str(each.specimen) for each in (first, *more))
            piece = f" It is one piece in tests {tests}, and all are corrected." if more else ""
            return "\n".join([f"Changes {first.changes}.{piece}", *present.effect_lines(record, [first, *more])])

        await self._enter(
            f"Correct specimen {specimen.number}",
            campaign.correction_fields(record, specimen),
            lambda now, values: campaign.correct(now, specimen.number, values),
            values=campaign.values_of(specimen),
            intro="The old values stay in the log. Pick another specimen on page 2.",
            preview=effect,
            slow=True,
        )

    async def retest(self, specimen: Specimen) -> None:
        intro = "It becomes the next specimen here. Its result is marked as a re-test, and stays out of the strength."
        fields: Fields = [replace(actions.level_field(self._record), help="Above the one it survived."), actions.WHY]
        heading = self._here(f"Test {specimen.mounting.name} again")
        await self._enter(heading, fields, lambda now, typed: actions.retest(now, specimen.number, typed), intro=intro)

    async def observe(self, specimen: Specimen) -> None:
        record, seen = self._record, specimen.seen or events.SpecimenObserved(specimen.number)
        held = [each.name for each in record.pictures if each.specimen == specimen.number]
        photos = Field("photo", "Photographs", Several(20), f"Paths, parted by ;. It has {listed(held or ['none'])}.")

        async def submit(typed: Values) -> None:
            paths = photos.optional(typed["photo"]) or ()
            made = await asyncio.to_thread(files.observations, record, specimen.number, typed, paths)
            await asyncio.wrap_future(self._station.enter(lambda _: made))

        values = {"origin": seen.origin, "remark": seen.remark}
        values["temperature"] = "" if seen.temperature is None else figure(seen.temperature)
        form = Form(f"What was seen of {specimen.mounting.name}", [*actions.SEEN_FIELDS, photos], submit, values=values)
        await self._app.push_screen_wait(form)

    async def read_crack(self) -> bool:
        """Whether a reading was recorded."""
        view = self._station.view
        record, specimen = view.record, view.record.last
        if not specimen or not (crack := specimen.fixture.plan.crack):
            return False
        earlier = record.crack_readings(specimen.number)
        # A count estimated from the clock is no reading.
        values = {"cycles": "" if view.manual and view.stage.live else str(view.cycles)}
        if view.status and view.status.crack is not None:
            values["length"] = f"{view.status.crack:.2f}"

        def compared(typed: Values) -> str:
            reading = actions.measure(record, typed)
            if reading.cycles in earlier:
                return f"This replaces the {figure(earlier[reading.cycles])} mm read at that count."
            before = max((at for at, length in earlier.items() if length and at < reading.cycles), default=None)
            if before is None:
                return ""
            shorter = " This is SHORTER: check it." if reading.length < earlier[before] else ""
            return f"It was {figure(earlier[before])} mm at {before:,} cycles.{shorter}"

        fields: Fields = [
            actions.LENGTH,
            replace(actions.CYCLES, help="To correct an earlier reading, give its count."),
        ]
        heading, intro = f"Crack in {specimen.mounting.name}", crack.prompt
        return await self._enter(heading, fields, actions.measure, values=values, intro=intro, preview=compared)

    async def quit(self) -> None:
        moving = [view for each in self._runner.stations if (view := each.view).stage.live and not view.manual]
        stop = False
        if moving:
            one, alone = len(moving) == 1, [each for each in moving if each.runs_alone]
            text = "A specimen is running. " if one else f"{len(moving)} specimens are running. "
            answers = {"s": f"Stop {'the machine' if one else 'them all'} and quit"}
            if alone:
                text += "Left alone, a machine stops at the run-out count or the break, and keeps the result for you."
                answers["l"] = f"Leave {'it' if one else 'them'} running and quit"
            if needy := [each.name for each in moving if not each.runs_alone]:
                which = f"Station {listed(needy)}" if needy[0] else "This machine"
                text += f" {which} cannot go on without labstair, and is stopped. Its specimen can be resumed later."
            answer = await self._app.push_screen_wait(Question("Quit?", " ".join(text.split()), answers))
            if not answer:
                return
            stop = answer == "s"
        self._runner.close("the operator quit", stop=stop)
