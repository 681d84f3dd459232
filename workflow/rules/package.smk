# Finding the package that the rules call, and ROOT, the folder of the workflow's own configs.

import sys
from importlib.util import find_spec
from pathlib import Path

from snakemake.utils import min_version

min_version("9.10")

ROOT = Path(str(workflow.current_basedir)).parents[1]
if (ROOT / "src/sparsemeta").is_dir():
    # A checkout plans and runs with the code beside it, whatever else is installed.
    sys.path.insert(0, str(ROOT / "src"))
elif not getattr(find_spec("sparsemeta"), "origin", None):  # a mere folder of that name has none
    sys.exit(
        "This workflow needs the Python package sparsemeta: "
        f"run `{sys.executable} -m pip install .` in a clone of its repository."
    )
elif not (ROOT / "config/studies").is_dir():
    # A module that was read from a repository's address uses the installed package's configs.
    from sparsemeta.planning.deployment import workflow_root

    ROOT = workflow_root()
