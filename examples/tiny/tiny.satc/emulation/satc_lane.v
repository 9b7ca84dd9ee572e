// One lane of an emulator: the whole circuit, which stops when it reaches a branch that
// was given to another lane. Not for synthesis. The outputs after trace_o name the circuit's
// registers, so that an emulator can read and set them.
module satc_lane #(
  parameter COUNT_EVALUATIONS = 0,
  parameter TRACE = 0,
  parameter CELLS = 3
) (
  input  wire             clk_i,
  input  wire             rst_i,
  input  wire             read_i,
  input  wire             write_i,
  input  wire [19:0]      address_i,
  input  wire [31:0]      wdata_i,
  output wire [31:0]      rdata_o,
  output wire             ack_o,
  output wire             done_o,
  output wire [31:0]      trace_o,

  // What a search never changes
  output wire [47:0]      limit_o,
  output wire             restart_o,
  output wire [CELLS-1:0] assumed_true_o,
  output wire [CELLS-1:0] assumed_false_o,

  // The state of the search
  output wire [2:0]       status_o,
  output wire             resume_o,
  output wire [47:0]      cycles_o,
  output wire [47:0]      decisions_o,
  output wire [47:0]      conflicts_o,
  output wire [47:0]      evaluations_o,
  output wire [CELLS-1:0] true_o,
  output wire [CELLS-1:0] false_o,
  output wire [CELLS-1:0] first_o,
  output wire [CELLS-1:0] second_o,
  output wire [CELLS-1:0] active_o,
  output wire [CELLS-1:0] returned_o,

  // The cells that control must not return into
  input  wire [CELLS-1:0] given_i
);

  wire stop;

  satc_top #(
    .COUNT_EVALUATIONS(COUNT_EVALUATIONS),
    .TRACE            (TRACE)
  ) u_top (
    .clk_i    (clk_i),
    .rst_i    (rst_i),
    .read_i   (read_i),
    .write_i  (write_i | stop),
    .address_i(stop ? 20'h00014 : address_i),  // CONTROL
    .wdata_i  (stop ? 32'd2 : wdata_i),          // ABORT
    .rdata_o  (rdata_o),
    .ack_o    (ack_o),
    .done_o   (done_o),
    .trace_o  (trace_o)
  );

  assign limit_o         = u_top.u_registers.limit_q;
  assign restart_o       = u_top.restart;
  assign assumed_true_o  = u_top.u_core.assumed_true;
  assign assumed_false_o = u_top.u_core.assumed_false;
  assign status_o        = u_top.u_registers.status_q;
  assign resume_o        = u_top.resume;
  assign cycles_o        = u_top.u_registers.cycles_q;
  assign decisions_o     = u_top.u_registers.decisions_q;
  assign conflicts_o     = u_top.u_registers.conflicts_q;
  assign evaluations_o   = COUNT_EVALUATIONS != 0 ? u_top.u_registers.evaluations_q : 48'd0;
  assign true_o          = u_top.u_core.is_true;
  assign false_o         = u_top.u_core.is_false;
  assign first_o         = u_top.u_core.u_array.first;
  assign second_o        = u_top.u_core.u_array.second;
  assign active_o        = u_top.u_core.u_array.active;
  assign returned_o      = u_top.u_core.u_array.returned;

  assign stop = |(u_top.u_core.u_array.leftward[CELLS:1] & given_i);

endmodule
