import pytest

import dlm_teach as dlm


@pytest.mark.parametrize("name", dlm.datasets.names())
def test_every_series_is_numeric_and_credited(name):
    frame = dlm.datasets.load(name)
    assert all(frame.attrs[key] for key in ("title", "units", "source", "credit", "terms"))
    assert len(frame) and all(dtype.kind in "if" for dtype in frame.dtypes)
