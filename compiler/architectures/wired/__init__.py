"""The wires of a formula-specific circuit, prepared as text for the templates to lay out."""
