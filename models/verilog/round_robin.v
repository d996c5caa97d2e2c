// Round-robin arbiter: the search for a request starts just after the last winner.
// The reset favours port 0. From an arbitrary state it is symmetric, but only under rotation.
//
// $ roundsym sym models/verilog/round_robin.v --reset rst_n=0                                  # fails
// $ roundsym group models/verilog/round_robin.v --reset rst_n=0 -k 1                           # order 1
// $ roundsym group models/verilog/round_robin.v --reset rst_n=0 -k 1 --start reachable         # order 4
// $ roundsym group models/verilog/round_robin.v --reset rst_n=0 -k 1 --start reachable -P N=7  # order 7
module round_robin #(
    parameter N = 4
) (
    input  wire         clk,
    input  wire         rst_n,
    input  wire [N-1:0] req,
    output wire [N-1:0] gnt
);
  // The ports above the last winner.
  reg  [N-1:0] ahead;
  wire [N-1:0] candidates = |(req & ahead) ? req & ahead : req;

  // The lowest bit that is set.
  assign gnt = candidates & -candidates;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) ahead <= 0;
    else if (|req) ahead <= -gnt ^ gnt;
endmodule
