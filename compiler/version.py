"""The release of satc."""

VERSION = "0.1.0"
