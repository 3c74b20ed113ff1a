"""Times computer algebra systems on a formula in time, for a chain of births and deaths that starts at 0.

A peer gets its best case. It is told the recurrence that such a chain allows, it stops at the partial fractions of the
transform, and only that work is counted.
"""
import importlib.util
import math
import shutil
import subprocess
import sys
from fractions import Fraction

PATIENCE = 20


def chain(name):
    """The weights up and down from each state, what each row sums to, and the state that is asked about."""
    if name == "coupons":
        return [Fraction(300 - k, 300) for k in range(301)], [0] * 301, 1, 300
    if name == "urn":
        return [Fraction(400 - k, 400) for k in range(401)], [Fraction(k, 400) for k in range(401)], 1, 0
    return [Fraction(30 - k, 2) for k in range(21)] + [0], [0] + [3] * 20 + [0], 0, 21


def steps(name):
    """The minors of x - P from the last state back, as lines that both systems read."""
    up, down, total, goal = chain(name)
    yield "a = 1"
    yield "b = 0"
    for k in reversed(range(len(up))):
        if k == goal:
            yield f"top = a * R({math.prod(up[:goal], start=Fraction(1))})"
        link = up[k] * down[k + 1] if k + 1 < len(up) else 0
        yield f"c = times(x - R({total - up[k] - down[k]}), a) - times(R({link}), b)"
        yield "b = a"
        yield "a = c"


def sympy_script(name):
    lines = [line.replace("R(", "R('").replace("), a)", "'), a)").replace("), b)", "'), b)") for line in steps(name)]
    lines = [line[:-1] + "')" if line.startswith("top") else line for line in lines]
    return "\n".join(["import time", "from operator import mul as times", "from sympy import *",
                      "R = Rational; s = Symbol('s'); x = Poly(s, s, domain=QQ); began = time.perf_counter()", *lines,
                      "apart(sympify(top).as_expr() / a.as_expr(), s, full=False)",
                      "print('took', time.perf_counter() - began)"])


def maxima_script(name):
    lines = [line.replace(" = ", ": ") + "$" for line in steps(name)]
    return "\n".join(["R(v) := v$ times(u, v) := rat(u) * v$ began: elapsed_real_time()$", *lines,
                      'partfrac(top / a, x)$ print("took", elapsed_real_time() - began)$'])


def time_transform(peer, name):
    """In seconds. It is infinite if the peer runs out of patience, and None if it is missing."""
    if not (importlib.util.find_spec("sympy") if peer == "SymPy" else shutil.which("maxima")):
        return None
    command, script = ([sys.executable, "-"], sympy_script) if peer == "SymPy" else (
        ["maxima", "--very-quiet"], maxima_script)
    output = subprocess.run(["timeout", "-s", "KILL", str(PATIENCE), *command], input=script(name), text=True,
                            capture_output=True)
    if "took " in output.stdout:
        return float(output.stdout.split("took ")[1].split()[0])
    if output.returncode not in (137, -9):
        raise SystemExit(f"{peer} failed on {name}: {output.stderr[-300:]}{output.stdout[-300:]}")
    return math.inf
