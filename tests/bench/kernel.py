"""The product with the matrix, on which a walk in floats spends its time, against the speed of memory."""
import json
import multiprocessing
import os
import re
import subprocess
import time
from statistics import median

from goals import cases
from harness import expect, print_table

CASE = "tandem.sm c=127"
BYTES_AN_ENTRY = 3


def scan(size):
    """Bytes a second, in a search through far more than a cache holds."""
    block = b"\1" * size
    began, rounds = time.perf_counter(), 0
    while time.perf_counter() < began + 2:
        rounds += block.find(0) < 0
    return rounds * size / (time.perf_counter() - began)


def bandwidth():
    cores = os.cpu_count()
    with multiprocessing.Pool(cores) as pool:
        return sum(pool.map(scan, [2**31 // cores] * cores, chunksize=1))


def entries_a_second(harness, case, path):
    arguments = [path, case.entry["question"], *case.flags(), "--float", "--precision", "1e-6", "--format", "json"]
    done = subprocess.run([*harness.command("query", arguments), "--explain", "--time-passes"], text=True,
                          capture_output=True, check=True)
    expect(case.is_right(json.loads(done.stdout)["results"][0]["value"]), case.title)

    def said(pattern):
        return float(re.search(pattern, done.stderr)[1].replace(",", ""))

    entries = said(r"Explored (\S+) states") + said(r"and (\S+) edges")
    return entries * said(r"Took (\S+) steps") / said(r"solve +(\S+) ms") * 1000


def kernel(harness, folder):
    case, = [each for each in cases("times") if each.title == CASE]
    path = min(folder.rglob(case.file), default=None)
    cells = ["not found", "", ""]
    if path:
        entries, memory = map(median, zip(*[(entries_a_second(harness, case, path), bandwidth()) for _ in range(5)]))
        cells = [f"{entries / 1e9:.1f} billion", f"{memory / 1e9:.1f} GB/s", f"{BYTES_AN_ENTRY * entries / memory:.0%}"]
    print_table("The product with the matrix", ["Model", "Entries a second", "Memory is read at", "Share"],
                [[f"`{CASE}`", *cells]])
