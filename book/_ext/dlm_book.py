"""Sphinx glue that keeps the site quiet and small."""

import shutil
from pathlib import Path
from typing import Any

MATHJAX_NEEDS = ("tex-chtml.js", "input/tex/extensions/", "output/chtml/fonts/woff-v2/")


def drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    """Thebe's inline script comes twice and throws, and the book has no use for it."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes}".lower()
    ]


def prune(app: Any, error: Exception | None) -> None:
    """Keep the tenth of MathJax that the pages load, and no second copy of the notebooks."""
    mathjax = Path(app.outdir) / "_static" / "mathjax"
    for path in mathjax.rglob("*"):
        if path.is_file() and not any(part in path.as_posix() for part in MATHJAX_NEEDS):
            path.unlink()
    shutil.rmtree(Path(app.outdir) / "_sources", ignore_errors=True)


def setup(app: Any) -> None:
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", prune, priority=900)
