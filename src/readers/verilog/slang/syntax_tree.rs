//! The declarations in the JSON of `read_slang --dump-ast`. Most of that is statements and
//! expressions, which nest deeper than a general parser allows. It has one entry a line, so those
//! are passed over by their indentation.

use std::borrow::Cow;

/// A symbol, or the connection of a port.
#[derive(Default)]
pub(super) struct Node<'t> {
    /// The entries that are strings, numbers or truth values, as they are written.
    entries: Vec<(&'t str, &'t str)>,
    /// Each with the key that it, or the list that has it, stands under.
    children: Vec<(&'t str, Node<'t>)>,
}

impl<'t> Node<'t> {
    /// `None` if `json` is cut short.
    pub fn parse(json: &'t str) -> Option<Self> {
        // The objects that are open, each with its own key and that of its latest list.
        let mut open: Vec<(&str, &str, Node)> = Vec::new();
        let mut lines = json.lines();
        while let Some(line) = lines.next() {
            let text = line.trim_ascii_start();
            let indent = line.len() - text.len();
            let text = text.trim_ascii_end().trim_end_matches(',');
            let (key, value) = text
                .strip_prefix('"')
                .and_then(|rest| rest.split_once("\": "))
                .unwrap_or(("", text));
            let innermost = open.last_mut();
            match (value, innermost) {
                ("{", None) => open.push(Default::default()),
                ("{", Some((_, list, _))) if key.is_empty() => {
                    let list = *list;
                    open.push((list, "", Node::default()));
                }
                ("{", Some((.., node)))
                    if key == "port" || key == "body" && node.kind() == "Instance" =>
                {
                    open.push((key, "", Node::default()));
                }
                ("[", Some((_, list, _))) if key == "members" || key == "connections" => {
                    *list = key
                }
                ("{" | "[", _) => {
                    // Up to the line that closes it.
                    lines.find(|line| {
                        line.as_bytes().get(indent).is_some_and(|&byte| byte != b' ')
                    })?;
                }
                ("}", _) => {
                    let (key, _, node) = open.pop()?;
                    match open.last_mut() {
                        Some((.., outer)) => outer.children.push((key, node)),
                        None => return Some(node),
                    }
                }
                (_, innermost) => innermost?.2.entries.push((key, value)),
            }
        }
        None
    }

    fn written(&self, key: &str) -> Option<&'t str> {
        self.entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    /// An entry without its quotes; empty if there is none.
    pub fn get(&self, key: &str) -> Cow<'t, str> {
        let written = self.written(key).unwrap_or_default();
        match written.contains('\\') {
            true => serde_json::from_str::<String>(written).unwrap_or_default().into(),
            false => written.trim_matches('"').into(),
        }
    }

    pub fn kind(&self) -> &'t str {
        self.written("kind").unwrap_or_default().trim_matches('"')
    }

    /// The address of the symbol that an entry such as `"9401 clk"` refers to.
    pub fn link(&self, key: &str) -> Option<&'t str> {
        self.written(key)?.trim_matches('"').split(' ').next()
    }

    pub fn children(&self, key: &'static str) -> impl Iterator<Item = &Node<'t>> {
        self.children.iter().filter(move |child| child.0 == key).map(|child| &child.1)
    }
}
