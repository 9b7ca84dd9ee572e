"""`satc compare`: formulas on several architectures, beside software solvers."""
