// Collects the failures of a memory's self-test, and at its end chooses what the spares replace.
//
//   satc block examples/repair.v --given bad --find rows,columns --name spares
module repair_top (
    input  wire       clk_i,
    input  wire       rst_i,
    input  wire       failed_i,  // the bank `bank_i` has failed its test
    input  wire [5:0] bank_i,
    input  wire       tested_i,  // for one clock, after the last bank
    output wire       done_o,
    output wire       repaired_o,
    output wire [7:0] rows_o,
    output wire [7:0] columns_o
);
  reg [63:0] bad_q;
  wire unused_ready, unused_complete;

  always @(posedge clk_i) begin
    if (rst_i) bad_q <= 64'd0;
    else if (failed_i) bad_q <= bad_q | 64'd1 << bank_i;
  end

  // The answer is never taken, so it stays on the outputs until the next reset.
  spares u_spares (
      .clk_i     (clk_i),
      .rst_i     (rst_i),
      .valid_i   (tested_i),
      .ready_o   (unused_ready),
      .bad_i     (bad_q),
      .valid_o   (done_o),
      .ready_i   (1'b0),
      .rows_o    (rows_o),
      .columns_o (columns_o),
      .found_o   (repaired_o),
      .complete_o(unused_complete)
  );
endmodule
