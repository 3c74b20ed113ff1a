"""Runs and times mkc, and prints tables in Markdown."""
import json
import math
import subprocess
import time
from pathlib import Path
from statistics import median

from peers import time_peer

HERE = Path(__file__).resolve().parent
YARDSTICK = "scrambler -D n=30 -D k=3"


def scrambler_rate(name):
    return "1" if name == "f_1" else "x" + name[2:]


def print_table(title, columns, rows):
    print(f"\n## {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def expect(holds, case):
    if not holds:
        raise SystemExit(f"wrong answer: {case}")


class Harness:
    def __init__(self, mkc, scratch):
        self.mkc, self.scratch, self.result = mkc, scratch, scratch / "result"
        self.unit = None

    def command(self, verb, case):
        """A case is a list of arguments, or a string of them. The first is a path, or the name of a chain of ours."""
        name, *flags = case.split() if isinstance(case, str) else case
        folders = [HERE / "chains", HERE.parent.parent / "examples", HERE.parent.parent / "examples" / "endless"]
        known = [path for folder in folders for path in folder.iterdir() if str(name) in (path.name, path.stem)]
        return [self.mkc, *verb.split(), known[0] if known else name, *flags]

    def json(self, verb, case):
        return json.loads(subprocess.check_output([*self.command(verb, case), "--format", "json"]))

    def measure(self, verb, case, status=0, says=b""):
        """The median time of the whole process over up to 15 runs, and its peak memory. It leaves `self.result`."""
        usage = self.scratch / "usage"
        command = ["/usr/bin/time", "-q", "-f", "%M", "-o", usage, *self.command(verb, case), "-o", self.result]
        times = []
        while len(times) < 15 and sum(times) < 5:
            self.result.unlink(missing_ok=True)
            began = time.perf_counter()
            done = subprocess.run(command, capture_output=True)
            times.append(time.perf_counter() - began)
            expect(done.returncode == status and says in done.stderr, case)
        return median(times), f"{int(usage.read_text()) / 1024:,.0f} MB"

    def run_peer(self, case, peer, rate_of, patience=300):
        model = self.json("dump model", case)
        edges = [(source, target, rate_of(generator["name"])) for generator in model["generators"]
                 for source, target in enumerate(generator["images"])]
        return time_peer(peer, len(model["states"]), edges, patience)

    def yardsticks(self, seconds):
        if self.unit is None:
            self.unit = median(self.run_peer(YARDSTICK, "Singular", scrambler_rate) or math.inf for _ in range(3))
        return f"{seconds / self.unit:.2f}" if self.unit < math.inf else ""
