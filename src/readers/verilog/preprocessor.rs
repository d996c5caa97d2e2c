//! Expands macros, conditions and includes, so that the outline of a design is known before Yosys
//! elaborates any of it. Yosys reads the sources with its own preprocessor.

use super::edits::Edit;
use super::sandbox::{Sandbox, folder_of};
use crate::error::{Error, Result};
use itertools::Itertools;
use roundsym_parsers::MAX_NESTING;
use roundsym_parsers::verilog::{Kind, tokens};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A macro that doubles another's text many times over must not fill the memory.
const MAX_TOKENS: usize = 20_000_000;

/// The macros that Yosys has and a simulator lacks.
pub(super) const BUILT_IN: [&str; 2] = ["SYNTHESIS", "YOSYS"];

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    /// An escaped name has lost its backslash.
    pub text: Rc<str>,
    /// For the text of a macro, these are the place of its use.
    pub file: usize,
    pub line: usize,
    pub bytes: Range<usize>,
    /// How many macros and includes it came through.
    depth: usize,
}

#[derive(Default)]
struct Macro {
    /// Each with its default.
    formals: Option<Vec<(Rc<str>, Vec<Token>)>>,
    body: Vec<Token>,
}

#[derive(Default)]
pub(super) struct Preprocessor {
    macros: FxHashMap<Rc<str>, Rc<Macro>>,
    /// What is yet to be read, the next token last.
    input: Vec<Token>,
    /// For each open condition: whether its present branch is taken, and whether any was.
    conditions: Vec<(bool, bool)>,
    seen: usize,
    /// Whether it reads as a simulator does, and not as Yosys is made to.
    simulates: bool,
    /// About the choice of included files.
    pub doubts: Vec<String>,
}

impl Token {
    fn is_solid(&self) -> bool {
        !matches!(self.kind, Kind::Blank | Kind::Newline | Kind::Comment)
    }

    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    /// Whether both stem from one use of a macro.
    pub fn has_origin_of(&self, other: &Self) -> bool {
        (self.file, self.bytes.start) == (other.file, other.bytes.start)
    }
}

fn split(text: &str, file: usize, depth: usize) -> Vec<Token> {
    let mut end = 0;
    let own = tokens(text).map(|token| {
        let bytes = end..end + token.text.len();
        end = bytes.end;
        let text = token.text.strip_prefix('\\').filter(|_| token.kind == Kind::Word);
        let text = text.unwrap_or(token.text).into();
        Token { kind: token.kind, text, file, line: token.line, bytes, depth }
    });
    own.collect()
}

impl Preprocessor {
    pub fn new(defines: &[(String, String)]) -> Self {
        let built_in = BUILT_IN.map(|name| (name.to_owned(), "1".to_owned()));
        Self { simulates: false, ..Self::simulating(&[&built_in, defines].concat()) }
    }

    pub fn simulating(defines: &[(String, String)]) -> Self {
        let macros = defines.iter().map(|(name, text)| {
            (name.as_str().into(), Rc::new(Macro { formals: None, body: split(text, 0, 0) }))
        });
        Self { macros: macros.collect(), simulates: true, ..Self::default() }
    }

    /// The tokens of a source that a parser would see. Its macros stay defined for the next one.
    pub fn expand(&mut self, sandbox: &mut Sandbox, source: usize) -> Result<Vec<Token>> {
        let folder: PathBuf = folder_of(&sandbox.file(source).path).to_owned();
        self.push_file(sandbox, source, 0);
        let mut output = Vec::new();
        while let Some(token) = self.next_solid() {
            if token.depth > MAX_NESTING || self.seen > MAX_TOKENS {
                let error = Error::input("macros or includes expand without end here");
                return Err(error
                    .in_file(sandbox.file(token.file).path.display().to_string())
                    .at(token.line, 1));
            }
            let is_active = self.conditions.iter().all(|condition| condition.0);
            match &*token.text {
                "`ifdef" | "`ifndef" | "`elsif" | "`else" | "`endif" => self.condition(&token),
                "`define" => self.define(is_active),
                _ if !is_active => {}
                "`undef" => drop(self.next_solid().and_then(|name| self.macros.remove(&name.text))),
                "`include" => self.include(sandbox, &token, &folder, output.last())?,
                _ if token.kind == Kind::Directive => self.substitute(&token),
                _ => output.push(token),
            }
        }
        self.conditions.clear();
        Ok(output)
    }

    /// Yosys finds included files only by their aliases. The sandbox has put those in where the name
    /// is written out; where a macro gives it, the directive is rewritten here.
    fn include(
        &mut self,
        sandbox: &mut Sandbox,
        directive: &Token,
        folder: &Path,
        before: Option<&Token>,
    ) -> Result<()> {
        let Some(token) = self.file_name() else { return Ok(()) };
        let name = token.text.trim_matches('"');
        let by_alias = sandbox.by_alias(name);
        let found = by_alias
            .map_or_else(|| sandbox.include(name, directive.file, folder), |file| Ok(Some(file)))?;
        let Some(file) = found else { return Ok(()) };
        let place = format!("{}:{}", sandbox.file(directive.file).path.display(), directive.line);
        if by_alias.is_none() && !self.simulates {
            let edit = Edit {
                file: directive.file,
                bytes: directive.bytes.start..token.bytes.end,
                text: format!("`include \"{}\"", sandbox.file(file).alias),
            };
            let after = self.input.iter().rfind(|next| next.is_solid());
            let is_alone =
                !before.into_iter().chain(after).any(|other| other.has_origin_of(directive));
            let differs = |other: &Edit| {
                (other.file, &other.bytes) == (edit.file, &edit.bytes) && *other != edit
            };
            if !is_alone || sandbox.edits.iter().any(differs) {
                let problem = "a macro names the file of this `include`, and either gives more than that or names several files in turn; write the name out";
                let path = sandbox.file(directive.file).path.display().to_string();
                return Err(Error::input(problem).in_file(path).at(directive.line, 1));
            }
            sandbox.edits.push(edit);
        }
        self.doubts
            .extend(sandbox.file(file).doubt.iter().map(|doubt| format!("{place}: {doubt}")));
        self.push_file(sandbox, file, directive.depth + 1);
        Ok(())
    }

    fn push_file(&mut self, sandbox: &Sandbox, number: usize, depth: usize) {
        let file = sandbox.file(number);
        self.push(split(if self.simulates { &file.text } else { &file.shown }, number, depth));
    }

    fn push(&mut self, tokens: Vec<Token>) {
        self.seen += tokens.len();
        self.input.extend(tokens.into_iter().rev());
    }

    fn next_solid(&mut self) -> Option<Token> {
        std::iter::from_fn(|| self.input.pop()).find(Token::is_solid)
    }

    fn condition(&mut self, directive: &Token) {
        let has_name = !directive.is("`else") && !directive.is("`endif");
        let name = has_name.then(|| self.next_solid()).flatten();
        let holds =
            name.is_none_or(|name| self.macros.contains_key(&name.text) != directive.is("`ifndef"));
        let was_taken =
            !directive.text.starts_with("`if") && self.conditions.pop().is_some_and(|open| open.1);
        if !directive.is("`endif") {
            self.conditions.push((holds && !was_taken, holds || was_taken));
        }
    }

    fn define(&mut self, is_active: bool) {
        let Some(name) = self.next_solid() else { return };
        let formal = |words: Vec<Token>| {
            let mut words = words.into_iter().skip_while(|word| !word.is_solid());
            Some((words.next()?.text, words.skip_while(|word| !word.is("=")).skip(1).collect()))
        };
        let formals = self
            .input
            .pop_if(|next| next.is("("))
            .map(|_| self.arguments().into_iter().filter_map(formal).collect());
        let mut body: Vec<Token> = Vec::new();
        // A comment may end with the backslash that continues the macro.
        let goes_on = |body: &[Token]| {
            body.last().is_some_and(|last| last.kind == Kind::Comment && last.text.ends_with('\\'))
        };
        while let Some(token) =
            self.input.pop_if(|next| next.kind != Kind::Newline || goes_on(&body))
        {
            body.push(token);
        }
        body.retain(|token| token.kind != Kind::Comment);
        if is_active {
            self.macros.insert(name.text, Rc::new(Macro { formals, body }));
        }
    }

    /// What stands between the commas, up to the parenthesis that closes the one just read.
    fn arguments(&mut self) -> Vec<Vec<Token>> {
        let (mut arguments, mut current, mut open) = (Vec::new(), Vec::new(), 0usize);
        while let Some(token) = self.input.pop().filter(|token| open > 0 || !token.is(")")) {
            match &*token.text {
                "," if open == 0 => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" | "[" | "{" => open += 1,
                ")" | "]" | "}" => open = open.saturating_sub(1),
                _ => {}
            }
            current.extend(Some(token).filter(|token| token.kind != Kind::Comment));
        }
        arguments.push(current);
        arguments
    }

    fn substitute(&mut self, call: &Token) {
        let Some(called) = self.macros.get(&call.text[1..]).cloned() else { return };
        let formals = called.formals.as_deref().unwrap_or_default();
        let actuals = if called.formals.is_some() && self.next_solid().is_some() {
            self.arguments()
        } else {
            Vec::new()
        };
        // A use with arguments ends where what follows it begins.
        let next = self.input.last().filter(|next| next.file == call.file && !actuals.is_empty());
        let bytes = call.bytes.start..next.map_or(0, |next| next.bytes.start).max(call.bytes.end);
        let spelled =
            |tokens: &[Token]| tokens.iter().map(|token| &*token.text).join("").trim().to_owned();
        let pieces = called.body.iter().map(|token| {
            match formals.iter().position(|formal| formal.0 == token.text) {
                Some(at) => {
                    let actual = actuals
                        .get(at)
                        .map(|actual| spelled(actual))
                        .filter(|text| !text.is_empty());
                    actual.unwrap_or_else(|| spelled(&formals[at].1))
                }
                None if token.is("``") => String::new(),
                None if token.is("`\"") => "\"".to_owned(),
                None => token.text.to_string(),
            }
        });
        let expanded = split(&pieces.collect::<String>(), call.file, call.depth + 1);
        let placed = |token| Token { line: call.line, bytes: bytes.clone(), ..token };
        self.push(expanded.into_iter().map(placed).collect());
    }

    /// The name after an `` `include ``, which a macro may give.
    fn file_name(&mut self) -> Option<Token> {
        loop {
            match self.next_solid()? {
                token if token.kind == Kind::Directive && token.depth < MAX_NESTING => {
                    self.substitute(&token)
                }
                token => return Some(token),
            }
        }
    }
}
