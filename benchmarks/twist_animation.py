"""The README's animation: `yaw_misjudged` with no yaw rows, with the cone, and with the yaw law too.

Run `python benchmarks/twist_animation.py`.
"""

import numpy as np
from PIL import Image, ImageDraw
from study import FIGURES, NO_SAFEGUARDS, NO_YAW_ROWS, scenario

from surefoot_sim.results import signals
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.view.film import replay

_VARIANTS = {"no yaw rows": NO_YAW_ROWS, "wrench cone": {"gains.yaw_law.weight": 0}, "cone and yaw law": {}}
_STEPS = np.arange(2900, 5900, 50)
_SIZE = (230, 250)


def panel(title: str, changes: dict[str, object]) -> list[Image.Image]:
    variant = scenario("yaw_misjudged", changes | NO_SAFEGUARDS)
    log = Simulation(variant).run()
    rows, worst = _STEPS.clip(max=len(log.time) - 1), np.maximum.accumulate(np.abs(signals.drift(log, 0).yaw_deg))
    frames = []
    for row, picture in zip(rows, replay(variant, log, rows, *_SIZE), strict=True):
        frame = Image.new("RGB", (_SIZE[0], _SIZE[1] + 42), "white")
        frame.paste(Image.fromarray(picture), (0, 42))
        draw, colour = ImageDraw.Draw(frame), "#c8372d" if worst[row] > 0.5 else "#1d7a54"
        draw.text((_SIZE[0] // 2, 4), title, fill="black", font_size=16, anchor="mt")
        draw.text((_SIZE[0] // 2, 25), f"foot yaw up to {worst[row]:.2f}°", fill=colour, font_size=14, anchor="mt")
        frames.append(frame)
    return frames


def main() -> None:
    panels = [panel(title, dict(changes)) for title, changes in _VARIANTS.items()]
    frames = [Image.fromarray(np.hstack([np.asarray(part) for part in parts])) for parts in zip(*panels, strict=True)]
    palette = frames[len(frames) // 2].quantize(96, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(FIGURES / "twist.gif", save_all=True, append_images=rest, duration=50, loop=0, optimize=True)


if __name__ == "__main__":
    main()
