"""Exact values of the formulas that mkc prints, found without mkc."""
import random
import re
import sys
from fractions import Fraction

TOKEN = re.compile(r"\d+|\w+|\S")
getattr(sys, "set_int_max_str_digits", int)(0)


def evaluate(text, point, number=Fraction):
    """The value of a formula over + - * / ^ ( ), where `point` maps each name to a `number`."""
    tokens = [None] + TOKEN.findall(text)[::-1]

    def power():
        token = tokens.pop()
        if token == "-":
            return number(0) - power()
        value = total(")") if token == "(" else number(int(token)) if token.isdigit() else point[token]
        if tokens[-1] == "^":
            tokens.pop()
            exponent = tokens.pop()
            value = value ** int(exponent if exponent.isdigit() else point[exponent])
        return value

    def total(end):
        value, term = number(0), power()
        while (operator := tokens.pop()) != end:
            if operator == "*":
                term = term * power()
            elif operator == "/":
                term = term / power()
            else:
                value, term = value + term, {"+": number(1), "-": number(-1)}[operator] * power()
        return value + term

    return total(None)


class RandomPoint(dict):
    """Gives each name a random value when it is first asked for. The names in `simplex` sum to 1."""

    def __init__(self, seed, simplex=()):
        self.random = random.Random(seed)
        total = sum(self[name] for name in simplex)
        for name in simplex:
            self[name] /= total

    def __missing__(self, name):
        self[name] = Fraction(self.random.randrange(1, 10**9), 10**10)
        return self[name]
