"""Running satc as a user does."""

import json
import subprocess
import sys

SATC = [sys.executable, "-m", "satc"]


def satc_command(*arguments, **options):
    command = [*SATC, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert "Traceback" not in done.stderr
    return done


def satc_json(*arguments, **options):
    return json.loads(satc_command(*arguments, "--json", **options).stdout)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
