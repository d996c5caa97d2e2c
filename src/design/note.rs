//! What had to be assumed or left out on the way from a file to a problem.

/// What a note is about. Code that depends on a note asks for its kind, and never reads its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoteKind {
    /// Worth knowing, but the circuit means what its source does.
    Remark,
    /// The circuit may differ from what its source means.
    Doubt(Doubt),
    /// The reset seems to be missing or inverted, or leaves latches unset.
    Reset,
    /// The promises leave a state without an allowed step.
    DeadEnd,
    /// A `$finish`, an `$error` or the like can run.
    Halt,
}

/// Why a circuit may differ from its source. A strict checker proves nothing under a doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// Undefined values were read as 0.
    Undefined,
    /// A simulator may run some construct otherwise than it was read.
    Construct,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Note {
    pub kind: NoteKind,
    pub text: String,
}

/// In the order in which they are shown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes(pub Vec<Note>);

impl Notes {
    pub fn add(&mut self, kind: NoteKind, text: impl Into<String>) {
        self.0.push(Note { kind, text: text.into() });
    }

    pub fn remark(&mut self, text: impl Into<String>) {
        self.add(NoteKind::Remark, text);
    }

    pub fn remarks(&mut self, texts: impl IntoIterator<Item = String>) {
        texts.into_iter().for_each(|text| self.remark(text));
    }

    pub fn doubt(&mut self, doubt: Doubt, text: impl Into<String>) {
        self.add(NoteKind::Doubt(doubt), text);
    }

    pub fn withdraw(&mut self, kind: NoteKind) {
        self.0.retain(|note| note.kind != kind);
    }

    pub fn texts(&self) -> impl Iterator<Item = &String> {
        self.0.iter().map(|note| &note.text)
    }

    pub fn doubts(&self) -> impl Iterator<Item = &String> {
        self.0.iter().filter(|note| matches!(note.kind, NoteKind::Doubt(_))).map(|note| &note.text)
    }
}
