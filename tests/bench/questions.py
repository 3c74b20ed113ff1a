"""Single questions: formulas in time, chains with no bound, optima, and shapes that each need a method of their own."""
import inspect
import json
import math
import random
import struct
import subprocess
import sys
from fractions import Fraction

from goals import cases
from harness import expect, print_table
from transform_peers import PATIENCE, time_transform

NUMPY = """
import sys, time, numpy
began = time.perf_counter()
a = numpy.load(sys.argv[1]).T - numpy.eye(1000)
a[0] = 1
print(numpy.linalg.solve(a, numpy.eye(1000)[0])[0], time.perf_counter() - began)
"""
MODULE = """
import mkc, statistics, timeit
def call():
    assert abs(mkc.Chain([[0.9, 0.1], [0.5, 0.5]]).stationary(float=True)[1] - 1 / 6) < 1e-9
print(statistics.median(timeit.repeat(call, number=1, repeat=200)))
"""


def closed_value(harness, arguments, point):
    """The value of a closed form, by the Python that mkc writes for it, or with no `point`, by its decimal."""
    if not point:
        table = subprocess.check_output([*harness.command("query", arguments), "--format", "csv"], text=True)
        return Fraction(table.splitlines()[1].rpartition(",")[2])
    module = {}
    exec(subprocess.check_output([*harness.command("query", arguments), "--format", "python"], text=True), module)
    function = [own for name, own in module.items() if inspect.isfunction(own) and not name.startswith("_")][-1]
    names = inspect.signature(function).parameters
    return Fraction(function(*[point[name.rstrip("_")] for name in names]))


def timed(harness, case):
    floats = ["--float", "--precision", "1e-6"] if case.in_floats else []
    arguments = [case.file, case.entry["question"], *case.flags(), *floats]
    seconds, memory = harness.measure("query", [*arguments, "--format", "json"])
    value = json.loads(harness.result.read_text())["results"][0]["value"]
    if isinstance(value, str) and ("root" in value or "==" in value):
        value = closed_value(harness, arguments, case.point)
    expect(case.is_right(value, "1e-12"), case.title)
    return seconds, memory


def against(theirs, seconds):
    if theirs is None:
        return ""
    if theirs == math.inf:
        return f"none in {PATIENCE} s"
    return f"{theirs:.2f} s, {math.floor(100 * theirs / seconds) / 100:,}x"


def dense(harness):
    """A matrix of a million random floats, as NumPy saves it."""
    draw = random.Random(1).random
    path = harness.scratch / "dense.npy"
    header = b"{'descr': '<f8', 'fortran_order': False, 'shape': (1000, 1000), }".ljust(117) + b"\n"
    rows = ([draw() for _ in range(1000)] for _ in range(1000))
    path.write_bytes(b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + b"".join(
        struct.pack("<1000d", *[value / total for total in [sum(row)] for value in row]) for row in rows))
    seconds, memory = harness.measure("solve", [path, "--float", "--format", "json"])
    theirs = subprocess.run([sys.executable, "-c", NUMPY, path], capture_output=True, text=True).stdout.split()
    if theirs:
        mass = json.loads(harness.result.read_text())["stationary"]["1"]
        expect(math.isclose(mass, float(theirs[0]), rel_tol=1e-9), "dense")
    return ["a dense `.npy` of 1,000 by 1,000", "`solve --float`", f"{seconds:.2f} s", memory,
            harness.yardsticks(seconds), "", "NumPy: " + against(float(theirs[1]), seconds) if theirs else ""]


def from_python(harness):
    """A call of the installed module, against the start-up of the program."""
    theirs = subprocess.run([sys.executable, "-c", MODULE], capture_output=True, text=True).stdout
    if not theirs:
        return
    seconds, _ = harness.measure("solve", "weather.mkc")
    print_table("From Python", ["A new chain of two states, solved in floats", "The program", "Ratio"],
                [[f"{1000 * float(theirs):.2f} ms", f"{1000 * seconds:.2f} ms", f"{float(theirs) / seconds:.2f}"]])


def mixing(harness):
    case = "held_walk.mkc -D n=100 --at p=1/3"
    seconds, memory = harness.measure("mixing", case + " --format json")
    expect(json.loads(harness.result.read_text())["mixing_time"] == 317, case)
    return ["`held_walk.mkc n=100`", "`mixing`", f"{seconds:.2f} s", memory, harness.yardsticks(seconds), "0.5", ""]


def questions(harness):
    def rows():
        for case in cases("questions"):
            seconds, memory = timed(harness, case)
            peers = {peer: time_transform(peer, case.entry["peers"]) for peer in ("SymPy", "Maxima")
                     if "peers" in case.entry}
            name = " ".join([case.file, ",".join(case.constants)]).strip()
            yield [f"`{name}`", f"`{case.entry['question']}`" + (", in floats" if case.in_floats else ""),
                   f"{seconds:.2f} s", memory, harness.yardsticks(seconds), case.entry["goal"],
                   "; ".join(f"{peer}: {against(own, seconds)}" for peer, own in peers.items() if own is not None)]
        yield mixing(harness)
        yield dense(harness)

    print_table("Questions", ["Case", "Question", "mkc", "Memory", "Yardsticks", "Goal", "Peers"], rows())
    from_python(harness)
