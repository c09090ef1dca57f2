"""Refusals: what was wrong, and beside it what to do."""

import difflib
import errno
from collections.abc import Iterable
from typing import Any

from labstair.base._messages import English, Hint, Message, Phrase, Setting, Text, _, in_english, labelled, sentences
from labstair.base._spelling import as_keyword


class LabstairError(Exception):
    """Something the user can put right. The message names the cause and what to do."""

    _message: Text = ""
    _hints: tuple[Hint, ...] = ()

    def __init__(self, *parts: object) -> None:
        """Takes the message, and then any hints."""
        self._hints = tuple(part for part in parts if isinstance(part, Hint))
        rest = [part for part in parts if not isinstance(part, Hint)]
        super().__init__(*(str(part) if isinstance(part, Phrase) else part for part in rest))
        self._message = rest[0] if len(rest) == 1 and isinstance(rest[0], Phrase | English) else super().__str__()

    def _cause(self) -> Text:
        return self._message

    def __str__(self) -> str:
        return in_english(explanation(self), as_keyword)

    def __reduce__(self) -> tuple[Any, ...]:
        # Subclasses take other arguments, so a copy is filled in without calling __init__.
        return _blank_error, (type(self), self.args), vars(self)


def _blank_error(kind: type[LabstairError], args: tuple[object, ...]) -> LabstairError:
    return kind.__new__(kind, *args)


def explanation(error: LabstairError) -> Text:
    """All that a refusal says, for a face to render: its cause, and then its hints."""
    return sentences(error._cause(), *error._hints)


def hints_of(error: LabstairError) -> tuple[Hint, ...]:
    """What can be done about a refusal."""
    return error._hints


def prefixed(label: Text, error: LabstairError) -> tuple[Text, ...]:
    """The arguments for a new refusal that says the same under a label, such as a file's name."""
    return labelled(label, error._cause()), *error._hints


class FieldError(LabstairError):
    """A refused value, with the key of the field that holds it, so that a face can point at it."""

    def __init__(self, key: str, *parts: Text, label: Text = "") -> None:
        """`label` names the field to a reader who is not shown its key."""
        super().__init__(*parts)
        self.key = key
        self.label = label

    def _cause(self) -> Text:
        return labelled(self.label, self._message)

    def name_as_setting(self) -> None:
        """Name the field by its option or keyword, for a face that offers it as one."""
        self.label = Setting(self.key)


def nearest_name(word: str, known: Iterable[str]) -> Message:
    """A sentence that says what to write in place of a name which is not among the known ones."""
    names = sorted(known)
    if close := difflib.get_close_matches(word, names, n=1):
        return _("Did you mean {name}?", name=close[0])
    return _("Use one of: {names}.", names=", ".join(names))


def cause_of(error: Exception) -> str:
    """Why the system refused, as a value for a message. The system itself gives the usual causes only in English."""
    usual = {
        errno.ENOENT: _("No such file or directory"),
        errno.EACCES: _("Permission denied"),
        errno.EISDIR: _("Is a directory"),
        errno.ENOSPC: _("No space left on device"),
        errno.EROFS: _("Read-only file system"),
    }
    told = str(getattr(error, "strerror", None) or error)
    known = usual.get(getattr(error, "errno", 0))
    return English(known) if known and str(known) == told else told
