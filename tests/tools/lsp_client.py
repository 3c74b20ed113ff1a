"""A small client of the Language Server Protocol, for the tests and the benchmark."""
import json
import subprocess

EVERYWHERE = {"start": {"line": 0, "character": 0}, "end": {"line": 10**6, "character": 0}}


def framed(message):
    content = json.dumps({"jsonrpc": "2.0", **message}).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(content), content)


class Client:
    def __init__(self, command):
        self.server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.last_id = 0
        self.published = {}

    def write(self, data):
        self.server.stdin.write(data)
        self.server.stdin.flush()

    def notify(self, method, params):
        self.write(framed({"method": method, "params": params}))

    def read(self):
        """The next message, or None at the end. Fails on any byte that is not protocol."""
        header = self.server.stdout.readline()
        if not header:
            return None
        name, length = header.split(b": ")
        assert name == b"Content-Length" and self.server.stdout.readline() == b"\r\n", header
        message = json.loads(self.server.stdout.read(int(length)).decode())
        assert message.pop("jsonrpc") == "2.0"
        if message.get("method") == "textDocument/publishDiagnostics":
            self.published[message["params"]["uri"]] = message["params"]
        return message

    def until(self, is_wanted):
        while True:
            message = self.read()
            assert message is not None, "the server has ended"
            if is_wanted(message):
                return message

    def request(self, method, params):
        self.last_id += 1
        self.write(framed({"id": self.last_id, "method": method, "params": params}))
        return self.until(lambda message: "method" not in message and message["id"] == self.last_id)

    def initialize(self, params):
        response = self.request("initialize", {"processId": None, "rootUri": None, **params})
        self.notify("initialized", {})
        return response

    def open(self, uri, text, language="mkc"):
        self.notify("textDocument/didOpen",
                    {"textDocument": {"uri": uri, "languageId": language, "version": 1, "text": text}})

    def hints(self, uri):
        """Waits for the end of the analysis, unless the client has offered to refresh its hints."""
        return self.request("textDocument/inlayHint", {"textDocument": {"uri": uri}, "range": EVERYWHERE})
