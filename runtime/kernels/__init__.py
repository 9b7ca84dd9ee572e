"""What runs a netlist's cycles: numpy, or machine code."""
