"""A formula-specific circuit, spread over a ring of chips."""
