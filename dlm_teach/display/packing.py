"""An explorer as HTML that holds every setting, for the site's explorer.js to draw."""

import base64
import html
import json
import zlib
from typing import Any

import numpy as np

from ..core.cycle import Array
from .axes import Axis
from .drawing import figure_of, png_of
from .explorer import Explorer, Scene
from .notebook import image_tag
from .style import ROLES

STEPS = 4000  # along an axis: well under a pixel
ZERO = 30000  # the code of an axis's low end, which leaves room to overshoot either way
MISSING = 65535


def page_html(explorer: Explorer) -> str:
    """Return the element of class ``dlm-explorer``; without scripts it shows the resting frame."""
    scenes = [explorer.scene(setting) for setting in np.ndindex(explorer.shape)]
    first, axes = explorer.first, explorer.axes(scenes)
    arrays: list[Array] = []
    readouts = [[str(value) for value in scene.readouts.values()] for scene in scenes]
    spec = {
        "alt": explorer.alt,
        "columns": first.columns,
        "controls": [
            {"kind": c.kind, "label": c.label, "texts": c.texts, "start": c.start}
            for c in explorer.controls.values()
        ],
        "panels": [_panel(i, scenes, *axes[i], explorer.shape, arrays) for i in range(len(axes))],
        "shapes": [array.shape for array in arrays],
        "code": {"steps": STEPS, "zero": ZERO, "missing": MISSING},
        "numbers": _deflate(b"".join(_differenced(array) for array in arrays)),
        "readoutNames": list(first.readouts),
        "readouts": _deflate(json.dumps(readouts).encode()),
    }
    png = png_of(figure_of(first.panels, first.columns, axes), dpi=90, compact=True)
    data = json.dumps(spec, separators=(",", ":")).replace("<", "\\u003c")
    return (
        f'<div class="dlm-explorer"><script type="application/json">{data}</script>'
        f'<div class="dlm-resting">{image_tag(png, explorer.alt)}'
        f"<p>{html.escape(repr(explorer))}</p></div></div>"
    )


def _panel(
    i: int, scenes: list[Scene], x: Axis, y: Axis, shape: tuple[int, ...], arrays: list[Array]
) -> dict[str, Any]:
    panel, marks = scenes[0].panels[i], []
    slots = panel.bar_slots()
    for j, mark in enumerate(panel.marks):
        entry = {"kind": mark.kind, "label": mark.label, "role": mark.role, "faint": mark.faint}
        entry |= {"colour": ROLES[mark.role].colour, "dashes": ROLES[mark.role].dashes}
        for name, axis in [("x", x), ("y", y), ("y2", y)]:
            entry[name] = len(arrays)
            frames = [getattr(scene.panels[i].marks[j], name) for scene in scenes]
            arrays.append(_quantised(frames, axis, shape))
        if j in slots:
            entry["slot"] = [part / (x.high - x.low) for part in slots[j]]
        marks.append(entry)
    ticks = {
        name: {"name": title, "low": axis.low, "high": axis.high, "log": axis.log}
        | {"ticks": axis.fraction(axis.ticks).round(5).tolist(), "labels": axis.labels}
        for name, title, axis in [("x", panel.x, x), ("y", panel.y, y)]
    }
    named = any(mark.names for mark in panel.marks)
    return {"title": panel.title, "height": panel.height, "marks": marks, "named": named, **ticks}


def _quantised(frames: list[Array], axis: Axis, shape: tuple[int, ...]) -> Array:
    """Return 16-bit codes with an axis for each control, of length 1 where it has no effect."""
    values = np.full((len(frames), max(1, *map(len, frames))), np.nan)
    for row, frame in zip(values, frames, strict=True):
        row[: len(frame)] = frame
    scaled = np.clip(np.round(axis.fraction(values) * STEPS) + ZERO, 0, MISSING - 1)
    codes = np.where(np.isnan(scaled), MISSING, scaled).astype(np.uint16).reshape(*shape, -1)
    for k in range(len(shape)):
        if (codes == codes.take([0], k)).all():
            codes = codes.take([0], k)
    return codes


def _differenced(codes: Array) -> bytes:
    """Neighbouring settings look alike, so their differences, low bytes first, deflate well."""
    for k in range(codes.ndim - 1):
        codes = np.diff(codes, axis=k, prepend=np.uint16(0))
    return (codes & 255).astype(np.uint8).tobytes() + (codes >> 8).astype(np.uint8).tobytes()


def _deflate(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 9)).decode()
