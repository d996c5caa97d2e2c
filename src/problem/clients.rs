//! The request and the grant of each port, and the promises about progress, as literals of a problem's circuit.

use super::guards::{Condition, Lowering, Scope, ports_of_handshake};
use super::{Applied, Problem};
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::spec::{Arbitration, Guard, Handshake, Setting};

#[derive(Clone, Debug, Default)]
pub(crate) struct Clients {
    /// Ascending.
    pub numbers: Vec<usize>,
    pub requests: Vec<Lit>,
    pub grants: Vec<Lit>,
    pub promises: Vec<Promise>,
    pub buses: Vec<Applied>,
}

/// Something that is true again and again on the traces that count.
#[derive(Clone, Debug)]
pub(crate) struct Promise {
    pub text: String,
    /// `None` if its guard is the same for all ports.
    pub port: Option<usize>,
    pub value: Lit,
    /// Then `text` is a sentence, and no guard.
    pub is_of_a_bus: bool,
}

impl Clients {
    /// The requests and then the grants.
    pub fn guards(&self) -> Vec<Lit> {
        [&self.requests[..], &self.grants].concat()
    }
}

impl Problem {
    /// The values that `port` takes under `arbitration`, unless the user has counted them.
    pub fn port_numbers(&self, arbitration: &Arbitration) -> Result<Vec<usize>> {
        match arbitration {
            Arbitration::Clients(clients) => Ok((0..clients.len()).collect()),
            Arbitration::Alike(guards) => {
                ports_of_handshake(guards, &Scope::of(self), &self.circuit)
            }
        }
    }

    /// Builds the guards into the circuit. Without `numbers`, the ports are those of the guards'
    /// buses, so other buses need not be assigned to them. `None` if the grant is the same for all.
    pub fn add_clients(
        &mut self,
        arbitration: &Arbitration,
        promises: &[Guard],
        numbers: Option<&[usize]>,
    ) -> Result<Option<Clients>> {
        self.keep_origin();
        let mut lowering = Lowering::new(self);
        let clients = match arbitration {
            Arbitration::Alike(handshake) => alike(&mut lowering, handshake, numbers)?,
            Arbitration::Clients(named) => {
                let mut clients = Clients::default();
                for (number, Handshake { request, grant }) in named.iter().enumerate() {
                    clients.numbers.push(number);
                    clients.requests.push(of_client(&mut lowering, request, number)?);
                    clients.grants.push(of_client(&mut lowering, grant, number)?);
                }
                Some(clients)
            }
        };
        let Some(mut clients) = clients else { return Ok(None) };
        for guard in promises {
            lowering.lower(guard, numbers.filter(|_| guard.has_port()))?.map(|port, value| {
                clients.promises.push(Promise {
                    text: guard.text.clone(),
                    port,
                    value,
                    is_of_a_bus: false,
                });
                value
            });
        }
        let of_the_source = self.taps.fairness.iter().cloned();
        clients.promises.extend(of_the_source.map(|(text, value)| Promise {
            text,
            port: None,
            value,
            is_of_a_bus: false,
        }));
        Ok(Some(clients))
    }
}

fn alike(
    lowering: &mut Lowering,
    Handshake { request, grant }: &Handshake,
    numbers: Option<&[usize]>,
) -> Result<Option<Clients>> {
    let (asks, granted) = (lowering.lower(request, numbers)?, lowering.lower(grant, numbers)?);
    let Condition::PerPort(grants) = granted else { return Ok(None) };
    let fits = !matches!(&asks, Condition::PerPort(asks) if !asks.keys().eq(grants.keys()));
    let requests: Option<Vec<Lit>> = grants.keys().map(|&port| asks.of(Some(port))).collect();
    let requests = requests.filter(|_| fits).ok_or_else(|| {
        let (request, grant, ports) = (&request.text, &grant.text, Setting::Ports);
        Error::usage(format!(
            "`{request}` and `{grant}` do not have the same ports; pass `{ports}`"
        ))
    })?;
    let (numbers, grants) = grants.into_iter().unzip();
    Ok(Some(Clients { numbers, requests, grants, ..Clients::default() }))
}

/// A bus of a client is its own and has no bit for each port, so it is refused and not indexed.
fn of_client(lowering: &mut Lowering, guard: &Guard, number: usize) -> Result<Lit> {
    let port = [number];
    match lowering.lower(guard, guard.has_port().then_some(&port))? {
        Condition::Shared(value) => Ok(value),
        Condition::PerPort(values) if guard.has_port() => Ok(values[&number]),
        Condition::PerPort(_) => Err(Error::usage(format!(
            "`{}`: `{}` has a whole bus where one bit is wanted; give it an index, or compare it with a number",
            guard.setting, guard.text
        ))),
    }
}
