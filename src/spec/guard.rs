//! Guards, parsed once and kept with what an error about them has to show.

use super::{Client, Setting};
use crate::error::{Error, Result};
use crate::import::guards::printable;
use itertools::Itertools;
use roundsym_parsers::Fault;
use roundsym_parsers::interface::{self, Atom};
use roundsym_parsers::path::Path;

#[derive(Clone, Debug)]
pub(crate) struct Guard {
    /// What the user gave it with.
    pub setting: Setting,
    pub text: String,
    pub formula: interface::Guard,
}

impl Guard {
    pub fn parse(setting: Setting, text: &str) -> Result<Self> {
        let formula = interface::parse(text).map_err(|fault| pointed(setting, text, &fault))?;
        Ok(Self { setting, text: text.to_owned(), formula })
    }

    /// An error that points at the place of `fault` in its text.
    pub fn error(&self, fault: &Fault) -> Error {
        pointed(self.setting, &self.text, fault)
    }

    pub fn atoms(&self) -> Vec<&Atom> {
        interface::all_atoms(&self.formula)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.atoms().into_iter().flat_map(Atom::paths)
    }

    pub fn has_port(&self) -> bool {
        self.atoms().into_iter().any(Atom::has_port)
    }
}

fn pointed(setting: Setting, text: &str, fault: &Fault) -> Error {
    let column = printable(&text[..fault.at]).chars().count();
    let (message, text) = (printable(&fault.message), printable(text));
    Error::usage(format!("`{setting}`: {message}\n  {text}\n  {:column$}^", ""))
}

/// When each port asks, and when it is granted.
#[derive(Clone, Debug)]
pub(crate) enum Arbitration {
    /// The same two guards for every port.
    Alike(Box<Handshake>),
    /// Two guards for each port.
    Clients(Vec<Handshake>),
}

#[derive(Clone, Debug)]
pub(crate) struct Handshake {
    pub request: Guard,
    pub grant: Guard,
}

impl Arbitration {
    pub fn alike(request: &str, grant: &str) -> Result<Self> {
        Ok(Self::Alike(Box::new(Handshake {
            request: Guard::parse(Setting::Request, request)?,
            grant: Guard::parse(Setting::Grant, grant)?,
        })))
    }

    pub fn guards(&self) -> impl Iterator<Item = &Guard> {
        let all = match self {
            Self::Alike(handshake) => std::slice::from_ref(&**handshake),
            Self::Clients(all) => all,
        };
        all.iter().flat_map(|handshake| [&handshake.request, &handshake.grant])
    }

    pub fn has_port(&self) -> bool {
        self.guards().any(Guard::has_port)
    }

    pub fn of_clients(clients: &[Client]) -> Result<Self> {
        if let Some(name) = clients.iter().map(|client| &client.name).duplicates().next() {
            return Err(Error::usage(format!("two clients are called `{name}`")));
        }
        let parse = |Client { request, grant, .. }: &Client| {
            let [request, grant] = [request, grant].map(|text| Guard::parse(Setting::Client, text));
            Ok(Handshake { request: request?, grant: grant? })
        };
        clients.iter().map(parse).try_collect().map(Self::Clients)
    }
}
