"""The command line."""

import signal
import sys
from typing import NoReturn

from satc.cli.commands import satc
from satc.compiler.errors import SatcError


def main() -> NoReturn:
    # A scheduler's or a closed terminal's request to end is handled like Ctrl-C.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        satc.main(prog_name="satc")
    except SatcError as error:
        sys.exit(f"error: {error}")
    except MemoryError:
        sys.exit("error: out of memory")
    except OSError as error:  # What is left is mostly a full disk under the standard output.
        sys.exit(f"error: {error}")
