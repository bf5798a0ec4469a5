"""The controls of a live run. The simulation's thread reads them: the browser's only sets them."""

from pathlib import Path
from typing import Any

import viser

from surefoot.config.gain_keys import MAIN_GAINS, gain_size, with_gain_sizes
from surefoot.config.gains_schema import Gains
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.walking.pace import Velocity
from surefoot_sim.view.sliders import save_gains, slider_top
from surefoot_sim.web.yaw_plot import YawPlot

_SPEEDS = {"real time": 1.0, "half": 0.5, "a fifth": 0.2, "a twentieth": 0.05}
_STEERING = {"forward, m/s": 1.0, "left, m/s": 0.4, "turn, rad/s": 1.0}


class Panel:
    """Attributes are the controls themselves, and `restart`: whether that was clicked since it was last cleared."""

    def __init__(self, server: viser.ViserServer, scenario: Scenario, gains_path: Path) -> None:
        gui, config, self._gains_path = server.gui, scenario.config, gains_path
        self._start, self.restart = config.gains, False
        self.status: Any = gui.add_text("status", "", multiline=True, disabled=True)
        self.paused, self._speed = gui.add_checkbox("pause", False), gui.add_dropdown("speed", tuple(_SPEEDS))
        gui.add_button("restart").on_click(lambda _: setattr(self, "restart", True))
        self.plot = YawPlot(server)
        friction = config.world.friction
        self.friction = gui.add_slider("floor friction", min(0.02, friction), max(1.5, friction), 0.01, friction)
        tunable = not config.supervisor  # a supervisor sets its own gains and targets
        self._rows = gui.add_checkbox("yaw rows", config.gains.cone.rows == "full", visible=tunable)
        self._law = gui.add_checkbox("yaw law", config.gains.yaw_law.weight > 0, visible=tunable)
        self._learn = gui.add_checkbox("learn grip", config.gains.grip.learn, visible=tunable)
        hands = [name for name in ("left_hand", "right_hand") if tunable and name in scenario.robot.roles]
        self.hands = {name: gui.add_checkbox(f"drag {name.replace('_', ' ')}", False) for name in hands}
        steerable = config.walk is not None and config.walk.velocities is not None
        with gui.add_folder("steering", visible=steerable):
            self._steering: list[Any] = [
                gui.add_slider(label, -most, most, 0.01, 0.0) for label, most in _STEERING.items()
            ]
        with gui.add_folder("gains", expand_by_default=not steerable, visible=tunable):
            self._sliders = {}
            for key in MAIN_GAINS:
                size = gain_size(config.gains, key) or gain_size(Gains(), key) * (key == "yaw_law.weight")
                top = slider_top(config.gains, key)
                label = key.removeprefix("tasks.").replace("_", " ").replace(".", " ")
                self._sliders[key] = gui.add_slider(label, 0.0, top, float(f"{top / 400:.0e}"), size)
            gui.add_button("save gains").on_click(lambda _: self.save())
            self._saved: Any = gui.add_text("saved as", "", multiline=True, disabled=True)
        self._untouched = self.settings()

    @property
    def speed(self) -> float:
        return _SPEEDS[self._speed.value]

    def velocity(self) -> Velocity:
        return Velocity(*(slider.value for slider in self._steering))

    def show_velocity(self, velocity: Velocity) -> Velocity:
        """Move the sliders. Returns it as they hold it."""
        for slider, value in zip(self._steering, velocity, strict=True):
            slider.value = min(max(round(value, 2), slider.min), slider.max)
        return self.velocity()

    def settings(self) -> list[float]:
        """The values of the controls that `gains` reads. They are quicker to compare than the gains."""
        controls: list[Any] = [*self._sliders.values(), self._rows, self._law, self._learn]
        return [control.value for control in controls]

    def gains(self) -> Gains:
        """What was not touched stays exactly as the scenario has it."""
        *sizes, rows, law, learn = zip(self.settings(), self._untouched, strict=True)
        moved = {key: now for key, (now, then) in zip(self._sliders, sizes, strict=True) if now != then}
        if law[0] != law[1] or not law[0]:
            moved["yaw_law.weight"] = self._sliders["yaw_law.weight"].value * law[0]
        data = with_gain_sizes(self._start, moved).model_dump()
        data["grip"]["learn"] = bool(learn[0])
        if rows[0] != rows[1]:
            data["cone"]["rows"] = "full" if rows[0] else "zmp"
        return Gains.model_validate(data)

    def save(self) -> None:
        try:
            save_gains(self.gains(), self._gains_path)
        except OSError as error:
            self._saved.value = f"Not saved: {error}"
        else:
            self._saved.value = str(self._gains_path)
