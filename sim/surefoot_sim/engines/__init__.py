"""Physics engines behind one interface."""

from surefoot import ConfigError
from surefoot_sim.engines.engine import Engine, Stage


def make_engine(name: str, stage: Stage) -> Engine:
    from surefoot_sim.engines.pybullet_engine import PybulletEngine

    if name != "pybullet":
        raise ConfigError(f"world.engine: there is no engine '{name}'.")
    return PybulletEngine(stage)
