import math
from contextlib import nullcontext
from importlib.resources import files
from pathlib import Path

import pandas as pd
import pytest

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.core.options import SHARED_OPTIONS, Options
from sparsemeta.estimators import promptly
from sparsemeta.estimators.registry import lookup


@pytest.fixture(autouse=True, scope="session")
def compiled_unless_asked():
    """Otherwise a fit's last digits would depend on how many tests had run before it."""
    promptly.ALLOWANCE = 0.0


@pytest.fixture(params=["compiled", pytest.param("uncompiled", marks=pytest.mark.slow)])
def both_ways(request, monkeypatch):
    """Runs a test as a study fits, and again as a reviewer's few fits go, without the compiler."""
    if request.param == "uncompiled":
        monkeypatch.setattr(promptly, "ALLOWANCE", math.inf)
        # Where Python raises, compiled code would otherwise answer in its place.
        monkeypatch.setattr(promptly, "suppress", lambda *errors: nullcontext())


def with_parameters(args, keywords):
    shared = {name: value for name, value in keywords.items() if name in SHARED_OPTIONS}
    own = {name: value for name, value in keywords.items() if name not in SHARED_OPTIONS}
    return Options(*args, **shared, parameters=own)


@pytest.fixture
def fit():
    return lambda name, tables, *args, **options: promptly.fit_promptly(
        lookup(name), Batch(tables, with_parameters(args, options))
    )


@pytest.fixture
def case():
    def read(name):
        trials = pd.read_csv(files("sparsemeta") / "data" / "cases" / f"{name}.csv")
        return Tables.of(*(trials[column] for column in COLUMNS))

    return read


@pytest.fixture
def from_r():
    return lambda name: pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv")
