"""What a folder is called when the user names none."""

import re
from pathlib import Path


def stem_of(file: str | Path) -> str:
    name = re.sub(
        r"(\.cnf|\.dimacs|\.smt2?|\.mps)?(\.gz|\.xz|\.bz2)?$", "", Path(file).name, count=1
    )
    return "formula" if name in ("", "-") else name
