"""Exact formulas for Markov chains."""
import sys

from ._chain import Chain, explore, load, loads, observed
from ._magic import load_ipython_extension
from ._process import Error, InputError, LimitError

__all__ = ["Chain", "Error", "InputError", "LimitError", "explore", "load", "load_ipython_extension",
           "loads", "observed"]

for _kind in (Chain, Error, InputError, LimitError):
    _kind.__module__ = __name__

if "IPython" in sys.modules and (_shell := sys.modules["IPython"].get_ipython()):
    load_ipython_extension(_shell)
