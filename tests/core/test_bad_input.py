import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import dlm_teach as dlm

LEVEL, PRIOR = dlm.DLM(1, 1, 1, 1), dlm.Prior(0, 1)
MONTHS = pd.Series([1.0, 2, 3, 4], pd.period_range("2020-01", periods=4, freq="M"))
ON_X = dlm.filter(dlm.regression([1, 2]) + dlm.noise(1), [1, 2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dlm.polynomial(1, discount=0), "discount must be above 0 and at most 1"),
        (lambda: dlm.polynomial(1, discount=dlm.each([0.9, 1.1])), "not 1.1"),
        (lambda: dlm.polynomial(1, discount=[0.8, 0.9]), "dlm.each"),
        (lambda: dlm.polynomial(1, discount=np.nan), "discount is infinite or missing"),
        (lambda: dlm.polynomial(1, W=1, discount=0.9), "both W and discount"),
        (lambda: dlm.polynomial(0), "order must be a whole number"),
        (lambda: dlm.noise(-1), "V is a variance"),
        (lambda: dlm.noise(1, discount=0.9), "both V and discount"),
        (lambda: dlm.polynomial(2, W=[[1, 0.5], [0, 1]]), "W is not symmetric"),
        (lambda: dlm.polynomial(2, W=[[1, 2], [2, 1]]), "W is not positive semi-definite"),
        (lambda: dlm.polynomial(2, W=[1, 2, 3]), "W has shape"),
        (lambda: dlm.DLM([1, 0], 1), "G has shape"),
        (lambda: dlm.Prior(0, -1), "C is a variance"),
        (lambda: dlm.Prior(0, 1, n=1), "n and S go together"),
        (lambda: dlm.Prior(0, 1, n=1, S=0), "S must be one number above 0"),
        (lambda: dlm.filter(dlm.polynomial(2) + dlm.noise(1), [1], dlm.Prior(5, 1)), "m has shape"),
        (lambda: dlm.filter(dlm.polynomial(1), [1], PRIOR), "needs n and S"),
        (lambda: dlm.filter(dlm.polynomial(1, W=1), [1]), "W_ratio"),
        (lambda: dlm.filter(LEVEL, [1], dlm.Prior(0, 1, 1, 1)), "fixes V"),
        (lambda: dlm.filter(LEVEL, [], PRIOR), "y is empty"),
        (lambda: dlm.filter(LEVEL, ["1", "x"], PRIOR), "y must hold real numbers"),
        (lambda: dlm.filter(LEVEL, MONTHS.replace(2, np.inf)), "infinite at 2020-02"),
        (lambda: dlm.filter(LEVEL, MONTHS[::-1]), "run backwards"),
        (lambda: dlm.filter(LEVEL, MONTHS.iloc[[0, 1, 3]]), "skips a period after 2020-02"),
        (lambda: dlm.filter(LEVEL, np.ones((3, 2))), "y has shape"),
        (lambda: dlm.filter(LEVEL, [1], interventions={2: dlm.ignore()}), "not one of the times"),
        (lambda: dlm.filter(LEVEL, [1], method="fast"), "method is 'fast'"),
        (lambda: dlm.filter(dlm.DLM(1, 1, dlm.over_time([1])), [1, 2]), "V has 1 rows"),
        (lambda: dlm.DLM(1, 1, dlm.each([1, 2]), dlm.each([1, 2, 3])), "same length"),
        (lambda: dlm.filter(dlm.regression([1, None]), [1, 2]), "x has a gap at 2"),
        (lambda: dlm.filter(dlm.regression(MONTHS), MONTHS[1:]), "dated 2020-01"),
        (lambda: dlm.forecast(ON_X, 2), "future values"),
        (lambda: dlm.forecast(ON_X, 2, x=[1]), "Give 2 row"),
        (lambda: dlm.forecast(ON_X, 2, x=[1, 2, 3]), "Give 2 row"),
        (lambda: dlm.forecast(ON_X, 0), "steps must be"),
        (lambda: ON_X.interval(90), "Write 90% as 0.9"),
        (lambda: dlm.datasets.load("kurrit"), "Did you mean 'kurit'"),
    ],
)
def test_the_message_names_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_importing_the_library_loads_no_drawing_code():
    code = "import sys, dlm_teach; sys.exit(bool({'matplotlib', 'ipywidgets'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
