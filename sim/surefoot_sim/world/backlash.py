"""Play in the gears, for engines that have rigid joints."""

import numpy as np

from surefoot.arrays import Array


class Backlash:
    """Each rotor leads its link by δ, within half the play to either side.

    Inside the play the link feels only the gear's friction f, and the rest of the torque turns the rotor:

        J δ̈ = τ − f sign(δ̇).

    At a flank the impact is inelastic, and the link gets the rotor's momentum. So no impulse is lost or made. The
    rotor's inertia J stays on the engine's joint too, which makes a link too heavy while its rotor crosses.

    Attributes:
        lead, rate: δ and δ̇, in rad and rad/s. A motor-side encoder reads them on top of the link's motion.
    """

    def __init__(self, play: Array, inertias: Array, friction: Array, timestep: float) -> None:
        self._half_play, self._timestep = play / 2, timestep
        self._mobility = timestep / inertias
        self._braking = friction * self._mobility
        self.lead, self.rate = np.zeros(len(play)), np.zeros(len(play))

    def transmit(self, torques: Array) -> Array:
        """Advance by one step. Returns the torques on the links."""
        free = self.rate + self._mobility * torques
        free -= np.minimum(np.maximum(free, -self._braking), self._braking)
        lead = np.minimum(np.maximum(self.lead + self._timestep * free, -self._half_play), self._half_play)
        rate = (lead - self.lead) / self._timestep
        on_links = torques - (rate - self.rate) / self._mobility
        self.lead, self.rate = lead, rate
        return on_links
