"""The cell magic `%%mkc [NAME] [FLAGS]`."""
from __future__ import annotations

import shlex
from typing import Any

from ._chain import loads
from ._process import Error


def load_ipython_extension(shell: Any) -> None:
    def run_cell(line: str, cell: str) -> Any:
        """Shows the answers to the queries of the source, or else its stationary distribution. NAME gets the chain."""
        words = shlex.split(line)
        name = words.pop(0) if words and words[0].isidentifier() else None
        in_floats = "--float" in words
        try:
            chain = loads(cell, *(word for word in words if word != "--float"))
            if name:
                shell.user_ns[name] = chain
            has_queries = chain._data("parameters")["has_queries"]
            return chain.query(float=in_floats) if has_queries else chain.stationary(float=in_floats)
        except Error as failure:
            # The message has the place in the cell, so a trace of Python would only hide it.
            setattr(failure, "_render_traceback_", str(failure).splitlines)
            raise

    shell.register_magic_function(run_cell, "cell", "mkc")
