"""Find where a table begins among titles and comments, and what its columns are called."""

import re
import statistics
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from labstair.files.reading._grid import Cell, Grid, looks_numeric
from labstair.files.reading._units import any_unit, unit_in
from labstair.files.reading._vocabulary import asks_about, meaning, role_of

_SEARCHED = 120
_MAIN = ("stress", "cycles", "outcome", "length")
_COMMENT = re.compile(r"#(?!(?:[A-Z/0]+[!?]|N/A|NV|#+)$)|//|%|```")


@dataclass(frozen=True)
class Header:
    headings: list[str]
    start: int  # the index of the first row below it
    roles: frozenset[str]  # those that it names; none if the headings are unknown or absent


def is_comment(row: list[Cell]) -> bool:
    """Whether a row begins like a comment. A spreadsheet's #N/A or #DIV/0! is none."""
    return isinstance(row[0], str) and bool(_COMMENT.match(row[0]))


def is_value(cell: Cell) -> bool:
    return looks_numeric(cell) or bool(meaning(cell))


def find_header(grid: Grid, above: int | None = None) -> Header | None:
    """The header that names the most roles. With `above`, the last one that stands above that row is preferred."""
    rows = grid.rows[: _SEARCHED + 30]
    named = [header for index in range(min(len(rows), _SEARCHED)) if (header := _named(rows, index, grid.separator))]
    named = [each for each in named[::-1] if above and grid.numbers[each.start - 1] < above] or named
    best = max(named, key=lambda header: len(header.roles), default=None)
    unnamed = _unnamed(rows)
    # One known word above the table may be a title, or a line of the test's conditions.
    if best and unnamed and len(best.roles) == 1 and grid.separator != "":
        numbers = sum(map(looks_numeric, rows[unnamed.start]))
        same_shape = len({(len(rows[i]), _numeric_places(rows[i])) for i in range(best.start, unnamed.start + 1)}) == 1
        apart = unnamed.start > best.start and not (
            same_shape and _filled(list(best.headings)) == len(rows[best.start])
        )
        if apart or sum(map(bool, best.headings)) < numbers:
            return unnamed
    return best or unnamed


def _filled(row: list[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _named(rows: list[list[Cell]], index: int, separator: str | None) -> Header | None:
    """The header that begins in this row, if its headings are known and values stand under them."""
    row = rows[index]
    if not _may_be_headings(row) or _is_a_title(rows, index):
        return None
    headings = [str(cell) for cell in row]
    if is_comment(row):
        following = rows[index + 1] if index + 1 < len(rows) else []
        if following and is_comment(following) and not is_value(following[-1]):
            return None  # only the last comment can be the header
        headings = _uncommented(headings, separator)
    if not any(role_of(heading).name in _MAIN for heading in headings):
        return None
    start = index + 1
    while start < min(len(rows), index + 3) and not is_comment(row) and _continues(rows[start]):
        if _is_a_section_title(rows, start):
            break
        headings = _joined(headings, rows[start])
        start += 1
    if index:
        headings = _with_the_row_above(rows[index - 1], headings)
    header = Header(headings, start, frozenset(role_of(heading).name for heading in headings) & frozenset(_MAIN))
    one_comment = is_comment(row) and len(row) == 1
    return header if _suits_the_rows_below(header, rows, one_comment) else None


def _is_a_title(rows: list[list[Cell]], index: int) -> bool:
    """Whether a row is one cell above a whole header. It may speak of cycles too."""
    below = rows[index + 1] if index + 1 < len(rows) else []
    return _filled(rows[index]) == 1 and sum(role_of(str(cell)).name in _MAIN for cell in below) > 1


def _may_be_headings(row: list[Cell]) -> bool:
    """Whether a row is words. Figures of the test's conditions may follow known headings, but not part them."""
    if row and not any(looks_numeric(cell) for cell in row if not role_of(str(cell)).name):
        return True
    known = [place for place, cell in enumerate(row) if role_of(str(cell)).name in _MAIN and not is_value(cell)]
    return len(known) >= 2 and not any(map(looks_numeric, row[: known[-1] + 2]))


def _with_the_row_above(above: list[Cell], headings: list[str]) -> list[str]:
    """The headings, of which one that is only a unit takes the name that stands above it."""
    if _filled(above) < 2 or any(map(looks_numeric, above)) or is_comment(above):
        return headings
    return [_under(str(upper), lower) for upper, lower in zip_longest(above, headings, fillvalue="")]


def _suits_the_rows_below(header: Header, rows: list[list[Cell]], one_comment: bool) -> bool:
    """Whether values stand under a header. If it was parted from `one_comment`, it must be as wide as they are."""
    # Specimens may be named #1, #2 and so on.
    below = [row for row in rows[header.start : header.start + 25] if row and not (is_comment(row) and len(row) == 1)]
    data = [row for row in below if any(map(is_value, row))]
    if one_comment and len(header.headings) != max(map(len, data), default=-1):
        return False
    if not header.roles or (header.roles == {"outcome"} and _filled(list(header.headings)) < 2):
        return False
    if not data:
        return len(header.roles) > 1
    return any(is_value(cell) for row in data[:5] for cell in _under_roles(row, header.headings))


def _under_roles(row: list[Cell], headings: list[str]) -> list[Cell]:
    return [cell for cell, heading in zip(row, headings, strict=False) if role_of(heading).name in _MAIN]


def _uncommented(headings: list[str], separator: str | None) -> list[str]:
    first = headings[0].lstrip("#%/ ")
    if len(headings) > 1:
        return [first, *headings[1:]]
    # A comment need not part its words as the rows below do.
    for pattern in (r"\s*[,;\t|]\s*", r"\s{2,}", r"\s+(?![\[(])"):
        if separator != "" and len(parts := re.split(pattern, first)) > 1:
            return parts
    return [first]


def _continues(row: list[Cell]) -> bool:
    """Whether a row belongs to the header: units, or headings such as `Bruch` and `kein Bruch` under a common one."""
    if not row or is_comment(row):
        return False
    if any(map(looks_numeric, row)):  # the run-out count may stand among the units
        return sum(map(looks_numeric, row)) == 1 and any(
            re.fullmatch(r"[\[(].+[\])]", str(e)) and unit_in(str(e), "stress") for e in row
        )
    words = [cell for cell in row if meaning(cell) in ("failure", "runout", "invalid")]
    return len(words) != 1 and (_filled(row) > 1 or len(str(row[-1])) < 12)


def _is_a_section_title(rows: list[list[Cell]], index: int) -> bool:
    """Whether a row is a lone word like another further down, which has values below it."""

    def shape(row: list[Cell]) -> list[bool] | None:
        return [cell != "" for cell in row] if _filled(row) == 1 and not is_value(row[-1]) else None

    word, below = str(rows[index][-1]), [row for row in rows[index + 1 :] if row]
    if not shape(rows[index]) or word[0] in "[(" or any_unit(word) or role_of(word).name in _MAIN:
        return False
    return any(shape(row) == shape(rows[index]) and any(map(is_value, after)) for row, after in pairwise(below[1:]))


def _joined(upper: list[str], lower: list[Cell]) -> list[str]:
    width = max(len(upper), len(lower))
    joined = []
    for top, cell in zip(upper + [""] * (width - len(upper)), lower + [""] * (width - len(lower)), strict=True):
        low = "" if looks_numeric(cell) else str(cell).strip("-:= ")
        if not low or low == top or (not top and not role_of(low).name):
            joined.append(top or low)
        elif asks_about(low) or (role_of(low).name and not role_of(top).name):
            joined.append(low)
        elif role_of(low).name in ("other", role_of(top).name) or low[0] in "[(":
            joined.append(f"{top} {low}".strip())
        else:
            joined.append(f"{top} [{low}]" if top else low)
    return joined


def _under(above: str, heading: str) -> str:
    unit_only = not heading or heading[0] in "[("
    return f"{above} {heading}".strip() if unit_only and role_of(above).name else heading


def _unnamed(rows: list[list[Cell]]) -> Header | None:
    """The start of a table with no known heading: the first row of values that looks like most of those after it."""
    data = [(index, row) for index, row in enumerate(rows) if row and not is_comment(row) and _numeric_places(row)]
    if not data:
        return None
    usual = set(statistics.mode(_numeric_places(row) for _index, row in data))
    for index, row in data:
        if _begins_the_values(row, usual):
            above = rows[index - 1] if index else []
            is_header = len(above) >= max(2, len(row)) and not is_comment(above) and not any(map(is_value, above))
            return Header([str(cell) for cell in above] if is_header else [], index, frozenset())
    return None


def _numeric_places(row: list[Cell]) -> tuple[int, ...]:
    return tuple(place for place, cell in enumerate(row) if looks_numeric(cell))


def _begins_the_values(row: list[Cell], usual_places: set[int]) -> bool:
    """Whether a row with numbers is a specimen's, and not a line of conditions such as `Frequency: 50`."""
    if not is_value(row[0]) and (role_of(str(row[0])).name or str(row[0]).endswith(":")):
        return False
    has_outcome = any(meaning(cell) in ("failure", "runout") for cell in row[1:])
    return usual_places <= set(_numeric_places(row)) or has_outcome or (looks_numeric(row[0]) and len(row) > 1)
