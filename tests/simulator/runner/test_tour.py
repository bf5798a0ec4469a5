"""The demo needs what it shows off."""

import pytest
from simulated import assert_passes, simulate

from surefoot_sim.results.signals import believed_cone, cone_use


def test_the_tour_passes_as_written():
    assert not assert_passes("tour")["fitted"]


@pytest.mark.parametrize("rows", ["roll", "pitch", "yaw"])
def test_rows_bind_for_half_a_second(rows):
    log, _ = simulate("tour")
    use = cone_use(believed_cone(log, 0), log.wrench_planned[:, 0])[rows]
    assert (use >= 0.999).sum() * log.timestep >= 0.5


@pytest.mark.parametrize("rows", ["zmp", "none"])
@pytest.mark.study
def test_without_yaw_rows_or_the_law_the_foot_turns(rows):
    _, metrics = simulate("tour", f"gains.cone.rows={rows}", "gains.yaw_law.weight=0", "fit=false", "duration=15")
    assert metrics["fell"] or metrics["foot_yaw_deg"] > 5
