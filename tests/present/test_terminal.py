from rich.cells import cell_len

from labstair import present
from labstair.base import Notice, as_option
from labstair.present import Facts, Notices, Paragraph, Part, Table


def as_text(blocks):
    return present.as_text(blocks, as_option)


def test_hangul_keeps_to_its_column():
    lines = as_text([Table(["name", "cycles"], [["시편 가-1", "5"], ["S2", "120,000"]])]).splitlines()
    assert lines[1] == "시편 가-1        5"
    assert set(map(cell_len, lines)) == {18}


def test_users_text_is_no_markup():
    text = "[red]x[/] :smile: \\[b]"
    blocks = [Paragraph(text), Facts([(text, text)]), Notices([Notice("x", text)]), Table([text], [[text]])]
    assert as_text([Part("key", text, *blocks)]).count(text) == 7


def test_a_narrow_terminal_wraps_sentences_and_never_a_table(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    row = ["a long name of a specimen", "10,000,000", "20,000,000"]
    *sentence, _, last = as_text([Paragraph("word " * 20), Table(["", "", "b"], [row])]).splitlines()
    assert (max(map(len, sentence)) <= 30, last) == (True, "  ".join(row))


def test_an_empty_part_has_no_heading():
    assert (
        as_text([Part("a", "Empty", Paragraph(""), Table(["x"], []), None), Part("b", "Full", Paragraph("x"))])
        == "Full\n  x"
    )
