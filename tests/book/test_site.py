import csv
import re
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest
from bs4 import BeautifulSoup

import dlm_teach as dlm
from dlm_teach.classroom.ledger import example_names
from dlm_teach.classroom.paths import ROOT

# Tries each control at its other positions, and lists those that never change the picture.
IDLE_CONTROLS = """root => {
  const picture = () => root.querySelector('.dlm-stage').innerHTML, resting = picture(), idle = [];
  for (const control of root.querySelectorAll('input, select')) {
    const last = control.type === 'checkbox' ? 1 : Number(control.max ?? control.length - 1);
    const key = {range: 'value', checkbox: 'checked'}[control.type] ?? 'selectedIndex';
    let moved = false;
    for (let i = 0; i <= last; i++) {
      control[key] = i;
      control.dispatchEvent(new Event('input', {bubbles: true}));
      moved ||= picture() !== resting;
      if (/NaN|undefined/.test(picture())) idle.push('broken at ' + i);
    }
    root.querySelector('button').click();
    if (!moved || picture() !== resting) idle.push(control.labels[0].textContent);
  }
  return idle;
}"""
CHAPTER_2 = "chapters/02-local-level.html"


def test_every_control_moves_its_picture_and_the_page_is_sound(visit, page_path):
    page = visit(page_path)
    for explorer in page.locator(".dlm-explorer").all():
        assert explorer.evaluate(IDLE_CONTROLS) == []
    assert page.locator('mjx-merror, mjx-mtext[style*="red"]').all_text_contents() == []
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    assert page.locator(".output.stderr, .output.traceback").count() == 0
    weights = page.locator(".dlm-explorer script").evaluate_all("s => s.map(e => e.text.length)")
    assert sum(weights) < 900_000  # leaves room for the resting pictures within 1 MB
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390", timeout=30_000)


def test_links_lead_somewhere_and_pictures_are_described(site, page_path):
    page = BeautifulSoup(page_path.read_text(encoding="utf-8"), "html.parser")
    assert all(len(image.get("alt", "").split()) >= 5 for image in page.select("article img"))
    for link in {urlsplit(a["href"]) for a in page.select("a[href]")}:
        if not link.scheme:
            target = page_path.parent / unquote(link.path) if link.path else page_path
            assert target.exists(), link
            assert not link.fragment or f'id="{link.fragment}"' in target.read_text("utf-8"), link
    for maths_or_code in page.select("script, pre, code, .math"):
        maths_or_code.extract()
    assert not re.findall(r".{0,30}(?:\$|\*\*).{0,30}", page.article.get_text()), "raw markup"


@pytest.mark.parametrize(("width", "scheme"), [(1300, "light"), (390, "dark")])
def test_the_curve_drawn_after_some_key_presses_is_the_librarys(visit, width, scheme):
    explorer = visit(CHAPTER_2, width, color_scheme=scheme).locator(".dlm-explorer").first
    explorer.get_by_label("Prior mean m₀").press("End")
    explorer.get_by_label("Prior variance C₀").press("ArrowLeft")
    explorer.get_by_label("Ratio W/V").press("ArrowRight")
    sales = dlm.datasets.load("kurit")["sales"].loc[:9]
    fit = dlm.filter(dlm.DLM(F=1, G=1, V=100, W=20), sales, dlm.Prior(m=180, C=100))

    def heights(label):
        path = explorer.locator(f'path[data-label="{label}"]').get_attribute("d")
        return np.array(re.findall(r",(-?[\d.]+)", path), float)

    to_units = np.polyfit(heights("sales"), sales, 1)
    assert np.polyval(to_units, heights("forecast, a month ahead")) == pytest.approx(
        fit.f, abs=0.05
    )
    assert f"{fit.f[-1]:.1f}" in explorer.locator(".dlm-readouts").inner_text()


def test_search_works_offline(visit):
    page = visit("search.html", query="?q=kurit")
    link = page.locator("#search-results a", has_text="The local level").first
    assert CHAPTER_2 in link.get_attribute("href")


def test_the_ledger_file_holds_every_example(site):
    with (site / "ledger.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header == ["example", "where", "quantity", "printed", "computed", "verdict", "chapter"]
    assert {row[0] for row in rows} == {name.partition(".")[0] for name in example_names()}
    assert sum(path.stat().st_size for path in site.rglob("*")) < 100e6


def test_the_readmes_figures_are_the_builds(site):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    pages = "".join(path.read_text(encoding="utf-8") for path in site.glob("chapters/*.html"))
    explorers, exercises = (pages.count(f'class="{name}"') for name in ("dlm-explorer", "exercise"))
    assert f"{explorers} explorers and {exercises} exercises" in readme
    ledger = (site / "appendix/ledger.html").read_text(encoding="utf-8")
    assert re.search(r"The ledger holds .*? differ\.", ledger)[0] in readme
