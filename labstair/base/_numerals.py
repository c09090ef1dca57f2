"""Numbers and dates as a language writes them. Its catalogue says how, by its translations of two examples."""

import functools
import gettext
import re
from typing import NamedTuple


def N_(template: str) -> str:
    """Mark a template for extraction, where a library needs a str before the language is known."""
    return template


# Translators: This number as your language writes it. It sets the marks of every number. A space between the thousands
# is best where the decimal mark is a comma, since 1.234 is then never shown.
_NUMBER = N_("1,234.5")
# Translators: This date as your language writes it, in figures. It sets the form of every date.
_DATE = N_("2026-12-31")

_MARK = re.compile(r"(\d{4})-(\d\d)-(\d\d)|(?<=\d)(?:[.,](?=\d)|, (?=-?\d))")


class Numerals(str):
    """Numbers or dates that labstair has written in the English way, perhaps with units and symbols.

    A face gives them the marks of its language. They never hold a person's own text, such as the steel 1.7225.
    """

    __slots__ = ()


class Marks(NamedTuple):
    thousands: str = ","
    decimal: str = "."
    date: str = _DATE


@functools.lru_cache(maxsize=8)
def marks_of(language: gettext.NullTranslations) -> Marks:
    """How a language writes numbers and dates. An example that cannot be followed gives way to the English."""
    number, date = re.fullmatch(r"1(\D?)234([.,])5", language.gettext(_NUMBER)), language.gettext(_DATE)
    marks = Marks(*number.groups()) if number and number[1] != number[2] else Marks()
    return marks._replace(date=date) if sorted(re.findall(r"\d+", date)) == ["12", "2026", "31"] else marks


def with_marks(numerals: str, language: gettext.NullTranslations) -> str:
    """Numbers and dates that are written in the English way, as that language writes them."""
    marks = marks_of(language)
    if marks == Marks():
        return str(numerals)
    own = {".": marks.decimal, ",": marks.thousands, ", ": "; " if marks.decimal == "," else ", "}

    def replaced(found: re.Match[str]) -> str:
        if not found[1]:
            return own[found[0]]
        parts = dict(zip(_DATE.split("-"), found.groups(), strict=True))
        return re.sub(r"\d+", lambda part: parts[part[0]], marks.date)

    return _MARK.sub(replaced, numerals)
