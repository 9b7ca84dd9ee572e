"""satc."""
