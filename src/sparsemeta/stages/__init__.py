"""The modules that the workflow's shared rules run with `python -m`."""

import sys

from sparsemeta.support.startup import collect_garbage_seldom

if sys.argv[:1] == ["-m"]:  # a job is starting, and its imports are still to come
    collect_garbage_seldom()
