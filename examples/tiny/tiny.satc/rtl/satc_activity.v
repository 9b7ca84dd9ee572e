// Counts the clauses that have a variable whose value changes in this clock: those that a software
// solver would have to visit one by one. It is a statistic, and no part of the search.
module satc_activity (
  input  wire [2:0] updated_i,
  output wire [31:0] evaluations_o
);

  wire [2:0] c1 = {2'd0, |{updated_i[0], updated_i[2]}};
  wire [2:0] c2 = {2'd0, |{updated_i[0], updated_i[1]}};
  wire [2:0] c3 = {2'd0, |{updated_i[0], updated_i[1]}};
  wire [2:0] c4 = {2'd0, |{updated_i[2], updated_i[1]}};

  wire [2:0] sum1_0 = c1 + c2;
  wire [2:0] sum1_1 = c3 + c4;
  assign evaluations_o = {29'd0, sum1_0 + sum1_1};

endmodule
