"""The cases that have a goal in yardsticks: models of the PRISM Benchmark Suite, and chains with short answers."""
import configparser
import json
import math
import os
import re
import shutil
import signal
import subprocess
import time
from fractions import Fraction

from formula import evaluate
from harness import HERE, expect, print_table

PATIENCE = 60
# The edits that leave the probabilities of a model open.
OPENINGS = {
    "brp.pm": [(r"const int MAX;", "const int MAX; const double pK; const double pL;"),
               (r"0\.98 :", "pK :"), (r"0\.02 :", "1-pK :"), (r"0\.99 :", "pL :"), (r"0\.01 :", "1-pL :")],
    "crowds.pm": [(r"\b(PF|badC) = [0-9.]+;", r"\1;")],
    "nand.pm": [(r"\b(perr|prob1) = [0-9.]+;", r"\1;")],
}


class Case:
    def __init__(self, title, entry):
        self.title, self.entry = title, entry
        self.file, *rest = title.split()
        self.is_open, self.in_floats = "open" in rest, "tolerance" in entry
        self.constants = [pair for word in rest if "=" in word for pair in word.split(",")]
        pairs = [pair.split("=") for pair in entry.get("point", "").split(",") if pair]
        self.point = {name: Fraction(value) for name, value in pairs}

    def is_right(self, value, tolerance="1e-18"):
        value = evaluate(value, self.point) if isinstance(value, str) else Fraction(value)
        return abs(value / Fraction(self.entry["value"]) - 1) <= Fraction(self.entry.get("tolerance", tolerance))

    def flags(self):
        return [word for constant in self.constants for word in ("-D", constant)] + self.entry.get("flags", "").split()

    def measure(self, harness, path):
        flags = self.flags() + ["--format", "json"]
        if "question" in self.entry:
            floats = ["--float", "--precision", "1e-6"] if self.in_floats else []
            seconds, memory = harness.measure("query", [path, self.entry["question"], *flags, *floats])
            value = json.loads(harness.result.read_text())["results"][0]["value"]
        else:
            seconds, memory = harness.measure("solve", [path, *flags])
            # The whole result may have gigabytes. The distribution from the start follows those of the classes.
            key = json.dumps(self.entry["state"]) + ': "'
            with harness.result.open() as lines:
                value = [line for line in lines if line[:200].lstrip().startswith(key)][-1].split('"')[3]
        expect(self.is_right(value), self.title)
        return seconds, [f"{seconds:.2f} s", memory, harness.yardsticks(seconds), self.entry["goal"]]


def cases(table):
    parser = configparser.ConfigParser(interpolation=None, delimiters=[" = "])
    parser.read(HERE / "cases.ini")
    return [Case(title, parser[title]) for title in parser.sections() if parser[title]["table"] == table]


def time_prism(case, path, flags, patience):
    """The time of the whole process, or infinity if it gives no right answer in time."""
    constants = ["-const", ",".join(case.constants)] if case.constants else []
    command = ["prism", path, "-pf", case.entry["question"], *constants, "-javamaxmem", "8g", *flags]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          start_new_session=True) as process:
        try:
            result = re.search(r"^Result.*?: (\S+)", process.communicate(timeout=patience)[0], re.MULTILINE)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return math.inf
    seconds = time.perf_counter() - began
    return seconds if result and (case.is_open or case.is_right(Fraction(result[1]))) else math.inf


def against_prism(case, path, seconds):
    if not shutil.which("prism"):
        return ["", ""]
    patience = PATIENCE
    engines = [["-param", ",".join(case.point)]] if case.is_open else [["-exact"]]
    if case.in_floats:
        engines = [[*engine.split(), "-maxiters", "1000000"] for engine in ("-sparse -gs", "-sparse -bgs", "-explicit")]
    if case.entry["table"] == "times":
        engines, patience = [["-sparse"], ["-explicit"]], 2 * PATIENCE
    best = math.inf
    for flags in engines:
        best = min(best, time_prism(case, path, flags, min(best, patience)))
    if best == math.inf:
        return [f"none in {patience} s", f"over {math.floor(patience / seconds):,}x"]
    return [f"{best:.1f} s", f"{math.floor(10 * best / seconds) / 10:,}x"]


def models(harness, folder, table="models", title="Against PRISM"):
    def row(case):
        path = min(folder.rglob(case.file), default=None)
        if not path:
            return [f"`{case.title}`", "not found", *[""] * 6]
        if case.is_open:
            text = path.read_text()
            for pattern, replacement in OPENINGS[case.file]:
                text = re.sub(pattern, replacement, text)
            path = harness.scratch / case.file
            path.write_text(text)
        seconds, cells = case.measure(harness, path)
        kind = "2 parameters" if case.is_open else "float" if case.in_floats else "exact"
        kind = f"`{case.entry['question']}`" if table == "times" else kind
        return [f"`{' '.join(case.title.split()[:2])}`", kind, *cells, *against_prism(case, path, seconds)]

    print_table(title, ["Model", "Answer", "mkc", "Memory", "Yardsticks", "Goal", "PRISM", "Ratio"],
                map(row, cases(table)))


def short(harness):
    def row(case):
        return [f"`{case.title}`", *case.measure(harness, case.file)[1], f"{harness.result.stat().st_size:,}"]

    print_table("Structured chains", ["Case", "mkc", "Memory", "Yardsticks", "Goal", "Bytes written"],
                map(row, cases("short")))
