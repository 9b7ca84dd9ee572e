"""A time limit reaches into native code that never looks at it."""

import os
import signal
import time

import pytest

from satc.compiler.deadline import OutOfTime, time_limit
from satc.compiler.errors import EngineError
from satc.compiler.interruptible import call_interruptibly


def test_arguments_and_results_may_outgrow_a_pipe():
    assert call_interruptibly("upper", bytes.upper, b"a" * 3_000_000) == b"A" * 3_000_000


def test_a_time_limit_ends_the_call_and_its_process(tmp_path):
    record = tmp_path / "pid"
    program = f"import os, time; print(os.getpid(), file=open({str(record)!r}, 'w'), flush=True)"

    class OnceItRuns:
        def is_set(self):
            return record.exists() and record.read_text().endswith("\n")

    with pytest.raises(OutOfTime), time_limit(None, OnceItRuns()):
        call_interruptibly("sleep", exec, f"{program}; time.sleep(3600)")
    with pytest.raises(ProcessLookupError):
        os.kill(int(record.read_text()), 0)


def test_a_failure_names_the_callee_and_the_cause():
    with pytest.raises(EngineError, match=r"^sleep failed: ValueError: .*non-negative$"):
        call_interruptibly("sleep", time.sleep, -1)
    with pytest.raises(EngineError, match=r"^LLVM failed: it was killed"):
        call_interruptibly("LLVM", signal.raise_signal, signal.SIGKILL)


def test_a_module_in_the_working_directory_is_not_imported(tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    assert call_interruptibly("abs", abs, -4) == 4
