from dataclasses import replace
from datetime import UTC, datetime

import pytest

from labstair.analysis.life import _distributions
from labstair.campaign import CrackMeasured, Entry, Imported, Mounting, SpecimenResult
from labstair.files import create_campaign, read_example
from labstair.machine import load_material
from labstair.store import CampaignFile
from labstair.tui.panels._chart_layout import _ticks
from labstair_drivers._simulator._specimen import SimulatedSpecimen
from tests.support import new_campaign
from tests.tui.piloting import operating


@pytest.fixture
def cracked(tmp_path):
    """Twelve broken plates with their readings, and a run-out."""
    create_campaign(path := tmp_path / "x.db", read_example("ss41") | {"operator": "tester"})
    with CampaignFile(path) as file:
        events = []
        for number, stress in enumerate([66.2, 55.4, 45.1] * 4 + [15], start=1):
            specimen = SimulatedSpecimen.draw(load_material("ss41"), 1, number, stress, 0)
            result = SpecimenResult("failure", specimen.life) if stress > 15 else SpecimenResult("runout", 2_000_000)
            mounting = Mounting(f"[b]{number}", file.record.plan.section, 1, stress)
            events.append(Imported(number, stress, mounting, result, "a test"))
            counts = range(0, result.cycles, result.cycles // 8)
            events += [CrackMeasured(number, n, replace(specimen, cycles=n).crack) for n in counts]
        file.append([Entry(datetime.now(UTC), "tester", event) for event in events])
    return path


async def test_each_page_plots_turns_and_gives_its_figures(cracked):
    async with operating(cracked) as operator:
        await operator.sees("7 Life", "8 S-N", "9 Crack")
        await operator.press("7")
        await operator.sees("plot, 66.2 MPa", "% failed", "plot 1 of 6", "F9")
        await operator.press("left")
        await operator.sees("plot, 45.1 MPa", "plot 6 of 6")
        await operator.press("m")
        await operator.sees("plot 1 of 6", "m next: maximum")
        await operator.press("pagedown")
        await operator.sees("Lives by the correlation method")
        await operator.press("8")
        await operator.sees("Basquin line", "run-out", "m next: Woehler curve")
        assert operator.text.count("→") == 3  # the run-out, its key, and the axis
        await operator.press(*"m" * 8)
        await operator.sees("Monte Carlo life at 55.4 MPa")
        await operator.press("9")
        await operator.sees("Crack length against cycles")
        await operator.press("m", "right")
        await operator.sees("Growth rate", "kgf/mm^1.5")
        await operator.press("right", "right", "right")
        await operator.sees("Prediction, m random, C tied", "measured")


async def test_a_page_waits_for_results_and_follows_them(tmp_path):
    async with operating(new_campaign(tmp_path / "x.db"), speed=1e9) as operator:
        await operator.sees("8 S-N")
        assert "9 Crack" not in operator.text
        await operator.press("8")
        await operator.sees("Nothing to plot", "needs 3 failures")
        await operator.start_specimen("", "")
        await operator.sees("S-N diagram, with no fit")


async def test_a_fault_in_a_fit_leaves_the_screen_standing(cracked, monkeypatch):
    monkeypatch.setattr(_distributions, "level_lives", lambda *_: 1 / 0)
    async with operating(cracked) as operator:
        await operator.sees("7 Life")
        await operator.press("7")
        await operator.sees("Internal error", "ZeroDivisionError", "F9")


def test_a_log_axis_has_round_ticks_at_any_span():
    assert [label for _, label in _ticks(3.9, 7.1, True, 5)] == ["1e4", "1e5", "1e6", "1e7"]
    assert [label for _, label in _ticks(2.4, 2.6, True, 4)] == ["300", "350"]
    assert [label for _, label in _ticks(-9.1, -7.9, True, 4)] == ["1e-9", "2e-9", "5e-9", "1e-8"]
