//! Arbiters that grant in every step in which anyone requests.

use super::{Netlist, Wire};
use itertools::Itertools;

/// The search starts after the last winner.
pub fn rotating(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let n = requests.len();
    let first = (0..n).map(|port| net.latch(port == 0)).collect_vec();
    let (mut grants, mut token) = (vec![Wire::LOW; n], Wire::LOW);
    // The token goes round twice, so that it passes every port wherever it starts.
    for port in (0..n).chain(0..n) {
        token = net.or(token, first[port]);
        grants[port] = net.and(token, requests[port]);
        token = net.and(token, !requests[port]);
    }
    let busy = net.any(requests.to_vec());
    for port in 0..n {
        let next = net.mux(busy, grants[(port + n - 1) % n], first[port]);
        net.drive(first[port], next);
    }
    grants
}

/// The port that was granted least recently wins.
pub fn matrix(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let pairs = (0..requests.len()).tuple_combinations();
    let beats = pairs.map(|(low, high)| (low, high, net.latch(true))).collect_vec();
    let mut grants = requests.to_vec();
    for &(low, high, low_wins) in &beats {
        for (port, rival, rival_wins) in [(low, high, !low_wins), (high, low, low_wins)] {
            let beaten = net.and(requests[rival], rival_wins);
            grants[port] = net.and(grants[port], !beaten);
        }
    }
    for (low, high, low_wins) in beats {
        let still = net.and(low_wins, !grants[low]);
        let next = net.or(still, grants[high]);
        net.drive(low_wins, next);
    }
    grants
}

/// Fixed priority, under a constraint that requests never collide.
pub fn constrained(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (mut earlier, mut collision) = (Wire::LOW, Wire::LOW);
    let mut grants = Vec::new();
    for &request in requests {
        grants.push(net.and(request, !earlier));
        let collides = net.and(request, earlier);
        collision = net.or(collision, collides);
        earlier = net.or(earlier, request);
    }
    net.constraints.push(!collision);
    grants
}
