"""The command line."""

import gc
import os
import sys
from typing import NoReturn

from satc.cli.signals import interrupt_once_working
from satc.compiler.errors import SatcError

_ALLOCATIONS_PER_COLLECTION = 200_000  # Python's 700 cost a tenth of a short run.


def main() -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start threads for nothing.
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    try:
        interrupt_once_working()
        from satc.cli.commands import satc

        if hasattr(sys, "set_int_max_str_digits"):  # A count can have 300,000 digits.
            sys.set_int_max_str_digits(0)
        satc.main(prog_name="satc")
    except KeyboardInterrupt:
        sys.exit("Aborted!")
    except SatcError as error:
        sys.exit(f"error: {error}")
    except ModuleNotFoundError as error:  # A platform with no wheel of a package goes without it.
        sys.exit(f"error: this needs the Python module {error.name}, which is not installed")
    except MemoryError:
        sys.exit("error: out of memory")
    except OSError as error:  # What is left is mostly a full disk under the standard output.
        sys.exit(f"error: {error}")
    finally:
        gc.freeze()  # This spares the collections at exit.
