"""What every face draws. A block that holds nothing is false, and its part leaves it out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from labstair.analysis import SeriesData
from labstair.base import (
    Audience,
    Command,
    Hint,
    Notice,
    Setting,
    Text,
    _,
    joined,
    labelled,
    parted,
    printable,
    sentences,
    without_repeated_hints,
    wording,
)
from labstair.present._chart import Chart


@dataclass(frozen=True)
class Paragraph:
    text: Text
    style: Literal["", "verdict", "doubt", "lacking", "note", "formula", "command"] = ""

    def __bool__(self) -> bool:
        return bool(self.text)


@dataclass(frozen=True)
class Notices:
    items: Sequence[Notice]

    def __bool__(self) -> bool:
        return bool(self.items)


@dataclass(frozen=True)
class Facts:
    """Labels and their values. An empty value is a line to fill in."""

    pairs: Sequence[tuple[Text, Text]]
    style: Literal["", "wide", "large"] = ""  # on paper two stand abreast, unless they have a style

    def __bool__(self) -> bool:
        return bool(self.pairs)


@dataclass(frozen=True)
class Table:
    heading: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    left: Sequence[int] = (0,)  # the columns of words; figures are set to the right
    wide: bool = False  # on paper

    def __bool__(self) -> bool:
        return bool(self.rows)


@dataclass(frozen=True)
class Picture:
    data: bytes  # JPEG or PNG
    caption: Text = ""

    def __bool__(self) -> bool:
        return bool(self.data)


class Part:
    """Blocks under a heading. A face picks a part by its key, never by its title."""

    def __init__(self, key: str, title: Text, *blocks: Block | None) -> None:
        self.key = key
        self.title = title
        self.blocks = tuple(block for block in blocks if block)

    def __bool__(self) -> bool:
        return bool(self.blocks)


Block: TypeAlias = Paragraph | Notices | Facts | Table | Chart | Picture | Part


@dataclass(frozen=True)
class Document:
    """A result in words, tables and charts. Its first part is the answer, and its "warnings" qualify that."""

    title: Text
    parts: Sequence[Part]
    source: Text = ""  # where its data came from, or how they were read
    simulated: bool = False
    logo: bytes = b""
    kicker: Text = ""  # above the title on paper: what kind of document it is, and its number
    issue: Text = ""  # below the title on paper: when it was issued, and what it replaces

    def only(self, *keys: str) -> list[Part]:
        return [part for key in keys for part in self.parts if part.key == key and part]

    def without(self, *keys: str) -> list[Part]:
        return [part for part in self.parts if part.key not in keys and part]

    def blocks(self, *keys: str) -> list[Block]:
        return [block for part in self.only(*keys) for block in part.blocks]

    @property
    def charts(self) -> list[Chart]:
        return [block for part in self.parts for block in part.blocks if isinstance(block, Chart)]


def advising_once(shown: Document) -> Document:
    """A document that is read from top to bottom, in which each piece of advice stands only where it first comes."""
    offered: set[Setting | Command] = set()

    def in_part(part: Part) -> Part:
        return Part(part.key, part.title, *map(in_block, part.blocks))

    def in_block(block: Block) -> Block:
        match block:
            case Part():
                return in_part(block)
            case Paragraph():
                return replace(block, text=without_repeated_hints(block.text, offered))
            case Notices():
                return Notices([Notice(e.code, without_repeated_hints(wording(e), offered)) for e in block.items])
        return block

    return replace(shown, parts=[in_part(part) for part in shown.parts])


def document(series: SeriesData, counts: Text, parts: Iterable[Part]) -> Document:
    """The document of an analysis, under its series' name and what it `counts`."""
    return Document(
        labelled(printable(series.name), counts), [part for part in parts if part], series.read_as, series.simulated
    )


def marked_title(title: Text, simulated: bool) -> Text:
    """A title or a name, which says so if its data are simulated."""
    return sentences(_("SIMULATED"), title) if simulated else title


def warnings_part(notices: Iterable[Notice]) -> Part:
    """Those of the notices that could change a decision."""
    return Part("warnings", _("Warnings"), Notices(parted(notices)[0]))


def notes_part(notices: Iterable[Notice]) -> Part:
    """The other notices, for further down."""
    return Part("notes", _("Notes"), Notices(parted(notices)[1]))


def with_unit(heading: Text, unit: str) -> Text:
    """A column's heading, with its unit on a line below."""
    return joined("\n", (heading, unit))


def for_the_customer(shown: Document) -> Document:
    """A document without what is only for the person at the keyboard: their notices, and paragraphs of advice."""
    return replace(shown, parts=[kept for part in shown.parts if (kept := _part_for_the_customer(part))])


def _part_for_the_customer(part: Part) -> Part:
    def kept(block: Block) -> Block | None:
        match block:
            case Part():
                return _part_for_the_customer(block)
            case Notices():
                return Notices([each for each in block.items if each.code.audience is Audience.CUSTOMER])
            case Paragraph(text=Hint()):
                return None
        return block

    return Part(part.key, part.title, *map(kept, part.blocks))
