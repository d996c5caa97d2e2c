// A round robin that spends a credit on each grant, and gets it back when the consumer is `done` with that job.
// With FIXED = 0 a credit that returns in the step of a grant is lost, so in the end nobody is granted again.
//
// roundsym check models/verilog/credits.v -P FIXED=0 --max-overtaken 2  # fails
// roundsym fair models/verilog/credits.v --eventually done --max-wait finite  # holds
module credits #(parameter N = 3, FIXED = 1) (input clk, rst, input [N-1:0] req, input done, output [N-1:0] gnt);
  reg [N-1:0] later;
  reg [1:0] credit, running;
  wire [N-1:0] pool = (req & later) != 0 ? req & later : req;
  wire spend = credit != 0 && req != 0, back = done && (running != 0 || spend);
  assign gnt = spend ? pool & -pool : 0;
  always @(posedge clk)
    if (rst) begin later <= 0; credit <= 2; running <= 0; end
    else begin
      if (spend) later <= ~(gnt | gnt - 1'b1);
      running <= running + spend - back;
      credit <= credit - spend + (back && (FIXED || !spend));
    end
endmodule
