// A row of cells, one for each variable. Control starts in cell 0. If it leaves on the right, every
// variable has a value and the formula is satisfied. If it leaves on the left, nothing satisfies it.
module zhong_array #(
  parameter CELLS = 1
) (
  input  wire             clk_i,
  input  wire             restart_i,
  input  wire             resume_i,
  input  wire             run_i,
  input  wire [CELLS-1:0] implied_true_i,
  input  wire [CELLS-1:0] implied_false_i,
  output reg  [CELLS-1:0] true_o,
  output reg  [CELLS-1:0] false_o,
  output reg  [CELLS-1:0] updated_o,
  output wire [CELLS-1:0] deciding_o,
  output wire             sat_o,
  output wire             unsat_o,
  output wire             decision_o,
  output wire             conflict_o,
  output wire [31:0]      path_decided_o,
  output wire [31:0]      path_flipped_o
);

  // Tools give up on a generate loop of a few thousand rounds, and take quadratic time over a net
  // that every cell connects to. So the cells come in groups, each with its own copy of the nets.
  localparam GROUP = 256;

  reg [CELLS-1:0] first, second, active, returned, decides;

  // Link i lies to the left of cell i.
  wire [CELLS:0] rightward, leftward;

  // Without run_i nothing fails and nothing settles, so control comes to rest at the next decision.
  wire contradiction = run_i & (|(true_o & false_o));
  wire unsettled     = ~run_i | (|(implied_true_i & ~true_o | implied_false_i & ~false_o));
  wire clear         = contradiction | (|returned);

  genvar g, i;
  generate
    for (g = 0; g < CELLS; g = g + GROUP) begin : g_group
      localparam LAST = (g + GROUP < CELLS ? g + GROUP : CELLS) - 1;

      wire clk                 = clk_i;
      wire restart             = restart_i;
      wire group_contradiction = contradiction;
      wire group_unsettled     = unsettled;
      wire group_clear         = clear;

      wire [LAST:g] implied_true  = implied_true_i[LAST:g];
      wire [LAST:g] implied_false = implied_false_i[LAST:g];
      wire [LAST:g] from_left     = rightward[LAST:g];
      wire [LAST:g] from_right    = leftward[LAST+1:g+1];
      wire [LAST:g] to_right, to_left, is_true, is_false;
      wire [LAST:g] is_first, is_second, is_active, is_returned, is_deciding, is_updated;

      for (i = g; i <= LAST; i = i + 1) begin : g_cell
        zhong_cell #(
          .STARTS_ACTIVE(i == 0)
        ) u_cell (
          .clk_i          (clk),
          .restart_i      (restart),
          .contradiction_i(group_contradiction),
          .unsettled_i    (group_unsettled),
          .clear_i        (group_clear),
          .implied_true_i (implied_true[i]),
          .implied_false_i(implied_false[i]),
          .true_o         (is_true[i]),
          .false_o        (is_false[i]),
          .from_left_i    (from_left[i]),
          .to_right_o     (to_right[i]),
          .from_right_i   (from_right[i]),
          .to_left_o      (to_left[i]),
          .first_o        (is_first[i]),
          .second_o       (is_second[i]),
          .active_o       (is_active[i]),
          .returned_o     (is_returned[i]),
          .decides_o      (is_deciding[i]),
          .updated_o      (is_updated[i])
        );
      end

      assign rightward[LAST+1:g+1] = to_right;
      assign leftward[LAST:g]      = to_left;

      // As assigns, these would be fused into expressions that are too deep for Verilator.
      always @* begin
        true_o[LAST:g]   = is_true;
        false_o[LAST:g]  = is_false;
        first[LAST:g]    = is_first;
        second[LAST:g]   = is_second;
        active[LAST:g]   = is_active;
        returned[LAST:g] = is_returned;
      end

      always @* begin
        decides[LAST:g]   = is_deciding;
        updated_o[LAST:g] = is_updated;
      end
    end

    // The host tells from the first 32 cells how much of the search is done.
    for (i = 0; i < 32; i = i + 1) begin : g_path
      if (i < CELLS) begin : g_present
        assign path_decided_o[i] = first[i] | second[i];
        assign path_flipped_o[i] = second[i];
      end else begin : g_absent
        assign path_decided_o[i] = 1'b0;
        assign path_flipped_o[i] = 1'b0;
      end
    end
  endgenerate

  assign rightward[0]    = 1'b0;
  assign leftward[CELLS] = resume_i;  // to go on after a model
  assign sat_o           = rightward[CELLS];
  assign unsat_o         = leftward[0];
  assign deciding_o      = decides;
  assign decision_o      = |decides;
  assign conflict_o      = contradiction;

  // Gathered for waveforms and for the emulators' lanes.
  wire unused_state = &{1'b0, first, second, active};

endmodule
