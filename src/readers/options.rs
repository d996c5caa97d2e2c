//! What the readers of RTL are told besides the file.

use std::path::PathBuf;

/// How Verilog or VHDL is elaborated.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerilogOptions {
    /// The top module. By default the one that no other module instantiates.
    pub top: Option<String>,
    /// In [`Machine::load_pair`](crate::Machine::load_pair), the top module of the right design,
    /// if that differs.
    pub right_top: Option<String>,
    /// Parameters of the top module. A value is a Verilog number, or a string in double quotes.
    pub parameters: Vec<(String, String)>,
    /// Macros, with their text.
    pub defines: Vec<(String, String)>,
    /// Further source files and file lists. They are read in this order, before the design's own file.
    pub sources: Vec<PathBuf>,
    /// Where `` `include `` looks first.
    pub include_folders: Vec<PathBuf>,
    /// Where a module that no source has is looked for, in a file of its name.
    pub library_folders: Vec<PathBuf>,
    /// The endings of such files, besides `.sv` and `.v`.
    pub library_extensions: Vec<String>,
    /// Files whose modules are used only where they are instantiated, and never as the top.
    pub library_files: Vec<PathBuf>,
    /// Names or globs of clock inputs. All that one of them matches are one clock.
    pub same_clocks: Vec<String>,
    /// The widths of unconstrained VHDL ports of the top. Each is declared `(N-1 downto 0)`.
    pub widths: Vec<(String, usize)>,
}
