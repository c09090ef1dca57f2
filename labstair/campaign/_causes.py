"""Why labstair did or noticed something, as the campaign file keeps it: a code and its values.

A `Cause`'s name, in small letters, is its code in the file. Add causes freely, and never rename one.
"""

from __future__ import annotations

import gettext
from enum import Enum, unique
from typing import TypeAlias

from msgspec import Struct, structs

from labstair.base import (
    N_,
    Capitalised,
    English,
    Joined,
    Message,
    Numerals,
    Phrase,
    Spelling,
    Text,
    Value,
    _,
    printable,
)


@unique
class Cause(Enum):
    # Why a stop was asked for, or the program ended.
    STOP_KEY = N_("The stop key was pressed.")
    CTRL_C = N_("Ctrl+C was pressed.")
    PAUSED_BY_OPERATOR = N_("The operator paused it.")
    OPERATOR_QUIT = N_("The operator quit.")
    PAUSE_KEPT = N_("The operator kept the pause.")
    PLAN_COMPLETE = N_("The plan is complete.")
    NO_STATION_CAN_GO_ON = N_("No station can go on.")
    INPUT_ENDED = N_("The input ended.")
    OUTPUT_CLOSED = N_("The output was closed.")
    SCREEN_FAILED = N_("The screen ended with an error.")
    INTERNAL_ERROR = N_("An internal error occurred: {error}.")
    TERMINAL_CLOSED = N_("The terminal was closed.")
    PROGRAM_TERMINATED = N_("The program was ended from outside.")
    WINDOW_CLOSED = N_("The window was closed.")
    LOGGED_OFF = N_("The user logged off.")
    SHUT_DOWN = N_("The PC was shut down.")
    STATION_RETIRED = N_("The station was retired.")
    MACHINE_CHANGED = N_("The station's machine was changed.")
    FILE_UNWRITABLE = N_("The campaign file cannot be written.")
    STRAY_MOTION = N_("The machine runs, and no campaign is watching it.")
    MOTOR_STOPPED_FOR = N_("The motor is shared, and has to stop for station {name}.")
    CHANGING_A_SPECIMEN = N_("A specimen is to be mounted.")
    RUNOUT_REACHED = N_("The run-out count is reached.")
    CRACK_READING_DUE = N_("A crack reading is due.")

    # How the machine was left.
    NOTHING_RUNNING = N_("No specimen is running.")
    LEFT_BY_HAND = N_("The machine is worked by hand, and was left as it is.")
    LEFT_STOPPED = N_("The machine is stopped.")
    LEFT_RUNNING = N_("The machine was left running. It stops by itself at its preset count or the break.")
    LEFT_TO_ITS_PROGRAM = N_("The machine is run by {program}, and was left as it is.")
    STOP_UNCONFIRMED = N_("THE STOP IS NOT CONFIRMED: check the machine.")
    MAY_BE_RUNNING = N_("THE MACHINE MAY STILL BE RUNNING: there is no link to it.")
    STATE_UNKNOWN = N_("CHECK THE MACHINE: its state is not known.")

    # A start that did not happen.
    SETUP_CUT_SHORT = N_("The machine was not started, because setting it up was cut short.")
    SETUP_FAILED = N_("The machine could not be set up, and was not started.")
    START_UNWRITTEN = N_("The machine was not started, because the campaign file could not be written.")
    STOPPED_BEFORE_START = N_("A stop was asked for before the machine was started.")
    DID_NOT_START = N_("The machine did not start.")
    STILL_STARTING = N_("The machine was still starting after {time}. Check it, or raise `watch.start_seconds`.")

    # An ending that is no result.
    MACHINE_STOPPED = N_("The machine was stopped.")
    STOPPED_UNEXPLAINED = N_("The machine stopped with no break and short of the run-out count.")
    PRESET_TOO_LOW = N_("The machine reached its preset short of the run-out count.")
    TRIPPED = N_("The machine tripped.")
    MACHINE_SAYS = N_("It says: {words}.")
    NO_REASON_GIVEN = N_("It gives no reason.")
    BREAK_NOT_TRUSTED = N_("The machine reports a break, which its profile does not count as a failure.")
    BREAK_PAST_RUNOUT = N_("The machine reports a break, but at or past the run-out count.")
    BREAK_BEFORE_FIRST_CYCLE = N_("The machine reports a break before it has counted a cycle of this run.")
    BREAK_SWITCH_OPEN = N_("The break switch has opened.")
    CYCLING_AFTER_BREAK = N_("The break switch has opened, but the machine went on cycling.")
    SHAFT_STANDS_STILL = N_("The shaft stands still though the machine is told to run.")
    FOREIGN_JOB = N_("The machine holds a job that this campaign did not give it.")
    CHECK_THE_SPECIMEN = N_("Check which specimen is in it.")

    # An ending that a person is to confirm.
    SHOWS_FAILURE = N_("The machine shows a failure at {cycles:,} cycles.")
    SHOWS_RUNOUT = N_("The machine shows a run-out at {cycles:,} cycles.")
    ENDED_UNWATCHED = N_("labstair was not watching when it ended.")
    ALSO_TRIPPED = N_("It has also tripped.")
    COUNT_HAD_STOPPED = N_("Its count had stopped before that.")
    NOT_AT_SPEED = N_("It had not reached full speed.")
    GAP_IN_READINGS = N_("labstair was not watching the machine for a time, and it may have held another specimen.")
    SERIAL_CHANGED = N_("The machine's serial number is now {now}, and was {before}.")
    LINE_CHANGED = N_("The line now leads to {now}, and led to {before}.")

    # A count that cannot be believed.
    CHECK_THE_COUNT = N_("Check its count.")
    COUNT_WENT_BACK = N_("The machine's count went back; the specimen may have run further.")
    COUNT_JUMPED = N_("The machine's count jumped further than the specimen can have run.")
    COUNT_MAY_HAVE_WRAPPED = N_("The machine's count may have wrapped round while nobody was reading it.")
    COUNT_BEHIND_CLOCK = N_("The count is behind the clock: the counter has missed cycles, or the machine has paused.")
    COUNT_IS_ZERO = N_("Its count is zero, so if it has lost power or its sensor, the specimen may have run further.")
    COUNTED_NOTHING = N_("The machine runs, and has counted nothing for {time}. Check the sensor and the switches.")
    COUNTING_AFTER_TRIP = N_("The machine went on counting after a trip.")
    COUNTER_SILENT = N_("The counter did not answer while the motor ran.")
    COUNTER_MAY_HAVE_LOST_POWER = N_("A counter that lost power while it was not watched would have missed cycles.")
    MACHINE_RESTARTED = N_("The machine has restarted or lost its settings; the specimen may have run further.")
    RAN_WHILE_PAUSED = N_("The machine ran while this specimen was paused, and those cycles are not counted.")
    COUNT_UNEXPLAINED = N_(
        "labstair was not watching, and by the clock it can have had up to about {cycles:,} cycles. Check that the "
        "counter still counts."
    )
    COUNT_OFF_FREQUENCY = N_(
        "The count rose at {fraction:.0%} of the frequency that the machine reports. Check the sensor."
    )
    COUNT_TOO_HIGH = N_("Cycles may have been counted twice before {cycles:,}.")

    # What a maker's program has written.
    PROGRAM_COMPLETED = N_("The program says that the test is done.")
    PROGRAM_STOPPED = N_("The test was stopped in the program.")
    PROGRAM_PAUSED = N_("The test is paused in the program.")
    PROGRAM_LIMIT = N_("A limit or an interlock stopped the test.")
    PROGRAM_RESET = N_("The program's count was reset.")
    LOG_SAYS = N_("Its log says: {words}.")
    FILES_SILENT = N_("Its files have shown nothing new for {time}.")
    FILES_REPLACED = N_("Its files were replaced by others, so the specimen may have run further.")
    FILES_NOT_HASHED = N_("The files of {name} could not be read for their SHA-256.")
    ROWS_APART = N_("Its rows are {cycles:,} cycles apart, so it may have had more.")
    LAST_LOAD = N_("The last amplitude was {fraction:.0%} of the usual one.")
    LAST_STIFFNESS = N_("The last stiffness was {fraction:.0%} of the first.")
    LOAD_FELL = N_("The load fell between {before:,} and {cycles:,} cycles, and the count went on.")
    FILES_SUGGEST_FAILURE = N_("The files suggest that it broke at {cycles:,} cycles.")
    FILES_SUGGEST_RUNOUT = N_("The files suggest a run-out at {cycles:,} cycles.")
    LOAD_DIFFERS = N_(
        "The load is ±{amplitude} kN with a mean of {mean}, and should be ±{asked} kN with a mean of {asked_mean}."
    )
    NO_SIGN_OF_A_BREAK = N_("The files show no sign of a break.")
    NO_LOAD_IN_FILES = N_("The files do not show that it was under load.")
    NO_LOAD_AFTER = N_("The files show no load after {cycles:,} cycles.")
    ONE_CYCLE_SHORT = N_("The program's count is one short.")
    TEST_HAS_ENDED = N_("This test has stopped already.")
    ANOTHER_SPECIMEN_S_FILES = N_("These files were taken for {name} before.")

    # What the machine achieved.
    LOAD_DROP = N_("load drop of {fraction:.0%} or more")
    DISPLACEMENT_GROWTH = N_("displacement growth of {fraction:.0%} or more")
    STIFFNESS_DROP = N_("stiffness drop of {percent} % or more")
    FREQUENCY_DROP = N_("frequency drop of {percent} % or more")
    CRITERION_UNSEEN = N_("This machine does not report what the failure criterion needs. Set it on the machine.")
    STIFFNESS_FALLING = N_("The stiffness has fallen by {fraction:.0%}, and the plan has no failure criterion.")
    LOAD_OFF = N_("The load ran from {low} to {high} kN, not {asked_low} to {asked_high} kN.")
    SPEED_OFF = N_("The machine ran at {frequency} Hz, not {asked} Hz.")
    COUNT_RATE_OFF = N_("The count rose at {fraction:.0%} of the planned rate; check the speed and the sensor.")

    # A doubt that stays with a specimen.
    CYCLES_MISSED = N_("Cycles may have been missed after {cycles:,}.")
    CYCLES_BY_CLOCK = N_("By the clock, it has had up to about {cycles:,}.")
    RESUMED_AFTER_FAILURE = N_(
        "It was resumed from {cycles:,} cycles, though the machine showed a failure at {shown:,}."
    )
    RESUMED_AFTER_RUNOUT = N_(
        "It was resumed from {cycles:,} cycles, though the machine showed a run-out at {shown:,}."
    )
    COUNT_SET_BY_OPERATOR = N_("The operator set its count to {cycles:,}.")
    RECOVERED_UNCHECKED = N_("It was recovered from a table that has no checksum.")
    CORRECTION_MAY_BE_LOST = N_("A correction may be lost, since the file's table of specimens has {row}.")

    COUNT_WAS_SCALED = N_("Its count may be wrong by a factor of {factor}, since the profile was.")

    # A doubt about the load, on which a person decides.
    AMPLITUDE_OFF = N_("Its amplitude was {fraction:.1%} of the one that was set.")
    MEAN_OFF = N_("Its mean load was off by {fraction:.1%} of the amplitude.")
    OVERLOAD = N_("It had an overload of {fraction:.0%} of the amplitude in cycle {cycles:,}.")
    LOAD_OFF_FOR_LONG = N_("Its load was outside tolerance from {first:,} to {last:,} cycles.")
    LOAD_OFF_AFTER_GAP = N_(
        "Its load was far off at {cycles:,} cycles, and the last good reading is at {before:,} or earlier."
    )
    LOAD_OFF_OFTEN = N_("Its load was outside tolerance for about {cycles:,} cycles.")
    STIFFNESS_LOST = N_(
        "It lost {fraction:.0%} of its stiffness, from {cycles:,} cycles on, and the plan has no failure criterion."
    )
    CRITERION_MET = N_("It met the failure criterion at {cycles:,} cycles.")
    FILES_COUNT_DIFFERS = N_("The machine's files end at {cycles:,} cycles, which is not its result's count.")
    RATIO_WAS_OTHER = N_("Its amplitude was wrong and its mean was not, so it ran at another stress ratio.")
    LOAD_WAS_SCALED = N_("Its load may be wrong by a factor of {factor}, since the profile was.")

    # The PC and the file.
    PC_STALLED = N_("The PC slept or stalled for {time}.")
    CLOCK_JUMPED_AHEAD = N_("The PC slept, or its clock jumped forward, by {time}.")
    CLOCK_JUMPED_BACK = N_("The PC's clock was set back by {time}.")
    CANNOT_KEEP_AWAKE = N_("labstair cannot keep this PC awake. Turn off sleep in its power settings.")
    NOTIFY_FAILED = N_("The notification command ended with code {code}.")
    NOTIFY_UNFINISHED = N_("The notification command did not finish.")
    OLD_COPY = N_("This file is an old copy: {path} holds results that it lacks.")
    SIMULATOR_GONE = N_("The simulator on {port} is gone. The built-in one takes over, and has other specimens.")
    FILE_GONE = N_("{name} was deleted, renamed or moved.")
    FILE_REPLACED = N_("{name} was replaced by another file.")
    FILE_DAMAGED = N_("{name} was damaged.")
    FILE_OVERWRITTEN = N_("{name} was overwritten by another version.")
    FILE_STAYED_UNWRITABLE = N_("{name} could not be written, and lacks the latest entries.")
    RESCUED = N_("The whole record is now in {path}: use that file.")
    RECOVERED = N_("Recovered from {files}.")
    OF_A_LOST_SPECIMEN = N_("This is about a specimen that is lost.")
    START_LOST = N_("Its start is lost from the record.")
    RESULT_LOST = N_("its result is lost; correct it if known")
    EVENT_LOST = N_("The event itself is lost.")

    # The operator's own actions, where labstair supplies the words.
    VOIDED_BY_CLOSING = N_("stopped when the campaign was closed")
    INVALID_IN_TABLE = N_("invalid in the table")
    IMPORTED_FINISHED = N_("It was imported as a finished table.")

    def of(self, **values: Value) -> Reason:
        """This cause with the values that its template names."""
        return structs.replace(_reason_of(_(self.value, **values)), code=self.name.lower())


_TEMPLATES = {cause.name.lower(): cause.value for cause in Cause}


class Reason(Struct, Phrase, frozen=True, omit_defaults=True):
    """A message in a form that an event can store, and that is still rendered in the reader's language."""

    code: str = ""  # of a Cause; empty for any other message, such as a driver's
    template: str = ""  # as it was worded then, for a message whose code this release does not know
    values: dict[str, str | int | float] = {}
    following: tuple[Said, ...] = ()
    separator: str = " "
    numerals: tuple[str, ...] = ()  # the names of the values that are figures as text

    def words(self, language: gettext.NullTranslations, spelling: Spelling | None) -> str:
        template = _TEMPLATES.get(self.code, self.template)
        values = self.values | {name: Numerals(self.values[name]) for name in self.numerals if name in self.values}
        own = Message(template, tuple(values.items())) if template else ""
        return Joined((own, *self.following), self.separator).words(language, spelling)

    def is_of(self, cause: Cause) -> bool:
        return self.code == cause.name.lower()

    def then(self, *more: Said | None) -> Reason:
        """This reason, followed by further sentences."""
        return structs.replace(self, following=(*self.following, *filter(None, more)))

    def __hash__(self) -> int:
        return hash((self.code, self.template))


# What an event says. A str is a person's own words, or the English that an older release stored.
Said: TypeAlias = Reason | str


def stored(text: Text) -> Said:
    """Any text as an event can hold it. Hints are left out: the log says what happened."""
    match text:
        case English():
            return stored(text.message)
        case Numerals():
            return _reason_of(Message("{figures}", (("figures", text),)))
        case str():
            return printable(text)
        case Reason():
            return text
        case Message():
            return _reason_of(text)
        case Capitalised():
            return stored(text.term)
        case Joined():
            return Reason(following=tuple(filter(None, map(stored, text.parts))), separator=text.separator)
    return ""


def _reason_of(message: Message) -> Reason:
    return Reason(
        template=message.template_in(),
        values={name: str(value) if isinstance(value, str) else value for name, value in message.values},
        numerals=tuple(name for name, value in message.values if isinstance(value, Numerals)),
    )


def as_sentence(said: Said) -> Said:
    """The text with a full stop at its end, which a person's words and an older release's clauses may lack."""
    return f"{said.removesuffix('.')}." if isinstance(said, str) and said else said
