"""Panels drawn with matplotlib."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedFormatter, FixedLocator, NullLocator

from .axes import Axis, axes_for
from .marks import Mark, Panel
from .style import RC, ROLES, WIDTH

LABEL_CHARACTERS = 19
LINE_HEIGHT = 0.155  # inches
PLAIN = {"parse_math": False}  # a $ in a column's name is only a $


def _line_style(mark: Mark) -> dict[str, Any]:
    look = ROLES[mark.role]
    dashes = (0, look.dashes) if look.dashes and not mark.faint else "-"
    return {"color": look.colour, "linestyle": dashes}


def _swatch(mark: Mark) -> dict[str, Any]:
    if mark.kind in ("band", "bars"):
        alpha = 0.25 if mark.kind == "band" else 0.85
        return {"color": ROLES[mark.role].colour, "lw": 7, "alpha": alpha, "solid_capstyle": "butt"}
    if mark.kind == "points":
        return {"color": ROLES[mark.role].colour, "linestyle": "", "marker": "o", "markersize": 3.5}
    return _line_style(mark) | {"lw": 0.9 if mark.faint else 1.6}


def _y_title(panel: Panel) -> list[str]:
    return textwrap.wrap(panel.y, max(16, int(30 * panel.height)))


def _left_margin(panel: Panel, y: Axis) -> float:
    return 0.2 + 0.08 * max(map(len, y.labels), default=0) + 0.18 * len(_y_title(panel))


def draw(ax: Any, panel: Panel, x: Axis, y: Axis) -> None:
    """Draw a panel's marks, axes and titles, but not its labels."""
    slots = panel.bar_slots()
    for i, mark in enumerate(panel.marks):
        colour = ROLES[mark.role].colour
        if mark.kind == "line":
            width, alpha = (0.8, 0.4) if mark.faint else (1.7, 1)
            ax.plot(mark.x, mark.y, lw=width, alpha=alpha, **_line_style(mark))
        elif mark.kind == "points":
            size = 4.2 if len(mark.x) <= 60 else 3 if len(mark.x) <= 300 else 1.6
            alpha = 0.3 if mark.faint else 1
            ax.plot(mark.x, mark.y, "o", color=colour, ms=size, mew=0, alpha=alpha, zorder=3)
        elif mark.kind == "band":
            ax.fill_between(mark.x, mark.y2, mark.y, color=colour, alpha=0.18, lw=0)
        elif mark.kind == "bars":  # one collection, since a patch for each bar is slow
            left, right = (mark.x + slots[i][0] + side * slots[i][1] / 2 for side in (-1, 1))
            edges = np.column_stack([left, right, right]).ravel()
            tops = np.column_stack([mark.y, mark.y, mark.y * np.nan]).ravel()
            ax.fill_between(edges, y.low * y.log, tops, color=colour, alpha=0.85, lw=0)
        elif mark.kind == "hline":
            ax.axhline(mark.y[0], lw=1.1, zorder=1, **_line_style(mark))
        else:
            ax.axvline(mark.x[0], lw=1.1, zorder=1, **_line_style(mark))
    ax.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    ax.set(xlim=(x.low, x.high), ylim=(y.low, y.high))
    for side, axis in [(ax.xaxis, x), (ax.yaxis, y)]:
        side.set_major_locator(FixedLocator(axis.ticks))
        side.set_major_formatter(FixedFormatter([t.replace("$", r"\$") for t in axis.labels]))
        side.set_minor_locator(NullLocator())
    ax.set_xlabel(panel.x, **PLAIN)
    ax.set_ylabel("\n".join(_y_title(panel)), **PLAIN)
    ax.set_title(panel.title, **PLAIN)


def add_key(owner: Any, marks: Sequence[Mark], **placement: Any) -> None:
    """Name the marks in a legend, where there is no margin for labels."""
    named = {(mark.label, mark.role): mark for mark in marks if mark.label}
    if named:
        handles = [Line2D([], [], **_swatch(mark)) for mark in named.values()]
        legend = owner.legend(
            handles, [label for label, _ in named], frameon=False, fontsize=9, **placement
        )
        for text in legend.get_texts():
            text.set_parse_math(False)


def _label_ends(ax: Any, panel: Panel, x: Axis, y: Axis, inches: float) -> None:
    """Put each label in the right margin, level with the end of its mark, and none on another."""
    entries = []
    for mark in panel.marks:
        heights = y.fraction(mark.y)[np.isfinite(mark.y)]
        if mark.label and mark.kind == "vline":
            at = float(x.fraction(mark.x[0]))
            side = {"ha": "right", "x": at - 0.008} if at > 0.7 else {"x": at + 0.008}
            if 0 <= at <= 1:
                ax.text(
                    y=0.99, s=mark.label, va="top", size=9, transform=ax.transAxes, **side, **PLAIN
                )
        elif mark.label and heights.size:
            text = textwrap.fill(mark.label, LABEL_CHARACTERS)
            half = ((text.count("\n") + 1) * LINE_HEIGHT + 0.05) / inches / 2
            entries.append((float(np.clip(heights[-1], 0, 1)), half, text, mark))
    entries.sort(key=lambda entry: entry[0])
    places, floor, ceiling = [], -0.04, 1.04
    for wanted, half, _, _ in entries:
        places.append(max(wanted, floor + half))
        floor = places[-1] + half
    for place, (_, half, text, mark) in zip(places[::-1], entries[::-1], strict=True):
        place = min(place, ceiling - half)
        ceiling = place - half
        ends = [1.03] if mark.kind == "points" else [1.012, 1.048]
        swatch = Line2D(ends, [place] * len(ends), transform=ax.transAxes, **_swatch(mark))
        swatch.set_clip_on(False)
        ax.add_artist(swatch)
        ax.text(1.058, place, text, va="center", size=9, transform=ax.transAxes, **PLAIN)


def figure_of(
    panels: Sequence[Panel],
    columns: int = 1,
    axes: Sequence[tuple[Axis, Axis]] | None = None,
    fig: Any = None,
) -> Any:
    """Lay panels out by rule, which is several times faster than matplotlib's layout engines."""
    axes = axes or [axes_for([panel], columns) for panel in panels]
    rows = [range(i, min(i + columns, len(panels))) for i in range(0, len(panels), columns)]
    marks = [mark for panel in panels for mark in panel.marks]
    named = {(m.label, m.role) for m in marks if m.label and (columns > 1 or m.kind != "vline")}
    names = [label for label, _ in named]
    key_columns = max(1, min(len(names), 100 // (max(map(len, names), default=0) + 8)))
    key = 0.22 * -(-len(names) // key_columns) + 0.08 if columns > 1 and names else 0
    right = 1.68 if names and columns == 1 else 0.2
    tall = 2.6 if len(panels) == 1 else 2.2 if len(rows) == 1 else 1.9
    above = [0.32 if any(panels[i].title for i in row) else 0.14 for row in rows]
    below = [0.52 if any(panels[i].x for i in row) else 0.3 for row in rows]
    heights = [tall * max(panels[i].height for i in row) for row in rows]
    total = key + sum(above) + sum(below) + sum(heights)
    lefts = [_left_margin(panel, y) for panel, (_, y) in zip(panels, axes, strict=True)]
    margins = [max(lefts[j::columns], default=0) + 0.1 * (j > 0) for j in range(columns)]
    width = (WIDTH - right - sum(margins)) / columns
    with rc_context(RC):
        fig = fig or Figure()
        fig.set_size_inches(WIDTH, total)
        top = total - key
        for row, over, under, height in zip(rows, above, below, heights, strict=True):
            top -= over + height
            for j, i in enumerate(row):
                left = sum(margins[: j + 1]) + j * width
                ax = fig.add_axes((left / WIDTH, top / total, width / WIDTH, height / total))
                draw(ax, panels[i], *axes[i])
                if columns == 1:
                    _label_ends(ax, panels[i], *axes[i], height)
            top -= under
        if key:
            add_key(fig, marks, loc="upper center", ncols=key_columns, borderaxespad=0.1)
    return fig


def png_of(fig: Any, dpi: int = 150, compact: bool = False) -> bytes:
    """Render a figure; ``compact`` takes longer and keeps 256 colours, for the site."""
    from PIL import Image

    buffer = io.BytesIO()
    with rc_context(RC):
        fig.savefig(buffer, format="png", dpi=dpi, pil_kwargs={"compress_level": 1})
    if not compact:
        return buffer.getvalue()
    small = io.BytesIO()
    Image.open(buffer).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(small, "png")
    return small.getvalue()
