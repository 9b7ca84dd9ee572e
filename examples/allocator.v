// The rules of an allocator: six jobs of different sizes go to three engines of equal capacity.
// Bit 6 * e + j of `place` puts job j on engine e.
//
//   satc block examples/allocator.v --given want,down --find place --maximize served --name placer
module allocator (
    input      [ 5:0] want,  // the jobs that ask for an engine
    input      [ 2:0] down,  // the engines that are out of service
    input      [17:0] place,
    output reg        ok,
    output reg [ 4:0] served
);
  localparam CAPACITY = 6;
  localparam [17:0] SIZES = {3'd4, 3'd3, 3'd3, 3'd2, 3'd2, 3'd1};
  integer e, j, load;

  always @* begin
    {ok, served} = {1'b1, 5'd0};
    for (e = 0; e < 3; e = e + 1) begin
      load = 0;
      for (j = 0; j < 6; j = j + 1) begin
        load   = load + place[6*e+j] * SIZES[3*j+:3];
        served = served + place[6*e+j];
        if (place[6*e+j] && (down[e] || !want[j])) ok = 0;
      end
      if (load > CAPACITY) ok = 0;
      // Jobs 0 and 1 need the same lock, and so do 2 and 3.
      if (&place[6*e+:2] || &place[6*e+2+:2]) ok = 0;
    end
    for (j = 0; j < 6; j = j + 1) if (place[j] + place[6+j] + place[12+j] > 1) ok = 0;
  end
endmodule
