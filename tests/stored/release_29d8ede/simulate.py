"""A program written against release 29d8ede that runs the simulator from Python. Never edit it."""

import json
import sys
from pathlib import Path

import surefoot
import surefoot_sim

here = Path(__file__).parent

result = surefoot_sim.run(here / "scenario.yaml", out=sys.argv[1])
assert isinstance(result, surefoot_sim.Result) and result.passed and result.metrics["steps"] >= 1
assert json.loads((result.folder / "metrics.json").read_text()) == result.metrics
assert len(result.log.time) == len(result.log.com) == 1400

robot = surefoot.Robot.load(here / "robot.yaml")
result = surefoot_sim.run("stand", robot=robot, gains=here / "gains.yaml", settings={"duration": 0.5})
assert result.passed and result.folder is None and result.metrics["foot_yaw_deg"] < 0.1
print("ok")
