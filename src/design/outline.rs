//! The instances of a design with their named bits, for whoever has to look at all of them.

use super::hierarchy::{Storage, below};
use super::{BitId, Design, Place};
use crate::error::Result;
use crate::tuning::scan::WIDEST_WIRE;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Direction {
    Input,
    Output,
}

pub(crate) struct NamedBit {
    /// Within its instance.
    pub name: String,
    pub id: BitId,
    /// `None` unless it is of a port.
    pub direction: Option<Direction>,
}

/// The top, or an instance.
#[derive(Default)]
pub(crate) struct Outline {
    pub path: String,
    /// A position among the outlines.
    pub parent: Option<usize>,
    pub module: String,
    pub parameters: Vec<String>,
    pub place: Option<String>,
    /// Those of its ports, and of its own wires and registers that are not too wide to be control.
    pub bits: Vec<NamedBit>,
}

impl Design {
    /// The top comes first, and each instance after the one that holds it. A circuit has none.
    pub(crate) fn outlines(&self) -> Result<Vec<Outline>> {
        self.has_hierarchy()?;
        let Some((hierarchy, top)) = self.hierarchy() else { return Ok(Vec::new()) };
        let (scopes, mut outlines) = (hierarchy.scopes(), Vec::new());
        let (mut position_of, mut directions) = (FxHashMap::default(), Vec::new());
        for (at, scope) in scopes.iter().enumerate().filter(|own| hierarchy.holds(top, own.0)) {
            position_of.insert(at, outlines.len());
            outlines.push(Outline {
                path: below(&scopes[top].path, &scope.path).unwrap_or_default().to_owned(),
                parent: scope.parent.and_then(|parent| position_of.get(&parent).copied()),
                module: scope.module.clone(),
                parameters: scope.parameters.iter().map(|own| own.value.clone()).collect(),
                place: scope.place.as_ref().map(Place::to_string),
                bits: Vec::new(),
            });
            let direction =
                |is_input: bool| if is_input { Direction::Input } else { Direction::Output };
            let ports = scope
                .ports
                .iter()
                .flatten()
                .map(|port| (port.record.name.to_lowercase(), direction(port.record.is_input)));
            directions.push(ports.collect::<FxHashMap<_, _>>());
        }
        for (signal, ids) in
            hierarchy.signals().filter(|own| matches!(own.0.storage, Storage::Nets(_)))
        {
            let owner = signal
                .path
                .rmatch_indices('.')
                .find_map(|(end, _)| hierarchy.scope(0, &signal.path[..end]))
                .unwrap_or(0);
            let Some(&position) = position_of.get(&owner) else { continue };
            let name = below(&scopes[owner].path, &signal.path).unwrap_or(&signal.path);
            let direction = directions[position].get(&name.to_lowercase()).copied();
            if direction.is_some() || signal.declared.width() <= WIDEST_WIRE {
                let bit = |(at, id)| NamedBit {
                    name: format!("{name}{}", signal.declared.path(at)),
                    id,
                    direction,
                };
                outlines[position].bits.extend((0..).zip(ids).map(bit));
            }
        }
        Ok(outlines)
    }
}
