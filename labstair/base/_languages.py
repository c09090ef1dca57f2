"""The languages: those that labstair ships, those that a laboratory adds, and which one the screens speak."""

import contextlib
import functools
import gettext
import io
import locale
import os
import re
import sys
from collections.abc import Collection, Iterator
from pathlib import Path

from labstair.base._errors import LabstairError, cause_of
from labstair.base._folders import own_folder
from labstair.base._messages import Text, _, render, speak, speaking, spoken
from labstair.base._text import printable

ENGLISH = "en"
MODEL_WRITTEN = _("The translations that come with labstair are model-written. No native speaker has checked them.")
# Translators: The name of your own language, in that language.
_OWN_NAME = _("English")
_SHIPPED = Path(__file__).parents[1] / "locale"
_CODE = re.compile(r"[a-z]{2,3}(_[A-Z]{2})?")


class Language(gettext.NullTranslations):
    """Some catalogues, of which the first that has a message gives it. English has none."""

    def __init__(self, code: str, *compiled: bytes) -> None:
        super().__init__()
        self.code = code
        self._compiled = compiled
        for each in compiled:
            self.add_fallback(gettext.GNUTranslations(io.BytesIO(each)))

    @property
    def name(self) -> str:
        """What it calls itself."""
        with speaking(self):
            name = render(_OWN_NAME)
        return self.code if name == str(_OWN_NAME) and self.code != ENGLISH else name

    @property
    def letters(self) -> str:
        """Each letter that its messages use."""
        # The tables of offsets end before the header's text begins.
        texts = (each.decode(errors="ignore").partition("Content-Type")[2] for each in self._compiled)  # data
        return "".join(filter(str.isalpha, set("".join(texts))))


def shipped_catalogue(code: str) -> Path:
    """The text of a catalogue that comes with labstair. The compiled one lies beside it."""
    return _SHIPPED / code / "LC_MESSAGES" / "labstair.po"


def own_catalogue(code: str) -> Path:
    """Where a laboratory's own catalogue is, or would be. It outlasts an upgrade."""
    return own_folder() / "languages" / f"{code}.po"


def language_codes() -> list[str]:
    """The code of each language that this PC has."""
    shipped = (each.parents[1].name for each in _SHIPPED.glob("*/LC_MESSAGES/labstair.po"))
    own = (each.stem for each in own_catalogue(ENGLISH).parent.glob("*.po"))
    return [ENGLISH, *sorted({each for each in (*shipped, *own) if _CODE.fullmatch(each)} - {ENGLISH})]


def as_code(written: str) -> str | None:
    """The code in a name such as DE, pt-BR or ko_KR.UTF-8; None if it holds none."""
    language, __, country = re.split("[.@]", written.strip())[0].replace("-", "_").partition("_")
    code = f"{language.lower()}_{country.upper()}" if country else language.lower()
    return code if _CODE.fullmatch(code) else None


def _at_hand(written: str) -> str | None:
    """The code of this PC's language for that name. A country's variant falls back on its language."""
    code, codes = as_code(written) or "", language_codes()
    return next((each for each in (code, code.partition("_")[0]) if each in codes), None)


def known_code(written: str) -> str:
    """The code of the language of that name. One that this PC does not have is refused."""
    if code := _at_hand(written):
        return code
    raise LabstairError(
        _(
            "This PC has no language '{name}'. Use one of: {codes}.",
            name=printable(written)[:40],
            codes=", ".join(language_codes()),
        )
    )


def load_language(written: str, *, with_own: bool = True) -> Language:
    """A language, in which the laboratory's own words go before the shipped ones."""
    code, compiled = known_code(written), []
    if with_own and own_catalogue(code).exists():
        compiled.append(_compiled(own_catalogue(code)))
    if shipped_catalogue(code).exists():
        compiled.append(_shipped(code))
    return Language(code, *compiled)


@functools.cache
def _shipped(code: str) -> bytes:
    """A shipped catalogue, compiled. The package's build does that, but a bare checkout has only the text."""
    built = shipped_catalogue(code).with_suffix(".mo")
    return built.read_bytes() if built.exists() else _compiled(shipped_catalogue(code))


def _compiled(path: Path) -> bytes:
    from labstair.base._catalogues import compiled_catalogue  # Babel is slow to load

    return compiled_catalogue(path)


def meant_by(typed: str, messages: Collection[str]) -> str | None:
    """The one of these English messages that was typed, in any of this PC's languages and in any case."""

    def bare(text: str) -> str:
        return text.strip().casefold().rstrip(".")

    def wordings() -> Iterator[gettext.NullTranslations]:
        yield from (Language(ENGLISH), spoken())
        yield from (load_language(code, with_own=False) for code in language_codes())

    return next((each for words in wordings() for each in messages if bare(words.gettext(each)) == bare(typed)), None)


def spoken_code() -> str:
    """The code of the language that is being spoken."""
    return language.code if isinstance(language := spoken(), Language) else ENGLISH


@contextlib.contextmanager
def speaking_everywhere(language: gettext.NullTranslations) -> Iterator[None]:
    """Within the block every thread speaks this language, until another is chosen."""
    before = spoken()
    speak(language)
    try:
        yield
    finally:
        speak(before)


def screen_language() -> tuple[Language, LabstairError | None]:
    """The language that was last chosen on a screen, or else the system's, or else English.

    A faulty catalogue must not keep anyone from a running machine. So it is passed over, and its fault is returned.
    """
    code = next(filter(None, map(_at_hand, (_chosen(), *_system_languages()))), ENGLISH)
    try:
        return load_language(code), None
    except LabstairError as fault:
        return load_language(code, with_own=False), fault


def _choice_file() -> Path:
    return own_folder() / "language.txt"


def _chosen() -> str:
    try:
        return _choice_file().read_text(encoding="utf-8-sig", errors="replace")
    except OSError:
        return ""


def keep_for_the_screens(code: str) -> Text:
    """Make this the screens' language at every later start. Returns why that failed, if it did."""
    try:
        own_folder().mkdir(parents=True, exist_ok=True)
        _choice_file().write_text(code, encoding="utf-8")
    except OSError as error:
        return _("The language is not kept for the next start: {cause}.", cause=cause_of(error))
    return ""


def _system_languages() -> list[str]:
    """The languages that the user has told the system, the first choice first."""
    told = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if sys.platform == "win32" and not told:
        import ctypes

        told = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return told.split(":")
