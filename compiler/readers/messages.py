"""Names and words from the input, made fit to show in a one-line message."""

_LONGEST_NAME = 300
_LONGEST_WORD = 40


def printable(text: str, longest: int = _LONGEST_NAME) -> str:
    """The text with escapes for whatever could break the line or steer a terminal."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:longest])
    return shown + "..." if len(text) > longest else shown


def quoted(word: bytes) -> str:
    """Anything but ASCII is escaped, so that a look-alike of a digit or a minus stands out."""
    shown = repr(word[:_LONGEST_WORD])[2:-1]
    return f"'{shown}...'" if len(word) > _LONGEST_WORD else f"'{shown}'"


def counted(number: int, thing: str) -> str:
    return f"1 {thing}" if number == 1 else f"{number} {thing}s"
