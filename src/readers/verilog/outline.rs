//! What the sources declare and use, read from their tokens. A module's default parameters may be
//! placeholders that cannot be elaborated, so Yosys cannot be asked.

use super::habits;
use super::preprocessor::Token;
use super::sandbox::Sandbox;
use crate::design::Place;
use itertools::Itertools;
use roundsym_parsers::verilog::Kind;
use rustc_hash::FxHashMap;

/// A module, an interface or a package.
pub(super) struct Unit {
    pub name: String,
    pub is_module: bool,
    /// The source that it is read through, and the file that has its text.
    pub source: usize,
    pub file: usize,
    pub parameters: Vec<String>,
    /// The words of its list of ports, outside of any brackets.
    pub header: Vec<String>,
    pub instantiates: Vec<Instantiation>,
    /// Its first and last place in each file that has some of it, the file of its head first.
    pub extents: Vec<(Place, Place)>,
    /// Where a simulator would do something else with it than either reader.
    pub notes: Vec<String>,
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
        let (mut first, mut block) = (0, None);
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
                    let unit = unit(token, after, source);
                    self.unit_at.entry(unit.name.clone()).or_insert(self.units.len());
                    self.units.push(unit);
                }
                "endmodule" | "endinterface" | "endpackage" => {
                    if let Some(closed) = open.take() {
                        self.units[closed].notes = habits::notes(&tokens[first..=at], sandbox);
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
                    self.units[open].parameters.extend(assigned_names(after));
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
    }
}

fn place_of(token: &Token, sandbox: &Sandbox) -> Place {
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

fn unit(keyword: &Token, rest: &[Token], source: usize) -> Unit {
    let rest = &rest
        [usize::from(rest.first().is_some_and(|word| word.is("automatic") || word.is("static")))..];
    let (mut parameters, mut header) = (Vec::new(), Vec::new());
    let mut at = after_imports(rest);
    if rest.get(at).is_some_and(|token| token.is("#")) {
        parameters = assigned_names(rest.get(at + 2..).unwrap_or_default());
        at += 1 + group_length(&rest[at + 1..]);
    }
    if rest.get(at).is_some_and(|token| token.is("(")) {
        header = outermost(&rest[at + 1..]).map(|token| token.text.to_string()).collect();
    }
    Unit {
        name: rest.first().map(|name| name.text.to_string()).unwrap_or_default(),
        is_module: keyword.text.ends_with("module"),
        source,
        file: keyword.file,
        parameters,
        header,
        instantiates: Vec::new(),
        extents: Vec::new(),
        notes: Vec::new(),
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
fn group_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let closes = tokens.iter().position(|token| {
        depth += nesting(token);
        depth <= 0
    });
    closes.map_or(tokens.len(), |at| at + 1)
}

/// The names in a list of parameters, but for the local ones.
fn assigned_names(tokens: &[Token]) -> Vec<String> {
    let list: Vec<&Token> = outermost(tokens).collect();
    let mut is_local = false;
    let names = list.split(|token| token.is(",")).filter_map(|entry| {
        let first = entry.first()?;
        is_local = first.is("localparam") || is_local && !first.is("parameter");
        let name = entry.iter().take_while(|token| !token.is("=")).last()?;
        (!is_local).then(|| name.text.to_string())
    });
    names.collect()
}

/// The name of the instance, if the tokens begin like `module_name #(…) instance_name [range] (`.
fn instance_name(tokens: &[Token]) -> Option<&Token> {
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
