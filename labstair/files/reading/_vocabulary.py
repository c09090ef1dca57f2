"""What a heading or a cell says, by the words of words.toml and those that a laboratory has added."""

import math
import os
import re
import tomllib
from functools import cache, lru_cache
from importlib import resources
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple

import msgspec
import platformdirs

from labstair.base import LabstairError, TomlTable, _, read_toml, tidy
from labstair.files.reading._units import any_unit, unit_in

_FOLDED = str.maketrans("äöüàáâèéêìíîòóôùúûçñё×✕✗✘○◯〇", "aouaaaeeeiiiooouuucnеxxxxooo")
_LOGARITHM = re.compile(r"(?i)\s*(?:(ln)|log(?:10|_10)?|lg)[\s_(]*(.+?)\)?\s*")
# In a remark. Doubt comes first: a test that was stopped, or broke in the grip, is neither outcome.
_PHRASES = (
    (
        None,
        r"\?|invalid|ungultig|무효|grip|thread|einspann|gewinde|그립|abort|abgebrochen|abbruch|interrupt|unterbroch|중단|suspend",
    ),
    (
        "runout",
        r"\b(run.?out|durchlaufer|(no|without) (failure|fracture|crack)|(kein|ohne) (bruch|riss))\b|미파단|비파단",
    ),
    (None, r"\b(no|not|non|nicht|kein|ohne|un\w+|stopped|gestoppt|surviv\w+)\b|n't|안 ?됨|없음|않|[미비무]파"),
    ("failure", r"\b(fail(ed|ure)|broken?|fractured?|cracked|gebrochen|\w*bruch|(an)?riss)\b|파단|파손"),
)
_LOAD_WORDS = re.compile("load|force|kraft|하중|strain|荷|carico|carga|нагруз")
_BLANKS = frozenset(("", "-", "--", "---", "—", "na", "n/a", "n.a.", "nan", "null", "none", "k.a."))
_SUMMARY = re.compile(
    r"mean|average|avg|median|total|sum|summe|count|min|max|minimum|maximum|sd|std|stdev|stddev|standarddeviation"
    r"|meanvalue|mittel|mittelwert|gesamt|standardabweichung|평균|합계|표준편차"
)
_QUESTION = re.compile(
    r"^(is|has|(no|number)of|number|anzahl)|(parameter|flag|indicator|yn|yesno|janein|여부|유무|の?有無)$|^是否"
)
_TRAILING_UNIT = re.compile(r"(?<=.)(?:[\s_,/]+in)?[\s_,/]+(?:mpa|ksi|kn|[a-z]+/mm\^?2|mm|n|μm|um|inch|мпа|кн)$")


class _Own(TomlTable, frozen=True):
    """A laboratory's own words: whole headings for each role, and words for each outcome."""

    headings: dict[Literal["stress", "cycles", "outcome", "specimen", "length", "remark", "other"], list[str]] = {}
    outcomes: dict[Literal["failure", "runout", "invalid"], list[str]] = {}


class _Vocabulary(NamedTuple):
    outcomes: dict[str, str]
    own_roles: dict[str, str]
    roles: list[tuple[str, int, re.Pattern[str]]]
    measures: dict[str, re.Pattern[str]]
    parts: frozenset[str]
    bookkeeping: re.Pattern[str]


@cache
def _words() -> _Vocabulary:
    def pattern(languages: dict[str, Any]) -> re.Pattern[str]:
        return re.compile("|".join(e.replace("\n", "") for key, e in languages.items() if key not in ("role", "rank")))

    usual = tomllib.loads(resources.files(__package__).joinpath("data/words.toml").read_text("utf-8"))
    path = Path(os.environ.get("LABSTAIR_WORDS") or platformdirs.user_config_path("labstair", False) / "words.toml")
    try:
        own = msgspec.convert(read_toml(path), _Own) if "LABSTAIR_WORDS" in os.environ or path.exists() else _Own()
    except msgspec.ValidationError as error:
        raise LabstairError(
            _("{path}: {error}. docs/reference/tables.md shows how to write it.", path=path, error=str(error))
        ) from None
    outcomes = {word: kind for kind, each in usual["outcomes"].items() for word in " ".join(each.values()).split()}
    return _Vocabulary(
        outcomes | {_key(word): kind for kind, words in own.outcomes.items() for word in words},
        {_heading_key(word): role for role, words in own.headings.items() for word in words},
        [(each["role"], each.get("rank", 1), pattern(each)) for each in usual["headings"]],
        {measure: pattern(each) for measure, each in usual["measures"].items()},
        frozenset(" ".join(usual["parts"].values()).split()),
        pattern(usual["bookkeeping"]),
    )


def _key(text: str) -> str:
    return re.sub(r"[^\w✓✔●]|_", "", tidy(text).casefold().translate(_FOLDED))


def _heading_key(heading: str) -> str:
    text = re.sub(r"[\[({].*?[\])}]", " ", " ".join(tidy(heading).replace("∆", "δ").casefold().split()))
    return _key(_TRAILING_UNIT.sub("", text.strip()))


def is_blank(cell: str | float) -> bool:
    return isinstance(cell, str) and len(cell) < 6 and tidy(cell).lower() in _BLANKS


@lru_cache(maxsize=10_000)
def meaning(cell: str | float) -> str | None:
    """A kind of outcome in words.toml, "" for a blank, or None for anything else."""
    if not isinstance(cell, str):
        return {0.0: "0", 1.0: "1"}.get(cell)
    if is_blank(cell):
        return ""
    if cell in (">", "→", "->"):
        return "runout"
    if "2" <= cell[0] <= "9":
        return None
    if number := re.fullmatch(r"([01])(?:[.,]0+)?(?:[eE][+-]?0+)?", tidy(cell)):
        return number[1]
    # A doubt is not an outcome, and -1 is not 1.
    return None if len(cell) > 40 or re.search(r"[?\d]", cell) else _words().outcomes.get(_key(cell))


def meaning_in_phrase(text: str) -> str | None:
    """The outcome in such text as `broke at the fillet`; "" if it speaks of none, and None if that is in doubt."""
    text = tidy(text).casefold().translate(_FOLDED)
    found = [outcome for outcome, pattern in _PHRASES if re.search(pattern, text)]
    if found[:1] == ["runout"] and re.search(_PHRASES[-1][1], re.sub(_PHRASES[1][1], "", text)):
        return None  # as of a run-out that was tested again until it broke
    return found[0] if found else ""


def calls_void(text: str, of_a_failure: bool) -> bool:
    """Whether a remark says that a test is not valid, or that a failure was in the grip or was broken off."""
    if len(text) < 2 or (text[-1].isdigit() and " " not in text):  # such as a name or a figure
        return False
    words = re.findall(r"[^\W\d_]+", text[:300])
    if any(meaning(each) == "invalid" for each in (*words, *map(" ".join, pairwise(words)))):
        return True
    plain = tidy(text).casefold().translate(_FOLDED).replace("?", "")
    return of_a_failure and bool(re.search(_PHRASES[0][1], plain)) and not re.search(_PHRASES[2][1], plain)


def legend_in(text: str) -> str | None:
    """What 1 or X means by a legend such as `0 = failure, 1 = run-out`."""
    said = set()
    for mark, word in re.findall(
        r"(?<![\w.,=-])([01xo]) ?[=:] ?([^\W\d][^\d=:,;/)\]]*?)(?= [01xo] ?[=:]|[,;/)\]]|$)", text.lower()
    ):
        if (outcome := meaning(word)) in ("failure", "runout"):
            said.add("failure" if (outcome == "failure") == (mark in "1x") else "runout")
    return said.pop() if len(said) == 1 else None


@lru_cache(maxsize=10_000)
def is_summary(cell: str | float) -> bool:
    if not isinstance(cell, str) or not cell[:1].isalpha() or len(cell) > 40 or cell[-1].isdigit():
        return False
    return bool(_SUMMARY.fullmatch(_heading_key(cell)))


def asks_about(heading: str) -> str | None:
    """The outcome that a mark under this heading affirms, as under `Bruch` or `run-out?`."""
    word = _QUESTION.sub("", _heading_key(re.sub(r"(?i)^no\.", "number", heading)))
    # Laboratories use 1 under `censored` both ways round.
    found = _words().outcomes.get(word) if (len(word) > 2 or word in ("ro", "dl") or not word.isascii()) else None
    return found if found in ("failure", "runout") and "censor" not in word else None


class Role(NamedTuple):
    """What a heading says that its column holds."""

    name: str = ""  # a role in words.toml, or empty for a heading that is not known
    rank: int = 0  # of several columns with one role, the highest is chosen


@lru_cache(maxsize=10_000)
def role_of(heading: str) -> Role:
    if len(heading) > 80:
        return Role()
    key, unit = _heading_key(heading), unit_in(heading, "stress")
    if key in _words().own_roles:
        return Role(_words().own_roles[key], 8)
    if (log := logarithm_in(heading)) and (role := role_of(log[1]).name) in ("stress", "cycles"):
        return Role(role, -1)  # only if the figures themselves are absent
    if asks_about(heading):
        is_a_length = key in ("crack", "riss", "균열") and unit_in(heading, "length")
        return Role("length" if is_a_length else "outcome", 1)
    in_mpa = bool(unit and unit.base == "MPa")
    for role, rank, pattern in _words().roles:
        if pattern.search(key) and not (role == "cycles" and in_mpa):
            return _ranked(heading, role, rank)
    return Role("stress") if unit and _key(heading) in ("mpa", "ksi", "nmm2", "kn", "kgfmm2") else Role()


def _ranked(heading: str, role: str, rank: int) -> Role:
    """A matching heading's role, in which a stress outranks a load, and an amplitude in mm is neither."""
    key = _heading_key(heading)
    if role == "stress" and rank < 9:
        if unit_in(heading, "length"):
            return Role("other")
        unit = unit_in(heading, "stress")
        is_load = unit.base != "MPa" if unit else _LOAD_WORDS.search(key)
        rank += 0 if is_load else 4
    return Role(role, min(rank, 6) if key == "stress" else rank)


def is_bookkeeping(heading: str) -> bool:
    """Whether a heading is of who ran a test, or on which machine."""
    return bool(_words().bookkeeping.search(_heading_key(heading)))


def measure_of(heading: str) -> str:
    """Which figure of the cycle a stress column holds; empty if its heading does not say."""
    key = _heading_key(heading)
    keys = key, key + _key("".join(re.findall(r"[(\[].*?[)\]]", heading)))
    return next((name for name, each in _words().measures.items() if any(map(each.search, keys))), "")


def logarithm_in(heading: str) -> tuple[float, str] | None:
    """The base and the rest of a heading such as `log N`; None if it names no logarithm."""
    found = _LOGARITHM.fullmatch(re.sub(r"(?i)(.+?)[\s,_(\[]+(ln|lg|log(?:10)?)[)\]]?$", r"\2 \1", tidy(heading)))
    return (math.e if found[1] else 10.0, found[2]) if found else None


def unknown_words(heading: str) -> list[str]:
    """The words of a heading that labstair does not know, and that could change what its stresses or cycles mean."""

    def is_known(word: str) -> bool:
        reached = {0}
        for end in range(1, len(word) + 1):
            reached |= {
                end for start in reached if word[start:end] in parts or (any_unit(word[start:end]) and end - start > 1)
            }
        return len(word) in reached or bool(
            re.fullmatch(r"[dδ]?[sσfτnεmp][aorfbn]?(max|amp)?|[xe]", word) or any_unit(word)
        )

    parts, text = _words().parts, tidy(heading).replace("∆", "δ").casefold().translate(_FOLDED)
    if _heading_key(heading) in _words().own_roles:
        text = " ".join(re.findall(r"[(\[].*?[)\]]", text))
    return [word for word in re.findall(r"[^\W\d_]+", text[:200]) if not is_known(word)]
