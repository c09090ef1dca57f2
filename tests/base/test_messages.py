"""Messages: whole sentences with named values, which each face renders in its own language and spelling."""

import ast
import gettext
import os
import pickle
import shlex
import subprocess

import pytest
from hypothesis import given, strategies as st

from labstair.base import (
    Code,
    Command,
    Hint,
    LabstairError,
    Notice,
    Setting,
    _,
    as_keyword,
    as_option,
    explanation,
    ngettext,
    render,
    speaking,
    wording,
)
from labstair.base._messages import _PLACEHOLDER
from labstair.base._spelling import quoted_for_windows
from labstair.tui.panels import as_key
from tests.bare_english import MARKERS, SOURCES, bare_english
from tests.support import ROOT, labstair, new_campaign, posix_only


def marked_calls(path):
    calls = (node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, ast.Call))
    return [call for call in calls if ast.unparse(call.func) in MARKERS]


def templates_of(call):
    given = call.args[: 2 if ast.unparse(call.func) == "ngettext" else 1]
    return [each.value for each in given if isinstance(each, ast.Constant)]


def test_no_english_stands_outside_a_message():
    found = [f"{path.relative_to(ROOT)}:{node.lineno}" for path in SOURCES for node in bare_english(path)]
    assert found == []


def test_the_search_for_bare_english_finds_some(tmp_path):
    (tmp_path / "a.py").write_text('say(_("It ran."), f"It has {n} cycles.", "the end is near")\n')
    assert len(list(bare_english(tmp_path / "a.py"))) == 2


def test_babel_extracts_every_template_with_its_default_keywords():
    extract_from_file = pytest.importorskip("babel.messages.extract").extract_from_file
    for path in SOURCES:
        extracted = [message for __, message, *__ in extract_from_file("python", path)]
        found = {each for message in extracted for each in (message if isinstance(message, tuple) else [message])}
        assert {each for call in marked_calls(path) for each in templates_of(call)} <= found, path


def test_every_template_names_just_the_values_that_it_is_given():
    wrong = []
    for path in SOURCES:
        for call in marked_calls(path):
            given = {each.arg for each in call.keywords}
            if ast.unparse(call.func) == "N_" or None in given or not (templates := templates_of(call)):
                continue
            named = {name for template in templates for name, __ in _PLACEHOLDER.findall(template)}
            if named - {"count"} != given - {"count"} or (len(templates) == 1 and named != given):
                wrong.append(f"{path.name}:{call.lineno}")
    assert wrong == []


def test_no_template_is_built_and_no_text_is_multiplied_by_a_condition():
    wrong = []
    for path in SOURCES:
        tree = ast.parse(path.read_text(encoding="utf-8"))
        wrong += [(path.name, c.lineno) for c in marked_calls(path) if isinstance(c.args[0], ast.JoinedStr | ast.BinOp)]
        for node in ast.walk(tree):
            rebinds_the_marker = isinstance(node, ast.Name) and node.id == "_" and isinstance(node.ctx, ast.Store)
            if is_text_times_condition(node) or (rebinds_the_marker and marked_calls(path)):
                wrong.append((path.name, node.lineno))
    assert wrong == []


def is_text_times_condition(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    text = isinstance(node.left, ast.JoinedStr) or isinstance(getattr(node.left, "value", None), str)
    condition = isinstance(node.right, ast.Compare | ast.BoolOp) or ast.unparse(node.right).startswith(("bool(", "not"))
    return text and (condition or any(each.isalpha() for each in ast.unparse(node.left)[2:]))


class Catalogue(gettext.NullTranslations):
    def __init__(self, entries):
        super().__init__()
        self.entries = entries

    def gettext(self, message):
        return self.entries.get(message, message)

    def ngettext(self, singular, plural, count):
        return self.entries[singular][min(count, 3) - 1]


def test_a_message_is_rendered_late_with_the_language_s_own_order_and_plurals():
    ran = _("{name} ran for {cycles:,} cycles.", name="{S1}", cycles=2_000_000)
    bars = [ngettext("{count} bar", "{count} bars", count) for count in (1, 2, 5)]
    entries = {
        ran.template: "{cycles:,} 회, {name}.",
        "{count} bar": ("{count} pręt", "{count} pręty", "{count} prętów"),
    }
    with speaking(Catalogue(entries)):
        assert [render(each) for each in (ran, *bars)] == ["2,000,000 회, {S1}.", "1 pręt", "2 pręty", "5 prętów"]
    assert [render(each) for each in (ran, bars[1])] == ["{S1} ran for 2,000,000 cycles.", "2 bars"]


@pytest.mark.parametrize("faulty", ["{nome}", "{name:d}"])
def test_a_faulty_translation_gives_way_to_the_english(faulty):
    with speaking(Catalogue({"{name} broke.": faulty})):
        assert render(_("{name} broke.", name="S1")) == "S1 broke."


def test_each_face_spells_what_to_do_and_a_report_does_not():
    hint = Hint(_("Widen the range."), Setting("scatter", "3 to 9%"))
    notice, refusal = Notice(Code.NO_EFFECT, _("It is wide."), hint), LabstairError(_("It is wide."), hint)
    for text in (wording(notice), explanation(pickle.loads(pickle.dumps(refusal)))):
        assert render(text) == "It is wide."
        assert render(text, as_key) == "It is wide. Widen the range. (key b)"
        assert render(text, as_keyword) == 'It is wide. Widen the range. (scatter="3 to 9%")' == notice.text
        assert "(--scatter " in render(text, as_option)
    assert str(refusal) == notice.text


@posix_only
@given(st.text(st.sampled_from("a $`'\"\\(); &|*~!#=\u00e9"), min_size=1, max_size=12))
def test_a_shell_hands_an_offered_value_back_as_it_is(value):
    line = as_option(Setting("where", value))
    assert shlex.split(line) == ["--where", value]
    echoed = subprocess.run(["sh", "-c", f"printf '%s\\n' {line}"], capture_output=True, encoding="utf-8", check=True)
    assert echoed.stdout == f"--where\n{value}\n"
    assert shlex.split(as_option(Command("run", value))) == ["labstair", "run", value]


@pytest.mark.parametrize(
    ("word", "quoted"),
    [("3-5%", "3-5%"), ("a b&c", '"a b&c"'), ("D=$(x)", '"D="$"(x)"'), ("%PATH% x", '""^%"PATH"^%" x"')],
)
def test_windows_shells_expand_nothing_in_an_offered_value(word, quoted):
    assert quoted_for_windows(word) == quoted


def test_a_user_s_text_is_never_rewritten(tmp_path):
    path = new_campaign(tmp_path / "c.db")
    for name in ("⟦zz⟧", "{name}", "--like"):
        assert f"'{name}'" in labstair("observe", path, "--", name).stderr
    rows = "".join(f"{d},{300 - 20 * n},{(n + 1) * 100_000},F\n" for d in ("$(x)", "`y`") for n in range(3))
    (tmp_path / "t.csv").write_text("D,stress,cycles,result\n" + rows)
    offered = "--where " + ('"A="$"(x)"' if os.name == "nt" else "'A=$(x)'")
    assert offered in labstair("sn", tmp_path / "t.csv", "--json").stdout.replace('\\"', '"')
