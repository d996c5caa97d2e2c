//! A bus profile: the signals of a protocol, and what each side promises.
//!
//! A profile is a list of blocks. A block is a line that begins with a keyword, and the indented lines
//! after it, each a key and a value. `#` begins a comment. `docs/buses.md` says what they mean.

use crate::interface::{self, Guard};
use crate::{Fault, Result, Spanned};

/// A word or a sentence, with its place.
pub type Text = Spanned<String>;

/// A whole file.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The name of the protocol.
    pub name: String,
    /// A bus is found by itself only if it has one of these signals.
    pub hallmarks: Vec<Text>,
    /// In the order of their declaration.
    pub signals: Vec<Signal>,
    /// Each may use those before it.
    pub definitions: Vec<(Text, Definition)>,
    /// What the two sides promise.
    pub rules: Vec<Rule>,
    /// The ways in which a master asks.
    pub channels: Vec<Channel>,
}

/// One end of a bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// It begins transfers.
    Master,
    /// It takes them.
    Slave,
}

/// A signal of the protocol.
#[derive(Clone, Debug)]
pub struct Signal {
    /// What the profile calls it.
    pub name: Text,
    /// What a design may call it. One that ends in `*` stands for all that begin so.
    pub spellings: Vec<String>,
    /// Who drives it.
    pub side: Side,
    /// `None` for a payload, which may have any width.
    pub width: Option<usize>,
    /// Its value where a design lacks it. `None` if it is required.
    pub default: Option<bool>,
    /// The payload that it belongs to.
    pub group: Option<String>,
    /// The number of its part. A design may lack a whole part, such as all that concerns writing.
    pub part: usize,
}

/// What a name stands for.
#[derive(Clone, Debug)]
pub enum Definition {
    /// A condition.
    Let(Guard),
    /// A number that is as wide as `like`.
    Counter {
        /// A signal.
        like: Text,
        /// When it rises by one.
        counts: Guard,
        /// When it goes back to 0 instead.
        restarts: Guard,
    },
    /// The requests that are open, oldest first.
    Ledger(Box<Ledger>),
}

/// See [`Definition::Ledger`].
#[derive(Clone, Debug)]
pub struct Ledger {
    /// When a request is added.
    pub opens: Guard,
    /// When the request that is being answered is removed.
    pub closes: Guard,
    /// When all are.
    pub clears: Option<Guard>,
    /// The id of a request, and that of an answer. An answer is to the oldest request with its id.
    pub ids: Option<[Text; 2]>,
    /// The position of the request that is being answered, in place of ids.
    pub place: Option<Text>,
    /// The number that is kept with each request.
    pub stores: Option<Text>,
    /// When that falls by one for the request that is being answered.
    pub beats: Option<Guard>,
    /// The position whose number `peeked` gives.
    pub peeks: Option<Text>,
}

/// Something that one side promises.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Who promises it.
    pub side: Side,
    /// It in a sentence.
    pub text: String,
    /// Where the protocol's specification says so.
    pub source: Option<String>,
    /// What part it plays.
    pub kind: Kind,
    /// What it says.
    pub demand: Demand,
}

/// See [`Rule::kind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An ordinary rule.
    Plain,
    /// No rule of the protocol. It keeps the open requests within what a ledger holds.
    Bound,
    /// The same, where most proofs can do without it and its ledger.
    Load,
    /// Most proofs can do without it, and are quicker so.
    Detail,
    /// It follows from the details, and stands in for them where they are left out.
    Implied,
    /// Nobody promises it, and either side may break it. A trace that keeps it is easier to understand.
    Usual,
}

impl Kind {
    /// Whether such a rule is the protocol's own.
    pub fn is_of_the_protocol(self) -> bool {
        !matches!(self, Kind::Bound | Kind::Load | Kind::Usual)
    }
}

/// See [`Rule::demand`].
#[derive(Clone, Debug)]
pub enum Demand {
    /// It is true in every step.
    Always(Guard),
    /// These signals and payloads are as in the step before, whenever the guard is true.
    Holds(Vec<Text>, Guard),
    /// The first is true again and again, unless the second is true for ever from some step on.
    Eventually(Guard, Option<Guard>),
}

/// A way in which a master asks.
#[derive(Clone, Debug)]
pub struct Channel {
    /// What reports call it.
    pub name: String,
    /// When the master asks.
    pub request: Guard,
    /// When it is served.
    pub grant: Guard,
    /// When its turn ends, if that is not with each grant.
    pub turn: Option<Guard>,
    /// When an answer comes, if that is later than the grant.
    pub answer: Option<Guard>,
}

/// A part of the text, with its place.
#[derive(Clone, Copy)]
struct Piece<'a> {
    at: usize,
    text: &'a str,
}

impl<'a> Piece<'a> {
    fn from(self, offset: usize) -> Self {
        let rest = self.text[offset..].trim_start();
        Self { at: self.at + self.text.len() - rest.len(), text: rest }
    }

    /// Its first word, and the rest.
    fn split(self) -> (Self, Self) {
        let end = self.text.find(char::is_whitespace).unwrap_or(self.text.len());
        (Self { text: &self.text[..end], ..self }, self.from(end))
    }

    fn words(self) -> impl Iterator<Item = Self> {
        let splits = std::iter::successors(Some(self.split()), |(_, rest)| Some(rest.split()));
        splits.map(|own| own.0).take_while(|word| !word.text.is_empty())
    }

    fn fault<T>(self, wanted: &str) -> Result<T> {
        let found =
            if self.text.is_empty() { "nothing".into() } else { format!("`{}`", self.text) };
        Err(Fault::new(self.at, format!("expected {wanted}, but found {found}")))
    }

    fn owned(self) -> Text {
        Spanned { at: self.at, value: self.text.to_owned() }
    }

    fn name(self) -> Result<Text> {
        let is_name = !self.text.is_empty()
            && self.text.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
        if is_name { Ok(self.owned()) } else { self.fault("one name") }
    }

    /// The guard is parsed behind blanks, so that its places are those in the file.
    fn guard(self) -> Result<Guard> {
        interface::parse(&(" ".repeat(self.at) + self.text))
    }

    fn side(self) -> Result<Side> {
        match self.text {
            "master" => Ok(Side::Master),
            "slave" => Ok(Side::Slave),
            _ => self.fault("`master` or `slave`"),
        }
    }

    /// What follows the `=` that it begins with.
    fn value(self) -> Result<Self> {
        if self.text.starts_with('=') { Ok(self.from(1)) } else { self.fault("`=`") }
    }
}

struct Block<'a> {
    keyword: Piece<'a>,
    rest: Piece<'a>,
    entries: Vec<(Piece<'a>, Piece<'a>)>,
}

impl<'a> Block<'a> {
    fn take(&mut self, key: &str) -> Option<Piece<'a>> {
        let at = self.entries.iter().position(|entry| entry.0.text == key)?;
        Some(self.entries.remove(at).1)
    }

    fn require(&mut self, key: &str) -> Result<Piece<'a>> {
        let lack =
            Fault::new(self.keyword.at, format!("this {} lacks a line `{key}`", self.keyword.text));
        self.take(key).ok_or(lack)
    }

    fn guard(&mut self, key: &str) -> Result<Option<Guard>> {
        self.take(key).map(Piece::guard).transpose()
    }

    fn name(&mut self, key: &str) -> Result<Option<Text>> {
        self.take(key).map(Piece::name).transpose()
    }
}

fn blocks(text: &str) -> Vec<Block<'_>> {
    let (mut blocks, mut at) = (Vec::<Block>::new(), 0);
    for line in text.split_inclusive(['\n', '\r']) {
        let content =
            Piece { at, text: line.split('#').next().unwrap_or_default().trim_end() }.from(0);
        let (keyword, rest) = content.split();
        match blocks.last_mut().filter(|_| content.at > at) {
            _ if content.text.is_empty() => {}
            Some(block) => block.entries.push((keyword, rest)),
            None => blocks.push(Block { keyword, rest, entries: Vec::new() }),
        }
        at += line.len();
    }
    blocks
}

/// Parses a profile. Whether its names are defined is left to the caller.
///
/// # Errors
/// At the first thing that does not fit.
pub fn parse(text: &str) -> Result<Profile> {
    let (mut profile, mut part) = (Profile::default(), 0);
    for mut block in blocks(text) {
        let rest = block.rest;
        match block.keyword.text {
            "protocol" if profile.name.is_empty() => profile.name = rest.name()?.value,
            _ if profile.name.is_empty() => return block.keyword.fault("`protocol` and its name"),
            "recognise" => profile.hallmarks.extend(rest.words().map(Piece::owned)),
            "part" => part += 1,
            "signal" => profile.signals.push(signal(rest, part)?),
            "payload" => profile.signals.extend(payload(rest, part)?),
            "let" => {
                let (name, rest) = rest.split();
                profile.definitions.push((name.name()?, Definition::Let(rest.value()?.guard()?)));
            }
            "counter" => profile.definitions.push((rest.name()?, counter(&mut block)?)),
            "ledger" => profile.definitions.push((rest.name()?, ledger(&mut block)?)),
            "rule" => profile.rules.push(rule(&mut block)?),
            "channel" => profile.channels.push(channel(&mut block)?),
            _ => {
                let keywords = "`recognise`, `part`, `signal`, `payload`, `let`, `counter`, `ledger`, `rule` or `channel`";
                return block.keyword.fault(keywords);
            }
        }
        if let Some((key, _)) = block.entries.first() {
            return Err(Fault::new(
                key.at,
                format!("this {} has no use for `{}`", block.keyword.text, key.text),
            ));
        }
    }
    match profile.signals.iter().any(|signal| signal.default.is_none()) {
        true => Ok(profile),
        false => Err(Fault::new(text.len(), "a profile needs a `signal` without a default")),
    }
}

/// `adr|addr` is called `adr`.
fn spelled(word: Piece, side: Side, part: usize) -> Result<Signal> {
    let spellings: Vec<String> = word.text.split('|').map(str::to_owned).collect();
    for spelling in &spellings {
        Piece { text: spelling.trim_end_matches('*'), ..word }.name()?;
    }
    let name = Spanned { at: word.at, value: spellings[0].trim_end_matches('*').to_owned() };
    Ok(Signal { name, spellings, side, width: None, default: Some(false), group: None, part })
}

fn signal(line: Piece, part: usize) -> Result<Signal> {
    let (side, rest) = line.split();
    let (word, mut rest) = rest.split();
    let mut width = 1;
    if let Ok(bits @ 1..=64) = rest.split().0.text.parse() {
        (width, rest) = (bits, rest.split().1);
    }
    let default = match (!rest.text.is_empty()).then(|| rest.value()).transpose()? {
        None => None,
        Some(value) if ["0", "1"].contains(&value.text) => Some(value.text == "1"),
        Some(value) => return value.fault("0 or 1"),
    };
    Ok(Signal { width: Some(width), default, ..spelled(word, side.side()?, part)? })
}

fn payload(line: Piece, part: usize) -> Result<Vec<Signal>> {
    let (side, rest) = line.split();
    let (side, (group, members)) = (side.side()?, rest.split());
    let group = Some(group.name()?.value);
    members
        .value()?
        .words()
        .map(|word| Ok(Signal { group: group.clone(), ..spelled(word, side, part)? }))
        .collect()
}

fn counter(block: &mut Block) -> Result<Definition> {
    Ok(Definition::Counter {
        like: block.require("like")?.name()?,
        counts: block.require("counts")?.guard()?,
        restarts: block.require("restarts")?.guard()?,
    })
}

fn ledger(block: &mut Block) -> Result<Definition> {
    let ids = block
        .take("ids")
        .map(Piece::split)
        .map(|(own, other)| Ok::<_, Fault>([own.name()?, other.name()?]));
    Ok(Definition::Ledger(Box::new(Ledger {
        opens: block.require("opens")?.guard()?,
        closes: block.require("closes")?.guard()?,
        clears: block.guard("clears")?,
        ids: ids.transpose()?,
        place: block.name("place")?,
        stores: block.name("stores")?,
        beats: block.guard("beats")?,
        peeks: block.name("peeks")?,
    })))
}

fn rule(block: &mut Block) -> Result<Rule> {
    let (side, text) = block.rest.split();
    let demand = if let Some(guard) = block.guard("eventually")? {
        Demand::Eventually(guard, block.guard("unless")?)
    } else if let Some(names) = block.take("holds") {
        Demand::Holds(names.words().map(Piece::owned).collect(), block.require("while")?.guard()?)
    } else {
        Demand::Always(block.require("always")?.guard()?)
    };
    let kind = match block.take("kind") {
        None => Kind::Plain,
        Some(word) if word.text == "bound" => Kind::Bound,
        Some(word) if word.text == "load" => Kind::Load,
        Some(word) if word.text == "detail" => Kind::Detail,
        Some(word) if word.text == "implied" => Kind::Implied,
        Some(word) if word.text == "usual" => Kind::Usual,
        Some(word) => return word.fault("`bound`, `load`, `detail`, `implied` or `usual`"),
    };
    let source = block.take("source").map(|own| own.text.to_owned());
    Ok(Rule { side: side.side()?, text: text.text.to_owned(), source, kind, demand })
}

fn channel(block: &mut Block) -> Result<Channel> {
    Ok(Channel {
        name: block.rest.name()?.value,
        request: block.require("request")?.guard()?,
        grant: block.require("grant")?.guard()?,
        turn: block.guard("turn")?,
        answer: block.guard("answer")?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAD: &str = "protocol house\nsignal master go\n";

    #[test]
    fn a_fault_has_the_place_of_its_cause() {
        for (rest, culprit) in [
            ("rule master Goes.\n  always go &\n", ""),
            ("rule master Goes.\n  always go\n  unless go\n", "unless"),
            ("rule master Goes.\n  always go\n  always !go\n", "always !go"),
            ("rule boss Goes.\n  always go\n", "boss"),
            ("signal slave ok = 2\n", "2"),
            ("ledger open\n  opens go\n", "ledger"),
            ("let x go\n", "go\n"),
        ] {
            let text = format!("{HEAD}{rest}");
            let at = if culprit.is_empty() { text.len() - 1 } else { text.rfind(culprit).unwrap() };
            assert_eq!(parse(&text).unwrap_err().at, at, "{rest}");
        }
    }
}
