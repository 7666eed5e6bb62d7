"""The one figure style: each role keeps its Okabe-Ito colour and its dashes in every chapter."""

from typing import Any, NamedTuple


class Look(NamedTuple):
    colour: str
    dashes: tuple[float, ...] = ()


ROLES = {
    "data": Look("#000000"),
    "forecast": Look("#D55E00", (4, 2)),
    "filtered": Look("#0072B2"),
    "smoothed": Look("#009E73", (5, 1.5, 1, 1.5)),
    "prior": Look("#E69F00", (1, 1.5)),
    "rival": Look("#CC79A7", (7, 2)),
    "extra": Look("#56B4E9", (2.5, 1.2)),
    "truth": Look("#777777"),
    "guide": Look("#999999", (2, 2)),
}

INK = "#222222"
WIDTH = 7.4  # inches: the book's column

RC: dict[Any, Any] = {
    "figure.figsize": (WIDTH, 3.3),
    "figure.facecolor": "white",
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": "#888888",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.7,
}


def figure(rows: int = 1, columns: int = 1, height: float = 3.3, **options: Any) -> tuple[Any, Any]:
    """Return a matplotlib figure and axes in the book's style, for what a Panel cannot draw."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(RC):
        fig = Figure(figsize=(WIDTH, height), layout="constrained")
        return fig, fig.subplots(rows, columns, **options)
