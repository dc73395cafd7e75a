"""One whole run of the benchmark. Each method gives the figures of one section of docs/performance.md."""

import shutil
import subprocess
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from editor import Editor
from inputs import Inputs, Model
from timing import Command, Cost, measure, run_once


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    # Which of several inputs gave it.
    source: str = ""


def time_of(name: str, cost: Cost) -> Figure:
    return Figure(f"{name}, time", cost.seconds * 1000, " ms")


def memory_of(name: str, cost: Cost) -> Figure:
    return Figure(f"{name}, memory", cost.bytes / 1e6, " MB")


class Benchmark:
    def __init__(self, options: Namespace, inputs: Inputs) -> None:
        self.options, self.inputs, self.rounds = options, inputs, options.rounds

    def check(self, path: Path) -> Command:
        return [self.options.expressc, "check", path]

    def validate(self, model: Model, *more: str) -> Command:
        return [self.options.expressc, "validate", model.data, "-s", model.schema, *more]

    def schemas(self) -> Iterator[Figure]:
        """Checking a schema"""
        ratios = []
        for schema in map(self.inputs.schema, ["ap214e3", "ap209", "ap210e3"]):
            peers = [[*self.options.stepcode, schema]] if self.options.stepcode else []
            ours, *others = measure(5 * self.rounds, self.check(schema), *peers)
            yield time_of(f"`{schema.name}`", ours)
            ratios += [other.seconds / ours.seconds for other in others]
        if ratios:
            yield Figure("Those three, speed against STEPcode", geometric_mean(ratios), "×")
        [library] = measure(self.rounds, self.check(self.inputs.corpus / "library"))
        yield time_of("The STEP module and resource library", library)
        yield memory_of("The STEP module and resource library", library)

    def formatting(self) -> Iterator[Figure]:
        """Formatting"""
        schema, scratch = self.inputs.schema("ap214e3"), self.inputs.scratch
        copy = scratch / "unformatted.exp"
        command = [self.options.expressc, "fmt", "--no-settings", copy]
        peers = [[*self.options.exppp, "-o", scratch / "exppp.exp", schema]] if self.options.exppp else []
        # The copy is formatted in place, so each round needs a new one.
        ours, *others = measure(5 * self.rounds, command, *peers, prepare=lambda: shutil.copyfile(schema, copy))
        yield time_of(f"`{schema.name}`, rewritten in place", ours)
        yield memory_of("The same", ours)
        for other in others:
            yield Figure("The same, speed against STEPcode's `exppp`", other.seconds / ours.seconds, "×")
        [library] = measure(self.rounds, [*command[:-1], "--check", self.inputs.corpus / "library"])
        yield time_of("The STEP module and resource library, with `--check`", library)

    def editor(self) -> Iterator[Figure]:
        """In an editor"""
        schema = self.inputs.schema("ap242e4")
        editor = Editor(self.options.expressc, schema)
        checks: list[float] = []
        found = editor.latencies(5 * self.rounds, lambda: checks.append(run_once(self.check(schema)).seconds))
        yield Figure(f"`check` of `{schema.name}`, time", median(checks) * 1000, " ms")
        yield Figure("From an edit to its diagnostics, time against that", found.diagnostics / median(checks), "×")
        for name, seconds in found.requests.items():
            yield Figure(f"{name.capitalize()} during a check, time against `check`", seconds / median(checks), "×")
        yield Figure("Of those requests, the ones answered after that check", found.late, "")
        if sys.platform == "linux":
            sizes = editor.memory_over(1000)
            first, last = median(sizes[:100]), median(sizes[-100:])
            yield Figure("Memory in the first hundred of a thousand edits", first / 1e6, " MB")
            yield Figure("Memory in the last hundred, against that", last / first, "×")
        editor.close()

    def beside_peer(self, model: Model, peer_model: Model) -> list[Cost]:
        """With the default options, with --as-published, and then ifc-validate if it is given."""
        command = self.options.ifc_validate
        peers = [[*command, peer_model.schema, peer_model.data]] if command else []
        return measure(self.rounds, self.validate(model), self.validate(model, "--as-published"), *peers)

    def ifc(self) -> Iterator[Figure]:
        """Validating IFC"""
        inputs, costs = self.inputs, []
        for model in [inputs.ifc2x3, inputs.ifc4, inputs.many_findings]:
            costs.append(self.beside_peer(model, model))
            yield time_of(str(model), costs[-1][0])
            yield memory_of(str(model), costs[-1][0])
        for at, how in enumerate(["", " with `--as-published`"] if self.options.ifc_validate else []):
            speed = geometric_mean(it[2].seconds / it[at].seconds for it in costs)
            memory = geometric_mean(it[at].bytes / it[2].bytes for it in costs)
            yield Figure(f"Those three{how}, speed against ifc-validate", speed, "×")
            yield Figure(f"Those three{how}, memory against ifc-validate", memory, "×")
        if self.options.ifcopenshell:
            peer = [*self.options.ifcopenshell, "-m", "ifcopenshell.validate", "--rules", inputs.ifc4.data]
            ours, other = measure(1, self.validate(inputs.ifc4), peer)
            yield Figure(f"{inputs.ifc4}, speed against IfcOpenShell", other.seconds / ours.seconds, "×")
        if self.options.scan:
            ours, floor = measure(self.rounds, self.validate(inputs.ifc4), [self.options.scan, inputs.ifc4.data])
            name = f"{inputs.ifc4}, time against only reading and lexing it on one thread"
            yield Figure(name, ours.seconds / floor.seconds, "×")

    def step(self) -> Iterator[Figure]:
        """Validating STEP"""
        inputs = self.inputs
        costs = self.beside_peer(inputs.ap203, inputs.ifc4)
        yield time_of(str(inputs.ap203), costs[0])
        yield memory_of(str(inputs.ap203), costs[0])
        for ours, how in zip(costs, ["", " with `--as-published`"] if self.options.ifc_validate else []):
            name = f"The same{how}, speed against ifc-validate on {inputs.ifc4}"
            yield Figure(name, costs[2].seconds / ours.seconds, "×")
        yield time_of(str(inputs.ap242), measure(5 * self.rounds, self.validate(inputs.ap242))[0])
        commands = [self.validate(it, "--as-published") for it in [inputs.ap214, *inputs.rewordings]]
        published, *reworded = measure(self.rounds, *commands)
        name = f"{inputs.ap214}, time of the slowest reworded function against the published one"
        yield Figure(name, max(it.seconds for it in reworded) / published.seconds, "×")

    def growth(self) -> Iterator[Figure]:
        """Larger files"""
        inputs = self.inputs
        for model in [inputs.ifc4, inputs.ap203]:
            ten, one = measure(self.rounds, self.validate(inputs.copies(model, 10)), self.validate(model))
            yield Figure(f"Ten copies of {model}, time against one", ten.seconds / one.seconds, "×")
            yield Figure(f"Ten copies of {model}, memory against one", ten.bytes / one.bytes, "×")
        if not self.options.no_gigabyte:
            model = inputs.copies(inputs.ifc4, 88)
            [ours], name = measure(1, self.validate(model)), f"88 copies of {inputs.ifc4}, which make 1 GB"
            yield time_of(name, ours)
            yield Figure("The same, memory against the size of the file", ours.bytes / model.data.stat().st_size, "×")

    def shapes(self) -> Iterator[Figure]:
        """Shapes of data"""
        times, memories, unchecked = {}, {}, []
        for shape, files in self.inputs.shapes.items():
            search = self.inputs.corpus / "schemas"
            commands = [[self.options.expressc, "validate", it, "-I", search] for it in files]
            small, large = measure(max(1, self.rounds // 3), *commands)
            times[shape], memories[shape] = large.seconds / small.seconds, large.bytes / small.bytes
            print(f"{shape}: {times[shape]:.1f}× the time, {memories[shape]:.1f}× the memory", file=sys.stderr)
            if b"[evaluation]" in subprocess.run(commands[1], capture_output=True, check=False).stdout:
                unchecked.append(shape)
        for what, ratios in [("time", times), ("memory", memories)]:
            worst = max(ratios, key=ratios.__getitem__)
            name = f"The worst of {len(ratios)} shapes at ten times the size, {what} against itself"
            yield Figure(name, ratios[worst], "×", worst)
        yield Figure("Shapes with an `evaluation` error", len(unchecked), "", ", ".join(unchecked))

    def options_and_formats(self) -> Iterator[Figure]:
        """Threads and report formats"""
        inputs = self.inputs
        for model in [inputs.ifc4, inputs.ap203]:
            two, one = measure(self.rounds, *(self.validate(model, "--threads", count) for count in "21"))
            yield Figure(f"{model}, speed on two threads against one", one.seconds / two.seconds, "×")
        # A run in which every finding is waived looks up no key and words no message.
        codes, formats = ["where", "inverse", "missing-value", "aggregate-size"], ["text", "json", "sarif", "html"]
        waived = self.validate(inputs.many_findings, *(word for code in codes for word in ("--allow", code)))
        base, *costs = measure(
            self.rounds, waived, *(self.validate(inputs.many_findings, "--format", it) for it in formats)
        )
        for name, ours in zip(formats, costs):
            name = f"{inputs.many_findings} with `--format {name}`, time against all findings waived"
            yield Figure(name, ours.seconds / base.seconds, "×")
