"""A document in characters, for the command line, the screens and repr(). Rich knows the width of Hangul."""

import re
import shutil
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

import rich._wrap
import rich.table
import rich.text
from rich.console import Console, Group, RenderableType
from rich.padding import Padding

from labstair.base import Spelling, Text, render, wording
from labstair.present._document import (
    Block,
    Document,
    Facts,
    Notices,
    Paragraph,
    Part,
    Table,
    advising_once,
    marked_title,
)

_WIDEST = 10_000
# Rich, and Textual with it, would end a line at a no-break space too, and so show 2 000 000 as 2 000.
rich._wrap.re_word = re.compile(r"\s*\S+\s*", re.ASCII)


class _Piece(NamedTuple):
    depth: int  # in how many parts it lies
    drawn: RenderableType
    whole: bool = False  # it is never wrapped


def for_screen(blocks: Iterable[Block | None], spelling: Spelling) -> RenderableType:
    """Blocks as a widget shows them, without the charts."""
    pieces = _pieces(blocks, spelling)
    return Group(*(Padding(each.drawn, (0, 0, 0, 2 if each.depth > 1 else 0)) for each in pieces))


def as_text(blocks: Iterable[Block | None], spelling: Spelling) -> str:
    """Blocks as plain text, without the charts. Sentences are wrapped; a table or a command never is."""
    width = min(shutil.get_terminal_size().columns, 100)
    console = Console(width=width, color_system=None, legacy_windows=False)
    lines = []
    for depth, drawn, whole in _pieces(blocks, spelling):
        options = console.options.update_width(_WIDEST if whole else max(20, width - 2 * depth))
        for line in console.render_lines(drawn, options, pad=False):
            lines.append(("  " * depth + "".join(segment.text for segment in line)).rstrip())
    return "\n".join(lines)


def document_text(shown: Document, spelling: Spelling) -> str:
    heading = (marked_title(shown.title, shown.simulated), shown.source)
    return as_text([*(Paragraph(line, "command") for line in heading), *advising_once(shown).parts], spelling)


def _pieces(blocks: Iterable[Block | None], spelling: Spelling, depth: int = 0) -> Iterator[_Piece]:
    before: list[Block] = []
    for block in filter(None, blocks):
        if pieces := list(_pieces_of(block, spelling, depth)):
            if _stands_apart(block, before, depth):
                yield _Piece(0, rich.text.Text())
            yield from pieces
            before.append(block)


def _stands_apart(block: Block, before: list[Block], depth: int) -> bool:
    """Whether an empty line goes before a block: a main part, or a table that no single paragraph introduces."""
    introduced = len(before) == 1 and isinstance(before[0], Paragraph)
    return bool(before) and ((isinstance(block, Part) and not depth) or (isinstance(block, Table) and not introduced))


def _pieces_of(block: Block, spelling: Spelling, depth: int) -> Iterator[_Piece]:
    """What a terminal shows of one block, which for a chart or a picture is nothing."""
    match block:
        case Part():
            if inner := list(_pieces(block.blocks, spelling, depth + 1)):
                yield _Piece(depth, rich.text.Text(render(block.title), "bold"))
                yield from inner
        case Paragraph():
            style = "bold" if block.style in ("verdict", "doubt") else ""
            yield _Piece(depth, rich.text.Text(render(block.text, spelling), style), block.style == "command")
        case Notices():
            yield _Piece(depth, _grid(None, [("-", wording(each)) for each in block.items], (0, 1), spelling, gap=1))
        case Facts():
            yield _Piece(depth, _grid(None, block.pairs, (0, 1), spelling))
        case Table():
            yield _Piece(depth, _grid(block.heading, block.rows, block.left, spelling), whole=True)


def _grid(
    heading: Sequence[Text] | None,
    rows: Sequence[Sequence[Text]],
    left: Container[int],
    spelling: Spelling,
    gap: int = 2,
) -> RenderableType:
    table = rich.table.Table(
        box=None, show_header=bool(heading), header_style="", padding=(0, gap, 0, 0), pad_edge=False
    )
    for index in range(len(rows[0])):
        title = rich.text.Text(render(heading[index]) if heading else "")
        if index in left:
            table.add_column(title, overflow="fold")
        else:  # where it cannot fit, the ellipsis shows that digits are missing
            table.add_column(title, justify="right", no_wrap=True)
    for row in rows:
        table.add_row(*(rich.text.Text(render(cell, spelling)) for cell in row))
    return table
