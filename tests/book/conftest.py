import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from dlm_teach.classroom.paths import BOOK

SITE = Path(os.environ.get("DLM_TEACH_SITE", BOOK / "_build" / "html")).resolve()


def need(present, reason):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def pytest_generate_tests(metafunc):
    if "page_path" in metafunc.fixturenames:
        pages = [SITE / "index.html", *sorted(SITE.glob("[ac]*/*.html"))]
        metafunc.parametrize("page_path", pages, ids=lambda path: path.stem)


@pytest.fixture(scope="session")
def site():
    need((SITE / "index.html").exists(), "Run `make book` first.")
    return SITE


@pytest.fixture(scope="session")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    need(path, "Chromium is not installed.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, site):
    """Open a page with the network blocked. Any request or script error fails the test."""
    faults, pages = [], []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def open_page(path, width=1300, query="", **options):
        page = browser.new_page(viewport={"width": width, "height": 900}, **options)
        pages.append(page)
        page.set_default_timeout(120_000)
        page.route("http*://**", refuse)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.goto((site / path).as_uri() + query)
        page.wait_for_function("!document.querySelector('.dlm-explorer:not(.dlm-ready)')")
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults
