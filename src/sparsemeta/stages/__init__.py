"""The modules that the workflow's shared rules run with `python -m`."""

import sys

from sparsemeta.support.startup import collect_garbage_seldom, skip_plot_help

if sys.argv[:1] == ["-m"]:  # a job is starting, and its imports are still to come
    collect_garbage_seldom()
    if sys.orig_argv[-len(sys.argv)].endswith("figure"):  # the module that -m names
        skip_plot_help()
