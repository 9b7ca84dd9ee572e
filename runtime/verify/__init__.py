"""Checks of answers: models against their formula, and proofs."""
