// The formula as an implication circuit: a clause implies a literal once all its others are false.
// Bit i of each port belongs to the variable in cell i. An assumption acts as a unit clause.
module satc_implications (
  input  wire [2:0] true_i,
  input  wire [2:0] false_i,
  input  wire [2:0] assumed_true_i,
  input  wire [2:0] assumed_false_i,
  output wire [2:0] implied_true_o,
  output wire [2:0] implied_false_o
);

  wire x1_true = true_i[0];
  wire x1_false = false_i[0];
  wire x3_true = true_i[1];
  wire x3_false = false_i[1];
  wire x2_true = true_i[2];
  wire x2_false = false_i[2];
  // No clause waits for the value that satisfies a pure literal.
  wire unused_values = &{1'b0, true_i, false_i};

  // clause 1: x1 | x2
  wire c1_implies_x1 = x2_false;
  wire c1_implies_x2 = x1_false;

  // clause 2: ~x1 | x3
  wire c2_implies_not_x1 = x3_false;
  wire c2_implies_x3 = x1_true;

  // clause 3: ~x1 | ~x3
  wire c3_implies_not_x1 = x3_true;
  wire c3_implies_not_x3 = x1_true;

  // clause 4: ~x2 | x3
  wire c4_implies_not_x2 = x3_false;
  wire c4_implies_x3 = x2_true;

  // x1
  assign implied_true_o[0]  = assumed_true_i[0] | c1_implies_x1;
  assign implied_false_o[0] = assumed_false_i[0] | c2_implies_not_x1 | c3_implies_not_x1;

  // x3
  assign implied_true_o[1]  = assumed_true_i[1] | c2_implies_x3 | c4_implies_x3;
  assign implied_false_o[1] = assumed_false_i[1] | c3_implies_not_x3;

  // x2
  assign implied_true_o[2]  = assumed_true_i[2] | c1_implies_x2;
  assign implied_false_o[2] = assumed_false_i[2] | c4_implies_not_x2;

endmodule
