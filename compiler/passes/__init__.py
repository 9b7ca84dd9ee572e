"""Steps from a formula to a simpler one, and to an order of its variables."""
