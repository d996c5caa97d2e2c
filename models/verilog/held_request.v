// A round robin that settles on a winner, and grants it in a later step, once `ready` is high.
// A request must stay until it is granted. If the winner has withdrawn, port 0 is first in line again.
//
// $ roundsym group models/verilog/held_request.v --reset rst -k 1 --start reachable                                     # order 1
// $ roundsym group models/verilog/held_request.v --reset rst -k 1 --start reachable --always '!past(req & !gnt) | req'  # order 3
module held_request #(
    parameter N = 3
) (
    input  wire         clk,
    input  wire         rst,
    input  wire         ready,
    input  wire [N-1:0] req,
    output wire [N-1:0] gnt
);
  // One-hot. The turn moves on until it meets a request, and then waits there.
  reg [N-1:0] turn;
  reg         waiting;

  assign gnt = waiting && ready ? turn & req : 0;

  always @(posedge clk)
    if (rst || waiting && !(|(turn & req))) {turn, waiting} <= {{N - 1{1'b0}}, 2'b10};
    else if (|(turn & req) && !(|gnt)) waiting <= 1;
    else {turn, waiting} <= {turn[N-2:0], turn[N-1], 1'b0};
endmodule
