"""An explorer as ipywidgets, redrawn by the kernel."""

import html
from typing import Any

import ipywidgets as widgets

from .drawing import figure_of, png_of
from .explorer import Explorer, Slider


def _input(control: Slider) -> Any:
    common = {"description": control.label, "style": {"description_width": "16em"}}
    if control.kind == "toggle":
        return widgets.Checkbox(value=bool(control.start), **common)
    kind = widgets.Dropdown if control.kind == "choice" else widgets.SelectionSlider
    options = [(text, i) for i, text in enumerate(control.texts)]
    return kind(options=options, value=control.start, layout={"width": "40em"}, **common)


def live_widget(explorer: Explorer) -> tuple[Any, bytes]:
    """Return the widget, and its resting picture for front ends that have no kernel."""
    axes = explorer.axes(explorer.extremes())
    inputs = [_input(control) for control in explorer.controls.values()]
    image, readouts = widgets.Image(format="png", layout={"max_width": "740px"}), widgets.HTML()
    reset = widgets.Button(description="Reset")

    def redraw(_: Any = None) -> None:
        scene = explorer.scene(tuple(int(control.value) for control in inputs))
        image.value = png_of(figure_of(scene.panels, scene.columns, axes), dpi=110)
        readouts.value = " &emsp; ".join(
            f"{html.escape(name)}: <b>{html.escape(str(value))}</b>"
            for name, value in scene.readouts.items()
        )

    def rest(_: Any) -> None:
        for control, start in zip(inputs, explorer.resting, strict=True):
            control.value = type(control.value)(start)

    for control in inputs:
        control.observe(redraw, "value")
    reset.on_click(rest)
    redraw()
    return widgets.VBox([*inputs, reset, image, readouts]), bytes(image.value)
