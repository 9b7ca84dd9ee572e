"""The central unit of SatIn: software that talks to the array only by messages."""
