"""The numpy-only modules that are copied into every emulator.py."""
