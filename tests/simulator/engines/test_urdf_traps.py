"""Each thing that makes engines and Pinocchio read a URDF differently."""

import contextlib

import numpy as np
import pytest
from biped import CONTACTS, Biped
from urdf_traps import (
    MASS,
    TRAPS,
    with_locked_elbows,
)

from surefoot import Controller, Robot
from surefoot_sim.engines import Stage, make_engine
from surefoot_sim.engines.agreement import free_flight_error


@pytest.mark.parametrize("name", TRAPS)
def test_engines_and_model_agree(name, tmp_path, random):
    spoil, note = TRAPS[name]
    spoil(biped := Biped())
    robot = Robot.from_urdf(biped.write(tmp_path), contacts=CONTACTS)
    model = robot.model
    assert robot.mass == pytest.approx(MASS, rel=1e-3)
    assert model.nq == model.nv + 1
    assert (model.lowerPositionLimit <= robot.home)[7:].all()
    assert (robot.home <= model.upperPositionLimit)[7:].all()
    for engine_name in ("pybullet", "mujoco"):
        with contextlib.closing(make_engine(engine_name, Stage.empty(robot, 1e-3))) as engine:
            assert engine.mass() == pytest.approx(robot.mass, rel=1e-6)
            assert free_flight_error(robot, engine, random) < 1e-5
    assert sum(note in line for line in robot.repairs) == 1 if note else robot.repairs == []
    assert Controller.load(robot).step(robot.home, np.zeros(model.nv)).status == "ok"


def test_an_edited_file_is_not_served_from_a_cache(tmp_path):
    biped, masses = Biped(), []
    for mass in ("5.5", "7.5"):
        biped.find("link", "base", "inertial/mass").set("value", mass)
        robot = Robot.from_urdf(biped.write(tmp_path), contacts=CONTACTS)
        with contextlib.closing(make_engine("pybullet", Stage.empty(robot, 1e-3))) as engine:
            masses.append(engine.mass())
    assert masses == pytest.approx([MASS, MASS + 2])


def test_equal_limits_and_following_a_fixed_joint_lock_a_joint(cli, tmp_path):
    bent = Robot.from_urdf(Biped().write(tmp_path), contacts=CONTACTS, home={"a_elbow": -0.5, "b_elbow": -0.3})
    robot = Robot.from_urdf(urdf := with_locked_elbows().write(tmp_path), contacts=CONTACTS)
    assert {*bent.joint_names} - {*robot.joint_names} == {"a_elbow", "b_elbow", "b_shoulder_roll"}
    for link in ("a_elbow_link", "b_elbow_link"):
        assert robot.frame_pose(link).isApprox(bent.frame_pose(link))
    assert cli("init", urdf)[0] == 0
    assert Robot.load("robot.yaml").joint_names == robot.joint_names
