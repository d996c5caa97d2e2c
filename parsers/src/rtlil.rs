//! RTLIL, the text form of Yosys's netlists.
