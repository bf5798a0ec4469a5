"""Physics engines behind one interface."""

import importlib.util

from surefoot import ConfigError
from surefoot_sim.engines.engine import Engine, Stage


def installed_engines() -> list[str]:
    return [name for name in ("pybullet", "mujoco") if importlib.util.find_spec(name)]


def make_engine(name: str, stage: Stage) -> Engine:
    if name not in installed_engines():
        raise ConfigError(f"world.engine: {name} is not installed. In Surefoot's folder, run: pip install '.[{name}]'")
    if name == "mujoco":
        from surefoot_sim.engines.mujoco_engine import MujocoEngine

        return MujocoEngine(stage)
    from surefoot_sim.engines.pybullet_engine import PybulletEngine

    return PybulletEngine(stage)
