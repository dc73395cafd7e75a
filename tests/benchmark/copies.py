#!/usr/bin/env python3
"""Writes a Part 21 file that holds several renumbered copies of another's instances."""

import re
import sys
from pathlib import Path

# A string or a comment may hold what looks like an instance number.
TOKEN = re.compile(rb"'[^']*'|/\*.*?\*/|#(\d+)", re.DOTALL)


def write_copies(source, target, count):
    text = Path(source).read_bytes()
    start = text.index(b"\nDATA;") + len(b"\nDATA;")
    end = text.rindex(b"ENDSEC;")
    numbers = []

    def placeholder(token):
        if token[1] is None:
            return token[0]
        numbers.append(int(token[1]))
        return b"#%d"

    template = TOKEN.sub(placeholder, text[start:end].replace(b"%", b"%%"))
    stride = max(numbers)
    with open(target, "wb") as file:
        file.write(text[:start])
        file.writelines(
            template % tuple(number + offset for number in numbers) for offset in range(0, count * stride, stride)
        )
        file.write(text[end:])


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit("usage: copies.py SOURCE TARGET COUNT")
    write_copies(sys.argv[1], sys.argv[2], int(sys.argv[3]))
