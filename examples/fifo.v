// A FIFO of four bytes, with assertions for yosys-smtbmc. With BUG defined, it is full too late.
module fifo (
  input  wire       clk_i,
  input  wire       push_i,
  input  wire       pop_i,
  input  wire [7:0] data_i,
  output wire [7:0] data_o,
  output wire       empty_o,
  output wire       full_o
);

  reg [7:0] slots_q[0:3];
  reg [1:0] head_q = 2'd0, tail_q = 2'd0;
  reg [2:0] count_q = 3'd0;

  assign data_o  = slots_q[head_q];
  assign empty_o = count_q == 3'd0;
`ifdef BUG
  assign full_o  = count_q > 3'd4;
`else
  assign full_o  = count_q == 3'd4;
`endif

  wire pushes = push_i && !full_o;
  wire pops   = pop_i && !empty_o;

  always @(posedge clk_i) begin
    if (pushes) slots_q[tail_q] <= data_i;
    tail_q  <= tail_q + pushes;
    head_q  <= head_q + pops;
    count_q <= count_q + pushes - pops;
  end

`ifdef FORMAL
  // The solver picks a byte to follow. It must come out as it went in, after those ahead of it.
  (* anyseq *) wire picks;
  reg       following_q = 1'b0;
  reg [7:0] followed_q;
  reg [2:0] ahead_q;

  always @(posedge clk_i) begin
    if (!following_q) begin
      following_q <= picks && pushes;
      followed_q  <= data_i;
      ahead_q     <= count_q - pops;
    end else if (pops) begin
      following_q <= ahead_q != 3'd0;
      ahead_q     <= ahead_q - 3'd1;
    end
  end

  always @* if (following_q && ahead_q == 3'd0) assert (data_o == followed_q);
`endif

endmodule
