// Runs the search, then checks the model against all 4 clauses of the formula.
// The last line that it prints begins with PASS or FAIL.
//
//   iverilog -g2001 -o satc_tb.vvp tb/satc_tb.v rtl/*.v && vvp satc_tb.vvp
//
//   +expect=SAT or +expect=UNSAT  fail on the other verdict. Nothing else can check an UNSAT.
//   +cycles=N                     fail unless the search takes exactly N cycles
//   +max_cycles=N                 fail if the search has not ended after N cycles
//   +vcd=FILE                     write a waveform
module satc_tb;

  localparam        VARIABLES = 3;
  localparam [31:0] MAGIC     = 32'h53415443;
  localparam [31:0] KIND      = {16'd1, 16'd1};
  localparam [63:0] BUILD_ID  = 64'h93cab30416ba49c8;

  localparam [19:0] AT_MAGIC         = 20'h00000;
  localparam [19:0] AT_KIND          = 20'h00004;
  localparam [19:0] AT_BUILD_ID_LOW  = 20'h00008;
  localparam [19:0] AT_BUILD_ID_HIGH = 20'h0000c;
  localparam [19:0] AT_VARIABLES     = 20'h00010;
  localparam [19:0] AT_CONTROL       = 20'h00014;
  localparam [19:0] AT_STATUS        = 20'h00018;
  localparam [19:0] AT_CYCLES_LOW    = 20'h00020;
  localparam [19:0] AT_CYCLES_HIGH   = 20'h00024;
  localparam [19:0] AT_LIMIT_LOW     = 20'h00040;
  localparam [19:0] AT_LIMIT_HIGH    = 20'h00044;
  localparam [19:0] AT_MODEL         = 20'h40000;

  localparam [31:0] START = 32'd1;
  localparam [31:0] SAT   = 32'd2;
  localparam [31:0] UNSAT = 32'd3;

  reg         clk, rst, read, write;
  reg  [19:0] address;
  reg  [31:0] wdata;
  wire [31:0] rdata;
  wire        ack, done;

  satc_top u_top (
    .clk_i    (clk),
    .rst_i    (rst),
    .read_i   (read),
    .write_i  (write),
    .address_i(address),
    .wdata_i  (wdata),
    .rdata_o  (rdata),
    .ack_o    (ack),
    .done_o   (done),
    .trace_o  ()
  );

  integer    failures;
  reg [31:0] status;
  reg [63:0] cycles;
  reg [79:0] verdict;          // as text
  reg        x [0:VARIABLES];  // the model, from x[1]

  // ---- The bus. Inputs change while the clock is low.

  task tick;
    begin
      #5 clk = 1'b1;
      #5 clk = 1'b0;
    end
  endtask

  task transfer(input is_write, input [19:0] at, input [31:0] word);
    begin
      {read, write, address, wdata} = {~is_write, is_write, at, word};
      tick;
      {read, write} = 2'b00;
      if (ack !== 1'b1) begin
        $display("error: no ack_o for the register at %h", at);
        failures = failures + 1;
      end
    end
  endtask

  task write_register(input [19:0] at, input [31:0] word);
    transfer(1'b1, at, word);
  endtask

  task read_register(input [19:0] at, output [31:0] word);
    begin
      transfer(1'b0, at, 32'd0);
      word = rdata;
    end
  endtask

  task check_register(input [19:0] at, input [31:0] expected);
    reg [31:0] word;
    begin
      read_register(at, word);
      if (word !== expected) begin
        $display("error: the register at %h reads %h, not %h", at, word, expected);
        failures = failures + 1;
      end
    end
  endtask

  // ---- The steps of the test

  task search;
    reg [63:0] limit, waited;
    begin
      if (!$value$plusargs("max_cycles=%d", limit) || limit[63:48] != 0) limit = 64'd0;
      write_register(AT_LIMIT_LOW, limit[31:0]);
      write_register(AT_LIMIT_HIGH, limit[63:32]);
      write_register(AT_CONTROL, START);
      // A faulty circuit may ignore its limit, so the clocks are counted here too.
      for (waited = 0; done === 1'b0 && (limit == 0 || waited <= limit); waited = waited + 1) tick;
      if (done !== 1'b1) begin
        $display("error: done_o is %b", done);
        failures = failures + 1;
      end
      read_register(AT_STATUS, status);
      read_register(AT_CYCLES_LOW, cycles[31:0]);
      read_register(AT_CYCLES_HIGH, cycles[63:32]);
      verdict = status === SAT ? "SAT" : status === UNSAT ? "UNSAT" : "UNKNOWN";
      $display("verdict: %0s", verdict);
      $display("cycles: %0d", cycles);
    end
  endtask

  task read_model;
    integer    index;
    reg [31:0] word;
    for (index = 0; index < VARIABLES; index = index + 1) begin
      if (index % 32 == 0) read_register(AT_MODEL + {2'b00, index[20:5], 2'b00}, word);
      x[index + 1] = word[index % 32];
    end
  endtask

  task clause(input integer number, input satisfied);
    if (satisfied !== 1'b1) begin
      if (failures < 10) $display("error: the model does not satisfy clause %0d", number);
      failures = failures + 1;
    end
  endtask

  reg [8*1024-1:0] waveform;
  reg [79:0]       expected_verdict;
  reg [63:0]       expected_cycles;
  reg              verdict_is_expected;

  initial begin
    if ($value$plusargs("vcd=%s", waveform)) begin
      $dumpfile(waveform);
      $dumpvars(0, u_top);
    end
    failures = 0;
    {clk, read, write, address, wdata} = 55'd0;
    rst = 1'b1;
    tick;
    tick;
    rst = 1'b0;

    check_register(AT_MAGIC, MAGIC);
    check_register(AT_KIND, KIND);
    check_register(AT_BUILD_ID_LOW, BUILD_ID[31:0]);
    check_register(AT_BUILD_ID_HIGH, BUILD_ID[63:32]);
    check_register(AT_VARIABLES, VARIABLES);
    if (failures != 0) begin
      $display("FAIL: this is not the circuit that the testbench was written for");
    end else begin
      search;
      if (status === SAT) begin
        read_model;
        check_clauses;
      end else if (status !== UNSAT) begin
        $display("error: the search gave no verdict; STATUS reads %0d", status);
        failures = failures + 1;
      end

      verdict_is_expected = $value$plusargs("expect=%s", expected_verdict) != 0;
      if (verdict_is_expected && verdict !== expected_verdict) begin
        $display("error: expected the verdict %0s", expected_verdict);
        failures = failures + 1;
      end
      if ($value$plusargs("cycles=%d", expected_cycles)) begin
        if (cycles !== expected_cycles) begin
          $display("error: expected %0d cycles", expected_cycles);
          failures = failures + 1;
        end
      end

      if (failures != 0)            $display("FAIL: errors: %0d", failures);
      else if (status === SAT)      $display("PASS: the model satisfies every clause");
      else if (verdict_is_expected) $display("PASS: UNSAT, as expected");
      else $display("PASS, but the UNSAT is unchecked: give +expect=UNSAT if you know it to hold");
    end
    $finish(0);
  end

  // ---- The formula, as it was read

  task check_clauses;
    reg so_far;  // for a clause that is too long for one statement
    begin
      clause(1, x[1] | x[2]);
      clause(2, ~x[1] | x[3]);
      clause(3, ~x[1] | ~x[3]);
      clause(4, ~x[2] | x[3]);
    end
  endtask

endmodule
