import contextlib
import json
import re
from html.parser import HTMLParser

import pytest
from PIL import Image

from labstair import LabstairError
from labstair.analysis import series_of
from labstair.analysis.strength import analyse_strength
from labstair.campaign import actions, correct, events
from labstair.files import add_events
from labstair.present import Chart, trace
from labstair.present.strength import staircase_chart
from labstair.report import browser, chart_file
from labstair.store import CampaignFile, read_record
from tests import published
from tests.files.saving import written
from tests.support import blank_record, labstair, new_campaign, posix_only, stored, table_of, then, with_results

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
    details = "--detail", "surface finish=polished", "--detail", "Material=x"
    page = Page(db := eventful(tmp_path / "c.db"), *details, "--full")
    result = json.loads(labstair("analyze", db, "--json").stdout)
    in_order = [
        *("합금강 </style><i>; x", "Result", f"{result['bounds']['calibrated']:.1f} MPa", "Verification", "Conditions"),
        *("Surface finish polished", "Specimens", *HOSTILE[:2], "421,000", *HOSTILE[2:], "Dixon-Mood working"),
        *("Dixon and Mood (1948)", f"{result['bounds']['iso12107']:.1f}", "S-N diagram", "oil hot", "digits swapped"),
        *("asked by the surveyor", "Signatures", "End of the report"),
    ]
    assert re.search(".*".join(map(re.escape, in_order)), page.text)
    assert (page.tags.count("svg"), {"script", "i", "img", "link"} & set(page.tags)) == (4, set())
    assert not re.search(r'(src|href)="[^#]|url\([^#]|@import|SIMULATED|INTERIM', page.html)


@pytest.mark.parametrize(("outcomes", "boxes"), [("OOXXOXOOXXXO", ["verdict"]), ("OXOXOXOXOXOX", [])])
def test_the_short_report_has_one_figure_one_chart_and_one_method(tmp_path, outcomes, boxes):
    plan = {"machine": "manual-servo", "operator": "root", "stress_ratio": 0.1, "tensile_strength": 1100}
    page = Page(stored(tmp_path / "c.db", with_results(blank_record(**plan), outcomes), **plan))
    assert (re.findall('<p class="(verdict|doubt)"', page.html), page.tags.count("svg")) == (boxes, 1)
    assert ("There is no valid design strength" in page.text) == (not boxes)
    assert not re.search(r"ISO 12107|Hueck|manual-servo|root|JSON|--\w", page.text)
    assert (page.text.count("conformity"), "Force kN Mean kN" in page.text) == (1, True)


def test_a_pause_is_listed_with_its_cause_and_its_resumption(tmp_path):
    record = blank_record()
    run = [events.Confirmed(1, "", 0), events.Prepared(1), events.Started(1)]
    record = then(record, [actions.mount(record, actions.nominal_values(record)), *run])
    record = then(record, [events.StopAsked("oil change"), events.Stopped(1, 5000), *run])
    assert re.search(r"paused at 5,000 cycles: oil change \(resumed 20", Page(stored(tmp_path / "c.db", record)).text)


def test_a_final_report_is_recorded_and_the_next_that_differs_replaces_it(tmp_path):
    db = stored(tmp_path / "c.db", with_results(blank_record(), "OOXXOXOOXX"))
    assert ("INTERIM" in Page(db).text, issues(db)) == (True, [])
    labstair("close", db, "--reason", "no bars", "--signed-by", "a signer")
    assert ("DRAFT" in Page(db, "--draft").text, issues(db)) == (True, [])
    first = Page(db).text
    assert re.search("Issued on.*The campaign ended early. 10 of 12 planned tests are done. Reason: no bars", first)
    assert "a signer Campaign closed" in first
    assert ("Revision" in Page(db, "--full").text, issues(db)) == (False, [1])
    add_events(db, lambda record: correct(record, 9, {"outcome": "runout", "cycles": "", "why": "wrong key"}))
    second = Page(db, "--detail", "Heat=H-2").text
    changes = r"Changes since.*Mean strength: \S+ MPa -> .*wrong key Heat: \(none\) -> H-2"
    assert re.search(f"Revision 2, replaces revision 1 of.*{changes}", second)
    assert (Page(db, "--detail", "Heat=H-2").text, issues(db)) == (second, [1, 2])
    assert ("Revision 3" in Page(db, "--evaluation", "hueck").text, issues(db)) == (True, [1, 2, 3])


def issues(db):
    return [each.event.revision for each in read_record(db).trail if isinstance(each.event, events.Issued)]


def test_a_report_that_cannot_be_recorded_says_so(tmp_path):
    with CampaignFile(db := stored(tmp_path / "c.db", with_results(blank_record(), "OOXXOXOOXXXO"))):
        assert ("This issue is not recorded" in Page(db).text, issues(db)) == (True, [])


def test_the_laboratory_is_typed_once_and_a_campaign_keeps_what_it_was_given(tmp_path):
    Image.new("RGB", (30, 9), "navy").save(logo := tmp_path / "logo.png")
    earlier = new_campaign(tmp_path / "earlier.db", machine="manual-servo")
    labstair("laboratory", "laboratory=Lab 2", "--logo", logo)
    labstair("laboratory", "--machine", "manual-servo", "Machine=Frame 3", "Calibration=May")
    own, other = (new_campaign(tmp_path / f"{each}.db", machine=each) for each in ("manual-servo", "sim-servo"))
    assert "Calibration  November" in labstair("laboratory", "--machine", "manual-servo", "Calibration=November").stdout
    assert re.search("Laboratory Lab 2.*Machine Frame 3.*Calibration May", Page(own).text)
    assert re.search("Laboratory Lab 2.*Calibration November", Page(earlier).text)
    assert ("Frame 3" in Page(other).text, Page(other).tags.count("img")) == (False, 1)
    assert "Lab 2" in Page(written(tmp_path, table_of(published.S34MNV))).text
    assert "belongs to one campaign" in labstair("laboratory", "Heat=H-1").stderr
    assert "--machine" in labstair("laboratory", "Calibration=May").stderr


def has_a_browser():
    with contextlib.suppress(LabstairError):
        return browser()
    return False


@pytest.mark.skipif(not has_a_browser(), reason="there is no Edge or Chrome")
def test_a_campaign_that_went_wrong_prints_on_three_pages(tmp_path):
    assert labstair("report", eventful(tmp_path / "c.db"), "-o", pdf := tmp_path / "시험 1.pdf").exit_code == 0
    assert len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) == 3


@posix_only
def test_a_pdf_needs_a_browser_and_one_that_fails_records_no_issue(tmp_path, monkeypatch):
    db = stored(tmp_path / "c.db", with_results(blank_record(), "OOXXOXOOXXXO"))
    monkeypatch.setenv("PATH", str(tmp_path))
    if not has_a_browser():
        assert "this PC has neither. End the name" in labstair("report", db, "-o", tmp_path / "r.pdf").stderr
    written(tmp_path, "#!/bin/sh\nexit 1\n", "chrome").chmod(0o755)
    assert "did not print the report. End the name" in labstair("report", db, "-o", tmp_path / "r.pdf").stderr
    assert (issues(db), (tmp_path / "r.pdf").exists()) == ([], False)


def test_simulated_data_is_marked_in_the_margin_and_in_each_plot(tmp_path):
    page = Page(stored(tmp_path / "c.db", with_results(blank_record(), "OXOXX")), "--full")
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
    text = Page(stored(tmp_path / "c.db", record, **plan), "--model", "semilog", "--full").text
    assert re.search(
        "Result.*S = .*Conditions.*Life at a stress.*Life distributions.*B10.*Crack growth.*32 crack readings", text
    )
    assert "Dixon-Mood" not in text
    assert "None is recorded. Not listed: 32 planned holds" in text


def test_what_was_not_observed_is_not_shown_as_measured(tmp_path):
    table = written(tmp_path, table_of(published.S34MNV))
    assert "296.3" in Page(table).text
    labstair("import", table, tmp_path / "c.db", "--example", "s34mnv", "--machine", "manual-servo")
    text = Page(tmp_path / "c.db").text
    assert "1 S01 283 – – run-out – – imported" in text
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
    [("-o r.doc", ".html"), ("-o r.html --detail x", "--detail"), ("-o no/r.html", "Cannot write")],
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
    assert re.search("report R-9.*Customer 울산 <Forge> Order Received Heat\\* H-12.*Conditions.*Furnace 3", page.text)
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
