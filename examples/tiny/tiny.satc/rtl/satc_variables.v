// The host's view of the variables: 32 to a word, by their numbers in the formula. The other ports
// have them in the order of the cells. A variable that no clause needs has no cell, and reads as 0.
module satc_variables (
  input  wire        clk_i,
  input  wire [15:0] word_i,
  input  wire [31:0] wdata_i,
  input  wire        write_true_i,
  input  wire        write_false_i,
  input  wire        clear_i,
  output wire [31:0] model_o,
  input  wire [2:0] true_i,
  output wire [2:0] assumed_true_o,
  output wire [2:0] assumed_false_o
);

  wire [31:0] assumed = clear_i ? 32'd0 : wdata_i;

  // x1 to x3
  reg  [2:0] word0_true, word0_false;
  wire [2:0] word0_values;
  wire word0_selected = word_i == 16'd0;
  wire [31:0] word0_model = ~word0_selected ? 32'd0 : {29'd0, word0_values[2:0]};

  always @(posedge clk_i) begin
    if (clear_i | write_true_i & word0_selected)  word0_true  <= {assumed[2:0]};
    if (clear_i | write_false_i & word0_selected) word0_false <= {assumed[2:0]};
  end

  assign model_o = word0_model;
  wire unused_bits = &{1'b0, assumed};

  // x1
  assign word0_values[0] = true_i[0];
  assign assumed_true_o[0]  = word0_true[0];
  assign assumed_false_o[0] = word0_false[0];

  // x2
  assign word0_values[1] = true_i[2];
  assign assumed_true_o[2]  = word0_true[1];
  assign assumed_false_o[2] = word0_false[1];

  // x3
  assign word0_values[2] = true_i[1];
  assign assumed_true_o[1]  = word0_true[2];
  assign assumed_false_o[1] = word0_false[2];

endmodule
