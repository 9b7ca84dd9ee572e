// The circuit of Zhong, Martonosi, Ashar and Malik: the formula's implications in a loop with a row
// of backtracking state machines.
module satc_core #(
  parameter COUNT_EVALUATIONS = 0,
  parameter TRACE = 0
) (
  input  wire        clk_i,
  input  wire        restart_i,
  input  wire        resume_i,
  input  wire        run_i,
  output wire        sat_o,
  output wire        unsat_o,
  output wire        full_o,
  output wire        decision_o,
  output wire        conflict_o,
  output wire [31:0] evaluations_o,
  output wire [31:0] path_decided_o,
  output wire [31:0] path_flipped_o,
  output wire [31:0] trace_o,
  input  wire        read_free_i,
  input  wire [15:0] word_i,
  input  wire [31:0] wdata_i,
  input  wire        write_true_i,
  input  wire        write_false_i,
  input  wire        clear_assumptions_i,
  output wire [31:0] model_o,
  input  wire        load_i,
  input  wire [31:0] load_address_i
);

  localparam CELLS = 3;

  wire [CELLS-1:0] is_true, is_false, updated;
  wire [CELLS-1:0] deciding;
  wire             decision_is_false;
  wire [CELLS-1:0] assumed_true, assumed_false;
  wire [CELLS-1:0] implied_true, implied_false;

  satc_implications u_implications (
    .true_i         (is_true),
    .false_i        (is_false),
    .assumed_true_i (assumed_true),
    .assumed_false_i(assumed_false),
    .implied_true_o (implied_true),
    .implied_false_o(implied_false)
  );

  zhong_array #(
    .CELLS(CELLS)
  ) u_array (
    .clk_i          (clk_i),
    .restart_i      (restart_i),
    .resume_i       (resume_i),
    .run_i          (run_i),
    .implied_true_i (implied_true),
    .implied_false_i(implied_false),
    .true_o         (is_true),
    .false_o        (is_false),
    .updated_o      (updated),
    .deciding_o     (deciding),
    .sat_o          (sat_o),
    .unsat_o        (unsat_o),
    .decision_o     (decision_o),
    .conflict_o     (conflict_o),
    .path_decided_o (path_decided_o),
    .path_flipped_o (path_flipped_o)
  );

  assign decision_is_false = 1'b0;

  satc_variables u_variables (
    .clk_i          (clk_i),
    .word_i         (word_i),
    .wdata_i        (wdata_i),
    .write_true_i   (write_true_i),
    .write_false_i  (write_false_i),
    .clear_i        (clear_assumptions_i),
    .model_o        (model_o),
    .true_i         (read_free_i ? ~(is_true | is_false) : is_true),
    .assumed_true_o (assumed_true),
    .assumed_false_o(assumed_false)
  );

  generate
    if (COUNT_EVALUATIONS != 0) begin : g_activity
      satc_activity u_activity (
        .updated_i    (updated),
        .evaluations_o(evaluations_o)
      );
    end else begin : g_no_activity
      wire unused_updates = &{1'b0, updated};
      assign evaluations_o = 32'd0;
    end

    if (TRACE != 0) begin : g_trace
      satc_trace u_trace (
        .conflict_i(run_i & conflict_o),
        .decision_i(run_i & decision_o),
        .is_false_i(decision_is_false),
        .deciding_i(deciding),
        .trace_o   (trace_o)
      );
    end else begin : g_no_trace
      wire unused_decisions = &{1'b0, deciding, decision_is_false};
      assign trace_o = 32'd0;
    end
  endgenerate

  // The formula is in the wiring: there is no memory to load or to fill.
  wire unused_load = &{1'b0, load_i, load_address_i};
  assign full_o = 1'b0;

endmodule
