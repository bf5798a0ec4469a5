"""Programs written against a release keep working."""

import re
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT

STORED = ROOT / "tests/stored/version1"


def test_a_program_of_the_first_release_gives_the_torques_that_it_gave(tmp_path):
    subprocess.run([sys.executable, STORED / "program.py", tmp_path / "now.npz"], check=True)
    with np.load(STORED / "program.npz") as then, np.load(tmp_path / "now.npz") as now:
        assert now.files == then.files
        for name in then.files:
            assert now[name] == pytest.approx(then[name], rel=1e-6, abs=1e-5), name


@pytest.mark.parametrize(
    ("name", "low", "high"), [("pybullet_loop", 0, 2), ("mujoco_loop", 40, 50), ("custom_task", 0, 5)]
)
def test_examples_of_the_first_release_do_what_they_did(name, low, high):
    printed = subprocess.check_output([sys.executable, STORED / "examples" / f"{name}.py"], text=True)
    assert low <= float(re.search(r"ok: .*? ([\d.]+) mm", printed)[1]) <= high
