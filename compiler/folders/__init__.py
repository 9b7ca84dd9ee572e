"""Builds, exports and boards' projects on disk. docs/builds.md gives the format."""
