"""The `surefoot` command. It imports nothing heavy until a subcommand runs."""

import argparse
import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from surefoot.deploy import arguments as deploy_arguments
from surefoot.errors import SurefootError

_BAD_INPUT, INTERRUPTED = 2, 130
# Imports and compilation allocate millions of objects. At Python's default of 700, collecting adds about a tenth.
_OBJECTS_PER_COLLECTION = 100_000
_REAL_TIME = ("deploy", "emulate")  # these keep the default threshold, for short garbage-collection pauses


def _add_scenario_options(parser: argparse.ArgumentParser, out_help: str) -> None:
    parser.add_argument("--robot", metavar="R", help="a bundled robot's name, or a robot file")
    parser.add_argument("--gains", metavar="G", help="a bundled gains file's name, or a gains file")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change any key, as in gains.tasks.com.kp=60"
    )
    parser.add_argument("--out", type=Path, metavar="PATH", help=out_help)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, got '{text}'")
    return int(text)


def _minutes(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise ValueError(text)
    return float(text)


def _add_vary(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        required=required,
        metavar="KEY=A,B",
        help="a key and its values; several make a grid",
    )


def _add_workers(parser: argparse.ArgumentParser, cluster: bool) -> None:
    parser.add_argument("--jobs", type=_count, metavar="N", help="how many runs at once (default: one for each core)")
    if cluster:
        parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers instead")


def _port(text: str) -> int:
    if _count(text) > 65535:
        raise argparse.ArgumentTypeError(f"expected a port from 1 to 65535, got '{text}'")
    return int(text)


def _add_address(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", help="the address to listen on. There is no password (default: this machine alone)")
    parser.add_argument("--port", type=_port, help="default: 8080, or the next that is free")


def _add_video(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--video", nargs="?", const="mp4", choices=("mp4", "gif"), help="render a video (default: mp4)")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="surefoot",
        description="Whole-body QP control for humanoids. No hardware has been tried.",
        epilog="Exit status: 0 the criteria held, 1 they did not, 2 bad input, 130 interrupted.",
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    folder = "the folder to write (default: a new one under runs/)"
    scenario = "a bundled scenario's name, a scenario file, a clip, or a run's folder"

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    command("list", "Name the bundled scenarios, robots and gains.")

    run = command("run", "Simulate a scenario, and write its log and report.")
    run.add_argument("scenario", help=scenario)
    _add_scenario_options(run, folder)
    watching = run.add_mutually_exclusive_group()
    watching.add_argument("--web", action="store_true", help="watch it in a browser, and push, steer and tune it there")
    _add_address(run)
    watching.add_argument("--gui", action="store_true", help="watch it in real time, with sliders for the main gains")
    _add_video(run)

    report = command("report", "Rebuild a run's report from its log.")
    report.add_argument("folder", type=Path, help="one that run or deploy wrote")
    report.add_argument("--csv", action="store_true", help="export the log as log.csv")
    report.add_argument("--replay", action="store_true", help="write replay.html, a 3-D replay that works offline")
    _add_video(report)

    advise = command("advise", "Try changes to a run that failed, and list those that helped.")
    advise.add_argument("folder", type=Path, help="one that run wrote")
    _add_workers(advise, cluster=False)

    view = command("view", "Replay a run in a browser, with a time slider.")
    view.add_argument("folder", type=Path, help="one that run or deploy wrote")
    _add_address(view)

    compare = command("compare", "Run variants of one scenario, and show them in one table and one page.")
    compare.add_argument("scenario", help=scenario)
    _add_scenario_options(compare, folder)
    _add_vary(compare, required=True)
    _add_workers(compare, cluster=False)

    sweep = command("sweep", "Run a grid over any keys and seeds, and show a table and a heat map.")
    sweep.add_argument("scenario", help=scenario)
    _add_scenario_options(sweep, "the folder to write or resume (default: one under runs/, named after the sweep)")
    _add_vary(sweep, required=False)
    sweep.add_argument("--seeds", type=_count, metavar="N", help="run each point with seeds 0 to N-1")
    sweep.add_argument("--metric", default="com_rms_mm", help="what the heat map shows (default: com_rms_mm)")
    _add_workers(sweep, cluster=True)

    tune = command("tune", "Optimise gains over some scenarios, and write them as a gains file.")
    tune.add_argument("scenarios", nargs="+", metavar="scenario", help=scenario)
    _add_scenario_options(tune, "the gains file to write (default: tuned.yaml)")
    tune.add_argument(
        "--param",
        action="append",
        default=[],
        metavar="KEY[=LOW:HIGH]",
        help="a gain to tune (default: those that differ from the defaults, or else the main ones)",
    )
    tune.add_argument(
        "--trials", type=_count, default=60, metavar="N", help="how many sets of gains to try (default: 60)"
    )
    tune.add_argument("--minutes", type=_minutes, default=8.0, help="start no trial after this long (default: 8)")
    tune.add_argument(
        "--seeds",
        type=_count,
        default=2,
        metavar="N",
        help="seeds to tune on, and as many again to judge on (default: 2)",
    )
    tune.add_argument("--force", action="store_true", help="replace the gains file if it exists")
    _add_workers(tune, cluster=True)

    retime = command("retime", "Time key postures optimally, or make a clip feasible, and write the motion.")
    retime.add_argument("scenario", help=f"{scenario}, with a 'path' or a 'clip'")
    _add_scenario_options(retime, folder)

    init = command("init", "Write a robot file for a URDF, xacro or MJCF file.")
    init.add_argument("urdf", type=Path, help="it is never changed")
    init.add_argument("--out", type=Path, default=Path("robot.yaml"), metavar="FILE", help="default: robot.yaml")
    init.add_argument("--feet", nargs=2, metavar=("LEFT", "RIGHT"), help="the feet's links, if they are not found")
    init.add_argument(
        "--package-dir",
        type=Path,
        action="append",
        default=[],
        metavar="DIR",
        help="look here too for package:// names",
    )
    init.add_argument("--arg", action="append", default=[], metavar="NAME=VALUE", help="an argument for xacro")
    init.add_argument("--force", action="store_true", help="replace the robot file if it exists")

    check = command("check", "Say whether a robot is fit to run, and draw it with its soles marked.")
    check.add_argument("robot", help="a bundled robot's name, a robot file, or a URDF or MJCF as init would read it")
    check.add_argument("--out", type=Path, metavar="PATH", help=folder)

    emulate = command("emulate", "Put a simulated robot in a harness behind a driver's wire, in real time.")
    deploy_arguments.add_wire_options(emulate, "unitree or ros2", "seed=3 or world.hardware=drives")
    emulate.add_argument(
        "--built-in", action="store_true", help="for unitree: begin with the built-in controller running"
    )
    seconds = deploy_arguments.number_within(0.01, 1e6)
    emulate.add_argument(
        "--duration", type=seconds, metavar="S", help="end after so long on the robot's clock, at the latest"
    )
    emulate.add_argument("--out", type=Path, metavar="PATH", help="a folder for verdict.json")

    deploy_arguments.add_options(command("deploy", deploy_arguments.SUMMARY))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    # The matrices are small: more threads only fight over the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if argv is None:  # the process is ours
        atexit.register(gc.freeze)  # or Python spends half a second on collecting what the system frees at once
        if arguments.command not in _REAL_TIME:
            gc.set_threshold(_OBJECTS_PER_COLLECTION)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        return _dispatch(arguments)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED


def _dispatch(arguments: argparse.Namespace) -> int:
    try:
        return int(importlib.import_module(f"surefoot_sim.commands.{arguments.command}").main(arguments))
    except (SurefootError, OSError) as error:
        print(f"surefoot {arguments.command}: error: {error}", file=sys.stderr)
        return _BAD_INPUT
