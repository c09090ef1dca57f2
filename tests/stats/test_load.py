import numpy as np
import pytest
from hypothesis import given, strategies as st

from labstair.stats.load import Demand, LoadMeter, Median, Readings, Trend

DEMAND = Demand(amplitude=100, mean=300, tolerance=0.02, overload=0.1, settle=50, last_cycle=10**6)


def readings(gains, every=1):
    return Readings.of((every * n, None, 300 + 100 * g, 300 - 100 * g, g, -g) for n, g in enumerate(gains, 1))


def metered(gains, every=1):
    meter = LoadMeter(DEMAND)
    meter.add(readings(gains, every))
    return meter


@pytest.mark.parametrize("middle", [0, 1e5])
def test_the_median_of_a_long_stream_is_close_and_its_memory_is_bounded(middle):
    values, median = np.random.default_rng(1).normal(middle, 10, 400_000), Median()
    for part in np.split(values, 20):
        median.add(part)
    assert median.value == pytest.approx(np.median(values), abs=0.02)
    assert sum(map(len, median._values)) <= 20_000


def test_a_trend_keeps_one_overload_among_many_readings():
    gains, trend = np.ones(50_000), Trend()
    gains[31_337] = 1.5
    for part in range(0, 50_000, 1000):
        trend.add(readings(gains[part : part + 1000]).after(part))
    assert (len(trend.readings) < 400, trend.readings.amplitude.max()) == (True, 150)


@given(st.lists(st.sampled_from([1, 1, 1, 1.01, 0.9, 1.3, 0.1]), min_size=1, max_size=60), st.integers(1, 7))
def test_readings_in_any_portions_give_the_same_excursions(gains, size):
    gains = [1] * 5 + gains
    whole, parts = metered(gains, 10), LoadMeter(DEMAND)
    for at in range(0, len(gains), size):
        parts.add(readings(gains, 10)[at : at + size])
    assert [parts.excursions(end) for end in (None, 700)] == [whole.excursions(end) for end in (None, 700)]
    assert whole.excursions_until_now.cycles == 10 * sum(abs(each - 1) > 0.02 for each in gains)


def test_a_load_that_is_still_rising_is_not_yet_wrong():
    assert not metered(np.linspace(0.5, 0.6, 40)).set_up_wrongly
    assert metered([0.79, 0.9] + [0.93] * 25).set_up_wrongly


def test_a_low_end_is_an_excursion_unless_it_is_the_break():
    assert metered([1] * 1000 + [0.5] * 20).excursions(None).cycles == 20
    assert metered([1] * 1000 + [0.5] * 20).excursions(1020).cycles == 0
    assert metered([1] * 1000 + [0.5] * 200).excursions(1200).cycles == 200


def test_a_load_that_sags_is_no_overload():
    assert DEMAND.beyond(Readings.of([(1, None, 0, 0, None, None)])) < 0
