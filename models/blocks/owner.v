// Three unlike clients share a memory. The arbiter is inline, and its grant is the number in `owner`.
// A tenure lasts until the memory is `done`. With FIXED = 0 the processor goes ahead of the debugger after the DMA.
//
// roundsym fair models/blocks/owner.v --request 'need[port]' --grant 'finished & owner == port' --max-overtaken 2  # holds
module owner #(parameter FIXED = 1) (
    input clk, rst,
    input cpu_load, cpu_store, input [1:0] dma_level, input halt_n,
    input done,
    output cpu_stall, dma_pop, peek_ok);
  reg busy;
  reg [1:0] owner;
  wire [2:0] need = {!halt_n, dma_level >= 2, cpu_load | cpu_store};
  always @(posedge clk)
    if (rst) {busy, owner} <= 0;
    else if (busy) busy <= !done;
    else if (need != 0) begin
      busy <= 1;
      case (owner)
        0: owner <= need[1] ? 1 : need[2] ? 2 : 0;
        1: owner <= need[2] && (FIXED || !need[0]) ? 2 : need[0] ? 0 : 1;
        default: owner <= need[0] ? 0 : need[1] ? 1 : 2;
      endcase
    end
  wire finished = busy & done;
  assign cpu_stall = need[0] & !(finished && owner == 0);
  assign dma_pop = finished && owner == 1;
  assign peek_ok = finished && owner == 2;
endmodule
