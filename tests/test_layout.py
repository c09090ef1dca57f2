"""What import-linter cannot see."""

import ast
import functools
import re
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.bare_english import SOURCES as ALL_SOURCES
from tests.support import ROOT

SOURCES = sorted((ROOT / "labstair").rglob("*.py"))


@pytest.mark.parametrize(
    ("importer", "module", "allowed"),
    [
        ("labstair.cli._run", "labstair.cli._options", True),
        ("labstair.campaign.actions", "labstair.campaign._record", True),
        ("labstair.cli._run", "labstair.campaign", True),
        ("labstair.cli._run", "labstair.campaign._record", False),
        ("labstair.analysis.life._sn", "labstair.analysis._series", False),
        ("labstair.files._import", "labstair.files.reading._table", False),
        ("labstair_drivers._cub5._driver", "labstair_drivers._transport", True),
        ("labstair_drivers._transport", "labstair.machine._profile", False),
    ],
)
def test_the_contract_knows_a_private_module(importer, module, allowed):
    pytest.importorskip("importlinter")
    from tests.interfaces import may_import

    assert may_import(importer, module) == allowed


def test_no_folder_holds_over_25_files():
    folders = {path.parent for path in SOURCES}
    assert [each for each in folders if sum(path.is_file() for path in each.iterdir()) > 25] == []


@functools.cache
def strings_in(path):
    return [
        node.value
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]


def test_only_the_command_line_spells_an_option():
    spelling = [
        path.name
        for path in SOURCES
        if any(re.search(r"(?<![\w-])--[a-z]{3}", each) for each in strings_in(path)) and path.parent.name != "cli"
    ]
    assert spelling == ["_results.py", "_spelling.py"]  # whose docstrings name an option


def test_only_its_class_knows_a_rule_or_a_loading_by_name():
    def naming(*names):
        translated = {"_choice.py"}  # it lists the words of every choice
        return {path.name for path in SOURCES if set(names) & set(strings_in(path))} - translated

    assert naming("iacs", "adaptive") == {"_rules.py", "_levels.py", "_evaluations.py"}  # a type, and a namesake
    assert naming("cantilever", "four-point", "torsion") == {"_loading.py", "_profile.py"}
    assert naming("axial") == {"_loading.py", "_profile.py", "_inference.py"}  # which offers it in a hint


def test_no_function_is_over_20_in_cyclomatic_complexity():
    cc_visit = pytest.importorskip("radon.complexity").cc_visit
    functions = ((path.name, each) for path in ALL_SOURCES for each in cc_visit(path.read_text(encoding="utf-8")))
    assert [(name, each.name) for name, each in functions if each.complexity > 20] == []


def test_no_two_classes_have_one_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in ALL_SOURCES)
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


def test_no_modules_import_each_other_in_a_circle():
    """Imports for types and within functions count too: a reader has to follow them."""
    names = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in SOURCES}
    imports = {
        name: {
            imported
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom)
            for imported in (node.module, *(f"{node.module}.{each.name}" for each in node.names))
            if imported in names
        }
        for name, path in names.items()
    }
    assert len(list(TopologicalSorter(imports).static_order())) == len(names)  # it raises at a circle


def test_only_the_profile_knows_the_name_of_the_driver_for_work_by_hand():
    assert [path.name for path in SOURCES if "manual" in strings_in(path)] == ["_profile.py"]
