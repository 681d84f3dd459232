import shutil
import sys
import textwrap
from pathlib import Path

import pytest

from sparsemeta.estimators import registry
from sparsemeta.planning import plugins
from sparsemeta.support import memory


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    """Each test has an empty folder, and leaves no plug-in registered."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(memory, "folder", tmp_path / "memory")
    yield
    for method in registry.all_methods():
        registry.unregister(method.name)
    plugins.METHODS.clear()
    plugins.GENERATORS.clear()
    plugins.METRICS.clear()


@pytest.fixture
def write():
    """Python's text begins on line 3, after two imports."""

    def written(name, text):
        if name.endswith(".R") and not shutil.which("Rscript"):
            pytest.skip("R is not installed")
        imports = "import numpy as np\nimport sparsemeta\n" if name.endswith(".py") else ""
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(imports + textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return name

    return written
