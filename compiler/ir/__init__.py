"""The two forms of a netlist: single bits, and whole words."""
