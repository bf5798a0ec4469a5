import runpy

import numpy as np
import pinocchio as pin
import pytest
from helpers import ROOT, random_state

from surefoot import Controller, SurefootError
from surefoot.model import pinocchio_views
from surefoot.model.description.solids import placed_points
from surefoot.model.terms import Terms

URDF = ROOT / "models/hrp4_class.urdf"


def test_the_urdf_is_what_its_script_writes():
    assert URDF.read_text() == runpy.run_path(ROOT / "models/build_hrp4_class.py")["build"]()


def test_published_figures(robot):
    model = pin.buildModelFromUrdf(str(URDF), pin.JointModelFreeFlyer())
    assert model.nv - 6 == 34
    assert pin.computeTotalMass(model) == pytest.approx(39)
    assert len(robot.joint_names) == 30
    assert robot.com_height == pytest.approx(0.78, abs=0.01)
    upright = pin.neutral(robot.model)
    links = robot.description.links.values()
    points = np.vstack(
        [
            placed_points(k.collisions, robot.frame_pose(k.name, upright).inverse())
            for k in links
            if k.name not in robot.contacts | robot.pads
        ]
    )
    assert points[:, 2].max() - robot.frame_pose("left_foot", upright).translation[2] == pytest.approx(1.51, abs=1e-3)


def test_no_inertia_needs_repair(robot):
    assert robot.repairs == []


def test_soles_lie_on_the_floor_at_home(robot):
    for name, y in (("left_foot", 0.09), ("right_foot", -0.09)):
        assert robot.frame_pose(name).isApprox(pin.SE3(np.eye(3), np.array([0, y, 0])), 1e-9)


def test_the_velocity_terms_equal_pinocchios(robot, random):
    terms, q, v = Terms(robot), *random_state(robot, random, 0.8, 3.0)
    terms.loads.set_payload("left_hand", 2.0, (0.1, 0, 0.02), np.diag([0.01, 0.02, 0.025]))
    terms.update(q, v)
    model, data = terms.model, terms.model.createData()
    assert terms.bias == pytest.approx(pin.nonLinearEffects(model, data, q, v))
    assert terms.centroidal.drift == pytest.approx(
        pin.computeCentroidalMomentumTimeVariation(model, data, q, v, 0 * v).vector
    )
    assert terms.centroidal.momentum == pytest.approx(data.hg.vector)


@pytest.mark.parametrize("shift", [lambda table: table[:, ::-1], lambda table: table[::-1]], ids=["fields", "items"])
@pytest.mark.parametrize("view", ["placement_table", "inertia_table"])
def test_a_pinocchio_with_another_memory_layout_stops_the_first_controller(robot, monkeypatch, view, shift):
    original = getattr(pinocchio_views, view)
    monkeypatch.setattr(pinocchio_views, view, lambda owner: shift(original(owner)))
    pinocchio_views.check_pinocchio.cache_clear()
    with pytest.raises(SurefootError, match=rf"Pinocchio {pin.__version__} .*pip install 'pin>="):
        Controller.load(robot)
