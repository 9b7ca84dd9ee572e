"""Boolean gates over the variables of a formula, on their way to clauses."""
