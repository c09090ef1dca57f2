"""What counts as a failure: separation, or a drop against the specimen's own stable first cycles."""

import re
from typing import NamedTuple

from labstair.base import Kind, LabstairError, Message, Number, Numerals, _, figure, tidy

SEPARATION = "separation"
_DROP = re.compile(r"(stiffness|load|frequency)[\s:=_-]*(?:drop)?[\s:=_-]*([\d.,]+)\s*%")
_PERCENT = Number(0.1, 95)


class Criterion(NamedTuple):
    watched: str = ""  # stiffness, load or frequency; empty for separation
    drop: float = 1.0

    @classmethod
    def named(cls, text: str) -> "Criterion":
        """From the text that a plan holds."""
        found = _DROP.fullmatch(text)
        return cls(found[1], float(found[2]) / 100) if found else cls()

    @property
    def text(self) -> Message:
        percent = figure(100 * self.drop)
        return {
            "": _("separation"),
            "stiffness": _("a drop of stiffness by {percent} % against the stable first cycles", percent=percent),
            "load": _("a drop of load by {percent} % against the stable first cycles", percent=percent),
            "frequency": _("a drop of frequency by {percent} % against the stable first cycles", percent=percent),
        }[self.watched]


class CriterionKind(Kind[str]):
    takes = "separation, or stiffness, load or frequency with a percentage"
    has_decimals = True

    def text(self, value: str) -> str:
        return Numerals(value)

    def read(self, value: object) -> str:
        text = tidy(str(value)).lower()
        if text == SEPARATION:
            return text
        if not (found := _DROP.fullmatch(text)):
            raise LabstairError(
                _(
                    "'{text}' is no failure criterion. Write separation, or a drop such as stiffness 20%, load 50% or "
                    "frequency 2%.",
                    text=text[:40],
                )
            )
        return f"{found[1]} {figure(_PERCENT.read(found[2]))}%"
