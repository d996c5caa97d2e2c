//! Random modules. Each is small, so that a note about one construct excuses few others.

use super::expressions::{Generator, Variable};
use super::statements::Writes;
use itertools::Itertools;

pub const INPUT_BITS: usize = 16;
pub const OUTPUT_BITS: usize = 48;

/// The module `d`, with the ports `clk`, `rst`, `i` and `o`.
pub fn generate(seed: u64) -> String {
    let inputs =
        [("a", false, 3), ("b", false, 2), ("c", false, 1), ("s", true, 2), ("t", true, 3)];
    let readable = inputs.map(|(name, is_signed, high)| Variable {
        name: name.into(),
        is_signed,
        bits: (high, 0),
        words: Vec::new(),
    });
    let wires = readable.iter().map(|input| format!("wire {};", input.declaration())).join(" ");
    let mut generator = Generator {
        random: fastrand::Rng::with_seed(seed),
        readable: readable.into(),
        counters: Vec::new(),
        has_stray_indices: seed.is_multiple_of(3),
        functions: Vec::new(),
    };
    let parameter = if generator.one_in(3) { generator.parameter() } else { String::new() };
    let function = if generator.one_in(4) { generator.function() } else { String::new() };
    let targets = [generator.vector("v"), generator.array("m")];
    let targets = if generator.one_in(3) { &targets[..1] } else { &targets };
    let (body, submodule) = match generator.random.u8(..5) {
        0 => generator.nets(targets),
        1 | 2 => (generator.combinational(targets), String::new()),
        _ => (generator.clocked(targets), String::new()),
    };
    let probed = generator.pick(&generator.readable.clone());
    format!(
        "module d(input clk, input rst, input [{INPUT_BITS}-1:0] i, output [{OUTPUT_BITS}-1:0] o);\n\
         {wires} assign {{a, b, c, s, t}} = i;\n{parameter}{function}{body}\n\
         wire [7:0] probe = {};\nwire [7:0] result = {};\n\
         assign o = {{{}, probe, result}};\nendmodule\n{submodule}",
        generator.access(&probed, true),
        generator.expression(2),
        targets.iter().flat_map(Variable::elements).join(", "),
    )
}

fn declarations(keyword: &str, variables: &[Variable]) -> String {
    variables.iter().map(|variable| format!("{keyword} {};\n", variable.declaration())).join("")
}

impl Generator {
    fn parameter(&mut self) -> String {
        let parameter = self.vector("P");
        let (a, operator, b) =
            (self.constant(), self.pick(&["+", "-", "*", ">>>", "^", "<"]), self.constant());
        let text = format!("localparam {} = {a} {operator} {b};\n", parameter.declaration());
        self.readable.push(parameter);
        text
    }

    fn function(&mut self) -> String {
        let [result, x, y] = ["f", "x", "y"].map(|name| self.vector(name));
        let head = [&result, &x, &y].map(Variable::declaration);
        let outer = self.readable.clone();
        self.readable.extend([x.clone(), y.clone(), x, y]);
        let writes = Writes { targets: &[result], operator: "=" };
        let (first, rest) = (self.fill(writes, |g| g.expression(1)), self.statements(writes, 1));
        self.readable = outer;
        self.functions.push("f".into());
        // With `i` as an argument, a simulator calls it again whenever an input changes.
        format!(
            "function automatic {}(input {}, input {}, input [15:0] i);\n\
             reg [3:0] a; reg [2:0] b; reg [1:0] c; reg signed [2:0] s; reg signed [3:0] t;\n\
             begin {{a, b, c, s, t}} = i;\n{first}\n{rest}\nend endfunction\n",
            head[0], head[1], head[2]
        )
    }

    /// Continuous assignments, and a module whose ports differ from what is connected to them.
    fn nets(&mut self, targets: &[Variable]) -> (String, String) {
        let [x, y, q] = ["x", "y", "Q"].map(|name| self.vector(name).declaration());
        let operator = self.pick(&["+", "-", ">>>", "<", "*"]);
        let submodule = format!(
            "module e #(parameter {q} = 0, parameter R = 1) (input {x}, output {y});\n\
             assign y = (x {operator} Q) + R;\nendmodule\n"
        );
        let mut lines = Vec::new();
        for element in targets.iter().flat_map(Variable::elements) {
            let name = format!("e{}", lines.len());
            lines.push(if self.one_in(4) {
                let value = self.expression(0);
                format!("e #({}, {}) {name}({value}, {element});", self.constant(), self.constant())
            } else {
                format!("assign {element} = {};", self.expression(2))
            });
        }
        self.readable.extend_from_slice(targets);
        (declarations("wire", targets) + &lines.join("\n"), submodule)
    }

    fn combinational(&mut self, targets: &[Variable]) -> String {
        let writes = Writes { targets, operator: "=" };
        let defaults = self.fill(writes, |generator| generator.expression(0));
        self.readable.extend_from_slice(targets);
        let (declared, statements) = (declarations("reg", targets), self.statements(writes, 2));
        format!("{declared}always @* begin\n{defaults}\n{statements}\nend")
    }

    fn clocked(&mut self, targets: &[Variable]) -> String {
        let initial = self.fill(Writes { targets, operator: "=" }, Self::constant);
        let writes = Writes { targets, operator: self.pick(&["<=", "<=", "<=", "="]) };
        let cleared = &targets[..self.random.usize(1..=targets.len())];
        let reset = self.fill(Writes { targets: cleared, ..writes }, Self::constant);
        self.readable.extend_from_slice(targets);
        let statements = self.statements(writes, 2);
        let process = match self.random.u8(..4) {
            0 => format!("(posedge clk) begin\n{statements}\nend"),
            1 => format!("(posedge clk) begin\n{statements}\nif (rst) begin {reset} end end"),
            kind => {
                let edge = if kind == 2 { "" } else { " or posedge rst" };
                format!(
                    "(posedge clk{edge}) if (rst) begin {reset} end else begin\n{statements}\nend"
                )
            }
        };
        format!("{}initial begin {initial} end\nalways @{process}", declarations("reg", targets))
    }
}
