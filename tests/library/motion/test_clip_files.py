"""Each way to store one motion reads as that motion, and each fault is named."""

import pickle
import zlib

import numpy as np
import pytest
from helpers import ROOT

from surefoot import ConfigError
from surefoot.config.clip_schema import ClipConfig
from surefoot.motion.clips import reading
from surefoot.motion.clips.kinematics import configurations

ROWS = np.loadtxt(ROOT / "configs/clips/dance.csv", delimiter=",", skiprows=1)[:150, 1:]
ASAP = {"root_trans_offset": ROWS[:, :3], "root_rot": ROWS[:, 3:7], "dof": ROWS[:, 7:], "fps": 30}


def read(robot, path, **keys):
    config = ClipConfig(file=str(path), **({"fps": 30.0} if path.suffix == ".csv" else {}) | keys)
    return reading.read_clip(robot, config, lambda key, problem: ConfigError(f"clip.{key}: {problem}"))


def assert_is_the_dance(robot, clip):
    q = configurations(robot, clip.x)
    q[:, 3:7] *= np.sign(q[:, 6:7] * ROWS[:, 6:7])
    assert (q, clip.fps) == (pytest.approx(ROWS, abs=2e-4), 30)


def text(rows=ROWS, separator=","):
    return "".join(separator.join(f"{value:.6f}" for value in row) + "\n" for row in rows)


def written(folder, content, name="clip.csv"):
    (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def with_cell(row, column, value):
    rows = ROWS.copy()
    rows[row, column] = value
    return text(rows)


COUNT, NAMES = np.arange(len(ROWS))[:, None], ",".join(f"column {index}" for index in range(37))
TEXTS = {
    "plain": text(),
    "a title and a header": f"My dance\n\n{NAMES}\n{text()}",
    "pandas": ",".join(["", *map(str, range(37))]) + "\n" + text(np.hstack([COUNT, ROWS])),
    "frames and times": text(np.hstack([COUNT + 1, COUNT / 30, ROWS])),
    "a German spreadsheet": ("sep=;\r\n" + text(separator=";").replace(".", ",").replace("\n", ";\r\n")).encode(
        "utf-8-sig"
    ),
    "UTF-16 with tabs": text(separator="\t").encode("utf-16"),
    "spaces and blank lines": "# a comment\n" + text(separator="  ").replace("\n", "\n\n"),
    "quoted": "".join(f'"{line.replace(",", chr(34) + "," + chr(34))}"\n' for line in text().splitlines()),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_how_a_csv_is_saved_changes_nothing(robot, folder, kind):
    assert_is_the_dance(robot, read(robot, written(folder, TEXTS[kind])))


def test_the_quaternion_the_joints_order_and_the_units_are_worked_out_and_said(robot, folder):
    depths = [len(robot.description.chain(robot.description.joints[name].child)) for name in robot.joint_names]
    joints = ROWS[:, 7:][:, np.argsort(depths, kind="stable")]
    rows = np.hstack([1000 * ROWS[:, :3], ROWS[:, [6, 3, 4, 5]], np.degrees(joints)])
    assert_is_the_dance(robot, clip := read(robot, written(folder, text(rows))))
    assert all(words in clip.notes["reading"] for words in ("wxyz", "degrees", "millimetres", "breadth first"))


def test_a_headers_names_and_times_count(robot, folder):
    header = ",".join(["time", "x", "y", "z", "qx", "qy", "qz", "qw", *robot.joint_names[::-1]])
    path = written(folder, header + "\n" + text(np.hstack([COUNT / 30, ROWS[:, :7], ROWS[:, :6:-1]])))
    assert_is_the_dance(robot, read(robot, path, fps=None))


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#N/A"])
def test_a_spreadsheets_error_is_not_taken_for_a_comment(robot, folder, error):
    lines = text().splitlines()
    lines[4] = error + lines[4][lines[4].index(",") :]
    with pytest.raises(ConfigError, match="row 5"):
        read(robot, written(folder, "\n".join(lines)))


def test_stated_joints_may_skip_a_column(robot, folder):
    path = written(folder, text(np.hstack([ROWS[:, :7], ROWS[:, :1], ROWS[:, :6:-1]])))
    assert_is_the_dance(robot, read(robot, path, joints=[None, *robot.joint_names[::-1]]))


@pytest.mark.parametrize("protocol", [2, 4, 5])
@pytest.mark.parametrize("as_lists", [False, True])
def test_pickles(robot, folder, protocol, as_lists):
    arrays = {key: np.asarray(value).tolist() if as_lists else np.float32(value) for key, value in ASAP.items()}
    assert_is_the_dance(robot, read(robot, written(folder, pickle.dumps({"take": arrays}, protocol), "clip.pkl")))


@pytest.mark.parametrize("compress", [0, 3])
def test_joblibs_pickles(robot, folder, compress):
    pytest.importorskip("joblib").dump(
        {"take": ASAP | {"dof": np.asfortranarray(ASAP["dof"])}}, folder / "clip.pkl", compress
    )
    assert_is_the_dance(robot, read(robot, folder / "clip.pkl"))


def test_an_npz_of_all_the_bodies(robot, folder):
    bodies = np.stack([ROWS[:, :7], 0 * ROWS[:, :7]], axis=1)
    np.savez(
        folder / "clip.npz",
        fps=[30],
        joint_pos=ROWS[:, 7:],
        body_pos_w=bodies[..., :3],
        body_quat_w=bodies[..., [6, 3, 4, 5]],
    )
    assert_is_the_dance(robot, read(robot, folder / "clip.npz"))


def test_a_pickle_runs_none_of_its_code(robot, folder):
    class Touches:
        def __reduce__(self):
            return open, (str(folder / "touched"), "w")

    for content in (Touches(), ASAP | {"extra": np.array([Touches()])}):
        with pytest.raises(ConfigError, match="only arrays and plain data are read"):
            read(robot, written(folder, pickle.dumps(content), "clip.pkl"))
    assert not (folder / "touched").exists()


def test_a_file_past_the_limit_is_refused_packed_or_not(robot, folder):
    with (folder / "big.csv").open("wb") as file:
        file.truncate(129 * 2**20)
    for path in (folder / "big.csv", written(folder, zlib.compress(bytes(129 * 2**20), 1), "big.pkl")):
        with pytest.raises(ConfigError, match="limit of 128 MiB"):
            read(robot, path)


LINES = text().splitlines(keepends=True)
FAULTS = {
    "row 41 has 36 columns, and the others 37": "".join([*LINES[:40], LINES[40].partition(",")[2], *LINES[41:]]),
    "row 8 has nan for joint 3": with_cell(7, 9, np.nan),
    "row 21 has a jump in '.*', at 0.67 s.*clip.end=0.6": with_cell(20, 12, 2.6),
    "row 31 has a jump in the root's position": with_cell(30, 0, 5.0),
    "row 3 has no unit quaternion": with_cell(2, 6, 0.0),
    "row 2 has 'oops' in column 1": "".join([LINES[0], "oops," + LINES[1].partition(",")[2], *LINES[2:]]),
    "clip.joints: .* has 17 joints .* has 30": text(ROWS[:, :24]),
    "columns 4 to 7 are no unit quaternion": text(ROWS[:, 7:]),
    "has no row of numbers": "",
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_is_named(robot, folder, words):
    with pytest.raises(ConfigError, match=words):
        read(robot, written(folder, FAULTS[words]))


def test_a_frame_rate_is_never_guessed_nor_an_order_in_doubt(robot, folder):
    with pytest.raises(ConfigError, match=r"clip\.fps: "):
        read(robot, written(folder, text(np.hstack([COUNT / 30, ROWS]))), fps=None)
    with pytest.raises(ConfigError, match=r"clip\.joints: .* could be in"):
        read(robot, written(folder, text(np.hstack([ROWS[:, :7], 0 * ROWS[:, 7:]]))))
    lying = np.hstack([ROWS[:, :3], np.full((len(ROWS), 4), 0.5), ROWS[:, 7:]])
    with pytest.raises(ConfigError, match=r"clip\.quaternion_order: "):
        read(robot, written(folder, text(lying)))
