"""Run the chapters' notebooks, for the site or to refresh their stored outputs."""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from .paths import EXERCISES, chapter_paths
from .worksheets import KERNEL, worksheet

UNSTORED = ("image/png", "application/vnd.jupyter.widget-view+json")
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class BuildError(RuntimeError):
    """A notebook or the site could not be made."""


def execute(path: Path, **environment: str) -> Any:
    """Run a notebook from the top in a scratch folder, with this Python, and return it."""
    notebook, started = nbformat.read(path, 4), time.monotonic()
    ours = KernelSpecManager(kernel_dirs=[])  # a user's own "python3" may be another Python
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=ours)
    client = NotebookClient(
        notebook, manager, timeout=900, startup_timeout=300, record_timing=False
    )
    client.store_widget_state, client.coalesce_streams = False, True
    client.extra_arguments = ["--log-level=ERROR"]
    variables = os.environ | ONE_THREAD | {"DLM_TEACH_STRICT": "1"} | environment
    with TemporaryDirectory() as scratch:
        try:
            client.execute(cwd=scratch, env=variables, cleanup_kc=True)
        except CellExecutionError as error:
            raise BuildError(f"{path.name} stopped:\n{error}") from None
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    print(f"ran {path.stem} in {time.monotonic() - started:.0f} s", flush=True)
    return notebook


def for_each_chapter(job: Callable[[int, Path], Any], chapters: list[int] | None) -> dict[int, Any]:
    """Do a job for each chapter, side by side."""
    paths = chapter_paths(chapters)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        return dict(zip(paths, pool.map(job, paths, paths.values()), strict=True))


def refresh(chapters: list[int] | None = None) -> None:
    """Store fresh outputs, without pictures or widget state, and rewrite the worksheets."""

    def one(chapter: int, path: Path) -> None:
        notebook = execute(path)
        for output in (out for cell in notebook.cells for out in cell.get("outputs", [])):
            for kind in UNSTORED:
                output.get("data", {}).pop(kind, None)
                output.get("metadata", {}).pop(kind, None)
        nbformat.write(nbformat.from_dict(notebook), path)
        nbformat.write(nbformat.from_dict(worksheet(chapter)), EXERCISES / path.name)

    for_each_chapter(one, chapters)
