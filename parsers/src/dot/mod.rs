//! Graphviz's DOT language, with default attributes, edge chains and subgraphs resolved.

pub mod label;
mod tokens;

use crate::cursor::Cursor;
use crate::{Fault, Result};
use nom::branch::alt;
use nom::character::complete::one_of;
use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;
use tokens::{blanks, id, keyword};

/// The most edges of a graph. `{a b} -> {c d}` makes many from few words.
pub const MAX_EDGES: usize = 1 << 23;

/// A name, a numeral, or a string.
#[derive(Clone, Debug)]
pub struct Id<'a> {
    /// Where it begins.
    pub at: usize,
    /// Without its quotes or outer angle brackets. Of the escapes, only `\"` is resolved.
    pub text: Cow<'a, str>,
    /// It was written as `<…>`.
    pub is_html: bool,
}

/// The attributes that can bear on what a picture means. The others are dropped.
#[derive(Clone, Debug, Default)]
pub struct Attributes<'a>(Vec<(&'static str, Rc<Id<'a>>)>);

const KEPT: [&str; 8] = [
    "label",
    "shape",
    "style",
    "color",
    "peripheries",
    "dir",
    "roundsym_inputs",
    "roundsym_outputs",
];

impl<'a> Attributes<'a> {
    /// The value that was set last.
    pub fn get(&self, key: &str) -> Option<&Id<'a>> {
        self.0.iter().find(|entry| entry.0 == key).map(|entry| &*entry.1)
    }

    /// Whether `key` is set to one of `values`, in any case.
    pub fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key)
            .is_some_and(|id| values.iter().any(|value| id.text.eq_ignore_ascii_case(value)))
    }

    fn set(&mut self, key: &str, value: Rc<Id<'a>>) {
        if let Some(key) = KEPT.into_iter().find(|kept| *kept == key) {
            self.0.retain(|entry| entry.0 != key);
            self.0.push((key, value));
        }
    }

    fn update(&mut self, newer: &Self) {
        for (key, value) in &newer.0 {
            self.set(key, value.clone());
        }
    }
}

/// A directed graph.
#[derive(Clone, Debug, Default)]
pub struct Graph<'a> {
    /// Those of the graph itself.
    pub attributes: Attributes<'a>,
    /// In the order of first mention.
    pub nodes: Vec<(Id<'a>, Attributes<'a>)>,
    /// In the order of the file.
    pub edges: Vec<Edge<'a>>,
}

/// `a -> b [attributes]`
#[derive(Clone, Debug)]
pub struct Edge<'a> {
    /// Where its statement begins.
    pub at: usize,
    /// The tail and the head, as positions among the nodes.
    pub ends: [usize; 2],
    /// With the defaults.
    pub attributes: Attributes<'a>,
}

/// Whether the text begins as only a DOT file does.
pub fn is_dot(text: &str) -> bool {
    let mut cursor = Cursor::new(text, blanks);
    cursor.take(keyword("strict"));
    cursor.take(alt((keyword("digraph"), keyword("graph")))).is_some()
        && (cursor.sees("{") || id(&mut cursor).is_ok() && cursor.sees("{"))
}

/// Parses a file with exactly one directed graph.
///
/// # Errors
/// If it is malformed, undirected, or past a limit.
pub fn parse(text: &str) -> Result<Graph<'_>> {
    let mut cursor = Cursor::new(text, blanks);
    cursor.take(keyword("strict"));
    if cursor.clone().take(keyword("graph")).is_some() {
        return Err(Fault::new(cursor.at(), "this is an undirected graph, not a machine"));
    }
    cursor.expect(keyword("digraph"), "`digraph`")?;
    let mut builder = Builder::default();
    builder.graph.attributes = builder.body(&mut cursor, Scope::default())?.graph;
    cursor.eat(";");
    cursor.finish("the end of the file, which must have one graph")?;
    Ok(builder.graph)
}

#[derive(Default)]
struct Builder<'a> {
    graph: Graph<'a>,
    positions: HashMap<Cow<'a, str>, usize>,
    /// Each mention of a node. The members of a subgraph are a stretch of these.
    mentions: Vec<usize>,
}

/// The defaults in a graph or subgraph.
#[derive(Clone, Default)]
struct Scope<'a> {
    graph: Attributes<'a>,
    node: Attributes<'a>,
    edge: Attributes<'a>,
}

impl<'a> Builder<'a> {
    /// `NAME? { STATEMENTS }`
    fn body(&mut self, cursor: &mut Cursor<'a>, mut scope: Scope<'a>) -> Result<Scope<'a>> {
        if !cursor.sees("{") {
            id(cursor)?;
        }
        cursor.require("{")?;
        while !cursor.eat("}") {
            if !cursor.eat(";") {
                self.statement(cursor, &mut scope)?;
            }
        }
        Ok(scope)
    }

    fn statement(&mut self, cursor: &mut Cursor<'a>, scope: &mut Scope<'a>) -> Result<()> {
        let Scope { graph, node, edge } = scope;
        for (word, defaults) in [("graph", graph), ("node", node), ("edge", edge)] {
            if cursor.take(keyword(word)).is_some() {
                defaults.update(&attributes(cursor)?);
                return Ok(());
            }
        }
        let (at, mut ahead) = (cursor.at(), cursor.clone());
        if !sees_subgraph(cursor)
            && let key = id(&mut ahead)?
            && ahead.eat("=")
        {
            scope.graph.set(&key.text, Rc::new(id(&mut ahead)?));
            *cursor = ahead;
            return Ok(());
        }
        let is_subgraph = sees_subgraph(cursor);
        let groups = cursor.separated("->", |cursor| self.group(cursor, scope))?;
        let own = attributes(cursor)?;
        if groups.len() == 1 && !is_subgraph {
            for &node in &self.mentions[groups[0].clone()] {
                self.graph.nodes[node].1.update(&own);
            }
        }
        let mut attributes = scope.edge.clone();
        attributes.update(&own);
        for pair in groups.windows(2) {
            let [tails, heads] = [0, 1].map(|end| &self.mentions[pair[end].clone()]);
            if tails.len().saturating_mul(heads.len()) > MAX_EDGES - self.graph.edges.len() {
                return Err(Fault::new(
                    at,
                    format!("the graph passes the limit of {MAX_EDGES} edges"),
                ));
            }
            let ends = tails.iter().flat_map(|&tail| heads.iter().map(move |&head| [tail, head]));
            self.graph.edges.extend(ends.map(|ends| Edge {
                at,
                ends,
                attributes: attributes.clone(),
            }));
        }
        Ok(())
    }

    /// A subgraph, or nodes with commas between them.
    fn group(
        &mut self,
        cursor: &mut Cursor<'a>,
        scope: &Scope<'a>,
    ) -> Result<std::ops::Range<usize>> {
        let first = self.mentions.len();
        if sees_subgraph(cursor) {
            cursor.take(keyword("subgraph"));
            cursor.nested(|cursor| self.body(cursor, scope.clone()))?;
        } else {
            cursor.separated(",", |cursor| self.node(cursor, scope))?;
        }
        Ok(first..self.mentions.len())
    }

    fn node(&mut self, cursor: &mut Cursor<'a>, scope: &Scope<'a>) -> Result<()> {
        let name = id(cursor)?;
        // Ports only say where an arrow is drawn.
        while cursor.eat(":") {
            id(cursor)?;
        }
        let nodes = &mut self.graph.nodes;
        self.mentions.push(*self.positions.entry(name.text.clone()).or_insert_with(|| {
            nodes.push((name, scope.node.clone()));
            nodes.len() - 1
        }));
        Ok(())
    }
}

fn sees_subgraph(cursor: &Cursor) -> bool {
    cursor.sees("{") || cursor.clone().take(keyword("subgraph")).is_some()
}

fn attributes<'a>(cursor: &mut Cursor<'a>) -> Result<Attributes<'a>> {
    let mut attributes = Attributes::default();
    while cursor.eat("[") {
        while !cursor.eat("]") {
            let key = id(cursor)?;
            cursor.require("=")?;
            attributes.set(&key.text, Rc::new(id(cursor)?));
            cursor.take(one_of(",;"));
        }
    }
    Ok(attributes)
}
