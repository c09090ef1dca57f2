"""Any file as rows of cells, before anything is known of what they mean."""

import csv
import io
import json
import re
from collections.abc import Container
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

from labstair.base import N_, Hint, LabstairError, Setting, Text, _, decode, tidy
from labstair.files.reading._units import any_unit
from labstair.files.reading._vocabulary import meaning, role_of

SIZE_LIMIT = 20_000_000
ROW_LIMIT = 250_000
COLUMN_LIMIT = 1000
CELL_LIMIT = 6_000_000
Cell = str | float  # a workbook's numbers need no reading
SEPARATORS = {
    "\t": N_("{encoding} text with tabs"),
    ";": N_("{encoding} text with semicolons"),
    ",": N_("{encoding} text with commas"),
    "|": N_("{encoding} text with bars"),
    " ": N_("{encoding} text with spaces"),
    "": N_("{encoding} text with one column"),
}
NUMBER = re.compile(
    r"'?(?P<exceeded>>=? ?|≥ ?)?±?"
    r"(?P<digits>[+-]?[.,]?\d(?:[.,'’_]?\d| \d{3}(?!\d))*\.?(?: ?(?:[eE]|[x×*·] ?10 ?(?:\^|\*\*)|\^|\*\*)[+-]?\d+)?)"
    r"(?P<beyond>\+)? ?(?P<unit>[^\W\d]\S*|%)?(?: cycles)?"
)
# Between spaces: a quoted text, or a word with the unit or the further words that belong to it.
_TOKEN = re.compile(
    r'"[^"]*"|(?:[>≥] |(?i:run|no|not|kein|ohne|crack|test) (?=(?i:out|fail|bro|fract|bruch|riss|len|order)))?\S+'
    r"(?: +[\[(][^\])]*[\])]| (?:in )?(?i:mpa|ksi|kn)\b| (?i:amplitude|range|to failure|no\.|id\b)| [x×] 10\S+)*"
)
_SINGLE_WORDS = re.compile(r"\s*[^\s\d#\">≥]*\d[\w.,+-]*(?:\s+(?:\d[\d.,eE+-]*|failure|runout|F|RO))*\s*")
_CODE_PAGES = ("cp1252", "cp949", "cp932", "gbk", "cp1251")
_DEBRIS = re.compile(r"\x1b\[[0-9;]*m|[\0\x1a\ufeff]")


@dataclass(frozen=True)
class Grid:
    rows: list[list[Cell]]  # without blank cells at their ends
    numbers: list[int]  # each row's, as its owner's editor shows it
    source: Text  # what kind of file or layout it came from
    sheet: str = ""
    separator: str | None = None
    facts: dict[str, object] = field(default_factory=dict)  # what a JSON export says of all its rows
    merged: Container[tuple[int, int]] = ()  # by row number and column: the cells that only repeat the one above
    garbled: bool = False  # perhaps, since nothing proves its encoding


@lru_cache(maxsize=10_000)
def looks_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell.isdecimal():
        return True
    found = NUMBER.fullmatch(tidy(cell)) if len(cell) < 60 else None
    return bool(found and (not found["unit"] or any_unit(found["unit"])))


def trimmed(row: list[Cell]) -> list[Cell]:
    while row and row[-1] == "":
        row.pop()
    return row


def too_large(path: Path) -> LabstairError:
    return LabstairError(
        _(
            "{path} is over the limit of {row_limit:,} rows, {column_limit:,} columns or {cell_limit:,} cells. Save "
            "the table alone in a new file.",
            path=path,
            row_limit=ROW_LIMIT,
            column_limit=COLUMN_LIMIT,
            cell_limit=CELL_LIMIT,
        )
    )


def _decoded(path: Path, data: bytes, stated: str | None) -> tuple[str, str]:
    if stated:
        try:
            return data.decode(stated), stated
        except UnicodeError:
            raise LabstairError(
                _("{path} is not {stated} text.", path=path, stated=stated),
                Hint(_("Give another encoding, or leave it out."), Setting("encoding")),
            ) from None
    text, encoding = decode(data)
    if not encoding.startswith("utf"):
        # Words that labstair knows prove a code page better than the look of its letters.
        known = {each: _known_words(data[:20_000].decode(each, errors="replace")) for each in _CODE_PAGES}
        best, second = sorted(known, key=known.__getitem__, reverse=True)[:2]
        if known[best] > known[second]:
            return data.decode(best, errors="replace"), best
    return text, encoding


def _known_words(text: str) -> int:
    words = {each.strip() for each in re.split(r'[,;|\t\r\n"]', text) if not each.isascii() and "\ufffd" not in each}
    # A heading that is known without its foreign letters proves nothing.
    plain = {each: each.encode("ascii", errors="ignore").decode() for each in words}
    return sum(
        bool((role_of(k).name and role_of(k) != role_of(v)) or (meaning(k) and not meaning(v)))
        for k, v in plain.items()
    )


def text_of(path: Path, data: bytes, stated: str | None) -> tuple[str, str]:
    """A file's text with plain line ends, and the name of its encoding, which is empty if nothing proves it."""
    text, encoding = _decoded(path, data, stated)
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:4000])) > 8 or data.startswith(b"%PDF"):
        raise LabstairError(
            _("{path} is neither a campaign file nor a table. Save the table as .xlsx or .csv.", path=path)
        )
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text[:200], re.IGNORECASE):
        raise LabstairError(
            _("{path} is a web page or XML inside. Open it in a spreadsheet, and save it as .xlsx.", path=path)
        )
    text = _DEBRIS.sub("", text).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > ROW_LIMIT + 100 or max(map(text.count, ",;\t| ")) > CELL_LIMIT:
        raise too_large(path)
    return text, encoding


def split(text: str, separator: str, encoding: str) -> Grid:
    source = _(SEPARATORS[separator], encoding=encoding or "cp1252")
    rows: list[list[Cell]]
    if separator in (" ", ""):
        lines = text.split("\n")
        rows = _between_spaces(lines) if separator else [[line.strip().strip('"')] for line in lines]
        numbers = list(range(1, len(rows) + 1))
    else:
        if "#" in text:
            text = re.sub(rf'(?m)^(\d[^"#\n]*) # [^{re.escape(separator)}\n]*$', r"\1", text)
        try:
            rows, numbers = _delimited(text, separator)
        except csv.Error:
            # A stray quotation mark must not swallow the rows after it.
            rows = [[cell.strip().strip('"') for cell in line.split(separator)] for line in text.split("\n")]
            numbers = list(range(1, len(rows) + 1))
    return Grid([trimmed(row) for row in rows], numbers, source, separator=separator, garbled=not encoding)


def _delimited(text: str, separator: str) -> tuple[list[list[Cell]], list[int]]:
    if '" ' in text:
        text = re.sub(rf'(?m)" +(?={re.escape(separator)}|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[Cell]] = []
    numbers, line = [], 0
    for row in reader:
        if reader.line_num > line + 1 and any(_holds_a_row(cell, separator) for cell in row):
            raise csv.Error
        rows.append([cell.strip() for cell in row])
        numbers.append(line + 1)
        line = reader.line_num
    return rows, numbers


def _holds_a_row(cell: str, separator: str) -> bool:
    """Whether a cell has swallowed a row, as when two ditto marks pair up as quotation marks."""
    later = [line.split(separator) for line in cell.split("\n")[1:]]
    return any(len(parts) > 2 and sum(looks_numeric(p) or bool(meaning(p)) for p in parts) > 1 for parts in later)


def _between_spaces(lines: list[str]) -> list[list[Cell]]:
    """The rows of a table whose cells are parted by spaces."""
    lines = [re.sub(r"(?<=\S)\s+#\s.*", "", line) if "#" in line[1:] else line for line in lines]
    if rows := _between_single_spaces(lines):
        return rows
    spans = _aligned_columns([_tokens(line) for line in lines[:300]])
    return [_cells_between_spaces(line, spans) for line in lines]


def _between_single_spaces(lines: list[str]) -> list[list[Cell]] | None:
    """The rows, if a single space parts the cells, so that two spaces enclose an empty one."""
    filled = [line for line in lines if line.strip() and not line.startswith("#")]
    if not filled:
        return None
    heading: list[Cell] = [token[0].strip('"') for token in _tokens(filled[0])]
    evenly_parted = all(line.count(" ") == len(heading) - 1 for line in filled[1:])
    if not (evenly_parted and any("" in line.split(" ") for line in filled[1:])):
        return None
    return [[*heading] if line is filled[0] else [cell.strip('"') for cell in line.split(" ")] for line in lines]


def _cells_between_spaces(line: str, spans: list[tuple[int, int]]) -> list[Cell]:
    """The cells of one line. `spans` are where the columns lie, if the table has fixed widths."""
    words: list[Cell] = list(line.split())
    if len(words) >= len(spans) and _SINGLE_WORDS.fullmatch(line):
        return words
    if line.lstrip().startswith("#") and not re.match(r"\s*#\w*\d", line):
        return [line.strip()]
    tokens = _tokens(line)
    cells: list[Cell] = [token[0].strip('"') for token in tokens]
    may_be_headings = not any(map(looks_numeric, cells)) and not any(map(meaning, cells[:1]))
    if may_be_headings and "  " in line.strip():
        # Headings of several words are parted by wider gaps.
        return list(re.split(r"\s{2,}", line.strip())) if len(cells) > len(spans) > 0 else cells
    return _under_their_columns(tokens, cells, spans) if len(cells) < len(spans) else cells


def _under_their_columns(tokens: list[re.Match[str]], cells: list[Cell], spans: list[tuple[int, int]]) -> list[Cell]:
    """A short row with its empty cells put in, if each of its cells stands under just one column."""
    placed: dict[int, Cell] = {}
    for token, cell in zip(tokens, cells, strict=True):
        columns = [column for column, (start, end) in enumerate(spans) if token.start() < end and start < token.end()]
        if len(columns) != 1 or columns[0] in placed:
            return cells
        placed[columns[0]] = cell
    return [placed.get(column, "") for column in range(len(spans))]


def _tokens(line: str) -> list[re.Match[str]]:
    return list(_TOKEN.finditer(line[:2000].expandtabs()))


def _aligned_columns(lines: list[list[re.Match[str]]]) -> list[tuple[int, int]]:
    """Where the columns of a table of fixed widths lie, so that a short row shows which cell it lacks."""
    full = _full_lines(lines)
    spans = [
        (min(token.start() for token in column), max(token.end() for token in column))
        for column in zip(*full, strict=True)
    ]
    return spans if all(left[1] < right[0] for left, right in pairwise(spans)) else []


def _full_lines(lines: list[list[re.Match[str]]]) -> list[list[re.Match[str]]]:
    """The lines that have a token in every column: the longest rows of values, or else the heading above them."""
    data = [index for index, line in enumerate(lines) if any(looks_numeric(token[0]) for token in line)]
    if not data:
        return []
    start = next((index for index in data if all(looks_numeric(t[0]) or meaning(t[0]) for t in lines[index][1:])), 0)
    block = [lines[index] for index in data if index >= start]
    width = max(map(len, block))
    heading = lines[start - 1] if start else []
    if len(heading) > width and all(right.start() - left.end() > 1 for left, right in pairwise(heading)):
        return [heading]
    return [line for line in block if len(line) == width]


def json_grids(path: Path, text: str) -> list[Grid]:
    """A grid for a JSON list of objects, or one for each such list in an object, as an export has them."""
    try:
        whole = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise LabstairError(
            _("{path} is not valid JSON: {error}. Export it again.", path=path, error=str(error))
        ) from None
    parts = whole if isinstance(whole, dict) else {"": whole}
    grids = []
    for name, objects in parts.items():
        if isinstance(objects, list) and objects and all(isinstance(each, dict) for each in objects):
            keys = list({key: None for each in objects for key in each})
            if len(objects) > ROW_LIMIT or len(objects) * len(keys) > CELL_LIMIT:
                raise too_large(path)
            rows = [list(keys), *(trimmed([cell_of(each.get(key)) for key in keys]) for each in objects)]
            grids.append(Grid(rows, list(range(len(rows))), "JSON", name, facts=parts))
    return grids


def cell_of(value: object) -> Cell:
    if isinstance(value, float):
        return value
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 1e300:
        return float(value)
    return "" if value is None else str(value).strip()
