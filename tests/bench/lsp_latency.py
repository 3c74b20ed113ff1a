#!/usr/bin/env python3
"""lsp_latency.py MKC: how long `mkc lsp` takes to answer after a keystroke in a file of 1,000 lines.

Two files that no budget can finish are open beside it, and are edited too, so that their analyses never rest.
Each time runs from sending the keystroke to having decoded the answer. Fails if an answer is wrong.
"""
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from lsp_client import Client  # noqa: E402

ROUNDS = 40
GOAL_MS = 50
URI = "file:///long.mkc"
HEAVY = {
    "file:///infinite.mkc": "generators a, b;\nrelations a^2 = b^3 = (ab)^7 = (a b a b^2)^9 = 1;\n",
    "file:///tsetlin.mkc": """const n = 12;
param x[i] for i in 1..n;
start [1..n];
generators front[i] for i in 1..n;
action front[i]: shelf -> [i] ++ [b for b in shelf if b != i] for i in 1..n;
probability front[i] = x[i] for i in 1..n;
""",
}


def long_file():
    """A ring of 333 named states, with a constant and two edges for each."""
    size = 333
    lines = ["param p;"] + [f"states site{i};  // stop {i}" for i in range(size)]
    lines += [f"const rate{i} = p / {i + 2};" for i in range(size)]
    lines += [f"transitions site{i} -> site{(i + 1) % size}: rate{i}, site{i} -> site{i}: 1 - rate{i};"
              for i in range(size)]
    return "\n".join(lines) + "\n"


class Typist:
    def __init__(self, client):
        self.client, self.version = client, 1

    def type(self, uri, line, old, new):
        """Replaces `old` at the start of a line."""
        self.version += 1
        place = {"start": {"line": line, "character": 0}, "end": {"line": line, "character": len(old)}}
        self.client.notify("textDocument/didChange", {"textDocument": {"uri": uri, "version": self.version},
                                                      "contentChanges": [{"range": place, "text": new}]})

    def timed(self, text, answer):
        start = time.perf_counter()
        self.type(URI, 1000, "", text)
        if not answer():
            sys.exit("the server gave a wrong answer")
        elapsed = 1000 * (time.perf_counter() - start)
        self.type(URI, 1000, text, "")
        return elapsed

    def diagnostic(self, code):
        def is_current(message):
            return message.get("params", {}).get("version") == self.version
        return self.client.until(is_current)["params"]["diagnostics"][0]["code"] == code

    def ask(self, method):
        params = {"textDocument": {"uri": URI}, "position": {"line": 999, "character": 12}, "newName": "last",
                  "context": {"includeDeclaration": True}, "options": {"tabSize": 2, "insertSpaces": True}}
        return self.client.request("textDocument/" + method, params).get("result")


def main(mkc):
    client = Client([mkc, "lsp"])
    client.initialize({"capabilities": {}})
    for uri, text in {**HEAVY, URI: long_file()}.items():
        client.open(uri, text)
    typist = Typist(client)
    cases = {"syntax error": ("const", lambda: typist.diagnostic("syntax")),
             "unknown name": ("start sight1;", lambda: typist.diagnostic("unknown-name"))}
    for method in ["hover", "completion", "definition", "references", "documentSymbol", "semanticTokens/full",
                   "rename", "formatting"]:
        cases[method] = (" ", lambda method=method: typist.ask(method))
    times = {name: [] for name in cases}
    for _ in range(ROUNDS):
        for uri in HEAVY:
            typist.type(uri, 0, "", " ")
        for name, (text, answer) in cases.items():
            time.sleep(0.02)
            times[name].append(typist.timed(text, answer))
    client.request("shutdown", None)
    client.notify("exit", None)
    client.server.wait()
    print(f"{'Language server, after a keystroke':<36}{'median':>10}{'95th':>10}  goal {GOAL_MS} ms")
    for name, samples in times.items():
        median, high = sorted(samples)[ROUNDS // 2], sorted(samples)[ROUNDS * 95 // 100 - 1]
        print(f"{name:<36}{median:7.1f} ms{high:7.1f} ms  {'met' if high < GOAL_MS else 'MISSED'}")


if __name__ == "__main__":
    main(sys.argv[1])
