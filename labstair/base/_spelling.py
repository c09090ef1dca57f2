"""How the command line and Python write a setting. Errors and notices need these, so they lie below the faces."""

import json
import re
import shlex
import sys

from labstair.base._messages import Command, Setting, spoken
from labstair.base._numerals import Numerals, for_typing


def option_name(key: str) -> str:
    """The option for a field's key, such as --one-means for one_means."""
    return "--" + key.replace("_", "-")


def as_option(way: Setting | Command) -> str:
    """The command line's spelling, quoted so that it can be pasted into this system's shell."""
    if isinstance(way, Command):
        return command_line(*way.arguments)
    if way.key == "level":  # no option sets it: it is typed while a campaign runs
        return "/level"
    if way.value is None:
        return option_name(way.key)
    value = for_typing(way.value, spoken()) if isinstance(way.value, Numerals) else way.value
    return f"{option_name(way.key)} {_quoted(value)}"


def as_keyword(way: Setting | Command) -> str:
    """Python's spelling: a keyword argument, with its value as a literal."""
    if isinstance(way, Command):
        return as_option(way)
    return f"`{way.key}`" if way.value is None else f"{way.key}={json.dumps(way.value, ensure_ascii=False)}"


def command_line(*words: object) -> str:
    """A labstair command that can be pasted into this system's shell."""
    return " ".join(["labstair", *(_quoted(str(word)) for word in words)])


def _quoted(word: str) -> str:
    return quoted_for_windows(word) if sys.platform == "win32" else shlex.quote(word)


def quoted_for_windows(word: str) -> str:
    """Quoted for cmd.exe. PowerShell may split such a word, but runs nothing in it."""
    if re.fullmatch(r"[\w.:\\/=+-]+%?", word):
        return word

    def in_quotes(text: str) -> str:
        # A backslash before a quotation mark would escape it.
        return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", text).replace('"', '""') + '"'

    # Even between quotation marks, cmd.exe expands % and PowerShell expands $ and `. So those stand outside.
    outside = {"%": "^%", "$": "$", "`": "`"}
    pieces = re.split(r"([%$`])", word)
    return "".join(outside.get(piece) or in_quotes(piece) for piece in pieces)
