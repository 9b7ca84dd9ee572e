// What the search does in this clock, as one word. Bit 0: a conflict, which ends the newest decision
// that is on its first value. Bit 1: a decision; then bit 2 says that it is on 0, and the bits from 3
// up are the number of its cell.
module satc_trace (
  input  wire        conflict_i,
  input  wire        decision_i,
  input  wire        is_false_i,
  input  wire [2:0] deciding_i,
  output wire [31:0] trace_o
);

  // Folding the one-hot vector in half leaves a bit of the number at each step.
  wire [1:0] number;
  wire [2:0] fold2 = deciding_i;
  assign number[1] = |fold2[2:2];
  wire [1:0] fold1 = {fold2[1:1], fold2[0:0] | fold2[2:2]};
  assign number[0] = |fold1[1:1];
  wire [0:0] fold0 = fold1[0:0] | fold1[1:1];
  wire unused_fold = fold0;

  assign trace_o = decision_i ? {27'd0, number, is_false_i, 2'b10} : {31'd0, conflict_i};

endmodule
