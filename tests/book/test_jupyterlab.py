import os
import secrets
import socket
import subprocess
import sys
import time

import nbformat
import pytest

from dlm_teach.classroom.paths import chapter_paths


@pytest.fixture
def lab(tmp_path):
    """Serve chapter 2, as far as its first explorer, from a real JupyterLab."""
    notebook = nbformat.read(chapter_paths()[2], 4)
    last = next(i for i, cell in enumerate(notebook.cells) if "Explorer(" in cell.source)
    notebook.cells = [cell for cell in notebook.cells[: last + 1] if cell.cell_type == "code"]
    nbformat.write(notebook, tmp_path / "live.ipynb")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port, token = free.getsockname()[1], secrets.token_hex()
    options = (
        f"--no-browser --allow-root --ip=127.0.0.1 --port={port} --IdentityProvider.token={token}"
    )
    options += " --LabApp.expose_app_in_browser=True --LabApp.news_url=None"
    options += " --LabApp.extension_manager=readonly"
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options.split()],
        cwd=tmp_path,
        env=os.environ | {"JUPYTERLAB_WORKSPACES_DIR": str(tmp_path / "workspaces")},
    )
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/lab/tree/live.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait()


def test_a_slider_redraws_in_jupyterlab(browser, lab):
    page = browser.new_page(viewport={"width": 1250, "height": 4000})
    page.set_default_timeout(120_000)
    page.goto(lab)
    page.get_by_text("| Idle").wait_for()
    page.evaluate('jupyterapp.commands.execute("notebook:run-all-cells")')
    image = page.locator("img.widget-image").first
    source, before = image.get_attribute("src"), image.screenshot()
    page.locator(".noUi-handle").first.press("ArrowLeft")
    page.wait_for_function('s => document.querySelector("img.widget-image").src != s', arg=source)
    assert image.screenshot() != before
    page.close()
