//! The signals of the elaborated design, from the simulator's `--dump-rti`. Only that has the
//! bounds of their types, and the initial values that the source leaves implicit.

use super::shape::{Bounds, Scalar, Shape};
use super::tokens::{enclosed, separated};
use itertools::Itertools;
use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::LazyLock;

#[derive(Default)]
pub(super) struct Declarations {
    /// By their paths in the netlist, in lower case. The fields of a record are listed too.
    signals: FxHashMap<String, Declaration>,
    /// The paths of the whole signals, variables and ports of the instances.
    pub paths: Vec<String>,
    /// By what the paths of their cells in the netlist begin with.
    entities: FxHashMap<String, Entity>,
    /// For the path of each pass of a `for … generate` in the netlist, that in the source.
    passes: FxHashMap<String, String>,
    /// The files that the design uses.
    pub files: FxHashSet<String>,
}

/// An instance of an entity. Its names are in lower case.
#[derive(Default)]
pub(super) struct Entity {
    /// The path as the source would write it.
    pub path: String,
    pub name: String,
    pub generics: Vec<(String, String)>,
    /// In their order.
    pub ports: Vec<String>,
}

pub(super) struct Declaration {
    /// The path as the source would write it, with `ring[0]` for the netlist's `ring.%1`.
    pub name: String,
    pub shape: Shape,
    /// For each bit of the net, its initial value if that is 0 or 1.
    pub initial: Vec<Option<bool>>,
}

/// A line of the dump, which may have more deeply indented lines as its members.
#[derive(Default)]
struct Scope<'d> {
    indent: usize,
    kind: &'d str,
    /// What its members' paths begin with, in the netlist and in the source.
    path: String,
    name: String,
    /// How many times a `for … generate` has been through its body.
    passes: usize,
    /// `None` for a type that has no bits.
    types: FxHashMap<&'d str, Option<Shape>>,
}

/// The scopes around a line, outermost first, and the packages before it.
#[derive(Default)]
struct Context<'d> {
    scopes: Vec<Scope<'d>>,
    packages: Vec<Scope<'d>>,
    /// The latest type. If it is a record, its fields follow.
    record: Option<&'d str>,
}

impl Declarations {
    pub fn parse(dump: &str) -> Self {
        let (mut declarations, mut context) = (Self::default(), Context::default());
        for line in dump.lines() {
            let text = line.trim_start();
            declarations.files.extend(text.strip_prefix("filename: ").map(str::to_owned));
            let Some((head, rest)) = text.strip_prefix("ghdl_rtik_").and_then(heading) else {
                continue;
            };
            let kind = head.split(',').next().unwrap_or_default();
            let words = words(rest);
            context.enter(line.len() - text.len(), kind, &words);
            if let ("iterator", [.., pass, _]) = (kind, &context.scopes[..]) {
                declarations.passes.insert(key(&pass.path), pass.name.clone());
            }
            declarations.add_to_entity(&context.scopes, &words, rest);
            if let ("port" | "signal" | "variable", [name, ":", rest @ ..]) = (kind, &words[..])
                && let [subtype, value] = separated(rest, ":=")[..]
                && let (Some(shape), Some(scope)) =
                    (context.subtype(subtype), context.scopes.last())
            {
                if context.scopes.iter().all(|scope| scope.kind != "package") {
                    declarations.paths.push(key(&format!("{}{name}", scope.path)));
                }
                let initial = initial(&shape, value);
                let declaration =
                    Declaration { name: format!("{}{name}", scope.name), shape, initial };
                declarations.add(format!("{}{name}", scope.path), declaration);
            }
        }
        declarations
    }

    /// The signal at `path`, if its type explains a net of this width.
    pub fn get(&self, path: &str, width: usize) -> Option<&Declaration> {
        self.signals.get(&path.to_lowercase()).filter(|signal| signal.shape.width() == width)
    }

    /// The signal at one of its `paths`.
    pub fn at(&self, path: &str) -> &Declaration {
        &self.signals[path]
    }

    /// A path of the netlist as the source would write it, with `ring[0].` for `ring.%1.`.
    pub fn source_path(&self, path: &str) -> String {
        let mut splits = path.rmatch_indices('.').map(|(dot, _)| path.split_at(dot + 1));
        let known =
            splits.find_map(|(pass, rest)| Some(self.passes.get(&key(pass))?.clone() + rest));
        known.as_deref().unwrap_or(path).replace('%', "")
    }

    pub fn entity(&self, prefix: &str) -> Option<&Entity> {
        self.entities.get(&key(prefix))
    }

    /// Records the line that is the last of `scopes`, if it is an entity, its generic or its port.
    fn add_to_entity(&mut self, scopes: &[Scope], words: &[&str], text: &str) {
        let ([.., outer, own], [name, ..]) = (scopes, words) else { return };
        if own.kind != "entity" && outer.kind != "entity" {
            return;
        }
        let entity = self.entities.entry(key(&own.path)).or_default();
        match (own.kind, text.split_once(" := ")) {
            ("entity", _) => {
                (entity.path, entity.name) = (own.name.trim_end_matches('.').to_owned(), key(name))
            }
            ("generic", Some((_, value))) => entity.generics.push((key(name), value.to_owned())),
            ("port", _) => entity.ports.push(key(name)),
            _ => {}
        }
    }

    fn add(&mut self, path: String, declaration: Declaration) {
        if let Shape::Record(fields) = &declaration.shape {
            let mut initial = declaration.initial.iter().copied();
            for (field, shape) in fields {
                let (name, shape) = (format!("{}.{field}", declaration.name), shape.clone());
                let initial = initial.by_ref().take(shape.width()).collect();
                self.add(format!("{path}.{field}"), Declaration { name, shape, initial });
            }
        }
        self.signals.insert(key(&path), declaration);
    }
}

/// A name or a path as the netlist has it.
fn key(path: &str) -> String {
    path.replace('\\', "").to_lowercase()
}

impl<'d> Context<'d> {
    fn enter(&mut self, indent: usize, kind: &'d str, words: &[&'d str]) {
        // An architecture sees the types of its entity, so it takes them over.
        while let Some(closed) = self.scopes.pop_if(|scope| scope.indent >= indent) {
            match (closed.kind, self.scopes.last_mut()) {
                ("package", _) => self.packages.push(closed),
                ("entity", Some(architecture)) => architecture.types.extend(closed.types),
                _ => {}
            }
        }
        self.declare_type(kind, words);
        let pass = (kind == "iterator").then(|| self.pass_number(words)).flatten();
        let mut scope = Scope { indent, kind, ..Scope::default() };
        if let Some(outer) = self.scopes.last_mut() {
            (scope.path, scope.name) = (outer.path.clone(), outer.name.clone());
            match (kind, words) {
                (
                    "instance" | "block" | "process" | "for_generate" | "if_generate"
                    | "case_generate",
                    [label, ..],
                ) => {
                    scope.path += &format!("{label}.");
                    scope.name += &format!("{label}.");
                }
                ("generate_body", _) if outer.kind == "for_generate" => {
                    outer.passes += 1;
                    scope.path += &format!("%{}.", outer.passes);
                }
                ("iterator", [.., value]) if outer.kind == "generate_body" => {
                    outer.name = format!("{}[{value}].", outer.name.trim_end_matches('.'));
                    if let Some((number, (generate, _))) = pass.zip(outer.path.rsplit_once('%')) {
                        outer.path = format!("{generate}%{number}.");
                    }
                }
                _ => {}
            }
        }
        self.scopes.push(scope);
    }

    /// The netlist numbers the passes of a `for … generate` from the left of its range, while the
    /// dump lists them from the lowest value up.
    fn pass_number(&self, iterator: &[&str]) -> Option<i64> {
        let [_, ":", subtype @ .., ":=", value] = iterator else { return None };
        let Shape::Scalar(range) = self.subtype(subtype)? else { return None };
        let value = range.code(value)?;
        Some(1 + if range.is_descending { range.high - value } else { value - range.low })
    }

    fn declare_type(&mut self, kind: &str, words: &[&'d str]) {
        match words {
            [name, "is", definition @ ..] if kind.contains("type_") => {
                let shape = self.definition(kind, definition);
                if let Some(scope) = self.scopes.last_mut() {
                    scope.types.insert(name, shape);
                }
                self.record = Some(*name);
            }
            [field, ":", subtype @ ..] if kind == "element" => {
                let shape = self.subtype(subtype);
                if let [.., scope, _] = &mut self.scopes[..]
                    && let Some(record) = self.record.and_then(|name| scope.types.get_mut(name))
                {
                    match (record.as_mut(), shape) {
                        (Some(Shape::Record(fields)), Some(shape)) => {
                            fields.push(((*field).to_owned(), shape))
                        }
                        _ => *record = None,
                    }
                }
            }
            _ => {}
        }
    }

    fn definition(&self, kind: &str, words: &[&str]) -> Option<Shape> {
        match words {
            ["record"] => Some(Shape::Record(Vec::new())),
            ["array", rest @ ..] => {
                let indices = enclosed(rest);
                let element = self.subtype(rest.get(indices.len() + 3..)?)?;
                Some(
                    separated(indices, ",")
                        .iter()
                        .fold(element, |inner, _| Shape::Array(None, Rc::new(inner))),
                )
            }
            ["(", "'U'", ",", "'X'", ",", "'0'", ",", "'1'", ",", "'Z'", ..] => {
                let bit = Scalar::enumeration(["'0'", "'1'"].map(str::to_owned).into());
                Some(Shape::Scalar(Scalar { is_logic: true, ..bit }))
            }
            ["(", ..] if kind.starts_with("type_") => {
                let literals = enclosed(words).iter().step_by(2).map(|&literal| literal.to_owned());
                Some(Shape::Scalar(Scalar::enumeration(literals.collect())))
            }
            _ => self.subtype(words),
        }
    }

    fn subtype(&self, words: &[&str]) -> Option<Shape> {
        match words {
            [_, "to" | "downto", _] => within(&Scalar::integer(0, 0), words),
            [name, "range", range @ ..] => match self.named(name)? {
                Shape::Scalar(scalar) => within(&scalar, range),
                _ => None,
            },
            [name, constraint @ ..] => self.constrained(self.named(name), constraint),
            [] => None,
        }
    }

    /// `shape` with the bounds of a constraint such as `(0 to 3) (1 downto 0)` or `(data (7 downto 0))`.
    fn constrained(&self, shape: Option<Shape>, constraint: &[&str]) -> Option<Shape> {
        if constraint.is_empty() {
            return shape;
        }
        let list = enclosed(constraint);
        let (parts, rest) = (separated(list, ","), constraint.get(list.len() + 2..)?);
        if let Some(Shape::Record(mut fields)) = shape {
            for part in parts {
                let (name, constraint) = part.split_first()?;
                let field = fields.iter_mut().find(|field| field.0 == *name)?;
                field.1 = self.constrained(Some(field.1.clone()), constraint)?;
            }
            return Some(Shape::Record(fields));
        }
        let element = match rest {
            ["of", element @ ..] => self.subtype(element)?,
            _ => {
                let element = parts.iter().try_fold(shape?, |outer, _| match outer {
                    Shape::Array(_, inner) => Some(Rc::unwrap_or_clone(inner)),
                    _ => None,
                });
                self.constrained(element, rest)?
            }
        };
        parts.iter().rev().try_fold(element, |inner, range| {
            Some(Shape::Array(Some(self.bounds(range)?), Rc::new(inner)))
        })
    }

    /// An array that is indexed by an enumeration is indexed by the positions of its literals.
    fn bounds(&self, range: &[&str]) -> Option<Bounds> {
        let types = self
            .scopes
            .iter()
            .rev()
            .chain(self.packages.iter().rev())
            .flat_map(|s| s.types.values());
        let enumerations = types.filter_map(|shape| match shape {
            Some(Shape::Scalar(scalar)) => ends(scalar, range),
            _ => None,
        });
        let (low, high) = ends(&Scalar::integer(0, 0), range)
            .or_else(|| enumerations.dedup().exactly_one().ok())?;
        Some(Bounds {
            low,
            length: usize::try_from(high - low + 1).unwrap_or(0),
            is_ascending: range[1] == "to",
        })
    }

    /// The dump does not say from which package a name comes, so those that have it must agree.
    fn named(&self, name: &str) -> Option<Shape> {
        let own = self.scopes.iter().rposition(|scope| scope.kind == "architecture").unwrap_or(0);
        match self.scopes[own..].iter().rev().find_map(|scope| scope.types.get(name)) {
            Some(local) => local.clone(),
            None => self
                .packages
                .iter()
                .filter_map(|p| p.types.get(name))
                .all_equal_value()
                .ok()?
                .clone(),
        }
    }
}

/// The lowest and the highest code of a range.
fn ends(scalar: &Scalar, range: &[&str]) -> Option<(i64, i64)> {
    let ([low, "to", high] | [high, "downto", low]) = range else { return None };
    Some((scalar.code(low)?, scalar.code(high)?))
}

/// A subtype of an enumeration keeps its width, and one of `std_ulogic` both its values.
fn within(scalar: &Scalar, range: &[&str]) -> Option<Shape> {
    let narrowed = match (scalar.literals.is_empty(), ends(scalar, range)) {
        (true, ends) => Scalar::integer(ends?.0, ends?.1),
        (false, Some((low, high))) => Scalar { low, high, ..scalar.clone() },
        (false, None) => scalar.clone(),
    };
    Some(Shape::Scalar(Scalar { is_descending: range.contains(&"downto"), ..narrowed }))
}

/// Splits `port, D=1, sloc=3:5; clk: bit` and `type_b1: bit is …` where the name begins.
fn heading(line: &str) -> Option<(&str, &str)> {
    let end = [line.find("; "), line.find(": ")].into_iter().flatten().min()?;
    Some((&line[..end], &line[end + 2..]))
}

fn words(text: &str) -> Vec<&str> {
    static WORD: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"'.'|"[^"]*"|\\[^\\]*\\|-?\w+|:=|=>|\S"#).expect("it is valid")
    });
    WORD.find_iter(text).map(|word| word.as_str()).collect()
}

/// The bits of a value such as `(valid => true, data => "0U1")`.
fn initial(shape: &Shape, value: &[&str]) -> Vec<Option<bool>> {
    let mut literals = Vec::new();
    for (at, word) in value.iter().enumerate() {
        match word.strip_prefix('"') {
            Some(text) => {
                literals.extend(text.trim_end_matches('"').chars().map(|c| format!("'{c}'")))
            }
            None if ["(", ")", ",", "=>"].contains(word) || value.get(at + 1) == Some(&"=>") => {}
            None => literals.push((*word).to_owned()),
        }
    }
    let scalars = shape.scalars();
    if scalars.len() != literals.len() {
        return vec![None; shape.width()];
    }
    shape.encode(scalars.iter().zip(literals).map(|((_, scalar), literal)| scalar.code(&literal)))
}
