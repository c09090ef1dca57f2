"""A value that a person gives. One Field makes the option, the form's row, the Python argument and the reference."""

import contextlib
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from labstair.base._errors import FieldError, LabstairError, explanation, nearest_name
from labstair.base._formats import figure, side_by_side
from labstair.base._messages import Text, _, labelled, render, sentences
from labstair.base._numbers import (
    list_with_decimal_points,
    parse_count,
    parse_number,
    split_numbers,
    tidy,
    with_decimal_points,
)
from labstair.base._numerals import Numerals
from labstair.base._text import printable

T = TypeVar("T")


class Kind(ABC, Generic[T]):
    """How one sort of value is read, and written back."""

    has_decimals = False  # and so is shown and typed with the decimal mark of the language

    @abstractmethod
    def read(self, value: object) -> T:
        """The value as it was typed or passed, checked. A refusal does not name the field."""

    def with_decimal_points(self, typed: str) -> str:
        """What was typed in the language that is being spoken, as `read` takes it."""
        return with_decimal_points(typed)

    def text(self, value: T) -> str:
        """The value as it would be typed."""
        return str(value)

    @property
    def takes(self) -> str:
        """What this kind accepts, for the manual, which is in English."""
        return "text"


def _one_word(value: object) -> str:
    if isinstance(value, bool | list | tuple | dict):
        raise LabstairError(_("This takes one number or one piece of text. Change it."))
    return str(value).strip()


@dataclass(frozen=True)
class Number(Kind[float]):
    least: float
    most: float
    per_cent: float | None = None  # what 1 % stands for, where that may be written
    has_decimals = True

    def read(self, value: object) -> float:
        if self.per_cent and isinstance(value, str) and (text := tidy(value)).endswith("%"):
            value = round(_parsed(text[:-1], parse_number) * self.per_cent, 12)
        given = _parsed(value, parse_number)
        if self.least <= given <= self.most:
            return given
        if self.per_cent == 0.01:
            raise LabstairError(
                _(
                    "{given:g} is not possible. Give a number from {least:g} to {most:g}, or a percentage.",
                    given=given,
                    least=self.least,
                    most=self.most,
                )
            )
        raise LabstairError(
            _(
                "{given:g} is not possible. Give a number from {least:g} to {most:g}.",
                given=given,
                least=self.least,
                most=self.most,
            )
        )

    def text(self, value: float) -> str:
        return figure(value, 12)

    @property
    def takes(self) -> str:
        numbers = f"a number from {self.least:g} to {self.most:g}"
        return f"{numbers}, or a percentage" if self.per_cent == 0.01 else numbers


@dataclass(frozen=True)
class WholeNumber(Kind[int]):
    least: float
    most: float

    def read(self, value: object) -> int:
        given = _parsed(value, parse_count)
        if not self.least <= given <= self.most or given % 1:
            raise LabstairError(
                _(
                    "{given:g} is not possible. Give a whole number from {least:g} to {most:g}.",
                    given=given,
                    least=self.least,
                    most=self.most,
                )
            )
        return int(given)

    @property
    def takes(self) -> str:
        return f"a whole number from {self.least:g} to {self.most:g}"


def _parsed(value: object, parse: Callable[[str], float]) -> float:
    # A number from TOML or Python has no thousands separator, so 12.345 must not be read as a count of 12,345.
    if hasattr(value, "__float__") and not isinstance(value, bool | str):
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            return float(value)
    return parse(_one_word(value))


@dataclass(frozen=True)
class Words(Kind[str]):
    longest: int = 80

    def read(self, value: object) -> str:
        cleaned = printable(_one_word(value))
        if not 0 < len(cleaned) <= self.longest:
            raise LabstairError(
                _(
                    "This takes 1 to {longest} characters, and has {length}. Change it.",
                    longest=self.longest,
                    length=len(cleaned),
                )
            )
        return cleaned

    @property
    def takes(self) -> str:
        return f"1 to {self.longest} characters"


class OneOf(Kind[str]):
    """One of some words. Case, hyphens and the spelling of `centre` do not matter."""

    def __init__(self, words: Mapping[str, Text] | Callable[[], Mapping[str, Text]]) -> None:
        """Each word with what it means, if that needs saying. A function puts off a slow import until it is needed."""
        self._words = words

    @property
    def words(self) -> Mapping[str, Text]:
        return self._words() if callable(self._words) else self._words

    def read(self, value: object) -> str:
        word = _one_word(value)
        for known in self.words:
            if _bare(word) == _bare(known):
                return known
        unknown = _("This cannot be '{word}'.", word=printable(word)[:40])
        raise LabstairError(sentences(unknown, nearest_name(word.lower(), self.words)))

    @property
    def takes(self) -> str:
        return " or ".join(self.words)


def _bare(word: str) -> str:
    return re.sub(r"[-_ ]", "", tidy(word).lower()).replace("center", "centre")


class YesNo(Kind[bool]):
    takes = "yes or no"

    def read(self, value: object) -> bool:
        return value if isinstance(value, bool) else OneOf({"no": "", "yes": ""}).read(value) == "yes"

    def text(self, value: bool) -> str:
        return "yes" if value else "no"


@dataclass(frozen=True)
class ListOf(Kind[tuple[T, ...]]):
    each: Kind[T]
    most: int
    short: bool = True  # entries of two digits are usual, so 10,15 is two of them

    def __post_init__(self) -> None:
        vars(self).update(has_decimals=self.each.has_decimals)

    def with_decimal_points(self, typed: str) -> str:
        return list_with_decimal_points(typed, short=self.short)

    def read(self, value: object) -> tuple[T, ...]:
        entries: list[object] = [value]
        if isinstance(value, str) and isinstance(self.each, Number):
            entries = [*split_numbers(value, short=self.short)]
        elif isinstance(value, str):
            entries = [*filter(None, re.split(r"[,;\s]+", value.strip("[] ")))]
        elif isinstance(value, Iterable):
            entries = [*value]
        if not 0 < len(entries) <= self.most:
            raise LabstairError(
                _("This list has {count} entries. Give 1 to {most}.", count=len(entries), most=self.most)
            )
        return tuple(map(self.each.read, entries))

    def text(self, value: tuple[T, ...]) -> str:
        return side_by_side(", ", map(self.each.text, value))

    @property
    def takes(self) -> str:
        return f"a list of up to {self.most}, each {self.each.takes}"


@dataclass(frozen=True)
class Several(Kind[tuple[str, ...]]):
    """Pieces of text, such as paths. In a form, semicolons part them."""

    most: int

    def read(self, value: object) -> tuple[str, ...]:
        if isinstance(value, Mapping):
            value = [f"{key}={_one_word(text)}" for key, text in value.items()]
        if isinstance(value, str):
            value = value.split(";")
        entries = value if isinstance(value, Iterable) else [value]
        # Explorer's "Copy as path" puts quotes round it.
        found = tuple(filter(None, (re.sub(r'^"(.*)"$', r"\1", _one_word(each)) for each in entries)))
        if len(found) > self.most:
            raise LabstairError(
                _("This list has {count} entries. Give at most {most}.", count=len(found), most=self.most)
            )
        return found

    def text(self, value: tuple[str, ...]) -> str:
        return "; ".join(value)

    @property
    def takes(self) -> str:
        return f"a list of up to {self.most}"


STRESS = Number(0.001, 100_000)
LEVEL = Number(0.001, 10_000_000)  # a stress, or a component's load
SIZE = Number(0.001, 10_000)
POSITIVE = Number(1e-12, 1e15)


@dataclass(frozen=True)
class Field(Generic[T]):
    key: str
    label: Text
    kind: Kind[T]
    help: Text = ""
    unit: Text = ""
    default: str = ""  # as it would be typed
    otherwise: Text = ""  # a sentence that gives a default which depends on something else
    repeated: bool = False  # as an option, it is given once for each entry of its list

    def __post_init__(self) -> None:
        if self.kind.has_decimals:
            vars(self).update(default=Numerals(self.default))

    def read(self, value: object) -> T:
        """The value, or the default in place of a blank. A blank with no default is refused."""
        if blank(value) and not self.default:
            raise FieldError(self.key, _("This is missing. Fill it in."), label=self.label)
        try:
            if isinstance(value, str) and not blank(value) and self.kind.has_decimals:
                value = self.kind.with_decimal_points(value)
            return self.kind.read(self.default if blank(value) else value)
        except LabstairError as error:
            raise FieldError(self.key, explanation(error), label=self.label) from None

    def optional(self, value: object) -> T | None:
        """The value, or the default in place of a blank. A blank with no default gives None."""
        return None if blank(value) and not self.default else self.read(value)

    def of(self, values: Mapping[str, object]) -> T:
        """This field's value among those that were given by their keys."""
        return self.read(values.get(self.key))

    @property
    def words(self) -> Mapping[str, Text]:
        """The words that this field offers to choose from, each with its meaning; none if it is no choice."""
        return self.kind.words if isinstance(self.kind, OneOf) else {}

    def explained(self, name_of: Callable[[str], Text] = str) -> Text:
        """The help, the meaning of each word, and the default. `name_of` gives what a face calls a word."""
        meanings = (labelled(name_of(word), meaning) for word, meaning in self.words.items() if meaning)
        default = labelled(_("Default"), name_of(self.default)) if self.default else self.otherwise
        return sentences(self.help, *meanings, default)


def blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip()) or (isinstance(value, tuple) and not value)


def read_fields(fields: Iterable[Field[Any]], values: Mapping[str, object]) -> dict[str, Any]:
    """Each field's value by its key, with None for a blank that has no default. Other keys are passed over."""
    return {each.key: each.optional(values.get(each.key)) for each in fields}


def is_yes(answer: str) -> bool:
    """Whether a typed answer says yes, in English or in the language that is spoken."""
    return answer.strip().lower() in ("y", "yes", render(_("yes")).lower())
