"""The files that are measured: those of the corpus, and those that are made from them."""

import csv
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent


class Model(NamedTuple):
    data: Path
    schema: Path

    def __str__(self) -> str:
        return f"`{self.data.name}`"


class Inputs:
    """Large files are made in processes of their own, since a child's peak memory starts from its parent's."""

    def __init__(self, corpus: Path, cases: Path, scratch: Path) -> None:
        self.corpus, self.cases, self.scratch = corpus, cases, scratch
        self.ifc2x3 = self.model("ifc/large_archicad18_schependomlaan_2x3.ifc", "ifc2x3")
        self.ifc4 = self.model("ifc/large_archicad20_institute_ifc4.ifc", "ifc4")
        self.many_findings = self.model("ifc/large_revit2019_digitalhub_ifc4.ifc", "ifc4")
        self.ap203 = self.model("step/large_shapr3d_klicky_ap203e2.stp", "ap203e2")
        self.ap214 = self.model("step/kicad_pcb_tap_ap214.stp", "ap214e3")
        self.ap242 = self.model("step/nist_ctc_01_asme1_ap242-e1.stp", "ap242e4")

    def schema(self, name: str) -> Path:
        return self.corpus / "schemas" / f"{name}.exp"

    def model(self, path: str, schema: str) -> Model:
        return Model(self.corpus / path, self.schema(schema))

    def copies(self, model: Model, count: int) -> Model:
        path = self.scratch / f"{count}_{model.data.name}"
        if not path.exists():
            subprocess.run([sys.executable, HERE / "copies.py", model.data, path, str(count)], check=True)
        return Model(path, model.schema)

    @cached_property
    def shapes(self) -> dict[str, tuple[Path, Path]]:
        """Each shape's file, and one of ten times the size."""
        folder = self.scratch / "shapes"
        folder.mkdir()
        subprocess.run([sys.executable, "-B", HERE / "grow.py", self.cases / "shapes.py", folder], check=True)
        return {it.stem: (it, it.with_suffix(".large")) for it in sorted(folder.glob("*.small"))}

    @cached_property
    def rewordings(self) -> list[Model]:
        """The AP214 model, with each schema in which one phrase of a function is replaced."""
        text = self.ap214.schema.read_text(encoding="latin-1")
        models = []
        with open(self.cases / "rewordings.tsv") as table:
            for row in csv.DictReader(table, delimiter="\t"):
                start = text.index(f"FUNCTION {row['function']}")
                tokens = map(re.escape, re.findall(r"'[^']*'|\w+|\S", row["published"]))
                phrase = re.compile(r"\s*".join(tokens)).search(text, start, text.index("END_FUNCTION", start))
                if not phrase:
                    sys.exit(f"{row['function']} does not say: {row['published']}")
                path = self.scratch / f"{row['name']}.exp"
                path.write_text(text[: phrase.start()] + row["reworded"] + text[phrase.end() :], encoding="latin-1")
                models.append(Model(self.ap214.data, path))
        return models
