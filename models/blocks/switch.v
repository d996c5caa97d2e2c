// A switch from N AXI-Stream sources to N sinks, where N is a power of two. Each sink has a round robin.
// With FIXED = 0 the arbiter of the last sink forgets its place whenever that sink stalls.
//
// roundsym scan models/blocks/switch.v             # holds
// roundsym scan models/blocks/switch.v -P FIXED=0  # fails
module switch #(parameter N = 2, FIXED = 1, D = $clog2(N)) (
    input aclk, aresetn,
    input [N-1:0] s_axis_tvalid, input [N*D-1:0] s_axis_tdest, output reg [N-1:0] s_axis_tready,
    output reg [N-1:0] m_axis_tvalid, input [N-1:0] m_axis_tready);
  wire [N*N-1:0] taken;
  for (genvar o = 0; o < N; o = o + 1) begin : sink
    wire [N-1:0] req, gnt;
    wire stalls = m_axis_tvalid[o] && !m_axis_tready[o];
    for (genvar s = 0; s < N; s = s + 1) begin : source
      assign req[s] = s_axis_tvalid[s] && s_axis_tdest[s*D +: D] == o;
    end
    switch_turns #(N) turns (aclk, !aresetn || !FIXED && o == N - 1 && stalls, !stalls, req, gnt);
    always @(posedge aclk) m_axis_tvalid[o] <= aresetn && (gnt != 0 || stalls);
    assign taken[o*N +: N] = gnt;
  end
  always @* begin
    s_axis_tready = 0;
    for (integer o = 0; o < N; o = o + 1) s_axis_tready = s_axis_tready | taken[o*N +: N];
  end
endmodule

module switch_turns #(parameter N = 2) (input clk, clear, room, input [N-1:0] req, output [N-1:0] gnt);
  reg [N-1:0] later;
  wire [N-1:0] pool = (req & later) != 0 ? req & later : req;
  assign gnt = room ? pool & -pool : 0;
  always @(posedge clk)
    if (clear) later <= 0;
    else if (gnt != 0) later <= ~(gnt | gnt - 1'b1);
endmodule
