"""What an FPGA needs beyond the circuit: boards, rings of chips, and estimates."""
