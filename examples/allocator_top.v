// Keeps a placement of the jobs, and asks for a new one whenever the jobs or the engines change.
//
//   satc block examples/allocator.v --given want,down --find place --maximize served --name placer
module allocator_top (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [ 5:0] want_i,
    input  wire [ 2:0] down_i,
    output reg  [17:0] place_o
);
  reg  [ 8:0] asked_q;
  wire [17:0] place;
  wire ready, valid, unused_found, unused_complete;

  placer u_placer (
      .clk_i     (clk_i),
      .rst_i     (rst_i),
      .valid_i   (asked_q != {want_i, down_i}),
      .ready_o   (ready),
      .want_i    (want_i),
      .down_i    (down_i),
      .valid_o   (valid),
      .ready_i   (1'b1),
      .place_o   (place),
      .found_o   (unused_found),
      .complete_o(unused_complete)
  );

  always @(posedge clk_i) begin
    if (rst_i) {asked_q, place_o} <= 27'd0;
    else if (ready) asked_q <= {want_i, down_i};
    else if (valid) place_o <= place;
  end
endmodule
