"""One definition of controls and a view, for live widgets and for the site's sliders."""

import base64
import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from .axes import Axis, axes_for
from .marks import Panel
from .notebook import building_book

MOST_SETTINGS = 2500  # the site holds a picture's data for each

Setting = tuple[int, ...]


class Slider:
    """A slider over listed values, resting at ``start``. ``text`` formats the value shown.

    >>> Slider("Share", [0.1, 0.2], start=0.2, text="{:.0%}").texts
    ['10%', '20%']
    """

    kind = "slider"

    def __init__(
        self,
        label: str,
        values: Iterable[Any],
        start: Any = None,
        text: str | Callable[[Any], str] | None = None,
    ) -> None:
        self.label = label
        listed = [v.item() if isinstance(v, np.generic) else v for v in values]
        self.values = [float(f"{v:.12g}") if isinstance(v, float) else v for v in listed]
        if len(self.values) < 2 or (start is not None and start not in self.values):
            raise ValueError(f"{label!r} needs two or more values, and start must be among them.")
        self.start = 0 if start is None else self.values.index(start)
        describe = text.format if isinstance(text, str) else text or _plainly
        self.texts = [describe(value) for value in self.values]


class Choice(Slider):
    """A menu of named alternatives.

    >>> Choice("Trend", ["level", "growth"], start="growth").start
    1
    """

    kind = "choice"


class Toggle(Slider):
    """A tick box.

    >>> Toggle("Show the interval").values
    [False, True]
    """

    kind = "toggle"

    def __init__(self, label: str, start: bool = False) -> None:
        super().__init__(label, [False, True], start)


def _plainly(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


class Scene:
    """What a view returns: panels, and read-outs already formatted as text.

    >>> Scene(Panel(), readouts={"MAD": "1.2"}).summary
    'MAD: 1.2'
    """

    def __init__(
        self, *panels: Panel, readouts: Mapping[str, str] | None = None, columns: int = 1
    ) -> None:
        self.panels, self.readouts, self.columns = panels, dict(readouts or {}), columns

    @property
    def summary(self) -> str:
        return "; ".join(f"{name}: {value}" for name, value in self.readouts.items())

    @property
    def outline(self) -> Any:
        """All that must stay the same from one setting to the next."""
        marks = [[(m.kind, m.label, m.role) for m in panel.marks] for panel in self.panels]
        return marks, [(p.title, p.x, p.y) for p in self.panels], list(self.readouts)


class Explorer:
    """Controls, and a pure function from their values to a Scene. End a cell with one.

    Each keyword names an argument of ``view``. Labels and titles must not depend on the
    setting: put what changes in the read-outs. The axes stay still as the controls move.

    >>> from dlm_teach.display import Explorer, Panel, Scene, Slider, line
    >>> def view(delta):
    ...     age = np.arange(20)
    ...     curve = Panel(line(age, delta**age, "weight"), x="Age", y="Weight")
    ...     return Scene(curve, readouts={"Half-life": f"{np.log(0.5) / np.log(delta):.1f}"})
    >>> Explorer(view, alt="Weights fall with age.", delta=Slider("δ", [0.8, 0.9], start=0.9))
    Explorer at δ = 0.9. Half-life: 6.6
    """

    def __init__(self, view: Callable[..., Scene], /, *, alt: str, **controls: Slider) -> None:
        self.view, self.alt, self.controls = view, " ".join(alt.split()), controls
        self.shape = tuple(len(control.values) for control in controls.values())
        self.resting = tuple(control.start for control in controls.values())
        if not controls or math.prod(self.shape) > MOST_SETTINGS:
            raise ValueError(f"An explorer needs controls with at most {MOST_SETTINGS} settings.")
        self.first = self._call(self.resting)

    def _call(self, setting: Setting) -> Scene:
        chosen = zip(self.controls.items(), setting, strict=True)
        return self.view(**{name: control.values[i] for (name, control), i in chosen})

    def scene(self, setting: Setting) -> Scene:
        """Return the scene for a position of each control."""
        scene = self.first if setting == self.resting else self._call(setting)
        if scene.outline != self.first.outline:
            raise ValueError(
                "The view's marks, labels, titles or read-out names change with the setting. "
                "Keep them fixed, and hide a mark by making its values NaN."
            )
        return scene

    def axes(self, scenes: Iterable[Scene]) -> list[tuple[Axis, Axis]]:
        """Return axes for each panel that hold all of these scenes."""
        versions = zip(self.first.panels, *(scene.panels for scene in scenes), strict=True)
        return [axes_for(panels, self.first.columns) for panels in versions]

    def extremes(self) -> list[Scene]:
        """Return the scenes at the controls' ends, which bound the rest well enough when live."""
        ends = [
            range(len(c.values)) if c.kind == "choice" else (0, len(c.values) - 1)
            for c in self.controls.values()
        ]
        return [self.scene(setting) for setting in itertools.product(*ends)]

    def __repr__(self) -> str:
        at = ", ".join(f"{c.label} = {c.texts[c.start]}" for c in self.controls.values())
        return f"Explorer at {at}. {self.first.summary}".strip()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if building_book():
            from .packing import page_html

            return {"text/html": page_html(self), "text/plain": repr(self)}
        from .live import live_widget

        widget, png = live_widget(self)
        picture = {"image/png": base64.b64encode(png).decode(), "text/plain": repr(self)}
        return dict(widget._repr_mimebundle_()) | picture
