"""From SMT-LIB text to clauses and linear atoms."""
