"""What a chapter shows: captioned figures, computed prose and the library's own source."""

import ast
import base64
import html
import inspect
import os
import re
import textwrap
from typing import Any

from .axes import axes_for
from .marks import Panel


def building_book() -> bool:
    """Say whether outputs are bound for the site rather than for Jupyter."""
    return bool(os.environ.get("DLM_TEACH_BOOK"))


def publish(bundle: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    from IPython.display import display

    display(bundle, raw=True, metadata=metadata or {})


def say(text: str) -> None:
    """Show Markdown, so that a number in a sentence can come from the code.

    >>> say(f"The limit is **{1 / 5}**.")
    {'text/markdown': 'The limit is **0.2**.'...
    """
    text = inspect.cleandoc(text)
    publish({"text/markdown": text, "text/plain": text.partition("\n")[0][:60]})


def image_tag(png: bytes, alt: str) -> str:
    data = base64.b64encode(png).decode()
    return f'<img src="data:image/png;base64,{data}" alt="{html.escape(alt)}">'


def show(*picture: Any, caption: str, alt: str, columns: int = 1, share_y: bool = False) -> None:
    """Show Panels, or one matplotlib figure, with a caption that states the finding.

    ``alt`` describes the shape for a reader who cannot see it. Captions may hold ``$maths$``.

    >>> from dlm_teach.display import line
    >>> rise = Panel(line([0, 1], [0, 1]))
    >>> show(rise, caption="It rises.", alt="A rising line.")
    {'image/png': ...It rises...
    """
    from .drawing import figure_of, png_of

    if all(isinstance(panel, Panel) for panel in picture):
        axes = [axes_for([panel], columns) for panel in picture]
        if share_y:
            axes = [(x, axes_for(picture, columns)[1]) for x, _ in axes]
        fig = figure_of(picture, columns, axes)
    else:
        (fig,) = picture
    png = png_of(fig, compact=building_book())
    if fig.canvas.manager is not None:  # or pyplot would show it a second time
        from matplotlib import pyplot

        pyplot.close(fig)
    caption, alt = " ".join(caption.split()), " ".join(alt.split())
    if building_book():
        text = re.sub(r"\$(.+?)\$", r'<span class="math">\\(\1\\)</span>', html.escape(caption))
        text = re.sub(r"`(.+?)`", r"<code>\1</code>", text)
        figure = f"{image_tag(png, alt)}<figcaption>{text}</figcaption>"
        publish({"text/html": f'<figure class="dlm-figure">{figure}</figure>'})
    else:
        bundle = {"image/png": base64.b64encode(png).decode(), "text/plain": f"Figure: {alt}"}
        publish(bundle, {"image/png": {"width": 740, "alt": alt}})
        say(f"> {caption}")


def source(*functions: Any) -> None:
    """Show functions exactly as the library runs them, less their docstrings.

    >>> source(dlm.ignore)
    {'text/markdown': ...def ignore()...
    """
    listings = []
    for function in functions:
        text = textwrap.dedent(inspect.getsource(function))
        lines, tree = text.splitlines(), ast.parse(text).body[0]
        if isinstance(tree, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(tree):
            del lines[tree.body[0].lineno - 1 : tree.body[0].end_lineno]
        listings.append("\n".join(lines))
    say("```python\n" + "\n\n\n".join(listings) + "\n```")
