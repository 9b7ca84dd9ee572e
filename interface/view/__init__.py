"""A page that shows a small formula's circuit, and steps through its emulation."""
