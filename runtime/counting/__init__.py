"""Counting with projections and weights."""
