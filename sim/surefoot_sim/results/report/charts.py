"""What all plots share: their look, thinning of long signals, and embedding in a page."""

import base64
import io
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from PIL import Image

from surefoot.arrays import Array

BLUE, ORANGE, GREEN, RED, _PURPLE, GREY = "#1f6fb5", "#e08214", "#2a9d6f", "#c8372d", "#8560b0", "#6b7280"
_BUCKETS = 700

matplotlib.rcParams.update(
    {
        "font.size": 9,
        "axes.titlesize": 9.5,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.xmargin": 0.0,
        "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, _PURPLE, GREY, "#17a2b8", "#b5651d"]),
        "axes.formatter.useoffset": False,
        "grid.color": "#e8eaee",
        "lines.linewidth": 1.1,
        "legend.frameon": False,
        "text.parse_math": False,  # names from users' files are text, whatever they hold
    }
)


class Plot(NamedTuple):
    title: str
    caption: str
    source: str  # a data URI


def grid(rows: int, columns: int, row_height: float = 1.9, headroom: float = 0.0, **options: Any) -> tuple[Figure, Any]:
    """A page-wide figure. Margins are fixed, in inches: measuring the labels would double the drawing time."""
    height = rows * row_height + 0.55 + headroom
    figure = Figure(figsize=(10, height))
    spacing = {
        "left": 0.07,
        "right": 0.985,
        "bottom": 0.45 / height,
        "top": 1 - (0.3 + headroom) / height,
        "wspace": 0.22,
    }
    axes = figure.subplots(rows, columns, squeeze=False, gridspec_kw=spacing | {"hspace": 0.6 / row_height}, **options)
    return figure, axes


def thin(time: Array, values: Array) -> tuple[Array, Array]:
    """At most about 1,400 points, keeping each stretch's extremes so that no spike is lost."""
    size = len(time) // _BUCKETS
    if size < 3:
        return time, values
    starts = np.arange(0, len(time), size)
    low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    rising = values[starts] <= values[np.minimum(starts + size, len(time)) - 1]
    pairs = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)])
    return time[np.column_stack([starts, np.minimum(starts + size // 2, len(time) - 1)])].ravel(), pairs.ravel()


def trace(axes: Axes, time: Array, values: Array, **style: Any) -> None:
    axes.plot(*thin(time, values), **style)
    axes.set_xlim(time[0], time[-1])


def legend(axes: Axes) -> None:
    """In one row above the plot, on the right, where it hides no data."""
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 0.98),
        ncols=6,
        borderaxespad=0,
        borderpad=0.1,
        handlelength=1.4,
        columnspacing=1.1,
    )


def embed(picture: Figure | Any) -> str:
    """A figure or an RGB array as a data URI."""
    buffer = io.BytesIO()
    if isinstance(picture, Figure):
        picture.savefig(buffer, format="png", dpi=125, pil_kwargs={"compress_level": 4})
    else:
        Image.fromarray(picture).save(buffer, format="png")
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
