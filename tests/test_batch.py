import csv
from pathlib import Path

SHORT = ("--set", "duration=0.3", "--set", "motion={}")


def test_compare_prints_one_table_and_overlays_the_runs(cli):
    status, printed = cli(
        "compare", "stand", *SHORT, "--set", "world.slope_deg=10", "--vary", "world.friction=0.05,0.8", "--out", "c"
    )
    assert status == 1
    rows = list(csv.DictReader(Path("c/compare.csv").read_text().splitlines()))
    assert [(row["world.friction"], row["outcome"]) for row in rows] == [("0.05", "missed"), ("0.8", "passed")]
    assert all(row["foot_slip_mm"] in printed for row in rows)
    assert "data:image/png" in Path("c/compare.html").read_text()
    assert len(list(Path("c").glob("*/report.html"))) == 2


def test_a_bad_variant_is_refused_before_any_run(cli):
    status, printed = cli("compare", "stand", "--vary", "gains.cone.rows=full,zpm")
    assert status == 2
    assert "Did you mean 'zmp'" in printed
    assert not Path("runs").exists()
