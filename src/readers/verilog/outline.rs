//! What the sources declare and use, read from their tokens. A module's default parameters may be
//! placeholders that cannot be elaborated, so Yosys cannot be asked.

use super::preprocessor::Token;
use super::sandbox::Sandbox;
use crate::design::{Place, Reach};
use itertools::Itertools;
use roundsym_parsers::verilog::Kind;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A module, an interface or a package.
pub(super) struct Unit {
    pub name: String,
    pub is_module: bool,
    /// The source that it is read through, and the file that has its text.
    pub source: usize,
    pub file: usize,
    /// From its first keyword to its last. The ranges and positions below count these.
    pub tokens: Vec<Token>,
    pub parameters: Vec<Parameter>,
    /// The words of its list of ports, outside of any brackets.
    pub header: Vec<String>,
    /// What stands between the commas of that list.
    pub port_entries: Vec<Range<usize>>,
    /// The `;` after it.
    pub head_end: usize,
    pub instantiates: Vec<Instantiation>,
    /// Its first and last place in each file that has some of it, the file of its head first.
    pub extents: Vec<(Place, Place)>,
}

/// One that is not local.
pub(super) struct Parameter {
    pub name: String,
    pub is_type: bool,
    pub has_default: bool,
    /// From its name to the end of its default.
    pub tokens: Range<usize>,
}

impl Unit {
    pub fn is_interface(&self) -> bool {
        self.tokens.first().is_some_and(|keyword| keyword.is("interface"))
    }

    pub fn has(&self, place: &Place) -> bool {
        let mut extents = self.extents.iter();
        extents.any(|(first, last)| {
            first.file == place.file && (first.line..=last.line).contains(&place.line)
        })
    }

    /// The designs that a note on it applies to.
    pub fn reach(&self) -> Reach {
        if self.is_module { Reach::WithModule(self.name.clone()) } else { Reach::All }
    }
}

/// A statement that makes an instance, or an array of them.
pub(super) struct Instantiation {
    pub module: String,
    pub name: String,
    /// The latest label of a block before it. The branches of a `generate` may use one name.
    pub block: Option<String>,
    pub place: Place,
}

/// A call of `$readmemh` or `$readmemb`.
pub(super) struct Load {
    pub memory: String,
    pub place: Place,
}

#[derive(Default)]
pub(super) struct Outline {
    pub units: Vec<Unit>,
    /// The tokens that belong to no unit.
    pub outside: Vec<Token>,
    /// The position of the first unit of each name.
    unit_at: FxHashMap<String, usize>,
    /// Every name that may be that of a unit.
    pub mentions: Vec<String>,
    pub loads: Vec<Load>,
    /// The place of each `bind`, and the module that it instantiates.
    pub binds: Vec<(String, Option<String>)>,
    pub has_assumptions: bool,
    /// Whether a block waits for an event anywhere but at its head.
    pub waits_for_events: bool,
}

/// Words that may stand before a name and a parenthesis without being a module.
const NO_MODULES: &str = "always always_comb always_ff always_latch and assert assume automatic begin bit buf \
    bufif0 bufif1 byte case casex casez checker cover default disable do else end endcase endfunction endgenerate endtask final for foreach forever \
    function generate if iff initial int integer interface let logic longint macromodule module nand nor not notif0 notif1 modport or \
    priority property real reg repeat restrict return sequence shortint signed static string task time unique unique0 unsigned void while xnor xor";

impl Outline {
    pub fn unit(&self, name: &str) -> Option<&Unit> {
        self.unit_at.get(name).map(|&at| &self.units[at])
    }

    pub fn add(&mut self, tokens: &[Token], source: usize, sandbox: &Sandbox) {
        let may_precede_event = |token: &Token| token.text.starts_with("always") || token.is("(");
        self.waits_for_events |= tokens
            .windows(2)
            .any(|pair| pair[1].is("wait") || pair[1].is("@") && !may_precede_event(&pair[0]));
        let (mut open, mut scopes): (Option<usize>, usize) = (None, 0);
        let (mut first, mut block, mut closed_at) = (0, None, 0);
        for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Word) {
            let (before, after) = (&tokens[..at], &tokens[at + 1..]);
            let follows =
                |words: &[&str]| before.last().is_some_and(|last| words.contains(&&*last.text));
            let place = || format!("{}:{}", sandbox.file(token.file).alias, token.line);
            match &*token.text {
                "module" | "macromodule" | "interface" | "package"
                    if open.is_none() && !follows(&["extern", "virtual"]) =>
                {
                    (open, scopes, first, block) = (Some(self.units.len()), 0, at, None);
                    self.outside.extend_from_slice(&tokens[closed_at..at]);
                    let unit = unit(&tokens[at..], source);
                    self.unit_at.entry(unit.name.clone()).or_insert(self.units.len());
                    self.units.push(unit);
                }
                "endmodule" | "endinterface" | "endpackage" => {
                    if let Some(closed) = open.take() {
                        closed_at = at + 1;
                        self.units[closed].tokens = tokens[first..=at].to_vec();
                        self.units[closed].extents = extents(&tokens[first..=at], sandbox);
                    }
                }
                "begin" | "function" | "task" => {
                    scopes += usize::from(
                        !follows(&["import", "extern"])
                            && before.last().is_none_or(|last| last.kind != Kind::Text),
                    )
                }
                "end" | "endfunction" | "endtask" => scopes = scopes.saturating_sub(1),
                // Within a block it is local.
                "parameter" if let (Some(open), 0) = (open, scopes) => {
                    if at - first > self.units[open].head_end {
                        self.units[open]
                            .parameters
                            .extend(parameters(&tokens[first..], at - first + 1));
                    }
                }
                "assume" | "restrict" => self.has_assumptions = true,
                "bind" if after.first().is_some_and(|next| next.kind == Kind::Word) => {
                    let statement = after.iter().take_while(|token| !token.is(";")).count();
                    let bound = (1..statement).find(|&at| instance_name(&after[at..]).is_some());
                    self.binds.push((place(), bound.map(|at| after[at].text.to_string())));
                }
                "$readmemh" | "$readmemb" if after.first().is_some_and(|next| next.is("(")) => {
                    let memory = outermost(&after[1..]).skip_while(|token| !token.is(",")).nth(1);
                    self.loads.extend(memory.map(|memory| Load {
                        memory: memory.text.to_string(),
                        place: place_of(token, sandbox),
                    }));
                }
                name => {
                    let declares =
                        follows(&["function", "automatic", "static", "::", ".", "module"]);
                    let labels = follows(&[":"])
                        && at > 1
                        && ["begin", "end"].contains(&&*before[at - 2].text);
                    if labels && before[at - 2].is("begin") {
                        block = Some(name);
                    }
                    if let Some(open) = open.filter(|_| !declares && !labels)
                        && let Some(instance) = instance_name(&tokens[at..])
                    {
                        self.units[open].instantiates.push(Instantiation {
                            module: name.to_owned(),
                            name: instance.text.to_string(),
                            block: block.map(str::to_owned),
                            place: place_of(token, sandbox),
                        });
                    }
                    // A module, a package, or the interface of a port.
                    let is_type = after.first().is_some_and(|next| {
                        next.kind == Kind::Word || next.is("#") || next.is("::")
                    });
                    let has_modport = matches!(after, [dot, _, port, ..] if dot.is(".") && port.kind == Kind::Word);
                    if (is_type || has_modport) && !labels {
                        self.mentions.push(name.to_owned());
                    }
                }
            }
        }
        match open {
            Some(unclosed) => self.units[unclosed].tokens = tokens[first..].to_vec(),
            None => self.outside.extend_from_slice(&tokens[closed_at..]),
        }
    }
}

pub(super) fn place_of(token: &Token, sandbox: &Sandbox) -> Place {
    Place { file: sandbox.file(token.file).path.display().to_string(), line: token.line, column: 1 }
}

fn extents(unit: &[Token], sandbox: &Sandbox) -> Vec<(Place, Place)> {
    let in_file = |file: usize| {
        let own = unit.iter().filter(|token| token.file == file);
        let (first, last) = own.minmax_by_key(|token| token.line).into_option()?;
        Some((place_of(first, sandbox), place_of(last, sandbox)))
    };
    unit.iter().map(|token| token.file).dedup().unique().filter_map(in_file).collect()
}

/// What the head of the unit that `tokens` begin with declares.
fn unit(tokens: &[Token], source: usize) -> Unit {
    let sees = |at: usize, text: &str| tokens.get(at).is_some_and(|token| token.is(text));
    let name = 1 + usize::from(sees(1, "automatic") || sees(1, "static"));
    let (mut declared, mut header, mut port_entries) = (Vec::new(), Vec::new(), Vec::new());
    let mut at = name + after_imports(&tokens[name..]);
    if sees(at, "#") && sees(at + 1, "(") {
        declared = parameters(tokens, at + 2);
        at += 1 + group_length(&tokens[at + 1..]);
    }
    if sees(at, "(") {
        header = outermost(&tokens[at + 1..]).map(|token| token.text.to_string()).collect();
        port_entries = entries(tokens, at + 1);
        at += group_length(&tokens[at..]);
    }
    Unit {
        name: tokens.get(name).map(|name| name.text.to_string()).unwrap_or_default(),
        is_module: tokens[0].text.ends_with("module"),
        source,
        file: tokens[0].file,
        tokens: Vec::new(),
        parameters: declared,
        header,
        port_entries,
        head_end: at,
        instantiates: Vec::new(),
        extents: Vec::new(),
    }
}

/// How many tokens a unit's name and the imports after it take.
fn after_imports(tokens: &[Token]) -> usize {
    let mut at = 1;
    while tokens.get(at).is_some_and(|token| token.is("import")) {
        at += tokens[at..].iter().take_while(|token| !token.is(";")).count() + 1;
    }
    at
}

fn nesting(token: &Token) -> isize {
    match &*token.text {
        // An escaped name.
        _ if token.kind == Kind::Word => 0,
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

/// The tokens outside of all brackets, up to a `;` or to a bracket that closes an earlier one.
pub(super) fn outermost(tokens: &[Token]) -> impl Iterator<Item = &Token> {
    let depths = tokens.iter().scan(0, |depth, token| {
        *depth += nesting(token);
        (*depth > 0 || *depth == 0 && !token.is(";")).then_some((*depth, token))
    });
    depths.filter(|(depth, token)| *depth == 0 && nesting(token) == 0).map(|entry| entry.1)
}

/// The length of the first token, or of the brackets that it opens.
pub(super) fn group_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let closes = tokens.iter().position(|token| {
        depth += nesting(token);
        depth <= 0
    });
    closes.map_or(tokens.len(), |at| at + 1)
}

/// What stands between the commas of the list at `start`, which a `;` or a bracket ends.
fn entries(tokens: &[Token], mut start: usize) -> Vec<Range<usize>> {
    let (mut entries, mut at) = (Vec::new(), start);
    while let Some(token) = tokens.get(at).filter(|token| nesting(token) >= 0 && !token.is(";")) {
        if token.is(",") {
            entries.push(std::mem::replace(&mut start, at + 1)..at);
        }
        at += group_length(&tokens[at..]);
    }
    entries.push(start..at);
    entries
}

/// Those of the list at `start`.
fn parameters(tokens: &[Token], start: usize) -> Vec<Parameter> {
    let (mut is_local, mut is_type) = (false, false);
    let declared = entries(tokens, start).into_iter().filter_map(|entry| {
        let words = outermost(&tokens[entry.clone()]).collect_vec();
        let head = &words[..words.iter().take_while(|token| !token.is("=")).count()];
        let (name, kind) = head.split_last().filter(|(name, _)| !name.is("parameter"))?;
        is_local = head[0].is("localparam") || is_local && !head[0].is("parameter");
        let at = entry.clone().find(|&at| std::ptr::eq(&tokens[at], *name))?;
        // `type(x) P` is a value of the type of `x`.
        is_type = kind.is_empty() && is_type
            || kind.iter().any(|word| word.is("type")) && !tokens[at - 1].is(")");
        (!is_local).then(|| Parameter {
            name: name.text.to_string(),
            is_type,
            has_default: head.len() < words.len(),
            tokens: at..entry.end,
        })
    });
    declared.collect()
}

/// The name of the instance, if the tokens begin like `module_name #(…) instance_name [range] (`.
pub(super) fn instance_name(tokens: &[Token]) -> Option<&Token> {
    let is_name = |at: usize| {
        tokens.get(at).is_some_and(|word| {
            word.kind == Kind::Word
                && !word.text.starts_with('$')
                && !NO_MODULES.split(' ').any(|keyword| word.is(keyword))
        })
    };
    let sees = |at: usize, symbol: &str| tokens.get(at).is_some_and(|token| token.is(symbol));
    let name = if sees(1, "#") { 2 + group_length(&tokens[2..]) } else { 1 };
    let mut at = name + 1;
    while sees(at, "[") {
        at += group_length(&tokens[at..]);
    }
    (sees(at, "(") && is_name(0) && is_name(name)).then(|| &tokens[name])
}
