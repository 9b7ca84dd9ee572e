// A switch's control path. It takes the requests whenever the scheduler is free, and sets the
// crossbar for one clock when the grants come.
//
//   satc block examples/crossbar.v --given req --find gnt --maximize served --deadline 64 --name sched
module crossbar_top (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [15:0] waiting_i,  // bit 4 * i + j: input i has a packet for output j
    output reg  [15:0] connect_o
);
  wire [15:0] gnt;
  wire valid, unused_ready, unused_found, unused_complete;

  sched u_sched (
      .clk_i     (clk_i),
      .rst_i     (rst_i),
      .valid_i   (1'b1),
      .ready_o   (unused_ready),
      .req_i     (waiting_i),
      .valid_o   (valid),
      .ready_i   (1'b1),
      .gnt_o     (gnt),
      .found_o   (unused_found),  // Without a solution, the grants are 0.
      .complete_o(unused_complete)
  );

  always @(posedge clk_i) connect_o <= valid ? gnt : 16'd0;
endmodule
