// Fixed-priority arbiter with registered grants, which it also gives as a port number.
// The lowest port always wins, so it is symmetric only if the ports never compete.
//
// $ roundsym sym models/verilog/fixed_priority.v --reset rst -k 1                                # error
// $ roundsym sym models/verilog/fixed_priority.v --reset rst --id gnt_id:busy                    # fails
// $ roundsym group models/verilog/fixed_priority.v --reset rst --id gnt_id:busy -k 1             # order 1
// $ roundsym sym models/verilog/fixed_priority.v --reset rst --id gnt_id:busy -k 1 --assume '<count(req) <= 1>*'  # holds
module fixed_priority #(
    parameter N = 4
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire [N-1:0]         req,
    output reg  [N-1:0]         gnt,
    output reg  [$clog2(N)-1:0] gnt_id,
    output wire                 busy
);
  integer port;

  always @(posedge clk) begin
    gnt <= rst ? 0 : req & -req;
    gnt_id <= 0;
    for (port = N - 1; port >= 0; port = port - 1) if (req[port]) gnt_id <= port;
  end

  assign busy = |gnt;
endmodule
