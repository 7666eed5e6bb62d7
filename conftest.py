import os

import numpy as np
import pytest
from hypothesis import settings

import dlm_teach

os.environ["DLM_TEACH_STRICT"] = "1"  # the notebooks' kernels inherit it
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _names_for_docstring_examples(doctest_namespace):
    import matplotlib

    matplotlib.use("agg")
    doctest_namespace.update(dlm=dlm_teach, np=np)
