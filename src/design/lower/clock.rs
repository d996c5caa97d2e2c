//! A step is one edge of one clock. Designs with any other timing are refused here.

use super::names::Names;
use super::netlist::{Driver, Edge, Netlist, Place, Register};
use super::properties::Property;
use super::{Ground, Rejection};
use crate::design::Places;
use crate::error::Error;
use crate::spec::Setting;
use roundsym_parsers::rtlil::Bit;

/// Something that happens on any of some edges.
struct Clocked<'m> {
    /// `None` for a property.
    register: Option<Bit>,
    edges: Vec<Edge>,
    place: Place<'m>,
}

/// The edge of an input that clocks all `registers` and `properties`, if any are clocked.
pub(super) fn the_clock<'m>(
    netlist: &Netlist,
    registers: &[&Register<'m>],
    properties: &[Property<'m>],
    names: &Names,
    places: &Places,
) -> Result<Option<Edge>, Rejection> {
    let registers = registers.iter().map(|r| Clocked {
        register: Some(r.visible),
        edges: r.edge.into_iter().collect(),
        place: r.place,
    });
    let properties = properties.iter().map(|p| Clocked {
        register: None,
        edges: p.triggers.clone(),
        place: p.place,
    });
    let mut all = registers.chain(properties).filter(|clocked| !clocked.edges.is_empty());
    let Some(first) = all.next() else { return Ok(None) };
    let refuse = |ground: Ground, culprit: &Clocked, problem: String| {
        Err(Rejection { ground, error: places.locate(Error::input(problem), culprit.place) })
    };
    let describe = |clocked: &Clocked| {
        let Edge { clock, rising } = clocked.edges[0];
        let what = clocked.register.map_or("a property is checked".to_owned(), |bit| {
            format!("{} changes", names.quoted(bit))
        });
        format!(
            "{what} on the {} edge of {}",
            if rising { "rising" } else { "falling" },
            names.quoted(clock)
        )
    };
    let edge = at_source(netlist, first.edges[0]);
    if let Some(other) =
        all.find(|other| !other.edges.iter().any(|&e| at_source(netlist, e) == edge))
    {
        let is_same_clock = at_source(netlist, other.edges[0]).clock == edge.clock;
        let fault = if is_same_clock { "both clock edges" } else { "two clocks" };
        let other_edge = at_source(netlist, other.edges[0]);
        let may_be_one = other_edge.rising == edge.rising
            && is_of_an_input(netlist, edge)
            && is_of_an_input(netlist, other_edge);
        let advice = match may_be_one {
            true => format!(". If the two are one, say so with `{} GLOB`", Setting::SameClock),
            false => String::new(),
        };
        let (one, another) = (describe(&first), describe(&other));
        return refuse(
            Ground::SeveralEdges,
            &other,
            format!(
                "the design uses {fault}: {one}, but {another}; a step is one edge of one clock{advice}"
            ),
        );
    }
    if !is_of_an_input(netlist, edge) {
        let what = describe(&first);
        return refuse(
            Ground::Other,
            &first,
            format!(
                "{what}, a gated or derived clock; the clock must be an input of the top module"
            ),
        );
    }
    Ok(Some(edge))
}

pub(super) fn is_of_an_input(netlist: &Netlist, edge: Edge) -> bool {
    matches!(edge.clock, Bit::Net(net) if matches!(netlist.driver(net), Driver::Input))
}

/// The same edge, on the net that its clock is a copy of.
pub(super) fn at_source(netlist: &Netlist, edge: Edge) -> Edge {
    Edge { clock: netlist.source(edge.clock), ..edge }
}
