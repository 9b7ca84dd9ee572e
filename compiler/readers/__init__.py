"""Readers that turn users' files and objects into formulas."""
