// A solver for one formula of 3 variables and 4 clauses: satc's zhong circuit.
//
// The bus: hold read_i or write_i high for one clock, with address_i (in bytes) and wdata_i.
// In the next clock ack_o is high, and after a read rdata_o has the word.
// satc_registers.v lists the addresses.
module satc_top #(
  // 1 adds a counter of clause evaluations, which is about as large as the clauses themselves.
  parameter COUNT_EVALUATIONS = 0,
  // 1 reports each decision and conflict on trace_o, which is enough to write a proof.
  parameter TRACE = 0
) (
  input  wire        clk_i,
  input  wire        rst_i,      // synchronous, active high
  input  wire        read_i,
  input  wire        write_i,
  input  wire [19:0] address_i,
  input  wire [31:0] wdata_i,
  output wire [31:0] rdata_o,
  output wire        ack_o,
  output wire        done_o,     // a search has ended, and STATUS says how
  output wire [31:0] trace_o
);

  wire        restart, resume, run;
  wire        sat, unsat, full;
  wire        decision, conflict;
  wire [31:0] evaluations;
  wire [31:0] path_decided, path_flipped;
  wire        write_true, write_false, clear_assumptions;
  wire [31:0] model;
  wire        load;
  wire [31:0] load_address;

  satc_core #(
    .COUNT_EVALUATIONS(COUNT_EVALUATIONS),
    .TRACE            (TRACE)
  ) u_core (
    .clk_i              (clk_i),
    .restart_i          (restart),
    .resume_i           (resume),
    .run_i              (run),
    .sat_o              (sat),
    .unsat_o            (unsat),
    .full_o             (full),
    .decision_o         (decision),
    .conflict_o         (conflict),
    .evaluations_o      (evaluations),
    .path_decided_o     (path_decided),
    .path_flipped_o     (path_flipped),
    .trace_o            (trace_o),
    .read_free_i        (address_i[19]),
    .word_i             (address_i[17:2]),
    .wdata_i            (wdata_i),
    .write_true_i       (write_true),
    .write_false_i      (write_false),
    .clear_assumptions_i(clear_assumptions),
    .model_o            (model),
    .load_i             (load),
    .load_address_i     (load_address)
  );

  satc_registers #(
    .ARCHITECTURE(16'd1),
    .BUILD_ID    (64'h93cab30416ba49c8),
    .VARIABLES   (32'd3),
    .LOAD_WORDS  (32'd0)
  ) u_registers (
    .clk_i              (clk_i),
    .rst_i              (rst_i),
    .read_i             (read_i),
    .write_i            (write_i),
    .address_i          (address_i),
    .wdata_i            (wdata_i),
    .rdata_o            (rdata_o),
    .ack_o              (ack_o),
    .done_o             (done_o),
    .restart_o          (restart),
    .resume_o           (resume),
    .run_o              (run),
    .sat_i              (sat),
    .unsat_i            (unsat),
    .full_i             (full),
    .decision_i         (decision),
    .conflict_i         (conflict),
    .evaluations_i      (evaluations),
    .path_decided_i     (path_decided),
    .path_flipped_i     (path_flipped),
    .write_true_o       (write_true),
    .write_false_o      (write_false),
    .clear_assumptions_o(clear_assumptions),
    .model_i            (model),
    .load_o             (load),
    .load_address_o     (load_address)
  );

endmodule
