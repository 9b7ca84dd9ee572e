// Models of the clock primitives, from the formulas in their makers' data sheets. Each measures its
// input, so that a wrong parameter or a wrong wire shows as a wrong clock.
`timescale 1ns / 1ps

module pll_model #(parameter real RATIO = 1.0) (input reference, output reg out, output reg locked);
  real first, period;
  initial begin
    {out, locked} = 2'b00;
    repeat (2) @(posedge reference) first = $realtime;
    @(posedge reference) period = ($realtime - first) / RATIO;
    repeat (80) #(period / 2) out = ~out;
    locked = 1'b1;
    forever #(period / 2) out = ~out;
  end
endmodule

module EHXPLLL #(
  parameter CLKI_DIV = 1, CLKFB_DIV = 1, CLKOP_DIV = 8, CLKOS_DIV = 8, CLKOP_CPHASE = 0,
  parameter CLKOS_CPHASE = 0, FEEDBK_PATH = "", CLKOP_ENABLE = "", CLKOS_ENABLE = ""
) (
  input CLKI, CLKFB, RST, STDBY, PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP, PHASELOADREG,
  input PLLWAKESYNC, ENCLKOP,
  output CLKOP, CLKOS, LOCK
);
  assign CLKOP = 1'b0;
  pll_model #(1.0 * CLKFB_DIV * CLKOP_DIV / CLKI_DIV / CLKOS_DIV) u (CLKI & ~RST, CLKOS, LOCK);
endmodule

module SB_PLL40_CORE #(
  parameter [3:0] DIVR = 0, parameter [6:0] DIVF = 0, parameter [2:0] DIVQ = 0, FILTER_RANGE = 0,
  parameter FEEDBACK_PATH = ""
) (input REFERENCECLK, RESETB, BYPASS, output PLLOUTGLOBAL, LOCK);
  pll_model #((DIVF + 1.0) / (DIVR + 1.0) / 2.0 ** DIVQ) u (REFERENCECLK & RESETB, PLLOUTGLOBAL, LOCK);
endmodule

module SB_PLL40_2_PAD #(
  parameter [3:0] DIVR = 0, parameter [6:0] DIVF = 0, parameter [2:0] DIVQ = 0, FILTER_RANGE = 0,
  parameter FEEDBACK_PATH = ""
) (input PACKAGEPIN, RESETB, BYPASS, output PLLOUTGLOBALA, PLLOUTGLOBALB, LOCK);
  assign PLLOUTGLOBALA = PACKAGEPIN;
  SB_PLL40_CORE #(DIVR, DIVF, DIVQ) u (PACKAGEPIN, RESETB, BYPASS, PLLOUTGLOBALB, LOCK);
endmodule

module SB_GB (input USER_SIGNAL_TO_GLOBAL_BUFFER, output GLOBAL_BUFFER_OUTPUT);
  assign GLOBAL_BUFFER_OUTPUT = USER_SIGNAL_TO_GLOBAL_BUFFER;
endmodule

module MMCME2_BASE #(
  parameter CLKIN1_PERIOD = 0.0, DIVCLK_DIVIDE = 1, CLKFBOUT_MULT_F = 5.0, CLKOUT0_DIVIDE_F = 1.0
) (input CLKIN1, CLKFBIN, RST, PWRDWN, output CLKFBOUT, CLKOUT0, LOCKED);
  assign CLKFBOUT = 1'b0;
  pll_model #(CLKFBOUT_MULT_F / DIVCLK_DIVIDE / CLKOUT0_DIVIDE_F) u (CLKIN1 & ~RST, CLKOUT0, LOCKED);
endmodule

module BUFG (input I, output O);
  assign O = I;
endmodule

module altpll #(
  parameter intended_device_family = "", operation_mode = "", inclk0_input_frequency = 0,
  parameter clk0_multiply_by = 1, clk0_divide_by = 1, width_clock = 5,
  parameter port_inclk0 = "", port_clk0 = "", port_locked = ""
) (input [1:0] inclk, output [4:0] clk, output locked);
  assign clk[4:1] = 4'd0;
  pll_model #(1.0 * clk0_multiply_by / clk0_divide_by) u (inclk[0], clk[0], locked);
endmodule
