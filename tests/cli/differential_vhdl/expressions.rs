//! Random expressions. Each number is an `unsigned` of four bits, a nibble, and none is constant, as
//! GHDL 2.0 can work out only some functions of constants.

use fastrand::Rng;

/// What the expressions and the kinds of storage use.
pub const PACKAGE: &str = "package parts is
  subtype nibble is unsigned(3 downto 0);
  type nibbles is array (integer range <>) of nibble;
  type numbers is array (integer range <>) of integer range 2 to 17;
  type phase is (idle, ask, busy, hold, done);
  type beat is record flag : boolean; data : unsigned(1 to 4); count : integer range 5 downto 2; end record;
  type beats is array (integer range <>) of beat;
  function choose(c : boolean; a, b : nibble) return nibble;
  function bit_at(a : nibble; k : natural) return std_logic;
  function lowest(a : nibble) return nibble;
  function by_index(v : std_logic_vector) return nibble;
end;
package body parts is
  function choose(c : boolean; a, b : nibble) return nibble is
  begin if c then return a; end if; return b; end;
  function bit_at(a : nibble; k : natural) return std_logic is begin return a(k); end;
  function by_index(v : std_logic_vector) return nibble is
    variable sorted : nibble;
  begin for k in v'range loop sorted(k - v'low) := v(k); end loop; return sorted; end;
  function lowest(a : nibble) return nibble is
    variable first : nibble := x\"0\";
  begin
    for k in a'reverse_range loop if a(k) = '1' then first(k) := '1'; exit; end if; end loop;
    return first;
  end;
end;";

/// In these `A` and `B` are nibbles, `C` is a condition, `K` a position and `N` a positive number.
const NIBBLES: [&str; 28] = [
    "(A + B)",
    "(A - B)",
    "(A + K)",
    "(A and B)",
    "(A xor B)",
    "(A nor B)",
    "(not A)",
    "resize(A * B, 4)",
    "(A / (B or x\"1\"))",
    "(A rem (B or x\"1\"))",
    "(A mod N)",
    "shift_left(A, to_integer(B))",
    "shift_right(A, K)",
    "rotate_right(A, K)",
    "rotate_left(A, to_integer(B))",
    "unsigned(shift_right(signed(A), to_integer(B)))",
    "unsigned(abs signed(A))",
    "unsigned(-signed(A))",
    "unsigned(resize(signed(A) * signed(B), 4))",
    "unsigned(signed(A) mod signed(B or x\"1\"))",
    "to_unsigned((to_integer(A) * N + to_integer(B)) mod 16, 4)",
    "to_unsigned((to_integer(signed(A)) - N) mod 13, 4)",
    "unsigned(to_signed(to_integer(signed(A)) / N, 4))",
    "unsigned(to_signed(to_integer(signed(A)) rem N, 4))",
    "choose(C, A, B)",
    "lowest(A)",
    "by_index(std_logic_vector(A) xor not std_logic_vector(B))",
    "nibble'(resize(A, 3) & bit_at(B, to_integer(A) mod 4))",
];

const CONDITIONS: [&str; 11] = [
    "(A < B)",
    "(A >= N)",
    "(A /= N)",
    "(signed(A) <= signed(B))",
    "(signed(A) > -N)",
    "(resize(A, 2) = B)",
    "(to_integer(signed(A)) < to_integer(B))",
    "(std_logic_vector(A) > std_logic_vector(B))",
    "(bit_at(A, K) = '1')",
    "((or A) = bit_at(B, K))",
    "(C xor C)",
];

/// Draws expressions over the nibbles that can be read at some place.
pub struct Expressions<'e> {
    pub random: &'e mut Rng,
    pub readable: &'e [String],
}

impl Expressions<'_> {
    /// The `template` with an expression for each of its letters `A`, `B`, `C`, `K` and `N`.
    pub fn fill(&mut self, template: &str) -> String {
        self.fill_to(template, 2)
    }

    fn fill_to(&mut self, template: &str, depth: u32) -> String {
        let part = |letter: char| match letter {
            'A' | 'B' if depth == 0 || self.random.u8(..3) == 0 => {
                self.random.choice(self.readable).unwrap().clone()
            }
            'A' | 'B' => self.one_of(&NIBBLES, depth),
            'C' => self.one_of(&CONDITIONS, depth),
            'K' => self.random.u8(..4).to_string(),
            'N' => self.random.u8(1..20).to_string(),
            other => other.to_string(),
        };
        template.chars().map(part).collect()
    }

    fn one_of(&mut self, templates: &[&str], depth: u32) -> String {
        let template = self.random.choice(templates).unwrap();
        self.fill_to(template, depth.saturating_sub(1))
    }
}
