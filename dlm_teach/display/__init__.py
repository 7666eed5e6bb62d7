"""Pictures, tables and explorers. Importing this loads neither matplotlib nor ipywidgets."""

from .explorer import Choice, Explorer, Scene, Slider, Toggle
from .marks import Panel, band, bars, hline, line, points, vline
from .notebook import say, show, source

__all__ = [
    "Choice",
    "Explorer",
    "Panel",
    "Scene",
    "Slider",
    "Toggle",
    "band",
    "bars",
    "hline",
    "line",
    "points",
    "say",
    "show",
    "source",
    "vline",
]
