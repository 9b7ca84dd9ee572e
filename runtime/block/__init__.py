"""Runs solver blocks: their answers, their latency and their routed clock."""
