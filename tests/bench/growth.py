"""Exploring and each solver, at two sizes. Each answer is checked against a closed form or the balance equations."""
import json
import math
from fractions import Fraction

from answers import is_stationary
from formula import evaluate
from harness import expect, print_table

NINTHS = "--at x_1=2/9,x_2=3/9,x_3=4/9"
POINT = {name: Fraction(value) for name, value in [("a", "2"), ("b", "3"), ("c", "3/2"), ("p", "2/7"), ("q", "3/5")]}


def ring(jobs):
    """The chance that the last station is busy, by Buzen's convolution."""
    totals = [Fraction(1)] * (jobs + 1)
    for rate in "abc":
        for count in range(1, jobs + 1):
            totals[count] += totals[count - 1] / POINT[rate]
    return totals[jobs - 1] / totals[jobs]


def retries(messages):
    return (1 - (1 - POINT["p"] * POINT["q"])**4)**messages


def ruin(goal):
    odds = (1 - POINT["p"]) / POINT["p"]
    return 1 - (1 - odds**2) / (1 - odds**goal)


def stages(count):
    """The mean length of a queue at the load 1/2, by Pollaczek and Khinchine."""
    return Fraction(1, 2) + Fraction(count + 1, 4 * count)


def served(room):
    """Five queues at the load 1/2 each serve whom they admit, and earn 1 to 5 for each."""
    return 15 * (1 - Fraction(1, 2**(room + 1) - 1))


def growth(harness):
    def ask(question, flags, right):
        def run(case, size):
            name, *rest = case.split()
            measured = harness.measure("query", [name, question, *rest, *flags.split(), "--format", "json"])
            result = json.loads(harness.result.read_text())
            value = result["results"][0]["value"]
            expect(evaluate(value, POINT) == right(size) if isinstance(value, str)
                   else math.isclose(value, right(size), rel_tol=1e-9), case)
            return result["states"], measured
        return run

    def solve(flags):
        def run(case, size):
            measured = harness.measure("solve", f"{case} {flags} --format json")
            model = harness.json("dump model", f"{case} {flags}")
            expect(is_stationary(model, json.loads(harness.result.read_text())), case)
            return len(model["states"]), measured
        return run

    def explore(states):
        def run(case, size):
            name, *rest = case.split()
            question = "filter(count, true)" if name.endswith(".sm") else "len(each(0))"
            return ask(question, "", states)(case, size)
        return run

    numbers = "--at a=2,b=3,c=3/2"
    kinds = [
        ("exploring, PRISM", "ring.sm -D N={}", (120, 260), explore(lambda n: math.comb(n + 3, 3))),
        ("exploring, `.mkc`", "cycle_of_queues -D m=4 -D N={}", (82, 180), explore(lambda n: math.comb(n + 3, 3))),
        ("modular", "scrambler -D k=2 -D n={}", (40, 400), solve("")),
        ("odds", "gambler -D n={}", (300, 3000), ask("reach(state == 0)", "", ruin)),
        ("contraction", "retries.pm -D N={}", (100, 1000), ask("P=? [ F sent=N ]", "", retries)),
        ("product form", "ring.sm -D N={}", (20, 45), ask("S=? [ z>0 ]", "", ring)),
        ("p-adic", "scrambler -D k=3 -D n={}", (200, 2000), solve(NINTHS)),
        ("refinement", "ring.sm -D N={}", (38, 84), ask("S=? [ z>0 ]", numbers, ring)),
        ("float elimination", "gambler -D n={}", (10**5, 10**6), ask("reach(state == 0)", "--at p=2/7 --float", ruin)),
        ("float iteration", "ring.sm -D N={}", (45, 100), ask("S=? [ z>0 ]", numbers + " --float", ring)),
        ("the same, for a tiny chance", "ring.sm -D N={}", (45, 100),
         ask("S=? [ z=0 ]", numbers + " --float", lambda jobs: 1 - ring(jobs))),
        ("steps that settle", "ring.sm -D N={}", (20, 45),
         ask("after(5000, z > 0)", numbers + " --float --precision 1e-9", ring)),
        ("bands", "mmck -D c=1 -D K={}", (5000, 50000),
         ask("sum([prob(n >= j) for j in 1..K])", "--at lambda=1,mu=1", lambda room: Fraction(room, 2))),
        ("rewards on actions", "servers.sm -D K={}", (8, 13), ask("R=? [ S ]", "--float", served)),
        ("the same, with `S`", "servers.sm -D K={}", (8, 13),
         ask("S=? [ x1>0 ]", "--float", lambda room: served(room) / 30)),
        ("a counter", "erlang_service -D k={}", (40, 400), ask("mean(n)", "--at lambda=1,mu=2", stages)),
    ]

    def row(kind, case, sizes, run):
        cells = [kind, f"`{case.format(' and '.join(map(str, sizes)))}`"]
        for size in sizes:
            states, (seconds, memory) = run(case.format(size), size)
            cells += [f"{states:,}", f"{seconds:.2f} s", memory]
        return cells

    print_table("Ten times the size", ["Method", "Case", *["States", "mkc", "Memory"] * 2], (row(*k) for k in kinds))
