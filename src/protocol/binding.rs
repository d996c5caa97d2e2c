//! Finds the signals of a protocol among the ports of a design, by their names and directions.
//!
//! A name is taken apart into what stands before a signal's spelling and what stands after it. The ports that
//! agree in both are one bus. Case, separators and the words that only give a direction play no part.

use itertools::Itertools;
use roundsym_parsers::profile::{Profile, Side, Signal};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

/// At the end of a name these give its direction.
const DIRECTIONS: [&str; 4] = ["i", "o", "in", "out"];
/// In the name of a structure these tell the two directions of one bus apart.
const HALVES: [&str; 14] = [
    "req", "reqs", "rsp", "rsps", "resp", "resps", "request", "response", "m2s", "s2m", "h2d",
    "d2h", "mosi", "miso",
];

/// A port, or a member of one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Wire {
    pub name: String,
    pub is_input: bool,
    /// Least significant first: a position among the problem's signals, and what a guard calls it.
    pub bits: Vec<(usize, String)>,
}

/// One bus, or several of a kind that are packed side by side.
#[derive(Clone, Debug)]
pub(crate) struct Bus {
    pub name: String,
    pub profile: Arc<Profile>,
    /// The side that the design does not drive.
    pub neighbour: Side,
    pub lanes: usize,
    /// For each signal of the profile, its wires. A spelling with `*` may have several.
    pub wires: Vec<Vec<Wire>>,
}

impl Bus {
    /// The bits of a signal in one lane. One that cannot be split evenly is shared.
    pub fn bits(&self, signal: usize, lane: usize) -> impl Iterator<Item = &(usize, String)> {
        let own_width = self.profile.signals[signal].width;
        self.wires[signal].iter().flat_map(move |Wire { bits, .. }| match bits.len() / self.lanes {
            _ if bits.len() % self.lanes != 0 || own_width == Some(bits.len()) => &bits[..],
            width => &bits[lane * width..][..width],
        })
    }

    pub fn lane_name(&self, lane: usize) -> String {
        if self.lanes == 1 { self.name.clone() } else { format!("{}[{lane}]", self.name) }
    }

    /// Whether it is required and not there.
    pub fn lacks(&self, signal: usize) -> bool {
        self.wires[signal].is_empty() && self.profile.signals[signal].default.is_none()
    }

    /// How many of its required signals each part has, and how many it needs.
    fn parts(&self) -> BTreeMap<usize, (usize, usize)> {
        let mut parts = BTreeMap::<usize, (usize, usize)>::new();
        for (at, signal) in
            self.profile.signals.iter().enumerate().filter(|own| own.1.default.is_none())
        {
            let (found, needed) = parts.entry(signal.part).or_default();
            (*found, *needed) = (*found + usize::from(!self.lacks(at)), *needed + 1);
        }
        parts
    }

    /// The required signals that it lacks, in the parts that it has at all.
    pub fn missing(&self) -> Vec<&str> {
        let (parts, signals) = (self.parts(), self.profile.signals.iter().enumerate());
        let missing = signals.filter(|&(at, signal)| self.lacks(at) && parts[&signal.part].0 > 0);
        missing.map(|(_, signal)| &signal.name.value[..]).collect()
    }

    /// Whether the names alone say that it is such a bus.
    fn is_evident(&self) -> bool {
        let has = |name: &str| {
            self.profile
                .signals
                .iter()
                .zip(&self.wires)
                .any(|own| own.0.name.value == name && !own.1.is_empty())
        };
        let hallmarks = &self.profile.hallmarks;
        (hallmarks.is_empty() || hallmarks.iter().any(|name| has(&name.value)))
            && self.parts().values().any(|&(found, needed)| 2 * found > needed)
    }

    /// As `ou` does, which would make `out_valid` a `tvalid`.
    fn splits_a_word(&self) -> bool {
        let words = self.all_wires().flat_map(|wire| telling_words(&wire.name)).collect_vec();
        self.name.split('_').any(|word| !words.iter().any(|own| own == word))
    }

    fn all_wires(&self) -> impl Iterator<Item = &Wire> {
        self.wires.iter().flatten()
    }
}

/// The words of a name that tell buses and signals apart, in lower case.
fn telling_words(name: &str) -> Vec<String> {
    let (mut all, segments) = (Vec::new(), name.split('.').collect_vec());
    for (at, segment) in segments.iter().enumerate() {
        let (own, indices) = segment.split_at(segment.find('[').unwrap_or(segment.len()));
        let split = |text: &str| {
            text.split(|c: char| !c.is_alphanumeric())
                .filter(|word| !word.is_empty())
                .map(str::to_lowercase)
                .collect_vec()
        };
        let (mut words, is_structure) = (split(own), at == 0 && segments.len() > 1);
        let last = words.iter().rposition(|word| word.parse::<usize>().is_err());
        if let Some(last) = last.filter(|&last| last > 0 && DIRECTIONS.contains(&&*words[last])) {
            words.remove(last);
        } else if words.len() > 1 && DIRECTIONS[..2].contains(&&*words[0]) {
            words.remove(0);
        }
        words.retain(|word| !is_structure || !HALVES.contains(&&**word));
        all.extend(words.into_iter().chain(split(indices)));
    }
    all
}

/// What stands before `spelling` in `words` and after it, with `_` between the words.
fn around(words: &[String], spelling: &str) -> Option<(String, String)> {
    let (stem, is_open) = spelling.strip_suffix('*').map_or((spelling, false), |stem| (stem, true));
    let stem = telling_words(stem).concat();
    (1..=words.len()).rev().find_map(|end| {
        let joined = words[..end].join("_");
        // A number may follow at once, as in `psel0`.
        let number = joined.len() - joined.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let (joined, number) = joined.split_at(joined.len() - number);
        let mut before = joined;
        for letter in stem.chars().rev() {
            before = before.trim_end_matches('_').strip_suffix(letter)?;
        }
        let after = [number]
            .into_iter()
            .chain(words[end..].iter().map(String::as_str))
            .filter(|own| !own.is_empty());
        Some((
            before.trim_end_matches('_').to_owned(),
            if is_open { String::new() } else { after.collect_vec().join("_") },
        ))
    })
}

/// Takes the buses of `profiles` out of `free`, those with the most signals first. With a `prefix` the user
/// vouches for the buses that have it, and without one their names have to.
pub(super) fn take_buses(
    profiles: &[Arc<Profile>],
    prefix: Option<&str>,
    free: &mut Vec<&Wire>,
) -> Vec<Bus> {
    let named =
        free.iter().map(|&wire| (wire, telling_words(&wire.name))).filter(|(wire, words)| {
            let prefix = prefix.unwrap_or_default().to_lowercase();
            wire.name.to_lowercase().starts_with(&prefix) || words.join("_").starts_with(&prefix)
        });
    let named = named.collect_vec();
    let all = profiles.iter().flat_map(|profile| candidates(profile, &named)).collect_vec();
    // A whole bus makes it unlikely that a few stray names were meant too.
    let is_vouched_for = prefix.is_some() && !all.iter().any(Bus::is_evident);
    let credible = all.into_iter().filter(|bus| is_vouched_for || bus.is_evident());
    let mut buses = Vec::new();
    let rank =
        |bus: &Bus| (Reverse(bus.all_wires().count()), bus.missing().len(), bus.splits_a_word());
    for bus in credible.sorted_by_key(rank) {
        if bus.all_wires().all(|wire| free.contains(&wire)) {
            free.retain(|wire| !bus.all_wires().contains(wire));
            buses.push(bus);
        }
    }
    buses.sort_by_key(|bus| bus.all_wires().map(|wire| (!wire.is_input, wire.bits[0].0)).min());
    buses
}

fn candidates(profile: &Arc<Profile>, wires: &[(&Wire, Vec<String>)]) -> Vec<Bus> {
    let mut groups = BTreeMap::<_, Vec<Vec<Wire>>>::new();
    for (at, signal) in profile.signals.iter().enumerate() {
        for (spelling, (wire, words)) in signal.spellings.iter().cartesian_product(wires) {
            let Some((before, after)) = around(words, spelling) else { continue };
            let is_master_outside = wire.is_input == (signal.side == Side::Master);
            let found = groups
                .entry((before, after, is_master_outside))
                .or_insert_with(|| vec![Vec::new(); profile.signals.len()]);
            if (found[at].is_empty() || spelling.ends_with('*'))
                && !found.iter().flatten().contains(wire)
            {
                found[at].push((*wire).clone());
            }
        }
    }
    let bus = |((before, after, is_master_outside), mut wires): (
        (String, String, bool),
        Vec<Vec<Wire>>,
    )| {
        let required = profile.signals.iter().zip(&wires).filter(|own| own.0.default.is_none());
        let lanes = required
            .filter_map(|(signal, found)| Some(found.first()?.bits.len() / signal.width?))
            .next();
        let lanes = lanes.filter(|&lanes| lanes > 0)?;
        let fits = |signal: &Signal, wire: &Wire| {
            signal.width.is_none_or(|own| [own, own * lanes].contains(&wire.bits.len()))
        };
        profile
            .signals
            .iter()
            .zip(&mut wires)
            .for_each(|(signal, found)| found.retain(|wire| fits(signal, wire)));
        let neighbour = if is_master_outside { Side::Master } else { Side::Slave };
        let name = match [before, after].into_iter().filter(|part| !part.is_empty()).join("_") {
            name if name.is_empty() => {
                format!("{}_{}", profile.name, if is_master_outside { "in" } else { "out" })
            }
            name => name,
        };
        Some(Bus { name, profile: profile.clone(), neighbour, lanes, wires })
    };
    groups.into_iter().filter_map(bus).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::find_buses;

    /// `inputs` and `outputs` are names, each with `:` and its width unless that is 1.
    fn found(inputs: &str, outputs: &str) -> Vec<String> {
        let names = inputs
            .split(' ')
            .map(|own| (own, true))
            .chain(outputs.split(' ').map(|own| (own, false)));
        let wires = names.enumerate().map(|(at, (own, is_input))| {
            let (name, width) = own.split_once(':').unwrap_or((own, "1"));
            Wire {
                name: name.to_owned(),
                is_input,
                bits: vec![(at, String::new()); width.parse().unwrap()],
            }
        });
        let buses = find_buses(&["auto".to_owned()], &wires.collect_vec()).unwrap();
        let summary = |bus: &Bus| {
            format!(
                "{} {} {:?} {} {:?}",
                bus.name,
                bus.profile.name,
                bus.neighbour,
                bus.lanes,
                bus.missing()
            )
        };
        buses.iter().map(summary).collect()
    }

    #[test]
    fn the_usual_spellings_are_recognised() {
        for (inputs, outputs, expected) in [
            (
                "S_AXIS_TVALID:3 S_AXIS_TDATA:24",
                "S_AXIS_TREADY:3",
                &["s_axis axi-stream Master 3 []"][..],
            ),
            (
                "valid_i ready_i",
                "ready_o valid_o",
                &["stream_in stream Master 1 []", "stream_out stream Slave 1 []"],
            ),
            ("out_ready", "out_valid", &["out stream Slave 1 []"]),
            ("io_in_0_valid io_in_0_bits_x:4", "io_in_0_ready", &["io_in_0 stream Master 1 []"]),
            ("i_mcyc:2 i_mstb:2", "o_mack:2 o_mstall:2", &["m wishbone Master 2 []"]),
            (
                "wbs_ack_i wbs_dat_i:8",
                "wbs_cyc_o wbs_stb_o wbs_dat_o:8",
                &["wbs wishbone Slave 1 []"],
            ),
            (
                "slv_req_i[1].ar_valid slv_req_i[1].r_ready",
                "slv_resp_o[1].ar_ready slv_resp_o[1].r_valid",
                &["slv_1 axi-lite Master 1 []"],
            ),
            ("s_arvalid s_rready s_arlen:8", "s_arready s_rvalid s_rlast", &["s axi Master 1 []"]),
            ("s_arvalid s_rready s_arlen:8", "s_arready s_rvalid", &["s axi Master 1 [\"rlast\"]"]),
            ("HTRANS_S0:2 HREADY_S0", "HREADYOUT_S0", &["s0 ahb-lite Master 1 []"]),
            ("psel0 penable0", "pready0", &["0 apb Master 1 []"]),
            (
                "tl_h_i.a_valid tl_h_i.a_source:2 tl_h_i.d_ready",
                "tl_h_o.a_ready tl_h_o.d_valid",
                &["tl_h tilelink-ul Master 1 []"],
            ),
            ("data_req_i", "data_gnt_o data_rvalid_o", &["data obi Master 1 []"]),
            ("avs_read", "avs_waitrequest", &["avs avalon Master 1 []"]),
            ("req:4 valid", "gnt:4 busy", &[]),
        ] {
            assert_eq!(found(inputs, outputs), expected);
        }
    }
}
