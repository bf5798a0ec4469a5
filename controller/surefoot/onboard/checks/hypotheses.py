"""Deciding between the readings as declared, and each mistake that could have made them."""

import numpy as np

from surefoot.arrays import Array

_CLEARLY_BETTER = 0.1  # of the declared readings' cost: a mistake must explain nine tenths of what is wrong
# The runner-up is named too if its cost is below _AS_GOOD × the best's + _TIE × the declared readings'.
_AS_GOOD, _TIE = 2.0, 0.01
WIRING = "Check the order and the signs of the joints against robot.joint_names."


class Hypotheses:
    """Sums the squared residuals of each hypothesis. The first hypothesis is that there is no mistake.

    Nothing is forgotten, since a mistake does not come and go: so one that sound readings have once refuted cannot
    later be taken to explain a sole that rocks.

    Args:
        mistakes: a sentence on each of the others. Of two that fit alike, the earlier is named first.
        evidence: the least cost from which anything is concluded.
    """

    def __init__(self, mistakes: list[str], evidence: float) -> None:
        self._mistakes, self._evidence = mistakes, evidence
        self.costs, self.all_refuted = np.zeros(1 + len(mistakes)), False

    def weigh(self, squares: Array) -> str:
        """Add one observation. Returns the mistake, if that is now clear."""
        costs = self.costs
        costs += squares
        declared, least = costs.item(0), costs[1:].min()
        self.all_refuted = bool(least > declared + self._evidence)
        if declared < self._evidence or least > _CLEARLY_BETTER * declared:
            return ""
        best, second = np.argsort(costs)[:2]
        is_close = second and costs[second] < min(_AS_GOOD * least, _CLEARLY_BETTER * declared) + _TIE * declared
        return " Or else: ".join(
            self._mistakes[index - 1] for index in (sorted((best, second)) if is_close else [best])
        )


def miswirings(names: list[str], joints: list[int]) -> tuple[list[str], Array]:
    """Each way to reverse one of some joints, or to swap two.

    Returns a sentence on each; and (1 + their number, n, n) matrices from readings to true values, the identity first.
    """
    sentences, matrices = [], [np.eye(len(joints))]
    for i, joint in enumerate(joints):
        sentences.append(f"Joint '{names[joint]}' seems to be reversed. {WIRING}")
        matrices.append(matrices[0].copy())
        matrices[-1][i, i] = -1.0
        for k, other in enumerate(joints[:i]):
            sentences.append(f"Joints '{names[other]}' and '{names[joint]}' seem to be swapped. {WIRING}")
            matrices.append(matrices[0].copy())
            matrices[-1][[i, k]] = matrices[0][[k, i]]
    return sentences, np.array(matrices)
