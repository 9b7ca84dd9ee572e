"""What is compared if nothing is said. It is apart, so that `--help` imports nothing more."""

SOLVERS = ("cadical195", "glucose4", "kissat404")
SECONDS = 30.0
