// Merges N valid/ready streams into one, in round-robin order.
// `out_data` means nothing while `out_valid` is low: it then shows the data of port 0.
//
// $ roundsym group models/verilog/stream_merge.v --reset rst --ports in_valid,in_ready,in_data:4 -k 1 --start reachable                             # order 1
// $ roundsym group models/verilog/stream_merge.v --reset rst --ports in_valid,in_ready,in_data:4 -k 1 --start reachable --valid out_data:out_valid  # order 3
module stream_merge #(
    parameter N = 3,
    parameter W = 4
) (
    input  wire           clk,
    input  wire           rst,
    input  wire [  N-1:0] in_valid,
    output wire [  N-1:0] in_ready,
    input  wire [N*W-1:0] in_data,
    output wire           out_valid,
    input  wire           out_ready,
    output wire [  W-1:0] out_data
);
  // The port that is first in line, and the first one from there on that has data.
  reg [$clog2(N)-1:0] head, chosen;
  integer port;

  always @* begin
    chosen = 0;
    for (port = N - 1; port >= 0; port = port - 1) if (in_valid[port]) chosen = port;
    for (port = N - 1; port >= 0; port = port - 1) if (in_valid[port] && port >= head) chosen = port;
  end

  assign out_valid = |in_valid;
  assign in_ready  = out_valid && out_ready ? 1 << chosen : 0;
  assign out_data  = in_data >> chosen * W;

  always @(posedge clk)
    if (rst) head <= 0;
    else if (out_valid && out_ready) head <= chosen == N - 1 ? 0 : chosen + 1;
endmodule
