"""The compiler's messages name its flags. These functions make them speak of Python."""
from __future__ import annotations

import os
import re
import sys
import traceback

_HEAD = re.compile(r"(?P<place>.*?): (?P<kind>error|warning|note): ")
_CALLS = {"solve": ".stationary()", "query": ".query()", "dump": ".dump()", "mixing": ".mixing()"}
_WORDS = [
    (r"-D (\w+)=(-?[\w/]+(?:\.\d+)?)(?:, or --const \S+)?", r"load(..., \1=\2)"),
    (r"-D (\w+)(?=`)", r"\1"),
    (r"-D\b", "a keyword of load()"),
    (r"--at (\w+)=([^\s;,`]+)", r'.at({"\1": "\2"})'),
    (r"--at (\w+)(?=`)", r".at(\1=...)"),
    (r"--(at|assume)\b", r".\1()"),
    (r"--(observed)=([^\s;,`]+)", r'\1="\2"'),
    (r"--(float|normalize|rates|observed|rows|columns|edges)\b", r"\1=True"),
    (r"`mkc dump (\w+)`", r'.dump("\1")'),
    (r"(?:in a query, )?--sweep(?: \S+=\S+)? answers at each value", "load() it at each value"),
    (r"--(start|sheet)\b", r"\1="),
    (r"--(route|form|input|param) (?!names|opens|or\b)(\w+)", r'the argument "--\1=\2"'),
]


def _reworded(line: str, has_chain: bool) -> str:
    for pattern, words in _WORDS:
        line = re.sub(r"(?<![\w\"'-])" + pattern, words, line)
    line = re.sub(r"`mkc (solve|query|dump|mixing)`", lambda found: _CALLS[found[1]], line)
    return re.sub(r"--max-([a-z-]+) N", lambda found: f".limits({found[1].replace('-', '_')}=N)" if has_chain
                  else f'the argument "--max-{found[1]}=N"', line)


def in_python(text: str, has_chain: bool) -> str:
    """`has_chain` is whether the caller has a chain yet, whose methods a hint can name."""
    lines = []
    is_unseen = False
    for line in text.splitlines():
        if head := None if line.startswith(" ") else _HEAD.match(line):
            # The caller never saw the table that a matrix is sent as, so its places and lines would mean nothing.
            is_unseen = head["place"] == "mkc" or head["place"].startswith("<matrix>")
            lines.append(("" if is_unseen else head[0]) + _reworded(line[head.end():], has_chain))
        elif line.startswith("  hint: "):
            lines.append(_reworded(line, has_chain))
        elif not is_unseen:
            lines.append(line)
    return "\n".join(lines)


def depth_of_caller() -> int:
    """The `stacklevel` that puts a warning at the first line outside this package."""
    folders = [os.path.dirname(frame.f_code.co_filename) for frame, _ in traceback.walk_stack(sys._getframe(1))]
    return next((depth for depth, folder in enumerate(folders, 1) if folder != folders[0]), 1)
