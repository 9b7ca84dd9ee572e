// The rules of a crossbar's scheduler. Bit N * i + j stands for input i and output j.
//
//   satc solve examples/crossbar.v --assume req=0x8c63
module crossbar #(
    parameter N = 4
) (
    input      [        N*N-1:0] req,
    input      [        N*N-1:0] gnt,
    output reg                   ok,
    output reg [$clog2(N+1)-1:0] served
);
  integer i, j, in_row, in_column;
  reg [N-1:0] row_busy, column_busy;

  always @* begin
    ok = (gnt & ~req) == 0;  // Grants only where requested
    {served, row_busy, column_busy} = 0;
    for (i = 0; i < N; i = i + 1) begin
      {in_row, in_column} = 0;
      for (j = 0; j < N; j = j + 1) begin
        in_row = in_row + gnt[N*i+j];
        in_column = in_column + gnt[N*j+i];
        if (gnt[N*i+j]) {row_busy[i], column_busy[j]} = 2'b11;
      end
      if (in_row > 1 || in_column > 1) ok = 0;
      served = served + row_busy[i];
    end
    // No request waits while its input and its output are both idle.
    for (i = 0; i < N * N; i = i + 1) if (req[i] && !row_busy[i/N] && !column_busy[i%N]) ok = 0;
  end
endmodule
