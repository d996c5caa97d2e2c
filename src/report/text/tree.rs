//! The instances of a design, each with its module and parameters.

use super::Page;
use crate::Instance;
use crate::report::wording::{count, labelled};
use itertools::Itertools;

pub(super) fn page(top: &Instance) -> Page {
    let (mut rows, mut pending) = (Vec::new(), vec![(0, top)]);
    while let Some((depth, instance)) = pending.pop() {
        let path = if depth == 0 { "(top)" } else { &instance.path };
        let mut parameters =
            instance.parameters.iter().map(|(name, value)| format!("{name}={value}"));
        let parts = [instance.module.clone(), parameters.join(" ")].into_iter();
        let place = instance.place.iter().map(|place| format!("({place})"));
        let facts = parts.chain(place).filter(|part| !part.is_empty()).join("  ");
        rows.push((format!("{}{path}", "  ".repeat(depth)), facts));
        pending.extend(instance.children.iter().rev().map(|child| (depth + 1, child)));
    }
    let mut page = Page::new(format!("{} has {}.", top.module, count(rows.len() - 1, "instance")));
    page.paragraphs.push(labelled(&rows));
    page
}
