//! What the names of a problem's signals stand for.

use crate::design::Extract;
use crate::model::Grouping;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug, Default)]
pub(crate) struct Naming {
    pub grouping: Grouping,
    /// For the signals that are bits of a structure, the source's names, such as `beat[1].valid`.
    pub fields: FxHashMap<String, String>,
    /// The bits of buses declared like `[0:3]`, whose least index is the highest bit.
    pub high_bit_first: FxHashSet<String>,
}

impl Naming {
    pub fn of(source: &Extract) -> Self {
        let Some(rtl) = &source.rtl else { return Self::default() };
        let fields = rtl.ports.iter().flat_map(|port| port.signals.iter().zip(&port.fields));
        Self {
            grouping: Grouping::default(),
            fields: fields.map(|(signal, field)| (signal.clone(), field.clone())).collect(),
            high_bit_first: rtl.high_bit_first.clone(),
        }
    }

    /// The source's name for `signal` if that is a bit of a structure, and otherwise its own.
    pub fn field<'n>(&'n self, signal: &'n str) -> &'n str {
        self.fields.get(signal).map_or(signal, String::as_str)
    }
}
