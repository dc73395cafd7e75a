#!/usr/bin/env python3
"""Writes every shape of shapes.py at two sizes, as FOLDER/SHAPE.small and FOLDER/SHAPE.large."""

import runpy
import sys
from pathlib import Path

# The large file has about this many instances, unless that takes more than MOST_REPEATS.
INSTANCES = 100_000
# Half the limit on the depth of calls, which a chain of this length must not meet.
MOST_REPEATS = 10_000


def write_shapes(script: str, folder: Path) -> None:
    shapes = runpy.run_path(script)
    build = shapes["build"]
    for shape in shapes["ALL"]:
        per_repeat = (len(build(shape, 60).records) - len(build(shape, 10).records)) / 50
        repeats = int(min(MOST_REPEATS, INSTANCES / max(per_repeat, 1))) // 10
        for size, count in [("small", repeats), ("large", 10 * repeats)]:
            with open(folder / f"{shape}.{size}", "w") as file:
                build(shape, count).write(file)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: grow.py SHAPES_PY FOLDER")
    write_shapes(sys.argv[1], Path(sys.argv[2]))
