//! Random designs: registers, logic, generates, blocks and instances within each other. Each part
//! gives one nibble, which later parts can read and which reaches the output.

use super::expressions::{Expressions, PACKAGE};
use super::storage::Storage;
use super::{IEEE, top};
use fastrand::Rng;
use itertools::Itertools;

/// Combinational statements that give the nibble `@` a value.
const LOGIC: [&str; 5] = [
    "@ <= A when C else B when C else A;",
    "with to_integer(A) select @ <= A when 0 | 9, B when 2 to 6, A when others;",
    "process (all) begin @ <= A; if C then @(2 downto 1) <= resize(B, 2); end if; end process;",
    "process (all) begin case nibble'(A) is when x\"1\" | x\"8\" => @ <= A; when x\"f\" => @ <= B; \
     when others => @ <= A; end case; end process;",
    "process (all) variable sum : nibble; begin sum := A; for n in 3 downto 0 loop \
     next when bit_at(B, n) = '1'; sum := sum + n; end loop; @ <= sum; end process;",
];

pub fn random(seed: u64) -> String {
    let mut design = Design { random: Rng::with_seed(seed), names: 0, entities: String::new() };
    let mut region = Region::new(&["i(3 downto 0)", "i(7 downto 4)"], "0");
    let nibbles = (0..4).map(|_| design.part(&mut region, 2)).join(" & ");
    let top = top(&format!("{}o <= {nibbles};", region.text()));
    format!("{IEEE}\n{PACKAGE}\n{}use work.parts.all; {top}", design.entities)
}

struct Design {
    random: Rng,
    names: usize,
    entities: String,
}

/// The inside of an architecture, a block or a generate.
struct Region {
    declarations: String,
    statements: String,
    readable: Vec<String>,
    /// A constant that differs between the passes of a generate, and between instances.
    lane: String,
}

impl Region {
    fn new(readable: &[impl ToString], lane: &str) -> Self {
        Self {
            declarations: String::new(),
            statements: String::new(),
            readable: readable.iter().map(ToString::to_string).collect(),
            lane: lane.to_owned(),
        }
    }

    fn text(&self) -> String {
        format!("{}begin\n{}", self.declarations, self.statements)
    }
}

impl Design {
    /// Adds a part to `region`, and returns the name of its nibble.
    fn part(&mut self, region: &mut Region, depth: u32) -> String {
        let name = self.name("s");
        let statements = match self.random.u8(..if depth == 0 { 4 } else { 9 }) {
            0 => {
                let template = self.random.choice(LOGIC).unwrap();
                self.fill(region, &template.replace('@', &name))
            }
            1 | 2 => self.signal(region, &name),
            3 => self.variable(region, &name),
            4 | 5 => self.for_generate(region, &name, depth - 1),
            6 => self.block(region, &name, depth - 1),
            _ => self.instance(region, &name, depth - 1),
        };
        region.declarations += &format!("signal {name} : nibble;\n");
        region.statements += &format!("{statements}\n");
        region.readable.push(name.clone());
        name
    }

    fn signal(&mut self, region: &mut Region, output: &str) -> String {
        let (storage, name, constant) =
            (Storage::random(&mut self.random), self.name("r"), self.constant(region));
        region.declarations += &format!("signal {name} : {};\n", storage.declaration(&constant));
        let read = self.fill(region, &storage.read(&name));
        // A register may depend on itself.
        region.readable.push(output.to_owned());
        format!("{}\n{output} <= {read};", self.register(region, &storage, &name))
    }

    /// A process that stores into the signal `name`.
    fn register(&mut self, region: &Region, storage: &Storage, name: &str) -> String {
        let (write, reset) =
            (storage.write(name, "<="), storage.reset(name, &self.constant(region)));
        let body = match (self.random.u8(..5), reset) {
            (0, Some(reset)) => {
                format!("if i(7 downto 5) = 5 then {reset} elsif rising_edge(clk) then {write}")
            }
            (1, Some(reset)) => {
                format!("if rising_edge(clk) then {write} if C then {reset} end if;")
            }
            (2, _) => format!("if rising_edge(clk) and C then {write}"),
            (3, _) => format!(
                "if clk'event and clk = '1' then if C then {write} elsif C then {write} end if;"
            ),
            _ => format!("if rising_edge(clk) then {write}"),
        };
        self.fill(region, &format!("process (clk, i) begin {body} end if; end process;"))
    }

    /// A process whose variable keeps its value from one step to the next.
    fn variable(&mut self, region: &mut Region, output: &str) -> String {
        let (storage, name) = (Storage::random(&mut self.random), self.name("r"));
        region.declarations += &format!("signal {name} : nibble := x\"a\";\n");
        let label = if self.random.bool() { self.name("p") + " : " } else { String::new() };
        let mut steps = [
            format!("if C then {} end if;", storage.write("v", ":=")),
            format!("{name} <= {};", storage.read("v")),
        ];
        self.random.shuffle(&mut steps);
        let declaration = storage.declaration(&self.constant(region));
        let template = format!(
            "{label}process (clk) variable v : {declaration}; begin\n\
             if rising_edge(clk) then {} end if; end process;\n{output} <= {name};",
            steps.join(" ")
        );
        self.fill(region, &template)
    }

    fn for_generate(&mut self, region: &mut Region, output: &str, depth: u32) -> String {
        let (lanes, index, low) = (self.name("lanes"), self.name("k"), self.random.i32(-2..3));
        let high = low + self.random.i32(1..3);
        let ranges = [
            format!("{low} to {high}"),
            format!("{high} downto {low}"),
            format!("{lanes}'range"),
            format!("{lanes}'reverse_range"),
        ];
        region.declarations +=
            &format!("signal {lanes} : nibbles({});\n", ranges[self.random.usize(..2)]);
        let inside = self.inside(
            region,
            &format!("({} + {index})", region.lane),
            &format!("{lanes}({index})"),
            depth,
        );
        let sum = (low..=high)
            .zip(0..)
            .map(|(lane, turn)| format!("rotate_left({lanes}({lane}), {turn})"))
            .join(" + ");
        let (label, range) = (self.name("g"), &ranges[self.random.usize(..4)]);
        format!(
            "{label} : for {index} in {range} generate\n{inside}end generate;\n{output} <= {sum};"
        )
    }

    /// A block, or an `if … generate`.
    fn block(&mut self, region: &Region, output: &str, depth: u32) -> String {
        let (label, constant) = (self.name("b"), self.constant(region));
        let first = self.inside(region, &region.lane, output, depth);
        if self.random.bool() {
            return format!("{label} : block\n{first}end block;");
        }
        let second = self.inside(region, &region.lane, output, depth);
        format!(
            "{label} : if {constant} mod 2 = 0 generate\n{first}else generate\n{second}end generate;"
        )
    }

    /// Declarations and statements within `outer` that drive `output`.
    fn inside(&mut self, outer: &Region, lane: &str, output: &str, depth: u32) -> String {
        let mut region = Region::new(&outer.readable, lane);
        let value = (0..self.random.u8(1..3)).map(|_| self.part(&mut region, depth)).join(" xor ");
        format!("{}{output} <= {value};\n", region.text())
    }

    /// An entity with a register that is its own output port.
    fn instance(&mut self, region: &mut Region, output: &str, depth: u32) -> String {
        let (entity, storage) = (self.name("e"), Storage::random(&mut self.random));
        let mut inner = Region::new(&["a", "i(5 downto 2)"], "lane");
        let interface = format!(
            "generic (lane : integer); port (clk : in std_logic; i : in unsigned(7 downto 0); \
             a : in nibble; y : out nibble; q : out {});",
            storage.declaration(&self.constant(&inner))
        );
        let (value, register) =
            (self.part(&mut inner, depth), self.register(&inner, &storage, "q"));
        self.entities += &format!(
            "{IEEE} use work.parts.all;\nentity {entity} is {interface} end;\n\
             architecture rtl of {entity} is\n{}y <= {value};\n{register}\nend;\n",
            inner.text()
        );
        let (label, y, q) = (self.name("u"), self.name("y"), self.name("q"));
        region.declarations +=
            &format!("signal {y} : nibble; signal {q} : {};\n", storage.subtype());
        let unit = if self.random.bool() {
            region.declarations += &format!("component {entity} is {interface} end component;\n");
            entity
        } else {
            format!("entity work.{entity}")
        };
        format!(
            "{label} : {unit} generic map ({}) port map (clk, i, {}, {y}, {q});\n{output} <= {y} xor {};",
            region.lane,
            self.random.choice(&region.readable).unwrap(),
            self.fill(region, &storage.read(&q))
        )
    }

    /// A constant from 0 to 15 that depends on the lane.
    fn constant(&mut self, region: &Region) -> String {
        format!("(({} * 5 + {}) mod 16)", region.lane, self.random.u8(48..64))
    }

    fn fill(&mut self, region: &Region, template: &str) -> String {
        Expressions { random: &mut self.random, readable: &region.readable }.fill(template)
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }
}
