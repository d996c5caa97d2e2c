//! What the two Verilog readers of Yosys make of a design.
