import pytest

from sparsemeta.core.batch import Batch
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup


@pytest.fixture
def fit():
    return lambda name, tables, *args, **options: fit_batch(
        lookup(name),
        Batch(
            tables,
            Options.of(
                dict(zip(("measure", "convention", "correction"), args, strict=False)) | options
            ),
        ),
    )
