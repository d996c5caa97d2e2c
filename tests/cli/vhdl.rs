//! VHDL, through GHDL.
