//! VHDL, through GHDL.

use crate::support::{Desk, Ran, signals};
use itertools::Itertools;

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

/// Runs a design with a clock, a byte `i` and a word `o` in GHDL's simulator and in `roundsym`.
#[track_caller]
fn assert_read_as_simulated(body: &str) {
    let ports = "clk : in std_logic; i : in unsigned(7 downto 0); o : out unsigned(15 downto 0)";
    let desk = Desk::with("d.vhd", design(ports, body));
    let mut random = fastrand::Rng::with_seed(1);
    let stimuli = (0..300).map(|_| random.u8(..)).collect_vec();
    let bench = format!(
        "{IEEE} entity bench is end; architecture test of bench is
           signal clk : std_logic := '0'; signal i : unsigned(7 downto 0) := x\"00\";
           signal o : unsigned(15 downto 0);
         begin
           d : entity work.d port map (clk, i, o);
           process constant stimuli : integer_vector := ({}); begin
             for step in stimuli'range loop
               i <= to_unsigned(stimuli(step), 8); wait for 1 ns; report \"o=\" & to_string(o);
               clk <= '1'; wait for 1 ns; clk <= '0';
             end loop; wait;
           end process;
         end;",
        stimuli.iter().join(", ")
    );
    desk.write("bench.vhd", bench);
    let printed = desk.tool("ghdl", "-c --std=08 d.vhd bench.vhd -r bench");
    let simulated = printed.lines().filter_map(|line| Some(line.split_once("o=")?.1));
    let high = |i: &u8| (0..8).filter(|bit| i >> bit & 1 == 1).map(|b| format!("i[{b}]")).join(",");
    let word = stimuli.iter().map(|i| format!("{{{}}}", high(i))).join(" ");
    let computed = signals(&desk.json(&format!("run d.vhd --word '{word}'"))["output"]);
    for (step, (expected, high)) in simulated.zip_eq(computed).enumerate() {
        let digits = (0..16).rev().map(|bit| u8::from(high.contains(&format!("o[{bit}]"))));
        assert_eq!(digits.format("").to_string(), expected, "in step {step} of\n{body}");
    }
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn arithmetic_is_read_as_simulated() {
    assert_read_as_simulated(
        "signal a, b : signed(3 downto 0) := x\"1\"; begin
         a <= signed(i(3 downto 0)); b <= signed(i(7 downto 5) & '1');
         o <= unsigned((a mod b) & (a rem b) & (a / b) & shift_right(a, to_integer(i(5 downto 4))));",
    );
    assert_read_as_simulated(
        "signal a, b : signed(3 downto 0); begin
         a <= signed(i(3 downto 0)); b <= signed(i(7 downto 4));
         o <= unsigned((a * b) & abs(a)) & rotate_left(i(2 downto 0), to_integer(i(7 downto 5)))
              & (a ?< b);",
    );
    assert_read_as_simulated(
        "signal n : integer range -8 to 7 := 0; begin
         n <= to_integer(signed(i(3 downto 0)));
         o <= unsigned(to_signed(n / 4, 4) & to_signed(n mod 3, 4) & to_signed(n rem 4, 4)
                       & to_signed(n mod 4, 4));",
    );
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn integers_beside_narrower_vectors_are_read_as_simulated() {
    let signals = "signal u : unsigned(3 downto 0) := x\"0\"; signal s : signed(3 downto 0) := x\"1\";
        function bit_of(b : boolean) return std_logic is begin if b then return '1'; end if; return '0'; end;
        begin u <= i(3 downto 0); s <= signed(i(7 downto 5) & '1');";
    for value in [
        "bit_of(u < 16) & bit_of(u = 19) & bit_of(17 > u) & bit_of(s < 9) & bit_of(-9 >= s)
         & bit_of(u /= to_integer(i)) & unsigned(resize(s, 2)) & unsigned(resize(s, 8))",
        "(u mod 16) & unsigned(s mod 9) & unsigned(100 / s) & unsigned(signed(u) / (-1))",
    ] {
        assert_read_as_simulated(&format!("{signals} o <= {value};"));
    }
    assert_read_as_simulated(
        "use ieee.numeric_std_unsigned.all; signal v : std_logic_vector(3 downto 0) := x\"0\"; begin
         v <= std_logic_vector(i(3 downto 0)); o <= x\"0001\" when v < 16 and v /= 19 else x\"0000\";",
    );
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn slices_that_move_against_their_index_are_read_as_simulated() {
    assert_read_as_simulated(
        "signal n : integer range 0 to 3 := 0; signal up : unsigned(0 to 7); begin
         n <= to_integer(i(1 downto 0)); up <= i;
         o <= i(7 - n downto 4 - n) & up(n to n + 3) & up(4 - n to 7 - n) & i(n + 3 downto n);",
    );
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
fn state_machines_start_and_branch_as_simulated() {
    assert_read_as_simulated(
        "type phase is (idle, busy, done); signal p : phase; signal n : integer range 2 to 6;
         begin
         process (clk, i) begin
           if i(7 downto 5) = 7 then n <= 3;
           elsif rising_edge(clk) then
             case i(1 downto 0) is
               when \"00\" => n <= 2 + to_integer(i(3 downto 2));
               when \"01\" => if n < 6 then n <= n + 1; end if;
               when others => null;
             end case;
           end if;
         end process;
         p <= (busy) when rising_edge(clk) and i(4) = '1';
         with p select o(15 downto 8) <= x\"01\" when idle, x\"02\" when busy, x\"ff\" when others;
         o(7 downto 0) <= to_unsigned(n, 8);",
    );
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn arrays_and_records_are_read_as_simulated() {
    assert_read_as_simulated(
        "type row is array (1 to 3) of unsigned(0 to 3); type grid is array (4 downto 2) of row;
         type pair is record low : unsigned(3 downto 0); high : unsigned(3 downto 0); end record;
         signal g : grid := (others => (x\"1\", x\"2\", x\"3\")); signal p : pair := (x\"a\", x\"5\");
         function below3(u : unsigned) return natural is begin return to_integer(u) mod 3; end;
         begin
         process (clk) begin
           if rising_edge(clk) then
             g(2 + below3(i(1 downto 0)))(1 + below3(i(3 downto 2))) <= i(7 downto 4);
             p.low(to_integer(i(1 downto 0))) <= i(7); p.high <= p.low;
           end if;
         end process;
         o <= g(2 + below3(i(5 downto 4)))(1 + below3(i(7 downto 6))) & p.high & p.low
              & i(to_integer(i(1 downto 0)) + 3 downto to_integer(i(1 downto 0)));",
    );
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
        ran.refuses("d.vhd:3");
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

#[test]
fn without_ghdl_the_error_says_what_to_install() {
    let desk = Desk::with("token.vhd", TOKEN);
    let mut command = desk.command("info token.vhd");
    let ran: Ran = command.env("PATH", "").env_remove("ROUNDSYM_GHDL").output().unwrap().into();
    ran.refuses("apt install ghdl");
}
