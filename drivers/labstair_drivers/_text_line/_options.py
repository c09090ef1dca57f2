"""The `options` of a text-line profile. A line is a template, with <fields> where its values go."""

import re
from collections.abc import Mapping
from typing import Annotated

from msgspec import Meta

from labstair.base import Positive, TomlTable
from labstair.machine import State

EMULATOR_MARK = b"labstair emulator x"
SETTINGS = ("preset", "hz", "rpm", "amplitude", "mean", "mark")
READINGS = ("count", "state", "hz", "rpm", "load_max", "load_min", "displacement_max", "displacement_min")
READ_BACKS = tuple(f"set_{name}" for name in SETTINGS)
_FIELD = re.compile(r"<([a-z_]+)>")
_PATTERNS = {"count": r"-?\d{1,13}", "state": r"[A-Za-z0-9_.-]{1,20}", "_": r"[^\r\n]{0,60}?"}
_NUMBER = r"[+-]?\d{1,13}(?:\.\d{0,12})?"


def fields_of(template: str) -> list[str]:
    return _FIELD.findall(template)


def filled(template: str, values: Mapping[str, str]) -> bytes:
    return _FIELD.sub(lambda field: values.get(field[1], "0"), template).encode()


def pattern_of(template: str) -> str:
    """Spaces round a value do not matter, nor does a CR before an LF."""
    parts = _FIELD.split(template.replace("\r\n", "\n"))
    literals = [re.escape(part).replace("\\\n", r"\r?\n") for part in parts[::2]]
    fields = [
        _PATTERNS["_"] if name == "_" else f" *(?P<{name}>{_PATTERNS.get(name, _NUMBER)}) *" for name in parts[1::2]
    ]
    return "".join(literal + field for literal, field in zip(literals, [*fields, ""], strict=True))


class TextLineOptions(TomlTable, frozen=True, kw_only=True):
    status: str  # the line that the rig prints, with its ending
    states: dict[State, tuple[str, ...]]  # what <state> may be
    prepare: tuple[str, ...]  # these zero the count and send the settings
    start: str
    stop: str
    poll: str = ""  # asks for the status line; empty if the rig prints it unasked
    count_bits: Annotated[int, Meta(ge=8, le=64)] | None = None
    stops_itself: bool = False
    force_unit: Positive = 1.0  # N for each unit of force in a line
    command_seconds: Annotated[float, Meta(ge=0, le=10)] = 0.1

    def __post_init__(self) -> None:
        printed = fields_of(self.status)
        sent = [name for line in self.prepare for name in fields_of(line)]
        self._check_fields(printed, sent)
        self._check_commands()
        if self.stops_itself and "preset" not in sent:
            raise ValueError("`stops_itself` needs <preset> in `prepare`")

    def _check_fields(self, printed: list[str], sent: list[str]) -> None:
        for key, names, known in (("status", printed, (*READINGS, *READ_BACKS, "_")), ("prepare", sent, SETTINGS)):
            for name in set(names) - set(known):
                raise ValueError(f"`{key}` cannot hold <{name}>; use {', '.join(f'<{each}>' for each in known)}")
        named = [name for name in printed if name != "_"]
        if not {"count", "state"} <= set(named) or len(named) != len(set(named)):
            raise ValueError("`status` needs <count> and <state>, and no field twice")
        if not all(_FIELD.split(self.status)[2::2]):
            raise ValueError('`status` needs text after each field and must end as the line ends, such as in "\\n"')
        for name in set(sent):
            if f"set_{name}" not in printed:
                raise ValueError(f"`prepare` sends <{name}>, so `status` needs <set_{name}> to read it back")

    def _check_commands(self) -> None:
        if not (self.start and self.stop and self.prepare) or self.start in (self.stop, self.poll, *self.prepare):
            raise ValueError("`prepare`, `start` and `stop` are all needed, and `start` must differ from the others")
        if any(map(fields_of, (self.start, self.stop, self.poll))):
            raise ValueError("only `prepare` and `status` can hold <fields>")
        words = [word for group in self.states.values() for word in group]
        if not (self.states.get(State.RUNNING) and self.states.get(State.STOPPED)) or len(words) != len(set(words)):
            raise ValueError("`states` needs `running` and `stopped`, and no word twice")
