"""What every face draws. A block that holds nothing is false, and its part leaves it out."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from labstair.analysis import SeriesData
from labstair.base import Notice, printable
from labstair.present._chart import Chart


class _Block:
    _content = ""  # the attribute without which it holds nothing

    def __bool__(self) -> bool:
        return bool(getattr(self, self._content))


@dataclass(frozen=True)
class Paragraph(_Block):
    text: str
    style: Literal["", "verdict", "doubt", "note", "formula", "command"] = ""
    _content = "text"


@dataclass(frozen=True)
class Notices(_Block):
    items: Sequence[Notice]
    _content = "items"


@dataclass(frozen=True)
class Facts(_Block):
    """Labels and their values. An empty value is a line to fill in."""

    pairs: Sequence[tuple[str, str]]
    style: Literal["", "wide", "large"] = ""  # on paper two stand abreast, unless they have a style
    _content = "pairs"


@dataclass(frozen=True)
class Table(_Block):
    heading: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: Sequence[int] = (0,)  # the columns of words; figures are set to the right
    wide: bool = False  # on paper
    _content = "rows"


@dataclass(frozen=True)
class Picture(_Block):
    data: bytes  # JPEG or PNG
    caption: str = ""
    _content = "data"


class Part(_Block):
    """Blocks under a heading. A face picks a part by its key, never by its title."""

    _content = "blocks"

    def __init__(self, key: str, title: str, *blocks: Block | None) -> None:
        self.key, self.title = key, title
        self.blocks = tuple(block for block in blocks if block)


Block: TypeAlias = Paragraph | Notices | Facts | Table | Chart | Picture | Part


@dataclass(frozen=True)
class Document:
    """Its first part is the answer, and its "warnings" qualify that."""

    title: str
    parts: Sequence[Part]
    source: str = ""  # how its data were read
    simulated: bool = False
    logo: bytes = b""
    kicker: str = ""  # above the title on paper: who wrote it, and its number

    def only(self, *keys: str) -> list[Part]:
        return [part for key in keys for part in self.parts if part.key == key and part]

    def without(self, *keys: str) -> list[Part]:
        return [part for part in self.parts if part.key not in keys and part]

    def blocks(self, *keys: str) -> list[Block]:
        return [block for part in self.only(*keys) for block in part.blocks]

    @property
    def charts(self) -> list[Chart]:
        return [block for part in self.parts for block in part.blocks if isinstance(block, Chart)]


def document(series: SeriesData, counts: str, parts: Iterable[Part]) -> Document:
    title = ": ".join(filter(None, (printable(series.name), counts)))
    source = f"Read as {series.reading}." if series.reading else ""
    return Document(title, [part for part in parts if part], source, series.simulated)


def warnings_part(notices: Iterable[Notice], said: Container[str] = ()) -> Part:
    """Less those whose text is `said` in the answer itself."""
    return Part("warnings", "Warnings", Notices([each for each in notices if each.text not in said]))
