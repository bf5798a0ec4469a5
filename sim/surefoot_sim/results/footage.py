"""What a replay or a video shows, of a simulated run or of a deployment."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot import Robot
from surefoot.arrays import Array
from surefoot.config.document import Document
from surefoot.deploy.log import ROBOT, Deployment
from surefoot.errors import ConfigError
from surefoot.model import calibration
from surefoot.motion.scenario import Scenario
from surefoot_sim.results import signals
from surefoot_sim.results.log import Log

_TIMESTEP = 0.01  # s between the rows of a deployment's footage


class Footage(NamedTuple):
    """Rows are `timestep` apart. `wrenches` and `cones` are for `soles`, and `ghost` is a clip's own `q`."""

    scenario: Scenario
    soles: list[str]
    timestep: float
    q: Array
    com: Array
    wrenches: Array
    cones: list[signals.Cones]
    ghost: Array | None = None

    @property
    def duration(self) -> float:
        return (len(self.q) - 1) * self.timestep

    @classmethod
    def of_run(cls, scenario: Scenario, log: Log) -> "Footage":
        soles = log.meta["soles"]
        cones = [signals.believed_cone(log, sole) for sole in range(len(soles))]
        wrenches, ghost = signals.smoothed(log, log.wrench_measured), log.clip_q
        return cls(
            scenario,
            soles,
            log.timestep,
            log.q,
            log.com,
            wrenches,
            cones,
            None if ghost is None else ghost.astype(float),
        )

    @classmethod
    def of_deployment(cls, folder: Path, deployment: Deployment) -> "Footage":
        """The estimate and the QP's wrenches. With no estimate, it is drawn on the floor, as its IMU tilts it."""
        robot, records = Robot.load(folder / ROBOT), deployment.records
        records = records[np.isfinite(records["positions"].sum(axis=1) + records["quaternion"].sum(axis=1))]
        if not len(records):
            raise ConfigError(f"{folder}: no sound sample came, so there is nothing to show. Its report says why.")
        times = np.maximum.accumulate(records["time"] - records["time"][0])
        records = (
            records[np.searchsorted(times, np.arange(0, times[-1], _TIMESTEP).clip(max=times[-1]))]
            if times[-1]
            else records[:1]
        )
        q = np.hstack([records["base"], records["positions"] - calibration.encoder_offsets(robot)])
        data, last, com = robot.model.createData(), robot.home, np.zeros((len(q), 3))
        for row, (pose, quaternion) in enumerate(zip(q, records["quaternion"], strict=True)):
            if np.isnan(pose[0]):
                _place_by_imu(robot, deployment.header["imu"], pose, quaternion, last)
            pose[3:7] /= np.linalg.norm(pose[3:7])
            last, com[row] = pose, pin.centerOfMass(robot.model, data, pose)
        cones = [
            signals.Cones(sole.half_length, sole.half_width, np.full(len(q), sole.friction / np.sqrt(2)))
            for sole in robot.contacts.values()
        ]
        scenario = Scenario.build(Document.of({"name": folder.name, "duration": 1.0}, str(folder)), robot=robot)
        return cls(
            scenario, list(robot.contacts), _TIMESTEP, q, com, np.nan_to_num(records["wrenches"]).astype(float), cones
        )


def _place_by_imu(robot: Robot, imu: str, q: Array, quaternion: Array, last: Array) -> None:
    """Fill in the base of `q`: above where it `last` was, with the lower sole on the floor."""
    q[:7] = *last[:2], 0, 0, 0, 0, 1
    if quaternion.any():
        in_world = pin.Quaternion(np.roll(quaternion, -1).astype(float)).normalized().matrix()
        q[3:7] = pin.Quaternion(
            in_world @ (robot.frame_pose(imu, q).rotation @ calibration.imu_rotation(robot)).T
        ).coeffs()
    q[2] = -min(robot.frame_pose(name, q).translation[2] for name in robot.contacts)
