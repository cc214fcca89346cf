"""80 °C against jacks that are worse than the model, as the reliability page states it."""

import pytest

from jackguard.hil.campaigns.heat_range import axis_with, peak_c


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sensor", "share", "air_c", "friction"),
    [("ntc", 0.7, 40, 1.3), ("pt1000", 0.7, 20, 1.3), ("ntc", 1.3, 40, 1), ("none", 0.95, 20, 1)],
)
def test_80_degrees_hold_over_the_stated_range(sensor, share, air_c, friction):
    assert 65 < peak_c(axis_with(sensor), share, air_c, 100 + 120 * share, friction) <= 80


def test_they_do_not_hold_at_the_worst_end_with_no_sensor():
    assert peak_c(axis_with("none"), 0.7, 20, 180) > 85
