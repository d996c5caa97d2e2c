//! Letters as numbers: a bit mask of signals, or a position in a list of names.

use roundsym::{Letter, Permutation};

pub type Code = usize;

#[derive(Clone, Debug, PartialEq)]
pub struct Alphabet {
    pub names: Vec<String>,
    pub is_signals: bool,
    pub id: Option<IdBus>,
}

/// The last two signals hold a process number, lowest bit first.
#[derive(Clone, Debug, PartialEq)]
pub struct IdBus {
    pub name: &'static str,
    /// The number of processes, at most 4.
    pub processes: usize,
    /// The signal without which the bus names nobody. Its code is then 0.
    pub valid: Option<usize>,
}

impl Alphabet {
    pub fn signals(names: impl IntoIterator<Item = impl ToString>) -> Self {
        let names = names.into_iter().map(|name| name.to_string()).collect();
        Self { names, is_signals: true, id: None }
    }

    pub fn letters(names: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { is_signals: false, ..Self::signals(names) }
    }

    pub fn with_id(mut self, id: IdBus) -> Self {
        self.names.extend([0, 1].map(|bit| format!("{}[{bit}]", id.name)));
        Self { id: Some(id), ..self }
    }

    /// One more than the greatest code.
    pub fn size(&self) -> usize {
        if self.is_signals { 1 << self.names.len() } else { self.names.len() }
    }

    /// The codes that are letters. An id bus leaves gaps.
    pub fn codes(&self) -> Vec<Code> {
        let is_letter = |&code: &Code| match (&self.id, self.id_value(code)) {
            (None, _) => true,
            (Some(id), Some(process)) => process < id.processes,
            (Some(_), None) => code >> self.plain() == 0,
        };
        (0..self.size()).filter(is_letter).collect()
    }

    /// The number of names that are not part of the id bus.
    pub fn plain(&self) -> usize {
        self.names.len() - if self.id.is_some() { 2 } else { 0 }
    }

    /// The process that the id bus names.
    pub fn id_value(&self, code: Code) -> Option<usize> {
        let is_valid = self.id.as_ref()?.valid.is_none_or(|bit| code >> bit & 1 == 1);
        is_valid.then_some(code >> self.plain())
    }

    /// What signal mode counts: each signal or named letter, then each value of the id bus.
    pub fn countable(&self) -> Vec<String> {
        let values = self.id.iter().flat_map(|id| (0..4).map(|v| format!("{}={v}", id.name)));
        self.names[..self.plain()].iter().cloned().chain(values).collect()
    }

    /// The positions in [`Self::countable`] that a letter adds to.
    pub fn counted(&self, code: Code) -> impl Iterator<Item = usize> {
        let occurs = move |&i: &usize| if self.is_signals { code >> i & 1 == 1 } else { code == i };
        (0..self.plain()).filter(occurs).chain(self.id_value(code).map(|v| self.plain() + v))
    }

    /// One more than the greatest process number.
    pub fn processes(&self) -> usize {
        let ports = self.names[..self.plain()].iter().filter_map(|name| port(name));
        ports.map(|(_, p, _)| p + 1).chain(self.id.iter().map(|id| id.processes)).max().unwrap_or(0)
    }

    pub fn permuted(&self, code: Code, permutation: &Permutation) -> Code {
        let image = |i: usize| match port(&self.names[i]) {
            Some((head, p, tail)) => {
                self.position(&format!("{head}{}{tail}", permutation.image(p)))
            }
            None => i,
        };
        if !self.is_signals {
            return image(code);
        }
        let plain = (0..self.plain()).filter(|i| code >> i & 1 == 1).map(|i| 1 << image(i));
        let id = self.id_value(code).map_or(0, |p| permutation.image(p) << self.plain());
        plain.sum::<Code>() + id
    }

    pub fn letter(&self, code: Code) -> Letter {
        if !self.is_signals {
            return Letter::Named(self.names[code].clone());
        }
        let high = self.names.iter().enumerate().filter(|(i, _)| code >> i & 1 == 1);
        Letter::Signals(high.map(|(_, name)| name.clone()).collect())
    }

    pub fn code(&self, letter: &Letter) -> Code {
        match letter {
            Letter::Signals(high) if self.is_signals => {
                high.iter().map(|name| 1 << self.position(name)).sum()
            }
            Letter::Named(name) if !self.is_signals => self.position(name),
            _ => panic!("{letter} is the wrong kind of letter"),
        }
    }

    fn position(&self, name: &str) -> usize {
        let found = self.names.iter().position(|known| known == name);
        found.unwrap_or_else(|| panic!("`{name}` is not among {:?}", self.names))
    }
}

/// The text before a name's process number, the number, and the text after it.
pub fn port(name: &str) -> Option<(&str, usize, &str)> {
    let start = name.find(|c: char| c.is_ascii_digit())?;
    let end = name.rfind(|c: char| c.is_ascii_digit())? + 1;
    Some((&name[..start], name[start..end].parse().ok()?, &name[end..]))
}
