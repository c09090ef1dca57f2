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

EXAMPLES = (_NUMBER, _DATE)
# No ratio and no percentage runs into thousands, and nor do the digits before an exponent.
DOT_IN_DOUBT = re.compile(r"(?<![0-9.,xX×*])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9.,]| ?[%eExX×*·])")
_MARK = re.compile(r"(\d{4})-(\d\d)-(\d\d)|(?<=\d)(?:[.,](?=\d)|, (?=-?\d|\.\.\.))")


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
    number, date = (
        written if keeps_the_figures(example, written := language.gettext(example)) else example for example in EXAMPLES
    )
    return Marks(number[1:-5], number[-2], date)


def keeps_the_figures(example: str, written: str) -> bool:
    """Whether the translation of one of the EXAMPLES is the same number or date."""
    if example == _DATE:
        return sorted(re.findall(r"\d+", written)) == sorted(_DATE.split("-"))
    return bool(re.fullmatch(r"1(\D?)234(?!\1[5])[.,]5", written))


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


def for_typing(figures: str, language: gettext.NullTranslations) -> str:
    """Figures for a command line. Where 7.985 would be refused, it is 7.9850, which every language reads alike."""
    return DOT_IN_DOUBT.sub(r"\g<0>0", figures) if marks_of(language).decimal == "," else figures
