"""bench.py MKC [TABLE...] [FOLDER]: times mkc, checks each answer, and prints tables in Markdown.

The tables are peers, reach, semigroups, passes, growth and editor. A FOLDER holds more presentations to time,
each with a comment `size: N` or `size: infinite`.
"""
import json
import math
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

HERE = Path(__file__).resolve().parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(HERE.parent / "tools"))

from answers import is_stationary  # noqa: E402
from peers import time_peer  # noqa: E402

NINTHS = "--at x_1=2/9,x_2=3/9,x_3=4/9"


def scrambler_rate(name):
    return "1" if name == "f_1" else "x" + name[2:]


def flipping_rate(name):
    return "p" if name.endswith("_1") else "1"


# The case, the goal, the peers with the likely winner first, and the rate of each generator for them.
AGAINST_PEERS = [
    ("scrambler -D n=30 -D k=3", 100, "Singular PARI/GP", scrambler_rate),
    ("scrambler -D n=60 -D k=2", 10, "PARI/GP Singular", scrambler_rate),
    ("scrambler -D n=90 -D k=2", 100, "PARI/GP Singular", scrambler_rate),
    ("edge_flipping -D n=8", 10, "Singular PARI/GP", flipping_rate),
    ("edge_flipping -D n=9", 100, "Singular PARI/GP", flipping_rate),
    ("exclusion -D n=9", 30, "Singular PARI/GP", lambda name: {"enter": "a", "exit": "b"}.get(name, "1")),
    ("scrambler -D n=16 -D k=5", 10, "Singular PARI/GP", scrambler_rate),
    ("birth_death -D n=1000", 10, "Singular PARI/GP", lambda name: "p" if name == "arrive" else "1"),
    # Text would round these long fractions, so they are written as JSON.
    (f"scrambler -D n=2000 -D k=3 {NINTHS} --format json", 20, "PARI/GP", lambda name: str(int(name[2:]) + 1)),
]
REACH = ["tsetlin -D n=7", "tsetlin -D n=8", "edge_flipping -D n=12", "exclusion -D n=10",
         "scrambler -D n=80 -D k=3", "scrambler -D n=400 -D k=2", "exclusion -D n=11", "tsetlin -D n=9"]


def print_table(title, columns, rows):
    print(f"\n## {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def expect(holds, case):
    if not holds:
        raise SystemExit(f"wrong answer: {case}")


class Bench:
    def __init__(self, mkc, scratch):
        self.mkc, self.result, self.usage = mkc, scratch / "result", scratch / "usage"
        self.peer_times = {}

    def command(self, verb, case):
        name, *flags = case.split()
        path = name if name.endswith(".mkc") else HERE.parent.parent / "examples" / f"{name}.mkc"
        return [self.mkc, *verb.split(), path, *flags]

    def json(self, verb, case):
        return json.loads(subprocess.check_output(self.command(verb, case + " --format json")))

    def measure(self, verb, case, status=0):
        """The median time of the whole process over up to 15 runs, and its peak memory."""
        command = [*self.command(verb, case), "-o", self.result]
        subprocess.run(["/usr/bin/time", "-q", "-f", "%M", "-o", self.usage, *command], capture_output=True)
        times = []
        while len(times) < 15 and sum(times) < 3:
            began = time.perf_counter()
            done = subprocess.run(command, capture_output=True)
            times.append(time.perf_counter() - began)
            expect(done.returncode == status and (status == 0 or b"infinite" in done.stderr), case)
        return median(times), f"{int(self.usage.read_text()) / 1024:,.0f} MB"

    def solve(self, case):
        model = self.json("dump model", case.split(" --route")[0])
        expect(is_stationary(model, self.json("solve", case)), case)
        return self.measure("solve", case)

    def count(self, case, size):
        measured = self.measure("info", case + " --format json", 0 if size else 1)
        expect(not size or json.loads(self.result.read_text())["semigroup"]["size"] == size, case)
        return measured

    def run_peer(self, case, peer, rate_of, patience=300):
        model = self.json("dump model", case)
        edges = [(source, target, rate_of(generator["name"])) for generator in model["generators"]
                 for source, target in enumerate(generator["images"])]
        return time_peer(peer, len(model["states"]), edges, patience)

    def best_peer(self, case, peers, rate_of):
        """A later peer gets only as long as the best so far, and a little for starting."""
        if case not in self.peer_times:
            best = (math.inf, None)
            for peer in peers.split():
                seconds = self.run_peer(case, peer, rate_of, min(300, best[0] + 1))
                best = best if seconds is None else min(best, (seconds, peer))
            self.peer_times[case] = best
        return self.peer_times[case]

    def peers(self):
        def row(case, goal, peers, rate_of):
            seconds, memory = self.solve(case)
            theirs, peer = self.best_peer(case, peers, rate_of)
            # A shared machine has slow spells, which can cover the whole of a short measurement. So the two take turns.
            rounds = [(seconds, theirs)]
            while len(rounds) < 9 and (len(rounds) + 1) * theirs < 10:
                rounds.append((self.measure("solve", case)[0], self.run_peer(case, peer, rate_of)))
            seconds, theirs = map(median, zip(*rounds))
            ratio = [peer, f"{theirs:.2f} s", f"{math.floor(theirs / seconds):,}x"] if peer else ["none", "", ""]
            return [f"`{case}`", f"{seconds:.3f} s", memory, *ratio, f"{goal}x"]

        print_table("Against computer algebra", ["Case", "mkc", "Memory", "Best peer", "Its time", "Ratio", "Goal"],
                    (row(*entry) for entry in AGAINST_PEERS))

    def against_yardstick(self, title, measurements):
        case, _, peers, rate_of = AGAINST_PEERS[0]
        theirs, peer = self.best_peer(case, peers, rate_of)
        print_table(title, ["Case", "mkc", "Memory", f"Share of the best peer's time on `{case}`"],
                    ([f"`{name}`", f"{seconds:.2f} s", memory, f"{seconds / theirs:.0%}" if peer else ""]
                     for name, (seconds, memory) in measurements))

    def reach(self):
        self.against_yardstick("Reach", ((case, self.solve(case + " --format json")) for case in REACH))

    def passes(self):
        def measurements():
            case = "symmetric_group -D n=4"
            expect(len(self.json("dump mc", case)["vertices"]) == 150463, case)
            yield f"dump mc {case}", self.measure("dump mc", case)
            for case in ["exclusion -D n=3 --route paths", "birth_death -D n=17 --route paths"]:
                yield case, self.solve(case)

        self.against_yardstick("The paper's passes", measurements())

    def semigroups(self, folder=None):
        cases = [("transformations -D n=7", 7**7), ("symmetric_group -D n=9", math.factorial(9)),
                 ("zero_hecke -D n=9", math.factorial(9) - 1)]
        if folder:
            sizes = {path: re.search(r"size: (\w+)", path.read_text())[1] for path in sorted(folder.glob("*.mkc"))}
            cases = [(str(path), int(size) if size.isdigit() else None) for path, size in sizes.items()]
        results = [(case, size, *self.count(case, size)) for case, size in cases]
        print_table("Semigroups", ["`mkc info`", "Elements", "mkc", "Memory"],
                    [[f"`{Path(case).name}`", f"{size:,}" if size else "infinite", f"{seconds:.2f} s", memory]
                     for case, size, seconds, memory in results])
        print(f"\nIn all: {sum(result[2] for result in results):.2f} s.")

    def growth(self):
        def row(kind, case, measured):
            return [kind, f"`{case}`", f"{measured[0]:.3f} s", measured[1], f"{self.result.stat().st_size:,}"]

        def rows():
            for case in [f"scrambler -D n={n} -D k=2" for n in (40, 400)]:
                yield row("acting", case, self.solve(case))
            for n in (9, 10):
                case = f"zero_hecke -D n={n}"
                yield row("presented", f"info {case}", self.count(case, math.factorial(n) - 1))
            for case in [f"scrambler -D n={n} -D k=3 {NINTHS} --format json" for n in (200, 2000)]:
                yield row("numeric", case, self.solve(case))

        print_table("Ten times the size", ["Kind", "Case", "mkc", "Memory", "Bytes written"], rows())

    def editor(self):
        print("\n## The language server\n", flush=True)
        subprocess.run([sys.executable, "-B", HERE / "lsp_latency.py", self.mkc], check=True)


def main(mkc, *wanted):
    tables = ["peers", "reach", "semigroups", "passes", "growth", "editor"]
    if any(word not in tables and not Path(word).is_dir() for word in wanted):
        return __doc__
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(mkc, Path(scratch))
        for word in wanted or tables:
            getattr(bench, word)() if word in tables else bench.semigroups(Path(word))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
