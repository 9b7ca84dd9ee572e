"""Builds and exports on disk. docs/builds.md gives the format."""
