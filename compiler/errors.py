"""The errors that satc raises on purpose. Anything else is a fault in satc."""


class SatcError(Exception):
    """Something the user can fix. The message says where, what, and what to do."""


class InputError(SatcError):
    """A formula that cannot be read, or is past a limit."""


class VerilogError(SatcError):
    """Verilog that is malformed or outside the subset that the emulators read."""


class BuildError(SatcError):
    """A folder that cannot be read as a build, or cannot be written."""


class EngineError(SatcError):
    """An engine that is missing, failed, or gave an answer that does not hold."""


class WrongAnswer(EngineError):
    """A circuit's answer has failed its check."""

    def __str__(self) -> str:
        return f"the circuit is wrong: {super().__str__()}"
