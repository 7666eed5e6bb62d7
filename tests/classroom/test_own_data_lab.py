"""Chapter 28 must run on whatever file its one path is changed to."""

import nbformat
import numpy as np
import pandas as pd
import pytest

import dlm_teach as dlm
from dlm_teach.classroom.paths import chapter_paths
from dlm_teach.display import Explorer, drawing

NOISE = np.random.default_rng(1).normal(size=70)
DAYS = pd.date_range("2024-01-01", periods=70, name="day")
DAILY = pd.DataFrame({"=$ <b>net</b> $": 5.0 * (DAYS.day_of_week > 4) + NOISE}, DAYS)
FILES = {
    "annual": (dlm.datasets.load("nile").to_csv(), 1, "1971"),
    "quarterly": (dlm.datasets.load("uk_gas_quarterly").tail(40).to_csv(), 4, "1987Q1"),
    "daily, with gaps": (DAILY.drop(DAYS[[1, 30, 65]]).to_csv(sep=";"), 7, "2024-03-11 00:00:00"),
    "undated and short": (pd.Series(9 + NOISE[:10], name="y").to_csv(index=False), 1, "11"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", FILES)
def test_the_lab_runs_on_another_file(kind, tmp_path, monkeypatch):
    text, period, first_forecast = FILES[kind]
    (tmp_path / "mine.csv").write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    png_of = drawing.png_of
    monkeypatch.setattr(drawing, "png_of", lambda fig, **_: png_of(fig, dpi=20))
    cells = [c.source for c in nbformat.read(chapter_paths()[28], 4).cells if c.cell_type == "code"]
    assert sum(cell.startswith("path = ") for cell in cells) == 1
    lab = {}
    for cell in cells:
        exec('path = "mine.csv"' if cell.startswith("path = ") else cell, lab)
    Explorer(lab["tuning"], alt="", **lab["sliders"]).extremes()

    saved = dlm.read_series(tmp_path / "forecasts.csv")
    assert (lab["period"], str(saved.index[0])) == (period, first_forecast)
    assert list(saved) == list(lab["forecasts"]) and np.allclose(saved, lab["forecasts"])
    median, lower, upper = saved.to_numpy().T
    assert ((lower < median) & (median < upper)).all() and np.isfinite(lab["marks"]).all(axis=None)

    exact = 3 + 0.5 * np.arange(5 * period + 9) + np.arange(5 * period + 9) % period
    assert np.allclose(lab["holt_winters"](exact[:-5], 5, 0.3, 0.2, 0.1), exact)
