"""Linear arithmetic: the Simplex core proposes, and rationals decide."""
