"""A sweep as a picture."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

_MOST_LABELS = 300  # cells, beyond which their text would not fit


def heat_map(labels: Sequence[dict[str, str]], results: Sequence[dict[str, Any]], metric: str) -> Figure:
    """Each cell gives the mean over the seeds, and how many runs passed. A red frame marks a failure."""
    keys = [key for key in labels[0] if key != "seed"] or ["seed"]
    cells: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for values, result in zip(labels, results, strict=True):
        cells.setdefault((", ".join(values[key] for key in keys[1:]), values[keys[0]]), []).append(result)
    rows, columns = (list(dict.fromkeys(cell[axis] for cell in cells)) for axis in (0, 1))
    means = np.full((len(rows), len(columns)), np.nan)
    for (row, column), runs in cells.items():
        if finished := [run[metric] for run in runs if metric in run]:
            means[rows.index(row), columns.index(column)] = np.mean(finished)

    known = means[np.isfinite(means)]
    wide = len(known) and known.min() > 0 and known.max() > 30 * known.min()
    figure = Figure(figsize=(10, min(1.6 + 0.6 * len(rows), 20)), layout="constrained")
    ax = figure.subplots()
    image = ax.imshow(
        means, cmap=colormaps["Blues"].with_extremes(bad="#ddd"), norm=LogNorm() if wide else Normalize(), aspect="auto"
    )
    figure.colorbar(image, label=metric, format="%g")
    for (row, column), runs in cells.items():
        y, x, passed = rows.index(row), columns.index(column), sum(run["passed"] for run in runs)
        if passed < len(runs):
            ax.fill(
                x + 0.47 * np.array([-1, 1, 1, -1]),
                y + 0.45 * np.array([-1, -1, 1, 1]),
                fill=False,
                color="#c8372d",
                lw=2,
            )
        if len(cells) <= _MOST_LABELS:
            known_here = np.isfinite(means[y, x])
            text = f"{means[y, x]:.3g}\n{passed}/{len(runs)} passed" if known_here else "crashed"
            ax.text(
                x,
                y,
                text,
                ha="center",
                va="center",
                color="white" if known_here and np.asarray(image.norm(means[y, x])) > 0.6 else "black",
            )
    ax.set_xticks(range(len(columns)), columns)
    ax.set_yticks(range(len(rows)), rows)
    ax.set(xlabel=keys[0], ylabel=", ".join(keys[1:]), xlim=(-0.5, len(columns) - 0.5), ylim=(len(rows) - 0.5, -0.5))
    ax.grid(False)
    return figure
