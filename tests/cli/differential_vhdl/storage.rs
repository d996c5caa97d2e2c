//! The types in which a random design keeps its state.

use fastrand::Rng;

/// In the templates `@` is the signal or variable, `<-` its assignment, and `#` a constant from 0 to
/// 15. The capitals are those of [`Expressions::fill`](super::expressions::Expressions::fill).
pub struct Storage {
    subtype: String,
    initial: Option<String>,
    write: String,
    read: String,
}

impl Storage {
    pub fn random(random: &mut Rng) -> Self {
        let (low, natural, is_ascending) = (random.i32(-9..4), random.i32(0..4), random.bool());
        let range = |low: i32, length: i32| match is_ascending {
            true => format!("{low} to {}", low + length - 1),
            false => format!("{} downto {low}", low + length - 1),
        };
        let (bits, three) = (range(natural, 4), range(low, 3));
        let (slot, bit) =
            (format!("to_integer(A) mod 3 + ({low})"), format!("to_integer(A) mod 4 + {natural}"));
        let beat = "(# > 7, to_unsigned(#, 4), 2 + # mod 4)";
        // Whether the type starts with a defined value of its own accord comes first.
        let (has_leftmost, subtype, initial, write, read): (bool, &str, &str, &str, &str) =
            match random.u8(..11) {
                0 => (false, &format!("unsigned({bits})"), "to_unsigned(#, 4)", "@ <- A;", "@"),
                1 => (
                    false,
                    &format!("signed({bits})"),
                    "to_signed(# - 8, 4)",
                    "@ <- signed(A);",
                    "unsigned(@)",
                ),
                2 => (
                    false,
                    &format!("std_logic_vector({bits})"),
                    "std_logic_vector(to_unsigned(#, 4))",
                    &format!("@({bit}) <- bit_at(B, K);"),
                    "unsigned(@)",
                ),
                3 => (
                    true,
                    &format!("bit_vector({bits})"),
                    "\"0111\"",
                    "@ <- to_bitvector(std_logic_vector(A));",
                    "unsigned(to_stdlogicvector(@))",
                ),
                4 => (
                    true,
                    &format!("integer range {}", range(low, 16)),
                    &format!("# + ({low})"),
                    &format!("@ <- to_integer(A) + ({low});"),
                    &format!("to_unsigned(@ - ({low}), 4)"),
                ),
                5 => (true, "boolean", "# mod 2 = 0", "@ <- C;", "choose(@, x\"9\", x\"6\")"),
                6 => (
                    true,
                    if is_ascending {
                        "phase range ask to done"
                    } else {
                        "phase range done downto ask"
                    },
                    "phase'val(1 + # mod 4)",
                    "if C then @ <- hold; elsif @ = hold then @ <- ask; else @ <- done; end if;",
                    "to_unsigned(phase'pos(@), 4)",
                ),
                7 => (
                    false,
                    "beat",
                    beat,
                    "@.flag <- C; @.data <- A; @.count <- 2 + to_integer(B) mod 4;",
                    "choose(@.flag, @.data, @.data + @.count)",
                ),
                8 => (
                    false,
                    &format!("nibbles({three})"),
                    "(to_unsigned(#, 4), x\"3\", x\"c\")",
                    &format!("@({slot}) <- B;"),
                    &format!("@({slot})"),
                ),
                9 => (
                    true,
                    &format!("numbers({three})"),
                    "(2 + #, 5, 16)",
                    &format!("@({slot}) <- 2 + to_integer(B);"),
                    &format!("to_unsigned(@({slot}) - 2, 4)"),
                ),
                _ => (
                    false,
                    &format!("beats({three})"),
                    &format!("({beat}, (true, x\"1\", 3), (false, x\"e\", 4))"),
                    &format!("@({slot}).data <- B; @({slot}).count <- 2 + K;"),
                    &format!("(@({slot}).data + @({slot}).count)"),
                ),
            };
        Self {
            subtype: subtype.to_owned(),
            initial: (!has_leftmost || random.bool()).then(|| initial.to_owned()),
            write: write.to_owned(),
            read: read.to_owned(),
        }
    }

    pub fn subtype(&self) -> &str {
        &self.subtype
    }

    /// The subtype, and any initial value, which depends on the `constant`.
    pub fn declaration(&self, constant: &str) -> String {
        let initial =
            self.initial.as_ref().map(|value| format!(" := {}", value.replace('#', constant)));
        format!("{}{}", self.subtype, initial.unwrap_or_default())
    }

    /// A template of statements. The `assignment` is `<=` or `:=`.
    pub fn write(&self, name: &str, assignment: &str) -> String {
        self.write.replace('@', name).replace("<-", assignment)
    }

    /// A template of a nibble.
    pub fn read(&self, name: &str) -> String {
        self.read.replace('@', name)
    }

    /// A statement that sets the signal `name` to its initial value, if that is written out.
    pub fn reset(&self, name: &str, constant: &str) -> Option<String> {
        Some(format!("{name} <= {};", self.initial.as_ref()?.replace('#', constant)))
    }
}
