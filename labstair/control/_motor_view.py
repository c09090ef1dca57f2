"""What the faces see of the other stations on a shared motor, and the words for it."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from labstair.base import Text, listed, ngettext, sentences
from labstair.campaign import Record
from labstair.control._journal import end_of_run
from labstair.control._progress import Progress, Stage
from labstair.control._spindle import Spindle

_LAG_SECONDS = 3.0


def crack_is_due(record: Record, progress: Progress) -> bool:
    """Whether the specimen is held for a crack reading that has not been given."""
    crack = record.terms.plan.crack
    if not crack or progress.stage is not Stage.PAUSED or progress.cycles < end_of_run(record, progress.done):
        return False
    return progress.cycles not in record.crack_readings(record.last.number if record.last else 0)


def awaits_a_person(record: Record, progress: Progress) -> bool:
    """Whether a specimen needs a word at its own station, before a start at another may run it."""
    return progress.stage is not Stage.PAUSED or crack_is_due(record, progress)


@dataclass(frozen=True)
class MotorView:
    """The names of the other stations, by what a start or a stop of the motor means for them."""

    running: tuple[str, ...] = ()
    paused: tuple[str, ...] = ()  # and so they run when it is started
    undecided: tuple[str, ...] = ()  # and so it cannot be started
    free: tuple[str, ...] = ()  # a specimen can be mounted there
    idle: tuple[str, ...] = ()  # empty, with nothing to mount

    stopping: bool = False
    seen_at_rest: bool = False  # by another station
    just_changed: bool = False  # so that this station's last reading may be from before that

    @classmethod
    def of(cls, spindle: Spindle, now: datetime) -> "MotorView | None":
        """None if the motor is this station's alone."""
        names: dict[str, list[str]] = {}
        for mate in spindle.mates:
            record, progress = mate.journal.latest
            if progress.stage.live or progress.stage is Stage.PREPARING:
                kind = "running"
            elif record.current:
                kind = "undecided" if awaits_a_person(record, progress) else "paused"
            else:
                kind = "free" if record.coming and not record.held else "idle"
            names.setdefault(kind, []).append(record.name_of(record.station))
        if not names:
            return None
        others = [each.journal.progress for each in spindle.mates]
        lag = timedelta(seconds=_LAG_SECONDS + spindle.link.profile.line.poll)
        return cls(
            **{kind: tuple(found) for kind, found in names.items()},
            stopping=any(each.stage is Stage.STOPPING for each in others),
            seen_at_rest=any(each.saw_rest for each in spindle.mates),
            just_changed=any(each.since and now - each.since < lag for each in others),
        )

    @property
    def has_work_elsewhere(self) -> bool:
        """Whether the operator would rather see to another station before the motor is started."""
        return bool(self.undecided or self.free)

    @property
    def on_stopping(self) -> Text:
        """What a stop here does to the others; empty if none of them runs."""
        if not self.running:
            return ""
        return ngettext(
            "The motor also turns station {names}, which pauses too and keeps its count.",
            "The motor also turns stations {names}, which pause too and keep their counts.",
            len(self.running),
            names=listed(self.running),
        )

    @property
    def on_starting(self) -> Text:
        """What a start here does to the others, or why it cannot be made yet."""
        if self.undecided:
            return ngettext(
                "The motor cannot start until station {names} has been seen to.",
                "The motor cannot start until stations {names} have been seen to.",
                len(self.undecided),
                names=listed(self.undecided),
            )
        empty = self.free + self.idle
        joining = ngettext(
            "THE SAME MOTOR ALSO STARTS STATION {names}.",
            "THE SAME MOTOR ALSO STARTS STATIONS {names}.",
            len(self.paused),
            names=listed(self.paused),
        )
        turning = ngettext(
            "Station {names} turns too, and must be empty.",
            "Stations {names} turn too, and must be empty.",
            len(empty),
            names=listed(empty),
        )
        return sentences(joining if self.paused else None, turning if empty else None)
