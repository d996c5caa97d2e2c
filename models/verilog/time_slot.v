// Time-division arbiter: the ports take turns, one clock each, whether they ask or not.
// Over a whole round of N clocks, no port is better off than another.
//
// $ roundsym sym models/verilog/time_slot.v --reset rst                # holds with k = 4
// $ roundsym sym models/verilog/time_slot.v --reset rst -k 2           # fails
// $ roundsym sym models/verilog/time_slot.v --reset rst -P N=12 -k 12  # holds
module time_slot #(
    parameter N = 4
) (
    input  wire         clk,
    input  wire         rst,
    input  wire [N-1:0] req,
    output wire [N-1:0] gnt
);
  reg [$clog2(N)-1:0] slot;

  always @(posedge clk)
    if (rst || slot == N - 1) slot <= 0;
    else slot <= slot + 1;

  assign gnt = req & ({{(N - 1) {1'b0}}, 1'b1} << slot);
endmodule
