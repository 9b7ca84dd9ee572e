"""The release of satc."""

VERSION = "0.2.0"
