"""Drives `expressc lsp` as an editor does, and times its answers."""

import json
import re
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

Json = dict[str, Any]
DIAGNOSTICS = "textDocument/publishDiagnostics"


class Latencies(NamedTuple):
    """In seconds. Each request is sent just after an edit, so a check is running meanwhile."""

    diagnostics: float
    requests: dict[str, float]
    # How many of those requests were answered only after that check's diagnostics.
    late: int


class Editor:
    """One open schema. The server's pause after typing is set to none."""

    def __init__(self, expressc: Path, schema: Path) -> None:
        self.server = subprocess.Popen([expressc, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.server.stdin and self.server.stdout
        self.input, self.output = self.server.stdin, self.server.stdout
        self.text, self.uri = schema.read_text(encoding="latin-1"), schema.as_uri()
        self.version, self.checked, self.last_id = 0, -1, 0
        self.request("initialize", {"capabilities": {}, "initializationOptions": {"pause": 0}})
        item = {"uri": self.uri, "languageId": "express", "version": 0, "text": self.text}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": item}})
        self.settle()

    def send(self, message: Json) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.input.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.input.flush()

    def receive_until(self, is_wanted: Callable[[Json], bool]) -> Json:
        while True:
            length = int(self.output.readline().split()[1])
            message: Json = json.loads(self.output.read(length + 2))
            if message.get("method") == DIAGNOSTICS:
                self.checked = message["params"]["version"]
            if is_wanted(message):
                return message

    def request(self, method: str, params: Json) -> Any:
        self.last_id += 1
        self.send({"id": self.last_id, "method": method, "params": params})
        return self.receive_until(lambda it: it.get("id") == self.last_id)["result"]

    def wait_for_diagnostics(self) -> None:
        if self.checked != self.version:
            self.receive_until(lambda _: self.checked == self.version)

    def settle(self) -> None:
        """Returns when the server has nothing left to do, since this request waits for that."""
        self.wait_for_diagnostics()
        nowhere = {"textDocument": {"uri": self.uri}, "position": {"line": 0, "character": 0}}
        self.request("textDocument/documentHighlight", nowhere)

    def position(self, offset: int) -> Json:
        return {"line": self.text.count("\n", 0, offset), "character": offset - self.text.rfind("\n", 0, offset) - 1}

    def edit(self, start: Json) -> None:
        """Types an `x` at `start`, or on every other call deletes it."""
        self.version += 1
        is_typed = self.version % 2 == 1
        end = start if is_typed else {**start, "character": start["character"] + 1}
        change = {"range": {"start": start, "end": end}, "text": "x" if is_typed else ""}
        params = {"textDocument": {"uri": self.uri, "version": self.version}, "contentChanges": [change]}
        self.send({"method": "textDocument/didChange", "params": params})

    def sites(self, count: int) -> Iterator[tuple[Json, Json, Json]]:
        """Of `SELF\\entity.attribute` in rules all over the file: the entity, and both ends of the attribute."""
        found = list(re.finditer(r"SIZEOF\s*\(\s*SELF\\(\w+)\.(\w+)", self.text))
        for match in found[:: len(found) // count][:count]:
            yield self.position(match.start(1)), self.position(match.start(2)), self.position(match.end(2))

    def latencies(self, sites: int, between: Callable[[], None]) -> Latencies:
        """`between` is called once for each site, while the server is idle."""
        waits: list[float] = []
        requests: dict[str, list[float]] = {"hover": [], "definition": [], "completion": []}
        late = 0
        for entity, attribute, end in self.sites(sites):
            between()
            for _ in range(2):
                start = time.perf_counter()
                self.edit(end)
                self.wait_for_diagnostics()
                waits.append(time.perf_counter() - start)
                self.settle()
            # Completion is asked after the full stop, and then at SELF, where every name in scope is a candidate.
            self_start = {**entity, "character": entity["character"] - len("SELF\\")}
            asked = [("hover", entity), ("definition", entity), ("completion", attribute), ("completion", self_start)]
            for name, position in asked:
                self.edit(end)
                time.sleep(0.005)
                start = time.perf_counter()
                answer = self.request(f"textDocument/{name}", {"textDocument": {"uri": self.uri}, "position": position})
                requests[name].append(time.perf_counter() - start)
                assert answer, f"no {name} at {position}"
                late += self.checked == self.version
                self.settle()
        medians = {name: statistics.median(times) for name, times in requests.items()}
        return Latencies(statistics.median(waits), medians, late)

    def memory_over(self, edits: int) -> list[int]:
        """The server's resident bytes after each edit has been checked. It needs Linux."""
        [(_, _, end)], sizes = self.sites(1), []
        for _ in range(edits):
            self.edit(end)
            self.settle()
            status = Path(f"/proc/{self.server.pid}/status").read_text()
            sizes.append(int(status.split("VmRSS:")[1].split()[0]) * 1024)
        return sizes

    def close(self) -> None:
        self.request("shutdown", {})
        self.send({"method": "exit"})
        self.server.communicate()
