"""Boards as data, and the projects that put a circuit on one."""
