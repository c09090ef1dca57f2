"""A gettext catalogue as text, which a laboratory can edit. It is checked each time that it is read."""

import contextlib
import io
import re
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, read_po, write_po

from labstair.base._errors import LabstairError
from labstair.base._messages import Text, _, labelled, placeholders_in
from labstair.base._numerals import EXAMPLES, keeps_the_figures
from labstair.base._text import decode, read_bytes

_LARGEST = 10_000_000
_COUNT = {"{count}"}


def read_catalogue(path: Path) -> Catalog:
    """A catalogue, in whatever encoding an editor has saved it."""
    lines = io.StringIO(decode(read_bytes(path, _LARGEST))[0], newline=None).readlines()
    cure = _('Write a message as msgid "English", and on the next line msgstr "your words".')
    for number, line in enumerate(map(str.strip, lines), 1):
        # Babel would cut a letter off such a line, and say nothing.
        if line and not line.startswith("#") and (line.count('"') < 2 or not line.endswith('"')):
            raise LabstairError(_at(path, number, cure))
    _check_each_stands_once(path, lines)
    try:
        catalogue = read_po(lines, ignore_obsolete=True, abort_invalid=True)
    except PoFileError as error:
        raise LabstairError(_at(path, error.lineno + 1, cure)) from None
    except (ValueError, LookupError):
        raise LabstairError(_at(path, 1, _("Its first entry is damaged. Take that entry out."))) from None
    catalogue.charset = "utf-8"
    return catalogue


def _check_each_stands_once(path: Path, lines: list[str]) -> None:
    """Babel would keep the first of two entries, and so pass over a correction that was added at the end."""
    text, seen = "".join(lines), set()
    for entry in re.finditer(r'(?m)^\s*?msgid ((?:".*"\s*)+)', text):
        if (english := re.sub(r'"\s*\n\s*"', "", entry[1].strip())) in seen:
            line = text.count("\n", 0, entry.start(1)) + 1
            raise LabstairError(_at(path, line, _("This message stands further up too. Keep only one of the two.")))
        seen.add(english)


def _at(path: Path, line: int | None, fault: Text) -> Text:
    return labelled(_("{path}, line {line}", path=path, line=line), fault)


def forms_of(texts: str | tuple[str, ...] | list[str] | None) -> list[str]:
    """A message's English or its translation: one text, or one for each form of a plural."""
    return [texts] if isinstance(texts, str) else list(texts or ())


def with_other_values(catalogue: Catalog) -> Iterator[Message]:
    """The translations that do not show just the English message's values. A load or a limit could be lost so."""
    for message in catalogue:
        wanted, forms = placeholders_in(forms_of(message.id)[-1]), forms_of(message.string)
        for form in filter(None, forms if message.id else ()):
            # One form of several may stand for one count alone, and say it in a word.
            spared = _COUNT if len(forms) > 1 and form is forms[0] else set()
            stray_braces = form.count("{") != sum(map(form.count, placeholders_in(form)))
            if placeholders_in(form) - spared != wanted - spared or stray_braces:
                yield message
                break


def compiled_catalogue(path: Path) -> bytes:
    """A catalogue as gettext reads it. One with a faulty translation is refused."""
    catalogue = read_catalogue(path)
    for message in with_other_values(catalogue):
        values = " ".join(sorted(placeholders_in(forms_of(message.id)[-1])))
        fault = _("The translation must show just these values: {values}. Put it right.", values=values)
        no_values = _("This message has no values. Take the curly brackets out.")
        raise LabstairError(_at(path, message.lineno, fault if values else no_values))
    for example in EXAMPLES:
        if (own := catalogue.get(example)) and own.string and not keeps_the_figures(example, str(own.string)):
            fault = _("Write just {example} here, with the marks and in the order of your language.", example=example)
            raise LabstairError(_at(path, own.lineno, fault))
    for message in [each for each in catalogue if each.id and not all(forms_of(each.string))]:
        catalogue.delete(message.id, message.context)  # so that the shipped translation holds
    write_mo(compiled := io.BytesIO(), catalogue)
    return compiled.getvalue()


def unknown_messages(path: Path, like: Path) -> Iterator[Text]:
    """A sentence for each message of a catalogue that a whole one does not have, and that is therefore never used."""
    known = read_catalogue(like)
    for message in read_catalogue(path):
        if message.id and message.id not in known:
            yield _at(path, message.lineno, _("labstair has no such message. Check its English."))


def empty_catalogue(like: Path, code: str) -> bytes:
    """A catalogue for a new language, with the messages of another and none of its translations."""
    catalogue = Catalog(project="labstair", fuzzy=False, header_comment=f"# {code}")
    with contextlib.suppress(ValueError):
        catalogue.locale = code
    for message in filter(lambda each: each.id, read_catalogue(like)):
        empty = ("",) * catalogue.num_plurals if message.pluralizable else ""
        catalogue.add(message.id, empty, message.locations, auto_comments=message.auto_comments)
    write_po(text := io.BytesIO(), catalogue, width=120, include_lineno=False)
    return text.getvalue()
