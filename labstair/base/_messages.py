"""Text for people. A message is a whole sentence with named values, until a face renders it.

`_` and `ngettext` follow gettext's conventions, so Babel extracts the templates with its default keywords. A value is
a figure or a name, and never another message: a translator cannot fit a fragment into a sentence.
"""

from __future__ import annotations

import contextlib
import gettext
import numbers
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeAlias

from labstair.base._numerals import Numerals, with_marks

Value: TypeAlias = str | float | os.PathLike[str] | None

_PLACEHOLDER = re.compile(r"\{(\w+)(?::(,?(?:\.\d{1,2})?[dfg%]?))?\}")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_ENGLISH = gettext.NullTranslations()
_everywhere = _ENGLISH  # in every thread of this process
_here: ContextVar[gettext.NullTranslations | None] = ContextVar("language", default=None)


class Phrase:
    """Text that a face has yet to render. str() gives it in English, without its hints."""

    __slots__ = ()

    def words(self, language: gettext.NullTranslations, spelling: Spelling | None) -> str:
        """The text in that language. Without a `spelling`, hints are left out."""
        raise NotImplementedError

    def __str__(self) -> str:
        return self.words(_ENGLISH, None)


# A plain str is a user's own text, a name or a figure, and is shown as it is in every language.
Text: TypeAlias = Phrase | str


@dataclass(frozen=True)
class Message(Phrase):
    """A sentence, a title or a label, with the values that its template names."""

    template: str
    values: tuple[tuple[str, str | float], ...] = ()
    plural: str = ""  # the template for a `count` other than one

    def template_in(self, language: gettext.NullTranslations = _ENGLISH) -> str:
        """The template in that language, in the form that fits the count."""
        if self.plural:
            return language.ngettext(self.template, self.plural, int(dict(self.values)["count"]))
        return self.template and language.gettext(self.template)  # for "", gettext gives its catalogue's header

    def words(self, language: gettext.NullTranslations, spelling: Spelling | None) -> str:
        # A faulty translation must not take down the screen of a running machine.
        for template in (self.template_in(language), self.template_in()):
            with contextlib.suppress(KeyError, ValueError):
                return _filled(template, dict(self.values), language)
        return self.template


def _filled(template: str, values: Mapping[str, str | float], language: gettext.NullTranslations) -> str:
    """A template with its values. Only plain names are looked up, since it may come from a catalogue or a file."""

    def shown(found: re.Match[str]) -> str:
        value, form = values[found[1]], found[2] or ""
        if isinstance(value, str):
            return format(_words(value, language, None), form)
        return with_marks(format(value, form), language)

    return _PLACEHOLDER.sub(shown, template)


def placeholders_in(template: str) -> set[str]:
    """Each value that a template shows, as it is written there, such as {cycles:,}."""
    return {found[0] for found in _PLACEHOLDER.finditer(template)}


def _(template: str, /, **values: Value) -> Message:
    """The message for a template such as "No answer on {port}." and its values."""
    return Message(template, _plain(values))


def ngettext(singular: str, plural: str, count: int, /, **values: Value) -> Message:
    """The message whose wording depends on a number, which its templates name as {count}."""
    return Message(singular, _plain({"count": count, **values}), plural)


def _plain(values: Mapping[str, Value]) -> tuple[tuple[str, str | float], ...]:
    """Values as numbers and strings, without characters that a terminal would obey."""

    def plain(value: object) -> str | float:
        if isinstance(value, numbers.Integral):
            return int(value)
        if isinstance(value, numbers.Real):
            return float(value)
        text = value if isinstance(value, Numerals | English) else str(value)
        return _CONTROL.sub(" ", text) if _CONTROL.search(text) else text

    return tuple((name, plain(value)) for name, value in values.items())


@dataclass(frozen=True)
class Joined(Phrase):
    """Whole texts side by side. One that renders as nothing is passed over."""

    parts: tuple[Text, ...]
    separator: str

    def words(self, language: gettext.NullTranslations, spelling: Spelling | None) -> str:
        rendered = (_words(part, language, spelling) for part in self.parts)
        return self.separator.join(filter(None, rendered))

    def __bool__(self) -> bool:
        return bool(self.parts)


def joined(separator: str, parts: Iterable[Text | None]) -> Text:
    """Whole texts with a separator between them. Empty ones and None are left out."""
    kept = tuple(part for part in parts if part)
    if all(type(part) is str for part in kept):
        return separator.join(map(str, kept))
    if all(type(part) is Numerals for part in kept):
        return Numerals(separator.join(map(str, kept)))
    return kept[0] if len(kept) == 1 else Joined(kept, separator)


def sentences(*parts: Text | None) -> Text:
    """Whole sentences, one after another."""
    return joined(" ", parts)


def labelled(*parts: Text | None) -> Text:
    """A label, a colon, and the text that it introduces."""
    return joined(": ", parts)


def with_remark(text: Text, remark: Text) -> Text:
    """A text, and after it a remark in brackets."""
    return sentences(text, joined("", ("(", remark, ")")))


@dataclass(frozen=True)
class Capitalised(Phrase):
    """A term, such as "stress amplitude", where it begins a line."""

    term: Text

    def words(self, language: gettext.NullTranslations, spelling: Spelling | None) -> str:
        rendered = _words(self.term, language, spelling)
        return rendered[:1].upper() + rendered[1:]


@dataclass(frozen=True)
class Setting(Phrase):
    """Something that the user can give: an option on the command line, a key on the screen, a keyword in Python."""

    key: str
    value: str | None = None

    def words(self, language: gettext.NullTranslations, spelling: Spelling | None) -> str:
        return spelling(self) if spelling else ""


class Command(Phrase):
    """A labstair command that the user can run, by the words after `labstair`."""

    def __init__(self, *arguments: object) -> None:
        self.arguments = tuple(map(str, arguments))

    def words(self, language: gettext.NullTranslations, spelling: Spelling | None) -> str:
        return spelling(self) if spelling else ""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Command) and other.arguments == self.arguments

    def __hash__(self) -> int:
        return hash(self.arguments)


# How a face writes a setting or a command. It returns "" for one that it does not offer.
Spelling: TypeAlias = Callable[[Setting | Command], str]


@dataclass(frozen=True, init=False)
class Hint(Phrase):
    """What the person at the keyboard can do: a sentence of advice, and the ways to follow it.

    The ways are alternatives, unless they are needed `together`. A report shows no hint.
    """

    advice: Text
    ways: tuple[Setting | Command, ...]
    together: bool

    def __init__(self, advice: Text, *ways: Setting | Command, together: bool = False) -> None:
        vars(self).update(advice=advice, ways=ways, together=together)

    def words(self, language: gettext.NullTranslations, spelling: Spelling | None) -> str:
        if not spelling:
            return ""
        advice = _words(self.advice, language, spelling)
        ways = list(dict.fromkeys(filter(None, map(spelling, self.ways))))
        return f"{advice} ({(' ' if self.together else ' / ').join(ways)})" if ways else advice


def without_repeated_hints(text: Text, offered: set[Setting | Command]) -> Text:
    """The text less each hint whose ways are all among those `offered` so far. Its new ways are added to those."""
    if isinstance(text, Joined):
        return joined(text.separator, [without_repeated_hints(part, offered) for part in text.parts])
    if isinstance(text, Hint) and text.ways:
        if offered.issuperset(text.ways):
            return ""
        offered.update(text.ways)
    return text


class English(str):
    """A message in English, for an attribute that is promised to be a str. A face still renders the message."""

    message: Text

    def __new__(cls, message: Text) -> English:
        text = super().__new__(cls, str(message))
        text.message = message
        return text


def _words(text: Text, language: gettext.NullTranslations, spelling: Spelling | None) -> str:
    if isinstance(text, English):
        text = text.message
    if isinstance(text, Numerals):
        return with_marks(text, language)
    return text if isinstance(text, str) else text.words(language, spelling)


def render(text: Text, spelling: Spelling | None = None) -> str:
    """The text in the language that is being spoken. Without a `spelling`, hints are left out."""
    return _words(text, spoken(), spelling)


def in_english(text: Text, spelling: Spelling) -> str:
    """The text with its hints, for output that programs read and that therefore stays English."""
    return _words(text, _ENGLISH, spelling)


@contextlib.contextmanager
def speaking(language: gettext.NullTranslations) -> Iterator[None]:
    """Within the block, and in the tasks that it starts, `render` uses this catalogue."""
    token = _here.set(language)
    try:
        yield
    finally:
        _here.reset(token)


def speak(language: gettext.NullTranslations) -> None:
    """From now on every thread uses this catalogue, but for one within a block of `speaking`."""
    global _everywhere
    _everywhere = language


def spoken() -> gettext.NullTranslations:
    """The catalogue that `render` uses here and now."""
    return _here.get() or _everywhere
