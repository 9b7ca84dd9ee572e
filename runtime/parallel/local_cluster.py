"""`--cluster local`: a scheduler and workers on loopback, which end with their parent.

They are started from a process of their own. So Ctrl-C does not reach them, and they do not import
the user's main script. Other users of the machine can reach loopback too, so they speak TLS, with a
key that is made for this run.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from typing import Any

from satc.compiler.errors import EngineError
from satc.runtime.processes import require_posix, usable_cores

_LOOPBACK = "127.0.0.1"
_CLOSING_SECONDS = 3.0


class LocalCluster:
    def __init__(self, workers: int | None) -> None:
        require_posix("a local cluster")
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (open until `close`)
        # Not with -m, which would let files in the working folder shadow libraries
        start = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve()"
        self._process = subprocess.Popen(
            [sys.executable, "-c", start, str(workers or usable_cores()), *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,
        )

    def access(self) -> tuple[str, Any]:
        """The scheduler's address and the key, once it is up."""
        assert self._process.stdout
        try:
            address, security = pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            self._log.seek(0)
            last_line = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise EngineError(f"it did not start: {last_line}") from None
        return address, security

    def close(self) -> None:
        assert self._process.stdin and self._process.stdout
        self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_CLOSING_SECONDS)
        if self._process.returncode is None:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
        self._process.stdout.close()
        self._log.close()


def serve() -> None:
    """Run the cluster until the standard input closes, as it does however the parent ends."""
    import dask
    import distributed

    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    quiet = {"scheduler.http.routes": [], "worker.http.routes": [], "worker.profile.enabled": False}
    with tempfile.TemporaryDirectory(prefix="satc-cluster-") as scratch:
        dask.config.set({f"distributed.{key}": value for key, value in quiet.items()})
        dask.config.set(temporary_directory=scratch)
        with distributed.LocalCluster(
            n_workers=int(sys.argv[1]),
            threads_per_worker=1,
            host=_LOOPBACK,
            security=True,
            memory_limit=None,
            dashboard_address=None,
            # Without a dashboard, the scheduler would still open a port for one on all interfaces.
            scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0", "dashboard": False},
        ) as cluster:
            with suppress(BrokenPipeError), answer:
                pickle.dump((cluster.scheduler_address, cluster.security), answer)
            sys.stdin.buffer.read()
