import json
import re
from html.parser import HTMLParser

import pytest
from PIL import Image

from labstair.analysis import series_of
from labstair.analysis.strength import analyse_strength
from labstair.campaign import actions, correct, events
from labstair.present import Chart, trace
from labstair.present.strength import staircase_chart
from labstair.report import chart_file
from tests import published
from tests.files.saving import written
from tests.support import blank_record, labstair, new_campaign, stored, table_of, then, with_results

HOSTILE = ("=1+1", "<b>", "[red]", "시편 가-1", "</style><script>x</script>", "{{ 7*7 }}")


class Page(HTMLParser):
    def __init__(self, source, *options):
        super().__init__()
        result = labstair("report", source, "-o", source.with_suffix(".html"), *options)
        assert result.exit_code == 0, result.stderr
        self.html, self.tags, self.pieces = source.with_suffix(".html").read_text(encoding="utf-8"), [], []
        self.feed(self.html)
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        if self.tags and self.tags[-1] != "style":
            self.pieces.append(data)


def eventful(path):
    plan = {"material": "합금강 </style><i>", "machine": "manual-servo", "specimens": 8, "verify": 1}
    record = blank_record(**plan)
    for name, failed in zip(HOSTILE, (False, True, True, False, False, True), strict=True):
        record = then(record, actions.mount(record, {"name": name, "diameter": "11.98"}))
        record = then(record, events.Interrupted(len(record.specimens), 5000, "oil hot")) if name == "<b>" else record
        result = (
            {"outcome": "failure", "cycles": "412000", "reason": "파단: 중앙부"} if failed else {"outcome": "runout"}
        )
        record = then(record, actions.end(record, result))
    record = then(record, correct(record, 2, {"cycles": "421000", "why": "digits swapped"}))
    record = then(record, actions.override(record, {"level": "283", "why": "asked by the surveyor"}))
    return stored(path, with_results(record, "O-XO"), **plan)


def test_a_campaign_s_report(tmp_path):
    page = Page(db := eventful(tmp_path / "c.db"), "--detail", "surface finish=polished", "--detail", "Material=x")
    result = json.loads(labstair("analyze", db, "--json").stdout)
    in_order = [
        *("Result", "합금강 </style><i>; x", f"{result['bounds']['calibrated']:.1f} MPa", "Conditions"),
        *("Surface finish polished", "Specimens", *HOSTILE[:2], "421,000", *HOSTILE[2:], "Dixon-Mood working"),
        *(f"{result['bounds']['iso12107']:.1f}", "Verification", "S-N diagram", "oil hot", "digits swapped"),
        *("asked by the surveyor", "Dixon and Mood (1948)", "not checked against", "Signatures"),
    ]
    assert re.search(".*".join(map(re.escape, in_order)), page.text)
    assert (page.tags.count("svg"), {"script", "i", "img", "link"} & set(page.tags)) == (4, set())
    assert not re.search(r'(src|href)="[^#]|url\([^#]|@import|SIMULATED|INTERIM', page.html)


def test_simulated_data_is_marked_in_the_margin_and_in_each_plot(tmp_path):
    page = Page(stored(tmp_path / "c.db", with_results(blank_record(), "OXOXX")))
    assert 'content: "' + "".join(f"\\{ord(letter):06x}" for letter in "SIMULATED DATA") in page.html
    assert [svg.count("SIMULATED") for svg in re.findall("(?s)<svg.*?</svg>", page.html)] == [1] * 4
    assert "INTERIM: 5 of 12" in page.text


def test_lives_and_cracks(tmp_path):
    plan = {"phases": "life", "life_levels": [400, 360], "life_specimens": 4, "crack_every": 10_000}
    record = blank_record(**plan)
    for number in range(1, 9):
        record = then(record, actions.mount(record, actions.nominal_values(record)))
        life = round(5e4 * (400 / record.current.level) ** 8 * (1 + number / 9))
        for share in (0.3, 0.5, 0.7, 0.9):
            record = then(record, events.Stopped(number, round(share * life)))
            record = then(record, events.CrackMeasured(number, round(share * life), 0.5 + 4 * share**2))
        record = then(record, actions.end(record, {"outcome": "failure", "cycles": str(life)}))
    text = Page(stored(tmp_path / "c.db", record, **plan), "--model", "semilog").text
    assert re.search(
        "Result.*S = .*Conditions.*S-N curve.*Life distributions.*B10.*Crack growth.*32 crack readings", text
    )
    assert "Dixon-Mood" not in text
    assert "None is recorded. Not listed: 32 planned holds" in text


def test_what_was_not_observed_is_not_shown_as_measured(tmp_path):
    table = written(tmp_path, table_of(published.S34MNV))
    assert "296.3" in Page(table).text
    labstair("import", table, tmp_path / "c.db", "--example", "s34mnv", "--machine", "manual-servo")
    text = Page(tmp_path / "c.db").text
    assert "1 S01 283 283 – – run-out – – imported" in text
    assert "Tested Valid tests" in text


@pytest.mark.parametrize(
    "rows",
    [
        "300,failure,",
        "300,runout,2e6",
        "300,invalid,",
        ",failure,1e5\n,failure,2e5\n,failure,4e5\n,runout,1e6",
        "0.016,failure,168\n0.0067,failure,1000\n0.0018,failure,4730",
        "1,runout,\n1.2,runout,\n4.2,failure,\n3.4,runout,\n3.8,runout,\n3.6,failure,",
        "300,failure,0\n280,runout,0",
        "1e-9,failure,1\n1e14,runout,1e14",
    ],
)
def test_thin_data_still_gives_a_report(tmp_path, rows):
    assert "Signatures" in Page(written(tmp_path, f"stress,outcome,cycles\n{rows}\n")).text


def test_a_campaign_with_no_specimen(tmp_path):
    assert "No specimen has been mounted" in Page(new_campaign(tmp_path / "c.db")).text


@pytest.mark.parametrize(
    ("options", "words"),
    [("-o r.pdf", ".html"), ("-o r.html --detail x", "--detail"), ("-o no/r.html", "Cannot write")],
)
def test_refusals(tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    assert words in labstair("report", new_campaign(tmp_path / "c.db"), *options.split()).stderr


def test_details_and_a_logo_are_kept_in_the_campaign(tmp_path):
    Image.new("RGBA", (3000, 900), "navy").save(logo := tmp_path / "logo.png")
    path = new_campaign(tmp_path / "c.db", detail={"customer": "울산 <Forge>", "Order": "7"}, logo=str(logo))
    logo.unlink()
    assert "H-12" in labstair("details", path, "heat=H-12", "order=", "Report no=R-9", "Furnace=3").stdout
    page = Page(path)
    assert re.search("report R-9.*Customer 울산 <Forge> Order Heat H-12.*Conditions.*Furnace 3", page.text)
    assert page.tags.count("img") == 1
    assert "img" not in (labstair("details", path, "--logo", "none") and Page(path).tags)
    logo.write_text("<svg onload='x'/>")
    assert "Save it as JPEG or PNG" in labstair("details", path, "--logo", logo).stderr


def test_the_staircase_has_the_specimens_own_numbers_and_the_invalid_ones():
    chart = staircase_chart(analyse_strength(series_of(with_results(blank_record(), "O-X-O"))))
    assert {str(each.label): each.x for each in chart.traces[-3:]} == {
        "failure": (3,),
        "run-out": (1, 5),
        "invalid": (2, 4),
    }


def test_a_series_whose_name_begins_with_an_underscore_is_in_the_legend():
    traces = tuple(trace("line", name, [1, 2], [n, n + 1]) for n, name in enumerate(("_lead", "$steel$")))
    picture = chart_file(Chart(title="t", x_title="x", y_title="y", traces=traces), "svg", simulated=False).decode()
    assert all(name in picture for name in ("_lead", "$steel$"))
