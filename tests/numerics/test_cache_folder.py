import os
import subprocess
import sys

import pytest

SHOW = (
    "from sparsemeta.numerics.compiler import FingerprintLocator as Locator;"
    "print(Locator('sparsemeta.estimators.one_stage.mixture', '').get_cache_path())"
)


@pytest.mark.slow
def test_each_kind_of_cpu_has_its_own_folder(tmp_path):
    def folder(name, features):
        chosen = {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features}
        environment = os.environ | chosen | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", SHOW], env=environment, text=True)

    usual = folder("haswell", "+avx2")
    assert folder("haswell", "+avx2") == usual
    assert usual not in (folder("znver4", "+avx2"), folder("haswell", "-avx2"))
