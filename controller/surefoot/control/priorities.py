"""Sorting a tick's tasks into levels."""

from collections.abc import Iterable

from surefoot.control.tasks.cost import CostWriter
from surefoot.qp.squares import Squares

Level = list[tuple[str, Squares]]
_CAUGHT_UP = 0.1  # of its error clamp: the error below which a task that was saturated gets its priority back


def levels(writers: Iterable[CostWriter], balance_first: bool, demoted: set[str]) -> dict[int, Level]:
    """By priority, highest first, for the tasks that have just written their costs.

    If balance comes first, the CoM is below no other task. And a task that is saturated joins the
    lowest level until it has caught up, since above the posture nothing would calm a stretched limb.

    Args:
        demoted: the names of those tasks. It is kept up to date here.
    """
    written = [(writer.task, writer.state, writer.squares) for writer in writers if writer.squares]
    stated = [task.priority for task, _, _ in written]
    sorted_levels: dict[int, Level] = {}
    for task, state, squares in written:
        priority = task.priority
        if balance_first:
            if state.saturated:
                demoted.add(task.name)
            elif task.name in demoted and state.error_share() < _CAUGHT_UP:
                demoted.remove(task.name)
            priority = max(stated) if state.saturation.is_com else min(stated) if task.name in demoted else priority
        sorted_levels.setdefault(priority, []).append((task.name, squares))
    return dict(sorted(sorted_levels.items(), reverse=True))
