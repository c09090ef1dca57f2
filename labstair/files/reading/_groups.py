"""Whatever parts a table's rows into series: a column, a second stress ratio, sections, or the specimens' names."""

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from labstair.base import Code, Hint, Setting, Text, _, figure, joined, labelled, printable, sentences, spans_of
from labstair.files.reading._columns import Columns, rough_figures
from labstair.files.reading._figures import Figures
from labstair.files.reading._header import is_value
from labstair.files.reading._table import UserTable, column_setting, letter, text_in
from labstair.files.reading._vocabulary import is_blank, is_bookkeeping, is_summary, role_of
from labstair.stats import life

MEASURED = 1.1  # figures that lie closer together, such as diameters, are no groups
_MOST_NAMED = 4
_MOST_TESTED = 2000  # rows
_SAME_RATIO = 0.02  # of the largest ratio
_PREFIX = re.compile(r"(.*?)[\W_]*\d+[^\W\d]?")
Labels = Sequence[Hashable]  # of each row's group


@dataclass(frozen=True)
class Rows:
    """A table's rows, as they were read."""

    table: UserTable
    columns: Columns
    results: Sequence[str | None]
    stress: Figures
    cycles: Figures

    def lives_differ(self, labels: Labels) -> bool:
        """Whether the groups' lives differ by far more than chance and their stresses explain."""
        broke = [i for i, each in enumerate(self.results[:_MOST_TESTED]) if each == "failure" and self.cycles.values[i]]
        sizes = Counter(labels[i] for i in broke)
        broke = [i for i in broke if sizes[labels[i]] > 1]  # one specimen is no series
        if len({labels[i] for i in broke}) < 2 or 2 * len(sizes) > sizes.total():
            return False
        stress, cycles = ([figures.values[i] or 1.0 for i in broke] for figures in (self.stress, self.cycles))
        return life.groups_differ(stress, cycles, [labels[i] for i in broke])

    def share_stresses(self, labels: Labels) -> bool:
        """Whether two of the groups were tested over the same stresses, and so are no parts of one curve."""
        levels = defaultdict(list)
        for label, stress in zip(labels, self.stress.values, strict=True):
            levels[label].append(stress or 0)
        spans = sorted((min(each), max(each)) for each in levels.values())
        return any(low < top or (low, high) == (bottom, top) for (bottom, top), (low, high) in pairwise(spans))

    def are_two_regions(self, labels: Labels) -> bool:
        """Whether the groups are one curve's tests of strength, and its finite lives above them."""
        groups = sorted(_members(labels).values(), key=lambda members: self.stress.values[members[0]] or 0)
        if len(groups) != 2 or not any(self.cycles.values):
            return False
        lower, upper = ([self.stress.values[index] or 0 for index in members] for members in groups)
        outcomes = [{self.results[index] for index in members} - {"invalid"} for members in groups]
        apart = MEASURED * max(lower) < min(upper) and outcomes == [{"failure", "runout"}, {"failure"}]
        return apart and not self.lives_differ(labels)


@dataclass(frozen=True)
class _Parting:
    labels: Labels
    finding: Text
    hints: tuple[Hint, ...]
    harmless: bool = False


def check_groups(rows: Rows, unused: Sequence[int]) -> None:
    """Doubt that the rows are one series, once for each way in which the `unused` columns or the layout part them."""
    named: list[Labels] = []
    for each in _partings(rows, unused):
        if not any(follows(other, each.labels) or follows(each.labels, other) for other in named):
            rows.table.doubt(Code.SERIES_POOLED, each.finding, *each.hints, harmless=each.harmless)
            named += [] if each.harmless else [each.labels]


def follows(cause: Sequence[object], effect: Sequence[object]) -> bool:
    """Whether each entry of one column always stands beside the same entry of another."""
    pairs = set(zip(cause, effect, strict=False))
    return len(pairs) == len({each for each, _effect in pairs})


def _partings(rows: Rows, unused: Sequence[int]) -> Iterator[_Parting]:
    table = rows.table
    for column in sorted(unused, key=lambda each: role_of(table.heading(each)).name not in ("material", "ratio")):
        if found := _by_ratio(rows, column) or _by_entries(rows, column):
            yield found
    # Whoever names rows has chosen the series, and repeated headings are already named.
    if not (table.options.rows or any(each.code is Code.SERIES_POOLED for each in table.doubts)):
        yield from filter(None, (_by_sections(rows), _by_names(rows)))


def _by_entries(rows: Rows, column: int) -> _Parting | None:
    table = rows.table
    if not (entries := _entries_of_series(rows, column)):
        return None
    finding = _(
        "There are {count} different entries in column {column}; all rows are taken as one series.",
        count=len(entries),
        column=table.label(column),
    )
    hints = (
        Hint(_("Choose one."), Setting("where", f"{letter(column)}={printable(entries[0])}")),
        Hint(_("Or get a result for each."), Setting("by")),
        Hint(_("Or pool them."), column_setting("ignore", column)),
    )
    return _Parting(table.texts(column), finding, hints, is_bookkeeping(table.heading(column)))


def _entries_of_series(rows: Rows, column: int) -> list[str]:
    """The entries of a column, if they may part the rows into series."""
    table = rows.table
    role, texts = role_of(table.heading(column)).name, table.texts(column)
    entries = [text for text in dict.fromkeys(texts) if not is_blank(text)]
    if len(entries) == 1 and role in ("", "condition") and texts.count(entries[0]) > 2:
        entries.append("")  # only the treated ones are marked
    if len(entries) < 2:
        return []
    if role in ("material", "ratio"):
        return entries
    # What is noted only of failures, such as where they broke, is no series.
    noted_of = {result for result, text in zip(rows.results, texts, strict=True) if not is_blank(text)}
    if not noted_of >= set(rows.results) - {None} or _is_a_list_of_notes(entries, texts):
        return []
    figures, levels = rough_figures(table, column), table.texts(rows.columns.stress)
    if _look_like_names_of_series(role, entries, texts):
        return [] if _are_measurements(figures, entries, texts, levels) or rows.are_two_regions(texts) else entries
    derived = figures and (follows(levels, texts) or _rise_with(rows.cycles.values, texts))
    return entries if all(texts) and not derived and rows.lives_differ(texts) else []


def _is_a_list_of_notes(entries: list[str], texts: list[str]) -> bool:
    """Whether the entries stand once each, one below the other. The name of a series has its rows below it."""
    first = texts.index(entries[0])
    return texts[first : first + len(entries)] == entries and sum(map(bool, texts)) == len(entries)


def _look_like_names_of_series(role: str, entries: list[str], texts: list[str]) -> bool:
    """Whether a column has entries that repeat, under a heading that allows for series."""
    words_in_every_row = all(texts) and not any(each[0].isdigit() for each in entries)
    may_name_them = role in ("", "condition") or (role in ("other", "remark", "specimen") and words_in_every_row)
    most = len(texts) / 3 if words_in_every_row else min(12, len(texts) / 3)
    return may_name_them and len(entries) <= max(2, most) and len(entries) != len(texts)


def _are_measurements(figures: list[float], entries: list[str], texts: list[str], levels: list[str]) -> bool:
    """Whether a column's figures follow from the level, as a load does, or differ as little as diameters do."""
    if not figures:
        return False
    of_the_level = len(entries) == len(set(levels)) > 2 and follows(levels, texts)
    return of_the_level or (0 < max(figures) < MEASURED * min(figures) and any(each % 1 for each in figures))


def _rise_with(counts: Sequence[float | None], texts: list[str]) -> bool:
    """Whether each entry belongs to one stretch of the lives, as a test's hours do."""
    in_order = [text for __, text in sorted(zip((count or 0 for count in counts), texts, strict=True))]
    return len(list(groupby(in_order))) == len(set(texts))


def _by_ratio(rows: Rows, column: int) -> _Parting | None:
    """A column, such as the least stress, whose proportion to the stress differs between groups of rows."""
    table, stress = rows.table, rows.columns.stress
    if stress is None:
        return None
    figures, levels = rough_figures(table, column), rough_figures(table, stress)
    if not len(figures) == len(levels) == len(table.rows) or 0 in levels:
        return None
    ratios = [each / level for each, level in zip(figures, levels, strict=True)]
    close = _SAME_RATIO * max(map(abs, ratios))
    ordered = sorted(ratios)
    # Loads on sections that differ a little are one group.
    starts = [high for low, high in pairwise(ordered) if high - low > 4 * close]
    labels = [bisect(starts, each) for each in ratios]
    groups = _members(labels)

    def in_proportion(members: list[int]) -> bool:
        own, at = [ratios[i] for i in members], [abs(levels[i]) for i in members]
        return max(own) - min(own) <= close and max(at) > 1.05 * min(at)

    if len(groups) < 2 or not all(map(in_proportion, groups.values())):
        return None
    names = {label: figure(ratios[members[0]], 2) for label, members in groups.items()}
    finding = _(
        "Column {column} shows more than one stress ratio; all rows are taken as one series.",
        column=table.label(column),
    )
    choose = Hint(_("Choose the rows of one."), table.only_rows(groups[labels[0]]))
    pool = Hint(_("Or pool them."), column_setting("ignore", column))
    return _Parting(labels, _with_rows(table, finding, [names[each] for each in labels]), (choose, pool))


def _by_sections(rows: Rows) -> _Parting | None:
    """Blocks of rows with a title, sums or an empty row between them."""
    table = rows.table
    if not table.rows or max(table.numbers) - min(table.numbers) < len(set(table.numbers)):
        return None
    starts, titles = _sections_of(table)
    labels = [bisect(starts, number) - 1 for number in table.numbers]
    sizes = Counter(labels)
    if len(sizes) < 2 or min(sizes.values()) < 3 or not rows.share_stresses(labels):
        return None
    if not (all(titles[each] for each in sizes) or rows.lives_differ(labels)):
        return None
    finding = _("The table has {count} sections; all rows are taken as one series.", count=len(sizes))
    names = [titles[each] or str(each + 1) for each in labels]
    return _Parting(labels, _with_rows(table, finding, names), _choose_rows(table, labels))


def _sections_of(table: UserTable) -> tuple[list[int], list[str]]:
    """The number of the first row of each block of values, and the title above it if there is one."""
    starts: list[int] = []
    titles, title, expected = [], "", 0
    for row, number in list(zip(table.grid.rows, table.grid.numbers, strict=True))[table.header.start :]:
        if any(map(is_summary, row[:2])):
            continue
        if not any(map(is_value, row)):
            title = printable(" ".join(map(text_in, row))).strip("#: ")[:30] or title
            continue
        if number != expected:
            starts.append(number)
            titles.append(title)
        title, expected = "", number + 1
    return starts, titles


def _by_names(rows: Rows) -> _Parting | None:
    """Specimens whose names begin differently, such as A1 and B1."""
    table, column = rows.table, rows.columns.specimen
    if column is None:
        return None
    labels = [found[1] if (found := _PREFIX.fullmatch(name[:40])) else name for name in table.texts(column)]
    if len(set(labels)) < 2 or not rows.share_stresses(labels) or not rows.lives_differ(labels):
        return None
    finding = _(
        "The names in column {column} part the rows into groups with different lives; all rows are taken as one "
        "series.",
        column=table.label(column),
    )
    return _Parting(labels, _with_rows(table, finding, list(map(printable, labels))), _choose_rows(table, labels))


def _members(labels: Labels) -> dict[Hashable, list[int]]:
    found = defaultdict(list)
    for index, label in enumerate(labels):
        found[label].append(index)
    return found


def _with_rows(table: UserTable, finding: Text, names: Sequence[str]) -> Text:
    """A finding, followed by the rows of the first groups."""
    groups = [
        labelled(_("Rows {rows}", rows=spans_of(table.numbers[index] for index in members)[:40]), str(name))
        for name, members in _members(names).items()
    ]
    listing = joined("; ", [*groups[:_MOST_NAMED], "..." if groups[_MOST_NAMED:] else None])
    return sentences(finding, joined("", (listing, ".")))


def _choose_rows(table: UserTable, labels: Labels) -> tuple[Hint, ...]:
    every_row = Setting("rows", f"{min(table.numbers)}-{max(table.numbers)}")
    return (
        Hint(_("Choose the rows of one."), table.only_rows(_members(labels)[labels[0]])),
        Hint(_("Or pool them."), every_row),
    )
