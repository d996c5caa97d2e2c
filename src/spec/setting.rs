//! The names of the settings. Messages refer to a setting by its variant, and only this file knows
//! how a user spells it.

use std::fmt;

macro_rules! settings {
    ($($variant:ident = $spelling:literal,)*) => {
        /// Something that the user can set.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Setting {
            $($variant,)*
        }

        impl Setting {
            pub const fn spelling(self) -> &'static str {
                match self {
                    $(Setting::$variant => $spelling,)*
                }
            }
        }
    };
}

settings! {
    Always = "--always",
    AssumeFile = "--assume-file",
    Client = "--client",
    Count = "--count",
    Define = "-D",
    Grant = "--grant",
    Id = "--id",
    Ignore = "--ignore",
    IncludeFolder = "-I",
    Instance = "--instance",
    LibraryFolder = "-y",
    Observe = "--observe",
    Parameter = "-P",
    Ports = "--ports",
    PortsRegex = "--ports-regex",
    Rename = "--rename",
    Request = "--request",
    Reset = "--reset",
    ResetCycles = "--reset-cycles",
    Sample = "--sample",
    Source = "--source",
    Tie = "--tie",
    Top = "--top",
    Valid = "--valid",
    Assume = "--assume",
    Json = "--json",
    MaxK = "--max-k",
    MaxMemory = "--max-memory",
    Mode = "--mode",
    RoundLength = "-k",
    Show = "--show",
    Start = "--start",
    Strict = "--strict",
    Svg = "--svg",
    Timeout = "--timeout",
    Vcd = "--vcd",
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.spelling())
    }
}
