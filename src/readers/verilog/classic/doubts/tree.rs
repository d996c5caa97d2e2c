//! What Yosys's log says: the syntax tree of each module, and the instances made of them.

use itertools::Itertools;
use regex::Regex;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// A line of the dump, with those indented below it.
#[derive(Debug, Default)]
pub(super) struct Node<'l> {
    /// As in `ADD`, for `AST_ADD`.
    pub kind: &'l str,
    pub name: &'l str,
    /// The digits of a constant, highest first.
    pub bits: &'l str,
    pub children: Vec<Node<'l>>,
    pub attributes: Vec<&'l str>,
    location: &'l str,
    flags: &'l str,
}

/// A module with one choice of its parameters.
#[derive(Default)]
pub(super) struct Instance<'l> {
    pub module: &'l str,
    /// Each value is a decimal number, or is written like `4'0101`.
    pub parameters: FxHashMap<&'l str, &'l str>,
    /// The arrays of which Yosys said that it turned them into registers.
    pub replaced_arrays: Vec<&'l str>,
}

impl<'l> Node<'l> {
    fn parse(line: &'l str) -> Option<Self> {
        let (kind, rest) = line.strip_prefix("AST_")?.split_once(" <")?;
        let (location, rest) = rest.split_once("> ").unwrap_or((rest.trim_end_matches('>'), ""));
        let (rest, bits, flags) = match rest.rsplit_once("bits='") {
            Some((before, after)) if kind == "CONSTANT" => {
                let (bits, flags) = after.split_once('\'').unwrap_or_default();
                (before, bits, flags)
            }
            _ => (rest, "", rest.rsplit('\'').next().unwrap_or_default()),
        };
        let quoted = rest.strip_prefix("str='").and_then(|rest| rest.rsplit_once('\''));
        let name = quoted.map_or("", |quoted| quoted.0.trim_start_matches('\\'));
        Some(Self { kind, name, bits, location, flags, ..Self::default() })
    }

    /// A child, or a node of no kind, of which nothing is known.
    pub fn child(&self, position: usize) -> &Self {
        static MISSING: LazyLock<Node> = LazyLock::new(Node::default);
        self.children.get(position).unwrap_or(&MISSING)
    }

    pub fn children_of_kind(&self, kinds: &[&str]) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| kinds.contains(&child.kind))
    }

    /// The `RANGE` nodes below a declaration or a name, one for each pair of brackets.
    pub fn brackets(&self) -> Vec<&Self> {
        let ranges = self.children.iter().flat_map(|child| match child.kind {
            "MULTIRANGE" => &child.children[..],
            "RANGE" => std::slice::from_ref(child),
            _ => &[],
        });
        ranges.collect()
    }

    pub fn has_flag(&self, flag: &str) -> bool {
        self.flags.split(' ').any(|word| word == flag)
    }

    /// Its position among the ports.
    pub fn port(&self) -> Option<usize> {
        self.flags.split(' ').find_map(|flag| flag.strip_prefix("port=")?.parse().ok())
    }

    /// The bounds that Yosys has worked out already, as it has in packages.
    pub fn known_range(&self) -> Option<(i64, i64)> {
        let range = self.flags.split_once("range=[")?.1.split_once(']')?.0.split_once(':')?;
        Some((range.0.parse().ok()?, range.1.parse().ok()?)).filter(|(high, low)| high >= low)
    }

    /// As `file:line`. The nodes that the parser makes up have line 0.
    pub fn place(&self) -> Option<String> {
        let (file, span) = self.location.rsplit_once(':')?;
        match span.split('.').next()? {
            "0" => self.children.iter().find_map(Self::place),
            line => Some(format!("{file}:{line}")),
        }
    }

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.children.iter().any(|child| child.any(test))
    }

    pub fn is_written_like(&self, other: &Self) -> bool {
        (self.kind, self.name, self.bits, self.has_flag("signed"), self.children.len())
            == (other.kind, other.name, other.bits, other.has_flag("signed"), other.children.len())
            && self.children.iter().zip(&other.children).all(|(a, b)| a.is_written_like(b))
    }
}

pub(super) fn modules(log: &str) -> FxHashMap<&str, Node<'_>> {
    let dumps = log.split("Dumping AST before simplification:").skip(1);
    let modules = dumps.filter_map(|dump| tree(dump.split("--- END OF AST DUMP").next()?));
    modules.map(|module| (module.name.trim_start_matches("$abstract\\"), module)).collect()
}

fn tree(dump: &str) -> Option<Node<'_>> {
    let mut open: Vec<(usize, Node)> = Vec::new();
    for line in dump.lines() {
        let text = line.trim_start();
        let node = match text.strip_prefix("ATTR \\") {
            Some(name) => {
                Node { kind: "ATTR", name: name.trim_end_matches(':'), ..Node::default() }
            }
            None => match Node::parse(text) {
                Some(node) => node,
                // The rest of a string that has a line break.
                None => continue,
            },
        };
        let depth = line.len() - text.len();
        close(&mut open, depth);
        open.push((depth, node));
    }
    close(&mut open, 0);
    open.pop().map(|root| root.1)
}

/// Hands the nodes at `depth` and below to their parents.
fn close(open: &mut Vec<(usize, Node)>, depth: usize) {
    while let [.., (_, parent), (deepest, last)] = &mut open[..]
        && *deepest >= depth
    {
        match last.kind {
            "ATTR" => parent.attributes.push(last.name),
            _ => parent.children.push(std::mem::take(last)),
        }
        open.pop();
    }
}

pub(super) fn instances(log: &str) -> Vec<Instance<'_>> {
    static PARAMETER: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^Parameter (?:\d+ \()?\\(\S+?)\)? = (.*)").expect("it is valid")
    });
    let sections = log.split("in derive mode using pre-parsed AST for module `\\").skip(1);
    let instances = sections.filter_map(|section| {
        let (head, body) = section.split_once("Generating RTLIL representation")?;
        let parameters = head.lines().filter_map(|line| PARAMETER.captures(line));
        let replaced = body.split("Replacing memory ").skip(1);
        Some(Instance {
            module: head.lines().next()?.trim_end_matches("'."),
            parameters: parameters.map(|found| found.extract::<2>().1.into()).collect(),
            // Blocks and functions put their names before the array's.
            replaced_arrays: replaced
                .filter_map(|rest| rest.split(' ').next()?.rsplit(['.', '\\']).next())
                .collect_vec(),
        })
    });
    instances.collect()
}
