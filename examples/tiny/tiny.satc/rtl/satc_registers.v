// The register map that all of satc's architectures share: identity, control, status and counters.
module satc_registers #(
  parameter [15:0] ARCHITECTURE = 16'd0,
  parameter [63:0] BUILD_ID     = 64'd0,
  parameter [31:0] VARIABLES    = 32'd0,
  parameter [31:0] LOAD_WORDS   = 32'd0
) (
  input  wire        clk_i,
  input  wire        rst_i,

  // The host's side
  input  wire        read_i,
  input  wire        write_i,
  input  wire [19:0] address_i,
  input  wire [31:0] wdata_i,
  output wire [31:0] rdata_o,
  output wire        ack_o,
  output wire        done_o,

  // The core's side
  output wire        restart_o,
  output wire        resume_o,
  output wire        run_o,
  input  wire        sat_i,
  input  wire        unsat_i,
  input  wire        full_i,
  input  wire        decision_i,
  input  wire        conflict_i,
  input  wire [31:0] evaluations_i,
  input  wire [31:0] path_decided_i,
  input  wire [31:0] path_flipped_i,
  output wire        write_true_o,
  output wire        write_false_o,
  output wire        clear_assumptions_o,
  input  wire [31:0] model_i,
  output wire        load_o,
  output wire [31:0] load_address_o
);

  localparam [19:0] AT_MAGIC            = 20'h00000;
  localparam [19:0] AT_KIND             = 20'h00004;
  localparam [19:0] AT_BUILD_ID_LOW     = 20'h00008;
  localparam [19:0] AT_BUILD_ID_HIGH    = 20'h0000c;
  localparam [19:0] AT_VARIABLES        = 20'h00010;
  localparam [19:0] AT_CONTROL          = 20'h00014;
  localparam [19:0] AT_STATUS           = 20'h00018;
  localparam [19:0] AT_CYCLES_LOW       = 20'h00020;
  localparam [19:0] AT_CYCLES_HIGH      = 20'h00024;
  localparam [19:0] AT_DECISIONS_LOW    = 20'h00028;
  localparam [19:0] AT_DECISIONS_HIGH   = 20'h0002c;
  localparam [19:0] AT_CONFLICTS_LOW    = 20'h00030;
  localparam [19:0] AT_CONFLICTS_HIGH   = 20'h00034;
  localparam [19:0] AT_EVALUATIONS_LOW  = 20'h00038;
  localparam [19:0] AT_EVALUATIONS_HIGH = 20'h0003c;
  localparam [19:0] AT_LIMIT_LOW        = 20'h00040;
  localparam [19:0] AT_LIMIT_HIGH       = 20'h00044;
  localparam [19:0] AT_PATH_DECIDED     = 20'h00048;
  localparam [19:0] AT_PATH_FLIPPED     = 20'h0004c;
  localparam [19:0] AT_LOAD_ADDRESS     = 20'h00050;
  localparam [19:0] AT_LOAD_DATA        = 20'h00054;
  localparam [19:0] AT_LOAD_WORDS       = 20'h00058;

  // Bit b of word w in each of these regions belongs to variable 32 * w + b + 1.
  localparam [1:0] IN_MODEL        = 2'd1;  // from 20'h40000
  localparam [1:0] IN_ASSUME_TRUE  = 2'd2;  // from 20'h80000
  localparam [1:0] IN_ASSUME_FALSE = 2'd3;  // from 20'hc0000

  // Bits of CONTROL
  localparam START             = 0;
  localparam ABORT             = 1;
  localparam CLEAR_ASSUMPTIONS = 2;
  localparam NEXT              = 3;

  // Values of STATUS
  localparam [2:0] IDLE    = 3'd0;
  localparam [2:0] BUSY    = 3'd1;
  localparam [2:0] SAT     = 3'd2;
  localparam [2:0] UNSAT   = 3'd3;
  localparam [2:0] ABORTED = 3'd4;
  localparam [2:0] LIMIT   = 3'd5;
  localparam [2:0] FULL    = 3'd6;

  reg [2:0]  status_q, status_d;
  reg        restart_q, resume_q;
  reg [47:0] cycles_q, decisions_q, conflicts_q, evaluations_q, limit_q;
  reg [31:0] load_address_q;
  reg [31:0] rdata_q, rdata_d;
  reg        ack_q;

  // ---- Commands

  wire [1:0] region = address_i[19:18];
  wire busy    = status_q == BUSY;
  wire command = write_i & (address_i == AT_CONTROL);
  wire start   = command & wdata_i[START];
  wire stop    = command & wdata_i[ABORT];
  wire resume  = command & wdata_i[NEXT] & (status_q == SAT) & ~start;

  // A running search keeps the assumptions and the limit that it was started with.
  wire setup = write_i & ~busy;

  assign write_true_o        = setup & (region == IN_ASSUME_TRUE);
  assign write_false_o       = setup & (region == IN_ASSUME_FALSE);
  assign clear_assumptions_o = rst_i | command & ~busy & wdata_i[CLEAR_ASSUMPTIONS];
  assign load_o              = setup & (address_i == AT_LOAD_DATA);
  assign load_address_o      = load_address_q;

  wire new_question = write_true_o | write_false_o | clear_assumptions_o | load_o;

  always @(posedge clk_i) begin
    if (rst_i) begin
      limit_q        <= 48'd0;
      load_address_q <= 32'd0;
    end else if (setup) begin
      case (address_i)
        AT_LIMIT_LOW:    limit_q[31:0]  <= wdata_i;
        AT_LIMIT_HIGH:   limit_q[47:32] <= wdata_i[15:0];
        AT_LOAD_ADDRESS: load_address_q <= wdata_i;
        AT_LOAD_DATA:    load_address_q <= load_address_q + 32'd1;
        default: begin end
      endcase
    end
  end

  // ---- The state of a search

  // These two signals reach every cell, so they come straight from registers.
  assign restart_o = restart_q;
  assign resume_o  = resume_q;
  assign run_o     = busy & ~restart_q;
  assign done_o    = ~busy & (status_q != IDLE);

  // cycles_q + 1 == limit_q, without waiting for a carry: the bits differ just where one comes in.
  wire [47:0] carries = {cycles_q[46:0] & ~limit_q[46:0], 1'b1};
  wire at_limit = (limit_q != 48'd0) & ((cycles_q ^ limit_q) == carries);

  always @* begin
    if (start)                 status_d = BUSY;
    else if (run_o & sat_i)    status_d = SAT;
    else if (run_o & unsat_i)  status_d = UNSAT;
    else if (run_o & full_i)   status_d = FULL;
    else if (run_o & at_limit) status_d = LIMIT;
    else if (busy & stop)      status_d = ABORTED;
    else if (new_question)     status_d = IDLE;
    else if (resume)           status_d = BUSY;
    else                       status_d = status_q;
  end

  always @(posedge clk_i) begin
    status_q  <= rst_i ? IDLE : status_d;
    restart_q <= rst_i | start;
    resume_q  <= ~rst_i & resume;
  end

  always @(posedge clk_i) begin
    if (rst_i | start) begin
      cycles_q      <= 48'd0;
      decisions_q   <= 48'd0;
      conflicts_q   <= 48'd0;
      evaluations_q <= 48'd0;
    end else if (run_o) begin
      cycles_q      <= cycles_q + 48'd1;
      evaluations_q <= evaluations_q + {16'd0, evaluations_i};
      if (decision_i) decisions_q <= decisions_q + 48'd1;
      if (conflict_i) conflicts_q <= conflicts_q + 48'd1;
    end
  end

  // ---- Reading

  // Reading where true assumptions are written gives the variables that the model leaves free.
  wire in_answer = status_q == SAT && (region == IN_MODEL || region == IN_ASSUME_TRUE);

  always @* begin
    case (address_i)
      AT_MAGIC:            rdata_d = 32'h53415443;  // "SATC"
      AT_KIND:             rdata_d = {16'd1, ARCHITECTURE};  // the map's version comes first
      AT_BUILD_ID_LOW:     rdata_d = BUILD_ID[31:0];
      AT_BUILD_ID_HIGH:    rdata_d = BUILD_ID[63:32];
      AT_VARIABLES:        rdata_d = VARIABLES;
      AT_STATUS:           rdata_d = {29'd0, status_q};
      AT_CYCLES_LOW:       rdata_d = cycles_q[31:0];
      AT_CYCLES_HIGH:      rdata_d = {16'd0, cycles_q[47:32]};
      AT_DECISIONS_LOW:    rdata_d = decisions_q[31:0];
      AT_DECISIONS_HIGH:   rdata_d = {16'd0, decisions_q[47:32]};
      AT_CONFLICTS_LOW:    rdata_d = conflicts_q[31:0];
      AT_CONFLICTS_HIGH:   rdata_d = {16'd0, conflicts_q[47:32]};
      AT_EVALUATIONS_LOW:  rdata_d = evaluations_q[31:0];
      AT_EVALUATIONS_HIGH: rdata_d = {16'd0, evaluations_q[47:32]};
      AT_LIMIT_LOW:        rdata_d = limit_q[31:0];
      AT_LIMIT_HIGH:       rdata_d = {16'd0, limit_q[47:32]};
      AT_PATH_DECIDED:     rdata_d = path_decided_i;
      AT_PATH_FLIPPED:     rdata_d = path_flipped_i;
      AT_LOAD_ADDRESS:     rdata_d = load_address_q;
      AT_LOAD_WORDS:       rdata_d = LOAD_WORDS;
      default:             rdata_d = in_answer ? model_i : 32'd0;
    endcase
  end

  always @(posedge clk_i) begin
    ack_q <= ~rst_i & (read_i | write_i);
    if (rst_i)       rdata_q <= 32'd0;
    else if (read_i) rdata_q <= rdata_d;
  end

  assign rdata_o = rdata_q;
  assign ack_o   = ack_q;

endmodule
