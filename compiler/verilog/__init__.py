"""Reads a subset of Verilog-2001 into a netlist."""
