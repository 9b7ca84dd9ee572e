"""The flat netlist and the passes over it."""
