"""Distinct solutions at random: from walks where those find some, else from a complete circuit."""

DEFAULT_SAMPLES = 10
