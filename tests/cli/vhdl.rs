//! VHDL, through GHDL.

use crate::support::{Desk, Ran, files_under};

const IEEE: &str = "library ieee; use ieee.std_logic_1164.all, ieee.numeric_std.all;";

const TOKEN: &str = "library ieee; use ieee.std_logic_1164.all;
entity token is
  generic (N : positive := 4; Biased : boolean := false);
  port (clk, rst : in std_logic; req : in std_logic_vector(N - 1 downto 0);
        gnt : out std_logic_vector(N - 1 downto 0));
end;
architecture rtl of token is
  signal turn : std_logic_vector(N - 1 downto 0);
begin
  gnt <= req and turn when not Biased else (0 => req(0), others => '0');
  process (clk) begin
    if rising_edge(clk) then
      turn <= turn(N - 2 downto 0) & turn(N - 1);
      if rst = '1' then turn <= (0 => '1', others => '0'); end if;
    end if;
  end process;
end;";

/// The entity `d`. Its `body` begins in line 3, with its declarations.
fn design(ports: &str, body: &str) -> String {
    format!("{IEEE}\nentity d is port ({ports}); end; architecture rtl of d is\n{body}\nend;\n")
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn a_register_in_an_instance_does_not_start_as_the_signal_outside() {
    let inner = format!(
        "{IEEE} entity inner is port (clk : in std_logic; q : out std_logic); end;
         architecture rtl of inner is begin q <= not q when rising_edge(clk); end;"
    );
    let body =
        "signal t : std_logic := '1'; begin u : entity work.inner port map (clk, t); o <= t;";
    let outer = design("clk : in std_logic; o : out std_logic", body);
    Desk::with("d.vhd", inner + &outer).run("info d.vhd").says("no initial value for `u.q`");
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn generics_are_set_whatever_their_case() {
    let desk = Desk::with("token.vhd", TOKEN);
    desk.run("sym token.vhd --reset rst").exits(0).says(" in rounds of 4 ");
    desk.run("sym token.vhd --reset rst -P n=3").exits(0).says(" in rounds of 3 ");
    desk.run("sym token.vhd --reset rst -P N=3 -P Biased=true -k 3").exits(1);
    desk.run("info token.vhd").says("GHDL ").says(" and Yosys ");
    desk.run("info token.vhd -P M=3").refuses("generic of the top entity");
    desk.write("token.vhd", TOKEN.replace(" := 4", ""));
    desk.run("info token.vhd").refuses("pass `-P N=VALUE`");
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn ports_keep_their_indices() {
    let ports = "a : in bit_vector(1 to 3); y : out bit_vector(6 downto 4)";
    let desk = Desk::with("d.vhd", design(ports, "begin y <= a;"));
    assert_eq!(desk.outputs("d.vhd", "{a[1]} {a[3]}"), "{y[6]} {y[4]}");
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn an_array_port_has_its_lowest_element_in_its_lowest_bits() {
    for range in ["0 to 1", "1 downto 0"] {
        let package =
            "package p is type pairs is array (natural range <>) of bit_vector(1 downto 0);
                       end; use work.p.all;";
        let ports = format!("a : in pairs({range}); y : out bit");
        let desk = Desk::with("d.vhd", package.to_owned() + &design(&ports, "begin y <= a(1)(0);"));
        assert_eq!(desk.outputs("d.vhd", "{a[0]} {a[1]} {a[2]} {a[3]}"), "{} {} {y} {}");
    }
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn units_come_from_further_files_and_libraries() {
    let ports = "clk, rst : in std_logic; req : in std_logic_vector(2 downto 0); \
                 gnt : out std_logic_vector(2 downto 0)";
    let body = "begin ring : entity parts.token generic map (3) port map (clk, rst, req, gnt);";
    let desk = Desk::with("d.vhd", format!("library parts; {}", design(ports, body)));
    desk.write("parts/ring.vhdl", TOKEN);
    desk.run("info d.vhd").refuses("--source FILE");
    let both = "d.vhd --source parts/ring.vhdl --reset rst";
    desk.run(&format!("sym {both}")).exits(0).says(" in rounds of 3 ");
    desk.run(&format!("sym {both} --top TOKEN")).exits(0).says(" in rounds of 4 ");
    desk.run(&format!("sym {both} --top tokn")).refuses("`token`");
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn faults_are_reported_at_their_line() {
    let ports = "clk, a, b : in std_logic; y : out std_logic";
    for (body, cause) in [
        ("begin y <= c;", "no declaration"),
        ("begin y <= a when b = '1';", "latch"),
        ("signal s : std_logic; begin s <= a and not s; y <= s;", "loop"),
    ] {
        let ran = Desk::with("d.vhd", design(ports, body)).run("info d.vhd");
        ran.refuses(cause);
        // GHDL 6 reports a latch where its signal is declared.
        ran.refuses(if cause == "latch" { "d.vhd:" } else { "d.vhd:3" });
    }
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn what_synthesis_reads_otherwise_gets_a_note() {
    let ports = "a, b : in bit; y : out bit";
    let info = |body| Desk::with("d.vhd", design(ports, body)).json("info d.vhd").to_string();
    assert!(info("begin process (a) begin y <= a and b; end process;").contains("d.vhd:3: `b`"));
    assert!(info("begin y <= a after 2 ns;").contains("d.vhd:3: the delay"));
    assert!(!info("begin process (a, b) begin y <= a and b; end process;").contains("d.vhd:"));
}

/// A design whose line 5 has the `declarations`, and whose line 6 gives `y` the `value`. The outputs
/// `z` copy the inputs, so it is symmetric.
fn with_bounds(declarations: &str, value: &str) -> String {
    let body = format!(
        "subtype word is std_logic_vector(1 to 2); signal y : std_logic; signal high : word;
         function low(v : std_logic_vector; w : word := \"00\") return std_logic is begin return v(v'low); end;
         {declarations}
         begin z <= a; high <= a; y <= {value};"
    );
    design("a : in std_logic_vector(1 downto 0); z : out std_logic_vector(1 downto 0)", &body)
}

#[track_caller]
fn assert_doubted_at(source: &str, line: Option<usize>) {
    let ran = Desk::with("d.vhd", source).run("sym d.vhd --top d -k 1 --strict");
    assert_eq!(ran.code, Some(line.map_or(0, |_| 3)), "{}{}{source}", ran.stdout, ran.stderr);
    if let Some(line) = line {
        ran.says(&format!("d.vhd:{line}: something takes its bounds"));
    }
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn wrong_bounds_that_something_takes_over_are_a_doubt() {
    let passes = "function f(v : word) return std_logic_vector is begin return word(v); end;";
    let hides = "function \"not\"(v : word) return word is begin return v; end;";
    let takes = "function \"-\"(v : std_logic_vector) return std_logic is begin return v(1); end;";
    let synopsys = "use ieee.std_logic_unsigned.all;";
    for (declarations, value, line) in [
        ("", "low(word(a))", 6),
        ("", "low(w => a, v => (word'(a)))", 6),
        ("", "low(std_logic_vector(unsigned(word(a))))", 6),
        ("", "low(ieee.std_logic_1164.to_x01(a))", 6),
        ("alias least is low[std_logic_vector, word return std_logic];", "least(word(a))", 6),
        ("constant k : word := \"01\"; constant c : std_logic_vector := word(k);", "c(1)", 5),
        (passes, "low(f(a))", 6),
        (passes, "f(a)(1)", 6),
        (hides, "low(not a)", 6),
        (takes, "-word(a)", 6),
        (synopsys, "low(high + 1)", 6),
    ] {
        assert_doubted_at(&with_bounds(declarations, value), Some(line));
    }
    let package = "package p is constant k : std_logic_vector(1 downto 0) := \"01\";
                   constant c : std_logic_vector := not k; end; use work.p.all;";
    assert_doubted_at(&format!("{IEEE} {package} {}", with_bounds("", "c(1)")), Some(2));
    let inner =
        "entity e is generic (v : std_logic_vector); end; architecture r of e is begin end;";
    let outer = with_bounds(
        "constant k : word := \"01\";",
        "'0'; u : entity work.e generic map (v => word(k))",
    );
    assert_doubted_at(&format!("{IEEE} {inner} {outer}"), Some(6));
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn bounds_that_are_right_or_not_taken_over_are_no_doubt() {
    let passes = "function f(v : word) return std_logic_vector is begin return word(v); end;";
    let other =
        "function \"and\"(l : std_logic_vector; r : boolean) return word is begin return l; end;";
    for (declarations, value) in [
        ("", "low(a, word(a)) and low(word(a) & '1') and low(to_x01(not a))"),
        ("constant c : std_logic_vector := word'(others => '0');", "low(word'(\"01\"))"),
        ("constant k : word := \"01\"; constant c : word := word(k);", "c(1)"),
        (passes, "low(a, f(a))"),
        (other, "low(a and a and true)"),
        ("use ieee.std_logic_unsigned.all;", "low(a + 1) and low(v => a - '1')"),
    ] {
        assert_doubted_at(&with_bounds(declarations, value), None);
    }
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn operators_count_from_one_in_vhdl_93_too() {
    for vector in ["std_ulogic_vector", "std_logic_vector"] {
        let ports = format!("release : in {vector}(1 downto 0); x, y, z : out std_logic");
        let body = format!(
            "function low(v : {vector}) return std_logic is begin return v(v'low); end;
             begin x <= low(not release); y <= low(release or release); z <= low(to_x01(release));"
        );
        let desk = Desk::with("d.vhd", design(&ports, &body));
        assert_eq!(desk.outputs("d.vhd", "{release[0]} {release[1]}"), "{x} {y,z}");
    }
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn a_width_needs_a_vhdl_design() {
    let ports = "a : in std_logic_vector; y : out std_logic";
    let desk = Desk::with("d.vhd", design(ports, "begin y <= a(1);"));
    desk.write("d.v", "module d(input [1:0] a, output y); assign y = a[1]; endmodule");
    for command in ["info d.v", "info d.v --tree", "equiv d.v d.v"] {
        desk.run(&format!("{command} --width a=2"))
            .refuses("`--width a` matches no unconstrained VHDL port");
    }
    desk.run("equiv d.v d.vhd --width a=2").exits(0);
    desk.run("equiv d.vhd d.v --width a=2").exits(0);
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn a_warning_that_may_change_the_meaning_is_a_doubt() {
    let ports = "a : in std_logic_vector(1 downto 0); y : out std_logic_vector(1 downto 0)";
    for (choice, code) in [("HH", 3), ("XX", 0)] {
        let body = format!("begin with a select y <= \"00\" when \"{choice}\", a when others;");
        let desk = Desk::with("d.vhd", design(ports, &body));
        desk.run("sym d.vhd -k 1 --strict").exits(code).says("GHDL warns: d.vhd:3");
    }
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn what_is_in_a_generate_is_named_after_the_value_of_its_pass() {
    let body = "begin lane : for i in 5 downto 4 generate
          process (clk) variable seen : boolean := i = 4; begin
            if rising_edge(clk) then seen := seen or a = '1'; end if;
            y(i) <= '1' when seen else '0';
          end process;
          low : assert a = '0' or i = 4;
        end generate;";
    let ports = "clk, a : in std_logic; y : out std_logic_vector(5 downto 4)";
    let desk = Desk::with("d.vhd", design(ports, body));
    assert_eq!(desk.outputs("d.vhd", "{a} {}"), "{y[4]} {y[4],y[5]}");
    let observed = "d.vhd --ignore y --observe 'lane[4].process_4.seen'";
    assert_eq!(desk.outputs(observed, "{}"), "{lane[4].process_4.seen}");
    desk.run("info d.vhd").says("lane[5].low");
}

/// The lowest request wins. The entity instantiates itself, with narrower ports.
const CHAIN: &str = "library ieee; use ieee.std_logic_1164.all;
entity chain is
  generic (Enabled : boolean := true);
  port (Req : in std_logic_vector;
        Gnt, Echo : out std_logic_vector);
end;
architecture rtl of chain is
  signal rest : std_logic_vector(req'high downto req'low + 1);
begin
  echo <= req;
  gnt(req'low) <= req(req'low) when enabled else '0';
  more : if req'length > 1 generate
    signal unused : std_logic_vector(rest'range);
  begin
    u : entity work.chain port map (req(rest'range), rest, unused);
    gnt(rest'range) <= rest when req(req'low) = '0' else (others => '0');
  end generate;
end;";

#[test]
#[ignore = "needs GHDL and Yosys"]
fn unconstrained_ports_take_their_widths_from_a_flag() {
    let desk = Desk::with("chain.vhd", CHAIN);
    let model = "chain.vhd --width req=3 --width GNT=3 --width echo=3 --ignore Echo";
    let word = "{Req[0],Req[2]} {Req[1],Req[2]} {Req[2]}";
    assert_eq!(desk.outputs(model, word), "{Gnt[0]} {Gnt[1]} {Gnt[2]}");
    assert_eq!(desk.outputs(&format!("{model} -P enabled=0"), word), "{} {Gnt[1]} {Gnt[2]}");
    desk.run(&format!("info {model} --tree")).says("more.u.more.u").omits("roundsym");
    desk.run("info chain.vhd --width req=3").refuses("pass `--width Gnt=N --width Echo=N`");
    desk.run(&format!("info {model} --width ack=3")).refuses("unconstrained port");
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn generics_can_be_arrays() {
    let source = format!(
        "{IEEE} package p is subtype mask is std_logic_vector(3 downto 0); end; {IEEE} use work.p.all;
         entity d is generic (M : mask := x\"0\"; Picks : integer_vector(0 to 1) := (0, 0));
           port (a : in std_logic; y : out mask); end;
         architecture rtl of d is begin y <= m when a = '1' else (0 => m(picks(1)), others => '0'); end;"
    );
    let desk = Desk::with("d.vhd", source);
    for value in ["1010", "0xA", "\"4'd10\"", "'x\"a\"'"] {
        assert_eq!(desk.outputs(&format!("d.vhd -P M={value}"), "{a} {}"), "{y[1],y[3]} {}");
    }
    assert_eq!(desk.outputs("d.vhd -P M=1000 -P 'Picks=(0, 3)'", "{}"), "{y[0]}");
    desk.run("info d.vhd -P M=101").refuses("d.vhd:2");
    desk.run("info d.vhd -P M=12").refuses("as bits");
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn names_that_only_vhdl_93_allows_are_read() {
    let ports = "release : in std_logic; force : in unsigned(1 downto 0); y : out std_logic";
    let desk = Desk::with("d.vhd", design(ports, "begin y <= release when force < 4 else '0';"));
    assert_eq!(desk.outputs("d.vhd", "{release} {}"), "{y} {}");
    desk.write("d.vhd", design(ports, "begin y <= release when force = 1;"));
    desk.run("info d.vhd").refuses("latch");
}

#[test]
#[ignore = "needs Yosys, and GHDL's gcc and llvm back ends"]
fn the_back_ends_that_link_a_program_read_the_same() {
    let desk = Desk::with("token.vhd", TOKEN.replace(" := 4", ""));
    let before = files_under(&desk.path("")).len();
    for program in ["ghdl-gcc", "ghdl-llvm"] {
        let mut command = desk.command("sym token.vhd --reset rst -P N=3");
        let ran: Ran = command.env("ROUNDSYM_GHDL", program).output().unwrap().into();
        ran.exits(0).says(" in rounds of 3 ");
    }
    assert_eq!(files_under(&desk.path("")).len(), before);
}

#[test]
fn without_ghdl_the_error_says_what_to_install() {
    let desk = Desk::with("token.vhd", TOKEN);
    let mut command = desk.command("info token.vhd");
    let ran: Ran = command.env("PATH", "").env_remove("ROUNDSYM_GHDL").output().unwrap().into();
    ran.refuses("apt install ghdl");
}
