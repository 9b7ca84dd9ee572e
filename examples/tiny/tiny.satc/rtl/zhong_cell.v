// The backtracking state machine of one variable. Control arrives from the left. A variable that
// has no value yet is tried as 1, then as 0, and when both have failed control goes back left.
module zhong_cell #(
  parameter [0:0] STARTS_ACTIVE = 1'b0
) (
  input  wire clk_i,
  input  wire restart_i,

  // From the whole array
  input  wire contradiction_i,  // some variable is both true and false
  input  wire unsettled_i,      // implications are still spreading
  input  wire clear_i,          // a decision is being undone: forget all that was implied

  // The variable's two literals
  input  wire implied_true_i,
  input  wire implied_false_i,
  output wire true_o,
  output wire false_o,

  // Control, to and from the neighbours
  input  wire from_left_i,
  output wire to_right_o,
  input  wire from_right_i,
  output wire to_left_o,

  // The state, and what happens in this clock
  output wire first_o,
  output wire second_o,
  output wire active_o,
  output wire returned_o,
  output wire decides_o,
  output wire updated_o
);

  reg true_q, false_q;  // the variable's value; neither while it is free
  reg first_q;          // decided here, on the first try: 1
  reg second_q;         // decided here, on the second try: 0
  reg active_q;         // control is here
  reg returned_q;       // control has come back from the right

  wire decided  = first_q | second_q;
  wire assigned = true_q | false_q;
  wire arrives  = active_q & ~decided;
  wire decides  = arrives & ~assigned;
  wire holds    = active_q & decided & ~contradiction_i;
  wire fails    = active_q & decided & contradiction_i | returned_q;
  wire flips    = fails & first_q;

  assign to_right_o = arrives & assigned | holds & ~unsettled_i;
  assign to_left_o  = fails & ~first_q;

  wire first_d  = decides | first_q & ~fails;
  wire second_d = flips | second_q & ~fails;
  wire active_d = from_left_i | decides | flips | holds & unsettled_i;
  wire true_d   = first_d | implied_true_i & ~clear_i;
  wire false_d  = second_d | implied_false_i & ~clear_i;

  always @(posedge clk_i) begin
    if (restart_i) begin
      true_q     <= 1'b0;
      false_q    <= 1'b0;
      first_q    <= 1'b0;
      second_q   <= 1'b0;
      active_q   <= STARTS_ACTIVE;
      returned_q <= 1'b0;
    end else begin
      true_q     <= true_d;
      false_q    <= false_d;
      first_q    <= first_d;
      second_q   <= second_d;
      active_q   <= active_d;
      returned_q <= from_right_i;
    end
  end

  assign true_o     = true_q;
  assign false_o    = false_q;
  assign first_o    = first_q;
  assign second_o   = second_q;
  assign active_o   = active_q;
  assign returned_o = returned_q;
  assign decides_o  = decides;
  assign updated_o  = true_d & ~true_q | false_d & ~false_q;  // it gets a new value

endmodule
