import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import dlm_teach as dlm
from dlm_teach.display import Explorer, Panel, Scene, Slider, Toggle, line
from dlm_teach.display.live import live_widget
from dlm_teach.display.packing import page_html

HOSTILE = r"$\oops{$ </script><b>"
SERIES = pd.Series([3.0, 1, 4, 1, 5], pd.period_range("2020Q1", periods=5, freq="Q"), name=HOSTILE)
FIT = dlm.filter(dlm.polynomial(2, discount=0.9), SERIES)


def view(slope, flipped=False):
    y = np.arange(3) * slope * (-1 if flipped else 1)
    return Scene(Panel(line(range(3), y, HOSTILE), y=HOSTILE), readouts={HOSTILE: f"{y[-1]}"})


@pytest.mark.parametrize("result", [FIT, dlm.smooth(FIT), dlm.forecast(FIT, 3)])
def test_results_are_dated_and_a_name_stays_text(result):
    assert dlm.table(result).index.equals(result.index)
    figure = dlm.plot(result)
    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_ylabel() == HOSTILE
    assert any("202" in label.get_text() for label in figure.axes[0].get_xticklabels())


def test_plot_draws_the_forecast_into_given_axes():
    ax = Figure().subplots()
    assert dlm.plot(FIT, ax=ax) is ax.figure
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), FIT.f)


def test_a_batch_adds_a_level_to_the_table():
    fit = dlm.filter(dlm.DLM(1, 1, dlm.each([1, 3])), [4, 4], dlm.Prior(0, 1))
    assert dlm.table(fit).loc[(1, 1), ["Q", "m"]].tolist() == [4, 1]


def test_live_controls_redraw_and_reset():
    explorer = Explorer(view, alt="A line.", slope=Slider("Slope", [1, 2]), flipped=Toggle("Flip"))
    widget, resting = live_widget(explorer)
    slider, toggle, reset, image, readouts = widget.children
    slider.value, toggle.value = 1, True
    assert bytes(image.value) != resting and "<b>-4</b>" in readouts.value
    reset.click()
    assert bytes(image.value) == resting


def test_text_cannot_break_out_of_the_page():
    page = page_html(Explorer(view, alt=HOSTILE, slope=Slider(HOSTILE, [1, 2])))
    assert page.count("</script>") == 1 and "<b>" not in page


def test_a_label_that_changes_with_the_setting_is_refused():
    explorer = Explorer(
        lambda k: Scene(Panel(line([0], [k], f"{k}"))), alt="", k=Slider("k", [1, 2])
    )
    with pytest.raises(ValueError, match="change with the setting"):
        page_html(explorer)
