//! Expands macros, conditions and includes, so that the outline of a design is known before Yosys
//! elaborates any of it. Yosys reads the sources with its own preprocessor.

use super::sandbox::{Sandbox, folder_of};
use crate::error::{Error, Result};
use itertools::Itertools;
use regex::Regex;
use roundsym_parsers::MAX_NESTING;
use roundsym_parsers::verilog::{Kind, tokens};
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::LazyLock;

/// A macro that doubles another's text many times over must not fill the memory.
const MAX_TOKENS: usize = 20_000_000;

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    /// An escaped name has lost its backslash.
    pub text: Rc<str>,
    /// For the text of a macro, these are the place of its use.
    pub file: usize,
    pub line: usize,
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
}

impl Token {
    fn is_solid(&self) -> bool {
        !matches!(self.kind, Kind::Blank | Kind::Newline | Kind::Comment)
    }

    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }
}

fn split(text: &str, file: usize, depth: usize) -> Vec<Token> {
    static PRAGMA: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^/[/*]\s*(synopsys|synthesis)\s+translate_(on|off)").expect("it is valid")
    });
    let mut is_off = false;
    let translated = tokens(text).filter(|token| {
        if token.kind == Kind::Comment
            && let Some(pragma) = PRAGMA.captures(token.text)
        {
            is_off = &pragma[2] == "off";
        }
        !is_off
    });
    let own = translated.map(|token| {
        let text =
            if token.kind == Kind::Word { token.text.trim_start_matches('\\') } else { token.text };
        Token { kind: token.kind, text: text.into(), file, line: token.line, depth }
    });
    own.collect()
}

impl Preprocessor {
    pub fn new(defines: &[(String, String)]) -> Self {
        let built_in = [("SYNTHESIS", "1"), ("YOSYS", "1")].into_iter();
        let all = built_in.chain(defines.iter().map(|(name, text)| (name.as_str(), text.as_str())));
        let macros = all.map(|(name, text)| {
            (name.into(), Rc::new(Macro { formals: None, body: split(text, 0, 0) }))
        });
        Self { macros: macros.collect(), ..Self::default() }
    }

    /// The tokens of a source that a parser would see. Its macros stay defined for the next one.
    pub fn expand(&mut self, sandbox: &mut Sandbox, source: usize) -> Result<Vec<Token>> {
        let folder: PathBuf = folder_of(&sandbox.file(source).path).to_owned();
        self.push(split(&sandbox.file(source).text, source, 0));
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
                "`include" => {
                    let Some(name) = self.file_name() else { continue };
                    let known = sandbox.by_alias(&name).map_or_else(
                        || sandbox.include(&name, token.file, &folder),
                        |file| Ok(Some(file)),
                    )?;
                    if let Some(file) = known {
                        self.push(split(&sandbox.file(file).text, file, token.depth + 1));
                    }
                }
                _ if token.kind == Kind::Directive => self.substitute(&token),
                _ => output.push(token),
            }
        }
        self.conditions.clear();
        Ok(output)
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
        self.push(expanded.into_iter().map(|token| Token { line: call.line, ..token }).collect());
    }

    /// The name after an `` `include ``, which a macro may give.
    fn file_name(&mut self) -> Option<String> {
        loop {
            match self.next_solid()? {
                token if token.kind == Kind::Directive && token.depth < MAX_NESTING => {
                    self.substitute(&token)
                }
                token => return Some(token.text.trim_matches('"').to_owned()),
            }
        }
    }
}
