"""Answers SMT-LIB scripts, with a SAT circuit and a Simplex."""
