// The rules of a memory's self-repair: two spare rows and two spare columns must cover every bad
// cell of an 8 x 8 array of banks. Bit 8 * r + c of `bad` stands for row r and column c.
//
//   satc block examples/repair.v --given bad --find rows,columns --name spares
module repair (
    input      [63:0] bad,
    input      [ 7:0] rows,     // those that a spare replaces
    input      [ 7:0] columns,
    output reg        ok
);
  integer r, c, spare_rows, spare_columns;

  always @* begin
    {ok, spare_rows, spare_columns} = {1'b1, 64'd0};
    for (r = 0; r < 8; r = r + 1) begin
      spare_rows    = spare_rows + rows[r];
      spare_columns = spare_columns + columns[r];
      for (c = 0; c < 8; c = c + 1) if (bad[8*r+c] && !rows[r] && !columns[c]) ok = 0;
    end
    if (spare_rows > 2 || spare_columns > 2) ok = 0;
  end
endmodule
