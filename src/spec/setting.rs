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
    Allow = "--allow",
    MaxLag = "--max-lag",
    MinShare = "--min-share",
    Port = "--port",
    Always = "--always",
    Assume = "--assume",
    AssumeFile = "--assume-file",
    Client = "--client",
    Count = "--count",
    Define = "-D",
    Eventually = "--eventually",
    Grant = "--grant",
    Id = "--id",
    Ignore = "--ignore",
    IncludeFolder = "-I",
    Instance = "--instance",
    Json = "--json",
    LibraryFolder = "-y",
    MaxK = "--max-k",
    MaxMemory = "--max-memory",
    Mode = "--mode",
    Observe = "--observe",
    Parameter = "-P",
    Ports = "--ports",
    PortsRegex = "--ports-regex",
    Protocol = "--protocol",
    MaxOpen = "--max-open",
    MaxWait = "--max-wait",
    Rename = "--rename",
    Request = "--request",
    Reset = "--reset",
    ResetCycles = "--reset-cycles",
    RoundLength = "-k",
    SameClock = "--same-clock",
    Sample = "--sample",
    Show = "--show",
    Source = "--source",
    Start = "--start",
    Strict = "--strict",
    Svg = "--svg",
    Tie = "--tie",
    Timeout = "--timeout",
    Top = "--top",
    Valid = "--valid",
    Vcd = "--vcd",
    Width = "--width",
    MaxOvertaken = "--max-overtaken",
    Within = "--within",
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.spelling())
    }
}
