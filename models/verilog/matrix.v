// Matrix arbiter: the port that has gone longest without a grant wins.
// The reset must pick some order of the ports, and that is its only bias.
//
// $ roundsym sym models/verilog/matrix.v --reset rst -k 1                             # fails
// $ roundsym sym models/verilog/matrix.v --reset rst -k 1 --start reachable           # holds
// $ roundsym group models/verilog/matrix.v --reset rst -k 1 --start reachable -P N=5  # order 120
module matrix #(
    parameter N = 4
) (
    input  wire         clk,
    input  wire         rst,
    input  wire [N-1:0] req,
    output wire [N-1:0] gnt
);
  // Bit j of row i says that port j goes before port i.
  wire [N*N-1:0] yields;

  genvar i, j;
  generate
    for (i = 0; i < N; i = i + 1) begin : row
      assign yields[i*N+i] = 1'b0;
      assign gnt[i] = req[i] && !(|(req & yields[i*N+:N]));

      for (j = 0; j < i; j = j + 1) begin : column
        reg behind;
        always @(posedge clk)
          if (rst || gnt[i]) behind <= 1'b1;
          else if (gnt[j]) behind <= 1'b0;

        assign yields[i*N+j] = behind;
        assign yields[j*N+i] = !behind;
      end
    end
  endgenerate
endmodule
