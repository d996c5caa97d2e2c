//! In a recent Yosys, the later of `if (e) v <= a; v <= b;` loses if both stand within a branch,
//! unless that branch has assigned those bits outright before.

use super::Doubt;
use super::tree::Node;

pub(super) const SINCE: (u32, u32) = (0, 63);

/// The targets of the non-blocking assignments that a branch has made so far.
#[derive(Default)]
struct Branch<'t> {
    all: Vec<&'t Node<'t>>,
    /// Those without a further condition whose indices still mean the same.
    outright: Vec<&'t Node<'t>>,
    /// Those under a further condition, without an outright one before them.
    conditional: Vec<&'t Node<'t>>,
}

struct Walk<'t> {
    /// The tasks that are not being walked.
    tasks: Vec<&'t Node<'t>>,
    doubts: Vec<Doubt>,
}

pub(super) fn doubts(module: &Node) -> Vec<Doubt> {
    let mut walk = Walk { tasks: all_of_kind(module, "TASK"), doubts: Vec::new() };
    for process in all_of_kind(module, "ALWAYS") {
        walk.statement(process, &mut Branch::default(), false);
    }
    walk.doubts
}

fn all_of_kind<'t>(node: &'t Node<'t>, kind: &str) -> Vec<&'t Node<'t>> {
    match node.kind == kind {
        true => vec![node],
        false => node.children.iter().flat_map(|child| all_of_kind(child, kind)).collect(),
    }
}

impl<'t> Walk<'t> {
    fn statement(&mut self, node: &'t Node<'t>, branch: &mut Branch<'t>, is_nested: bool) {
        match node.kind {
            "ASSIGN_LE" => {
                for target in all_of_kind(node.child(0), "IDENTIFIER") {
                    if is_nested && branch.conditional.iter().any(|c| c.name == target.name) {
                        let problem = format!(
                            "this assignment to `{}` may lose against an earlier, conditional one",
                            target.name
                        );
                        self.doubts
                            .push(Doubt { place: node.place().unwrap_or_default(), problem });
                    }
                    branch.all.push(target);
                    branch.outright.push(target);
                }
            }
            "CASE" => {
                for arm in &node.children {
                    let mut inner = Branch::default();
                    self.statement(arm, &mut inner, true);
                    branch.add(inner);
                }
            }
            // The second turn meets the first one's assignments, whose indices mean something else by then.
            "FOR" | "WHILE" | "REPEAT" => {
                for _ in 0..2 {
                    let before = std::mem::take(&mut branch.outright);
                    branch.outright.extend(before.iter().filter(|target| is_whole(target)));
                    self.children(node, branch, is_nested);
                    branch.outright = before;
                }
            }
            "TCALL" if let Some(at) = self.tasks.iter().position(|task| task.name == node.name) => {
                let task = self.tasks.remove(at);
                self.children(task, branch, is_nested);
                self.tasks.push(task);
            }
            _ => self.children(node, branch, is_nested),
        }
    }

    fn children(&mut self, node: &'t Node<'t>, branch: &mut Branch<'t>, is_nested: bool) {
        node.children.iter().for_each(|child| self.statement(child, branch, is_nested));
    }
}

fn is_whole(target: &Node) -> bool {
    target.children.is_empty()
}

impl Branch<'_> {
    fn add(&mut self, inner: Self) {
        for target in inner.all {
            self.all.push(target);
            let covers = |earlier: &&Node| {
                earlier.name == target.name
                    && (is_whole(earlier) || earlier.is_written_like(target))
            };
            if !self.outright.iter().any(covers) {
                self.conditional.push(target);
            }
        }
    }
}
