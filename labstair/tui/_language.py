"""The dialog that switches the screens' language."""

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from labstair.base import MODEL_WRITTEN, LabstairError, _, language_codes, load_language, spoken_code
from labstair.tui._dialog import Dialog
from labstair.tui.panels import words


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
