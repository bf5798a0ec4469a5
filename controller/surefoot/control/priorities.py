"""Sorting a tick's tasks into levels."""

from collections.abc import Iterable

from surefoot.control.tasks import Task
from surefoot.control.tasks.task import FIRM
from surefoot.control.tick import Tick
from surefoot.qp.squares import Squares

Level = list[tuple[str, Squares]]
_CAUGHT_UP = 0.1  # of its leash: the error below which a task that was strained gets its priority back


def levels(tasks: Iterable[Task], tick: Tick, demoted: set[str]) -> dict[int, Level]:
    """By priority, highest first, for tasks that have written their costs.

    If balance comes first, the centre of mass is below no other task. And a task that is held back joins the
    lowest level until it has caught up, since above the posture nothing would calm a stretched limb.

    Args:
        demoted: the names of those tasks. It is kept up to date here.
    """
    written = [(task, squares) for task in tasks if task.enabled and (squares := task.written_squares(tick))]
    stated = [task.priority for task, _ in written]
    sorted_levels: dict[int, Level] = {}
    for task, squares in written:
        priority = task.priority
        if len(tick.restraint):
            if task.is_strained():
                demoted.add(task.name)
            elif task.name in demoted and task.leash_use() < _CAUGHT_UP:
                demoted.remove(task.name)
            priority = max(stated) if task.balance_role == FIRM else min(stated) if task.name in demoted else priority
        sorted_levels.setdefault(priority, []).append((task.name, squares))
    return dict(sorted(sorted_levels.items(), reverse=True))
