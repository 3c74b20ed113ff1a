"""Checks an answer of mkc against the transition matrix, with none of mkc's arithmetic."""
import random

from formula import evaluate

PRIME = 2**61 - 1


class Residue:
    """A fraction modulo PRIME. It is kept as a pair, so that no operation needs an inverse."""

    __slots__ = ("above", "below")

    def __init__(self, above, below=1):
        self.above, self.below = above % PRIME, below % PRIME

    def __add__(self, other):
        return Residue(self.above * other.below + other.above * self.below, self.below * other.below)

    def __sub__(self, other):
        return self + Residue(-other.above, other.below)

    def __mul__(self, other):
        return Residue(self.above * other.above, self.below * other.below)

    def __truediv__(self, other):
        return Residue(self.above * other.below, self.below * other.above)

    def __pow__(self, exponent):
        return Residue(pow(self.above, exponent, PRIME), pow(self.below, exponent, PRIME))

    def __int__(self):
        return self.above * pow(self.below, -1, PRIME) % PRIME


def is_stationary(model, solution):
    """At a random point, where the parameters sum to 1 if that is assumed."""
    values = [random.randrange(PRIME) for _ in model["parameters"]]
    if model["assumes"]:
        values[-1] = 1 - sum(values[:-1])
    point = {name: Residue(value) for name, value in zip(model["parameters"], values)}
    before = [int(evaluate(solution["stationary"][state], point, Residue)) for state in model["states"]]
    after = [0] * len(before)
    for generator in model["generators"]:
        probability = int(evaluate(generator["probability"], point, Residue))
        for source, target in enumerate(generator["images"]):
            after[target] = (after[target] + probability * before[source]) % PRIME
    return before == after and sum(before) % PRIME == 1
