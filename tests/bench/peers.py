"""Times computer algebra systems on the balance equations of an irreducible chain.

A peer gets its best case: polynomial rates with one of them set to 1, no loops, and only its own solve time is
counted. That time includes putting the whole vector in lowest terms.
"""
import re
import shutil
import subprocess
from collections import defaultdict
from fractions import Fraction

from formula import evaluate


def equations(edges):
    """The entries of the matrix whose kernel is wanted, by 1-based row and column."""
    entries = defaultdict(list)
    for source, target, rate in edges:
        if source != target:
            entries[target + 1, source + 1].append(f"+{rate}")
            entries[source + 1, source + 1].append(f"-{rate}")
    return {place: "0" + "".join(terms) for place, terms in entries.items()}


def singular_script(size, edges, point):
    values = "".join(f", {name}, {value}" for name, value in point.items())
    return "\n".join([
        'system("--ticks-per-sec", 1000);',
        f"ring r = 0, ({', '.join(point)}), dp; matrix M[{size}][{size}];",
        *[f"M[{i}, {j}] = {entry};" for (i, j), entry in equations(edges).items()],
        "int began = rtimer; module K = syz(module(M)); matrix v = matrix(K); poly total; poly g; int i;",
        f"for (i = 1; i <= {size}; i++) {{ total = total + v[i, 1]; }}",
        f"matrix f[{size}][2];",
        f"for (i = 1; i <= {size}; i++) {{ g = gcd(v[i, 1], total); f[i, 1] = v[i, 1]/g; f[i, 2] = total/g; }}",
        'print("took " + string(rtimer - began));',
        f"for (i = 1; i <= {size}; i++) {{",
        f"  print(string(number(subst(f[i, 1]{values}))/number(subst(f[i, 2]{values})))); }}",
        "quit;"])


def pari_script(size, edges, point):
    values = f"substvec(v[i], [{', '.join(point)}], {list(point.values())})" if point else "v[i]"
    return "\n".join([
        f"M = matrix({size}, {size});",
        *[f"M[{i}, {j}] = {entry};" for (i, j), entry in equations(edges).items()],
        f"M[1, ] = vector({size}, i, 1); b = vectorv({size}, i, i == 1);",
        'began = getwalltime(); v = matsolve(M, b); print("took ", getwalltime() - began);',
        f"for (i = 1, {size}, print({values}));"])


PEERS = {
    "Singular": (["Singular", "-q", "--no-rc"], singular_script),
    "PARI/GP": (["gp", "-q", "-f", "-s", "4000000000"], pari_script),
}


def time_peer(peer, size, edges, patience):
    """Its solve time in seconds, once its answer is checked. None if it is missing or runs out of patience."""
    command, script = PEERS[peer]
    names = sorted({name for *_, rate in edges for name in re.findall(r"[a-z]\w*", rate)})
    if not shutil.which(command[0]) or (peer == "Singular" and not names):
        return None
    point = {name: i + 2 for i, name in enumerate(names)}
    try:
        output = subprocess.run(command, input=script(size, edges, point), text=True, capture_output=True,
                                timeout=patience).stdout
    except subprocess.TimeoutExpired:
        return None
    if "took " not in output:
        return None
    milliseconds, *lines = output.split("took ")[1].split()
    values = [Fraction(line) for line in lines]
    net = [0] * size
    for source, target, rate in edges:
        flow = values[source] * evaluate(rate, point)
        net[source] -= flow
        net[target] += flow
    if any(net) or sum(values) != 1:
        raise SystemExit(f"{peer} solved another chain")
    return int(milliseconds) / 1000
