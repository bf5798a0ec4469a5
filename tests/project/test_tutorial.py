"""The tutorial works as written."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from test_docs import TUTORIAL, samples, write_yaml_samples


@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=pytest.mark.study)])
def test_the_tutorial_ends_with_a_robot_that_walks(whole, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    write_yaml_samples(TUTORIAL)
    Path("walk.py").write_text("\n".join(samples(TUTORIAL, "python")))
    lines = "".join(samples(TUTORIAL, "sh")).splitlines()
    if not whole:
        lines = [line for line in lines if not re.match("surefoot (check|run|tune)", line)]
        Path("tuned.yaml").write_text("version: 1")
    for line in lines:
        done = subprocess.run(line, shell=True, capture_output=True, text=True, check=False)
        assert done.returncode == 0, (line, done.stdout, done.stderr)
    walked, believed = map(
        float, re.fullmatch(r"running: it walked (\S+) m, and believes (\S+) m\n", done.stdout).groups()
    )
    assert walked == pytest.approx(1.0, abs=0.15)
    assert believed == pytest.approx(walked, abs=0.03)
