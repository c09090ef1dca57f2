"""Brings the shipped catalogues up to date with the source, and compiles them: `python -m tests.catalogues`."""

import tomllib

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import write_po

from labstair.base import shipped_catalogue
from labstair.base._catalogues import compiled_catalogue, forms_of, read_catalogue
from tests.bare_english import SOURCES
from tests.support import ROOT

SHIPPED = ("de", "ko")


def source_messages():
    """Every message of the source, and what each shipped machine says of itself."""
    found = Catalog()
    for path in SOURCES:
        place = [(path.relative_to(ROOT).as_posix(), None)]
        for __, message, comments, __ in extract_from_file("python", path, comment_tags=["Translators:"]):
            found.add(message, locations=place, auto_comments=comments)
    for path in sorted(ROOT.glob("profiles/labstair_profiles/machines/*.toml")):
        profile = tomllib.loads(path.read_text(encoding="utf-8"))
        for key in ("description", "status"):
            found.add(profile[key], locations=[(path.relative_to(ROOT).as_posix(), None)])
    return found


def untranslated(catalogue):
    return [each.id for each in catalogue if each.id and (each.fuzzy or not all(forms_of(each.string) or [""]))]


def update(code, messages):
    path = shipped_catalogue(code)
    catalogue = read_catalogue(path)
    catalogue.update(messages, no_fuzzy_matching=True, update_creation_date=False)
    for message in catalogue:
        message.flags.discard("python-format")  # Babel takes "5 % of" for one
    with path.open("wb") as file:
        write_po(file, catalogue, width=120, include_lineno=False, ignore_obsolete=True)
    path.with_suffix(".mo").write_bytes(compiled_catalogue(path))
    print(f"{path}: {len(untranslated(catalogue))} to translate")


if __name__ == "__main__":
    messages = source_messages()
    for code in SHIPPED:
        update(code, messages)
