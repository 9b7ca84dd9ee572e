"""Runs a build: engines, the host-side driver and the check of answers."""
