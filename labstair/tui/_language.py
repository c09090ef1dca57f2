"""The dialog that switches the screens' language, and what a Korean input method does to the keys."""

import os
import unicodedata

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from labstair.base import MODEL_WRITTEN, LabstairError, Text, _, language_codes, load_language, spoken_code
from labstair.tui._dialog import Dialog
from labstair.tui.panels import words


def is_from_an_input_method(letter: str | None) -> bool:
    """Whether a key is a Hangul letter, or a Latin one in the full width that a Korean input method can give."""
    return unicodedata.name((letter or " ")[0], "").startswith(("HANGUL", "FULLWIDTH"))


def stop_key_warning() -> Text:
    """What to say where an input method of Linux is set up. Its Korean ones take F9 for Hanja unless told not to."""
    warning = _("The Korean input method may keep F9 from labstair. Take F9 out of its Hanja keys, and try it.")
    return warning if os.environ.get("XMODIFIERS") else ""


def language_names() -> dict[str, str]:
    """What each of this PC's languages calls itself, by its code."""
    return {code: _name_of(code) for code in language_codes()}


def _name_of(code: str) -> str:
    try:
        return load_language(code).name
    except LabstairError:
        return code  # choosing it says what is wrong


class LanguageChooser(Dialog[str]):
    """It is dismissed with the code of the language that was picked."""

    manual_page = "how-to/use-another-language"

    def __init__(self) -> None:
        super().__init__(_("Language"))

    def body(self) -> ComposeResult:
        names = language_names()
        yield Static(words(MODEL_WRITTEN), markup=False, id="intro")
        choices = OptionList(*(Option(Content(name), code) for code, name in names.items()), compact=True)
        choices.highlighted = list(names).index(spoken_code()) if spoken_code() in names else 0
        yield choices
        yield Static(
            words(_("This is for the screens. The report has a language of its own.")), markup=False, id="message"
        )

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.answer(event.option.id)
