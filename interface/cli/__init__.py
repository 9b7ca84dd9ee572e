"""The command line."""

import sys
from typing import NoReturn

from satc.cli.commands import satc
from satc.cli.signals import end_on_request
from satc.compiler.errors import SatcError


def main() -> NoReturn:
    end_on_request()
    try:
        satc.main(prog_name="satc")
    except SatcError as error:
        sys.exit(f"error: {error}")
    except MemoryError:
        sys.exit("error: out of memory")
    except OSError as error:  # What is left is mostly a full disk under the standard output.
        sys.exit(f"error: {error}")
