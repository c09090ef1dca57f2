"""TOML files: the shipped ones by name, a laboratory's own by path, each held against a schema."""

import re
import tomllib
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import msgspec
from msgspec import Meta, Struct

from labstair.base._errors import LabstairError, nearest_name
from labstair.base._messages import Text, _, labelled, sentences
from labstair.base._text import decode, read_bytes

Shelf = Literal["machines", "materials", "examples"]
Positive = Annotated[float, Meta(gt=0, le=1e15)]
NotNegative = Annotated[float, Meta(ge=0, le=1e15)]
T = TypeVar("T")

_TOML_LIMIT = 1_000_000


class TomlTable(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A misspelt limit must be an error, not a limit that is silently absent."""


def read_toml(path: Path) -> dict[str, Any]:
    text, encoding = decode(read_bytes(path, _TOML_LIMIT))
    if not encoding and not re.sub(r"""(?m)#[^"'\n]*$""", "", text).isascii():
        raise LabstairError(
            _(
                "{path} is not UTF-8, and its names could be garbled. Open it in Notepad, and save it as UTF-8.",
                path=path,
            )
        )
    # Text pasted from a web page or a word processor brings its own spaces and quotation marks.
    text = "\n".join(text.rstrip("\x1a").splitlines()).replace("\xa0", " ")
    text = re.sub(r'(?m)^([\w .-]+= *)[“„]([^"“”\n]*)[”“]', r'\1"\2"', text)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise LabstairError(
            _(
                '{path} is not valid TOML: {error}. Write one key = value a line, text in straight "quotes", numbers '
                "with a decimal point, and Windows paths in 'single quotes'.",
                path=path,
                error=str(error),
            )
        ) from None


def shipped(shelf: Shelf) -> dict[str, Path]:
    folder = Path(str(resources.files("labstair_profiles"))) / shelf
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def locate(shelf: Shelf, name: str) -> Path:
    """The file of a shipped name. A name that ends in .toml or holds a folder is a path already."""
    if name.lower().endswith(".toml") or re.search(r"[/\\]", name):
        return Path(name)
    known = shipped(shelf)
    if name.lower() not in known:
        unknown = {
            "machines": _("'{name}' is not among the shipped machines.", name=name),
            "materials": _("'{name}' is not among the shipped materials.", name=name),
            "examples": _("'{name}' is not among the shipped examples.", name=name),
        }
        raise LabstairError(
            sentences(unknown[shelf], nearest_name(name, known), _("Or give the path of a .toml file."))
        )
    return known[name.lower()]


def load_shelved(shelf: Shelf, name: str, schema: type[T]) -> T:
    path = locate(shelf, name)
    return checked({"name": path.stem} | read_toml(path), schema, str(path))


def checked(values: dict[str, Any], schema: type[T], source: Text, table: str = "") -> T:
    """Hold TOML values against a schema. A fault is reported by its source and its key."""
    try:
        return msgspec.convert(values, schema)
    except msgspec.ValidationError as error:
        # msgspec gives the kind of fault and its place only as text.
        fault, __, where = str(error).partition(" - at `$")
        keys = [key for key in where.rstrip("`").split(".") if key]
        raise LabstairError(labelled(source, _explained(fault, [table] if table else [], keys, schema))) from None


def _explained(fault: str, table: list[str], keys: list[str], schema: type[Any]) -> Text:
    expected = _type_at(schema, keys)
    if wrong_key := re.fullmatch(r"Invalid enum value (.*) - at `key` in `\$(.*)`", fault):
        place = ".".join(table) + wrong_key[2]
        return _("`{place}` cannot have the key {key}. The manual lists those it can.", place=place, key=wrong_key[1])
    if missing := re.fullmatch(r"Object missing required field `(.*)`", fault, re.DOTALL):
        return _(
            "The key `{key}` is missing. Add it; the manual lists the keys.", key=".".join([*table, *keys, missing[1]])
        )
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", fault, re.DOTALL):
        known = [each.encode_name for each in getattr(expected, "fields", ())]
        key = ".".join([*table, *keys, unknown[1]])
        return sentences(_("`{key}` is not a known key.", key=key), nearest_name(unknown[1], known))
    if not (key := ".".join(table + keys)):
        return f"{fault}."
    if isinstance(expected, msgspec.inspect.LiteralType):
        return sentences(
            _("`{key}` has a value that is not allowed.", key=key), nearest_name("", map(str, expected.values))
        )
    if wanted := re.fullmatch(r"Expected `(float|int|str)(?: \| null)?`, got .*", fault):
        return {
            "float": _("`{key}` must be a number. Correct that key.", key=key),
            "int": _("`{key}` must be a whole number. Correct that key.", key=key),
            "str": _("`{key}` must be text in quotes. Correct that key.", key=key),
        }[wanted[1]]
    return _("`{key}` is wrong: {fault}. Correct that key.", key=key, fault=fault)


def _type_at(schema: type[Any], keys: list[str]) -> msgspec.inspect.Type | None:
    found: Any = msgspec.inspect.type_info(schema)
    for key in keys:
        name, indexed, __ = key.partition("[")
        found = next((field.type for field in getattr(found, "fields", ()) if field.encode_name == name), None)
        if indexed:
            found = getattr(found, "item_type", None)
        if isinstance(found, msgspec.inspect.UnionType):
            found = found.types[0]
    return found  # type: ignore[no-any-return]
