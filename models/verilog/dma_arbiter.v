// Four DMA channels share one memory port, in round-robin order.
// It has a common fault: the turn moves on even while the memory stalls, so a channel can lose every
// one of its turns. HOLD=1 keeps the turn until the transfer is made.
//
// $ roundsym check models/verilog/dma_arbiter.v --max-overtaken 3            # fails
// $ roundsym check models/verilog/dma_arbiter.v --max-overtaken 3 -P HOLD=1  # holds
module dma_arbiter #(
    parameter N = 4,
    parameter W = 8,
    parameter HOLD = 0
) (
    input  wire                 clk,
    input  wire                 rst_n,
    input  wire [        N-1:0] ch_valid,
    output wire [        N-1:0] ch_ready,
    input  wire [      N*W-1:0] ch_addr,
    output wire                 mem_valid,
    input  wire                 mem_ready,
    output wire [        W-1:0] mem_addr,
    output reg  [$clog2(N)-1:0] mem_id
);
  reg [$clog2(N)-1:0] last;
  integer channel;

  // The first channel after the last one that has something to send.
  always @* begin
    mem_id = 0;
    for (channel = N - 1; channel >= 0; channel = channel - 1)
      if (ch_valid[channel]) mem_id = channel;
    for (channel = N - 1; channel >= 0; channel = channel - 1)
      if (ch_valid[channel] && channel > last) mem_id = channel;
  end

  assign mem_valid = |ch_valid;
  assign mem_addr  = ch_addr >> mem_id * W;
  assign ch_ready  = mem_valid && mem_ready ? 1 << mem_id : 0;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) last <= N - 1;
    else if (mem_valid && (mem_ready || !HOLD)) last <= mem_id;
endmodule
