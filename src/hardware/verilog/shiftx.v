// A techmap rule for `vector[index]`. Yosys's own rule picks some value for an index that is out of
// range; this one leaves it undefined, so that the pick can be reported.
(* techmap_celltype = "$shiftx" *)
module select_or_undefined (A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  wire [Y_WIDTH-1:0] selected, in_range;
  \$shift #(.A_SIGNED(0), .B_SIGNED(B_SIGNED), .A_WIDTH(A_WIDTH), .B_WIDTH(B_WIDTH), .Y_WIDTH(Y_WIDTH))
    of_data (.A(A), .B(B), .Y(selected)),
    of_ones (.A({A_WIDTH{1'b1}}), .B(B), .Y(in_range));
  assign Y = selected | (~in_range & {Y_WIDTH{1'bx}});
endmodule
