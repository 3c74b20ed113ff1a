import random
import re
import sys
from pathlib import Path

from lsp_client import Client

PIECES = [*";;;,:=^-_()[]{}#/*.10e \n\r\0α𝟙\ufeff\uffff", "/*", "*/", "//", "\r\n", " for ", " in ", " if ",
          "..", "->", "x_", "def ", "states ", "relations ", "action ", ""]
METHODS = ["hover", "completion", "definition", "references", "prepareRename", "rename", "formatting"]
EDITED, FRESH = "file:///edited.mkc", "file:///fresh.mkc"


def position(text, offset):
    lines = re.split(r"\r\n|\r|\n", text[:offset])
    return {"line": len(lines) - 1, "character": len(lines[-1].encode("utf-16-le")) // 2}


def main(examples, rounds):
    chance = random.Random(1)
    texts = [path.read_text() for path in sorted(Path(examples).glob("*.mkc"))]
    client = Client(["mkc", "lsp"])
    client.initialize({"capabilities": {}})

    def ask(uri, method, **params):
        response = client.request("textDocument/" + method, {"textDocument": {"uri": uri}, **params})
        assert "result" in response or response["error"]["code"] == -32803, (text, response)
        return response.get("result")

    def place(low, high):
        """No position lies inside a CRLF."""
        offset = chance.randint(low, min(high, len(text)))
        return offset + (text[offset - 1:offset + 1] == "\r\n")

    for _ in range(int(rounds)):
        text, changes = chance.choice(texts), []
        client.open(EDITED, text)
        for _ in range(chance.randint(1, 12)):
            start = place(0, len(text))
            end = place(start, start + chance.choice([0, 2, 40]))
            changes.append({"range": {"start": position(text, start), "end": position(text, end)},
                            "text": "".join(chance.choices(PIECES, k=chance.randint(0, 3)))})
            text = text[:start] + changes[-1]["text"] + text[end:]
        client.notify("textDocument/didChange",
                      {"textDocument": {"uri": EDITED, "version": 2}, "contentChanges": changes})
        client.open(FRESH, text)
        assert ask(EDITED, "semanticTokens/full") == ask(FRESH, "semanticTokens/full"), text
        for method in METHODS * 3:
            ask(EDITED, method, position=position(text, place(0, len(text))), newName="z")
        client.hints(EDITED)
        assert "unexpectedly" not in str(client.published[EDITED]), text
    client.server.stdin.close()
    client.server.wait()


if __name__ == "__main__":
    main(*sys.argv[1:])
