"""bench.py MKC [TABLE...] [FOLDER]: times mkc, checks each answer, and prints tables in Markdown.

The tables are models, times, kernel, questions, short, peers, reach, spectra, semigroups, passes, growth, refusals and
editor. The first three need a FOLDER that holds the PRISM Benchmark Suite. A FOLDER of .mkc files holds presentations
for the table semigroups, each with a comment `size: N` or `size: infinite`.
"""
import json
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))

import goals  # noqa: E402
from answers import is_stationary  # noqa: E402
from growth import NINTHS, growth  # noqa: E402
from harness import HERE, YARDSTICK, Harness, expect, print_table, scrambler_rate  # noqa: E402
from kernel import kernel  # noqa: E402
from questions import questions  # noqa: E402

# The case, the peers with the likely winner first, and the rate of each generator for them.
AGAINST_PEERS = [
    (YARDSTICK, "Singular", scrambler_rate),
    ("scrambler -D n=90 -D k=2", "PARI/GP Singular", scrambler_rate),
    ("exclusion -D n=9", "Singular PARI/GP", lambda name: {"enter": "a", "exit": "b"}.get(name, "1")),
    ("scrambler -D n=16 -D k=5", "Singular PARI/GP", scrambler_rate),
    (f"scrambler -D n=2000 -D k=3 {NINTHS}", "PARI/GP", lambda name: str(int(name[2:]) + 1)),
]
SUITE = {"models", "times", "kernel"}
REACH = ["tsetlin -D n=8", "tsetlin -D n=9", "scrambler -D n=80 -D k=3", "exclusion -D n=11"]
HOPELESS = ["asep -D n=13", "exclusion -D n=15", "scrambler -D n=40 -D k=8", "scrambler -D n=30 -D k=20",
            "scrambler -D n=3000 -D k=2", f"scrambler -D n=100000 -D k=3 {NINTHS}", "tsetlin -D n=12"]


def solve(harness, case):
    measured = harness.measure("solve", case + " --format json")
    model = harness.json("dump model", case.split(" --route")[0])
    expect(is_stationary(model, json.loads(harness.result.read_text())), case)
    return measured


def in_yardsticks(harness, title, measurements):
    print_table(title, ["Case", "mkc", "Memory", "Yardsticks"],
                ([f"`{name}`", f"{seconds:.2f} s", memory, harness.yardsticks(seconds)]
                 for name, (seconds, memory) in measurements))


def peers(harness):
    def row(case, names, rate_of):
        seconds, memory = solve(harness, case)
        theirs, winner = math.inf, None
        for peer in names.split():
            # A later peer gets only as long as the best so far, and a little for starting.
            own = harness.run_peer(case, peer, rate_of, min(300, theirs + 1))
            theirs, winner = (own, peer) if own is not None and own < theirs else (theirs, winner)
        ratio = [winner, f"{theirs:.2f} s", f"{math.floor(theirs / seconds):,}x"] if winner else ["none", "", ""]
        return [f"`{case}`", f"{seconds:.3f} s", memory, *ratio]

    print_table("Against computer algebra", ["Case", "mkc", "Memory", "Best peer", "Its time", "Ratio"],
                (row(*entry) for entry in AGAINST_PEERS))


def reach(harness):
    in_yardsticks(harness, "Long answers", ((case, solve(harness, case)) for case in REACH))


def spectra(harness):
    def measure(case, states):
        measured = harness.measure("spectrum", case + " --format json")
        found = json.loads(harness.result.read_text())
        degrees = [int(each["polynomial"].split()[0][2:]) * each["multiplicity"] for each in found["factors"]]
        expect(sum(degrees) + sum(each["multiplicity"] for each in found["eigenvalues"]) == states, case)
        return case, measured

    cases = [("tsetlin -D n=8", 40320), ("sandpile -D n=12", 4096), ("scrambler -D n=100 -D k=3", 100),
             ("birth_death -D n=100", 101), ("exclusion -D n=7", 128), ("ehrenfest -D n=2000", 2001),
             (f"scrambler -D n=2000 -D k=3 {NINTHS}", 2000)]
    in_yardsticks(harness, "Spectra", (measure(*case) for case in cases))


def passes(harness):
    def measurements():
        case = "symmetric_group -D n=4"
        expect(len(harness.json("dump mc", case)["vertices"]) == 150463, case)
        yield f"dump mc {case}", harness.measure("dump mc", case)
        for case in ["exclusion -D n=3 --route paths", "birth_death -D n=17 --route paths"]:
            yield case, solve(harness, case)

    in_yardsticks(harness, "The paper's passes", measurements())


def refusals(harness):
    in_yardsticks(harness, "Refusals", ((case, harness.measure("solve", case, 3, b"[limit]")) for case in HOPELESS))


def semigroups(harness, paths):
    def row(case, size):
        seconds, memory = harness.measure("info", case + " --format json", *((0,) if size else (1, b"infinite")))
        expect(not size or json.loads(harness.result.read_text())["semigroup"]["size"] == size, case)
        return [f"`{Path(case).name}`", f"{size:,}" if size else "infinite", f"{seconds:.2f} s", memory]

    sizes = {str(path): re.search(r"size: (\w+)", path.read_text())[1] for path in paths}
    cases = [(path, int(size) if size.isdigit() else None) for path, size in sizes.items()] or [
        ("transformations -D n=7", 7**7), ("symmetric_group -D n=9", math.factorial(9)),
        ("zero_hecke -D n=9", math.factorial(9) - 1), ("zero_hecke -D n=10", math.factorial(10) - 1)]
    print_table("Semigroups", ["`mkc info`", "Elements", "mkc", "Memory"], (row(*case) for case in cases))


def editor(harness):
    print("\n## The language server\n", flush=True)
    subprocess.run([sys.executable, "-B", HERE / "lsp_latency.py", harness.mkc], check=True)


def main(mkc, *words):
    folders = [Path(word) for word in words if Path(word).is_dir()]
    presentations = sorted(path for folder in folders for path in folder.glob("*.mkc"))
    tables = {"models": lambda harness: goals.models(harness, folders[0]),
              "times": lambda harness: goals.models(harness, folders[0], "times", "Long times"),
              "kernel": lambda harness: kernel(harness, folders[0]),
              "questions": questions, "short": goals.short, "peers": peers, "reach": reach, "spectra": spectra,
              "semigroups": lambda harness: semigroups(harness, presentations), "passes": passes,
              "growth": growth, "refusals": refusals, "editor": editor}
    wanted = [word for word in words if not Path(word).is_dir()]
    if not wanted:
        wanted = ["semigroups"] if presentations else [name for name in tables if folders or name not in SUITE]
    if any(name not in tables for name in wanted) or (SUITE & set(wanted) and not folders):
        return __doc__
    with tempfile.TemporaryDirectory() as scratch:
        harness = Harness(mkc, Path(scratch))
        for name in wanted:
            tables[name](harness)
        if harness.unit:
            print(f"\nOne yardstick, Singular's time on `{YARDSTICK}`, was {harness.unit:.2f} s.")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
