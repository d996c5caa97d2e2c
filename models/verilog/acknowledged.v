// A round robin that offers a grant, and moves past the winner when the consumer raises `ack`.
// `ack` may come only with `offer`. Otherwise it moves past port 0, which `winner` names while idle.
//
// $ roundsym group models/verilog/acknowledged.v --reset rst --id winner:offer -k 1 --start reachable                          # order 1
// $ roundsym group models/verilog/acknowledged.v --reset rst --id winner:offer -k 1 --start reachable --always '!ack | offer'  # order 4
module acknowledged (
    input  wire       clk,
    input  wire       rst,
    input  wire [3:0] req,
    output wire [3:0] gnt,
    output wire       offer,
    output reg  [1:0] winner,
    input  wire       ack
);
  reg [1:0] last, port;
  integer distance;

  always @* begin
    winner = 0;
    for (distance = 4; distance > 0; distance = distance - 1) begin
      port = last + distance;
      if (req[port]) winner = port;
    end
  end

  assign offer = |req;
  assign gnt   = offer << winner;

  always @(posedge clk)
    if (rst) last <= 3;
    else if (ack) last <= winner;
endmodule
