// Two lanes, each with an arbiter behind a register for every request. No port of the top shows a
// request or a grant. With FAIR = 0 the arbiter of the write lane has a fixed priority.
//
// roundsym info models/blocks/bridge.v --tree
// roundsym check models/blocks/bridge.v --instance rd.pick --max-overtaken 2  # holds
// roundsym fair models/blocks/bridge.v --request 'wr.held[port]' --grant 'wr.chosen[port]' --max-overtaken 2  # fails
module bridge #(parameter N = 3, FAIR = 0) (
    input clk, rst,
    input [N-1:0] rd_push, wr_push,
    input rd_go, wr_go,
    output rd_busy, wr_busy);
  bridge_lane #(.N(N), .ROTATE(1)) rd (.clk(clk), .rst(rst), .push(rd_push), .go(rd_go), .busy(rd_busy));
  bridge_lane #(.N(N), .ROTATE(FAIR)) wr (.clk(clk), .rst(rst), .push(wr_push), .go(wr_go), .busy(wr_busy));
endmodule

module bridge_lane #(parameter N = 2, ROTATE = 1) (input clk, rst, input [N-1:0] push, input go, output busy);
  reg [N-1:0] held;
  wire [N-1:0] chosen;
  bridge_picker #(.N(N)) pick (.clk(clk), .rst(rst), .rotate(ROTATE != 0), .open(go), .want(held), .won(chosen));
  always @(posedge clk) held <= rst ? 0 : held & ~chosen | push;
  assign busy = |held;
endmodule

module bridge_picker #(parameter N = 2) (input clk, rst, rotate, open, input [N-1:0] want, output [N-1:0] won);
  reg [N-1:0] later;
  wire [N-1:0] pool = rotate && (want & later) != 0 ? want & later : want;
  assign won = open ? pool & -pool : 0;
  always @(posedge clk)
    if (rst) later <= 0;
    else if (won != 0) later <= ~(won | won - 1'b1);
endmodule
