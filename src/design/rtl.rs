//! How a circuit that was read from RTL stands in its source.

use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug)]
pub(crate) struct Rtl {
    /// The program that read it, with its version: `Yosys 0.69 (read_slang)`.
    pub reader: String,
    pub top: String,
    /// The parameters that the user set, or all those of an instance, each with its value as a
    /// Verilog literal.
    pub parameters: Vec<(String, String)>,
    /// What a testbench would need to instantiate `top`, and cannot write down.
    pub unspellable: Option<String>,
    /// The macros that the source was read with.
    pub defines: Vec<(String, String)>,
    /// The inputs that are the one clock. They are no inputs of the circuit.
    pub clocks: Vec<String>,
    /// The bits of buses declared like `[0:3]`, whose least index is the highest bit.
    pub high_bit_first: FxHashSet<String>,
    /// Whether a step ends with a rising edge of the clock.
    pub rising_edge: bool,
    /// In the order of their declaration, the clock too.
    pub ports: Vec<RtlPort>,
    /// For the latches whose names count the bits of a structure or a packed array, what selects
    /// them in the source.
    pub register_paths: FxHashMap<String, String>,
    /// The inputs that reset a register asynchronously, each with its active value.
    pub asynchronous_resets: Vec<(String, bool)>,
}

#[derive(Clone, Debug)]
pub(crate) struct RtlPort {
    pub name: String,
    pub is_input: bool,
    /// Its signals as they were read, before any renaming. They run from the least significant
    /// bit up, and through an unpacked array from the element of lowest index up.
    pub signals: Vec<String>,
    /// If it holds structures, the source's name for each signal, such as `beat[1].valid`.
    pub fields: Vec<String>,
    /// The unpacked ranges as they are declared, left to right.
    pub unpacked: Vec<(i64, i64)>,
}
