"""From a formula to Verilog, and from that Verilog to a netlist and a build folder."""
