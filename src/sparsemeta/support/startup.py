"""Savings on imports, which are most of the time that a fit or a short job takes."""

import atexit
import gc
import sys
from importlib.util import LazyLoader, find_spec, module_from_spec


def collect_garbage_seldom() -> None:
    """Python would search all that is imported again and again, and once more on leaving."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def defer_unused_numpy() -> None:
    """Importing SciPy imports every part of NumPy. These then load only if they are used."""
    import numpy

    for part in ("f2py", "testing", "ma", "random"):
        name = f"numpy.{part}"
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, part, module)


def skip_plot_help() -> None:
    """Matplotlib writes a table of properties into many docstrings, which no job reads."""
    from matplotlib import artist

    artist.kwdoc = lambda artist: ""
