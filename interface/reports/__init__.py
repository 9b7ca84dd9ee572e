"""Results and comparisons as text, JSON, tables and pages."""
