"""Jinja templates for everything that satc writes, one for each output file."""
