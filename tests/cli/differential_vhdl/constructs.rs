//! Designs for the constructs that GHDL's synthesis, or the reading of its netlist, could get wrong.

use super::{IEEE, assert_read_as, assert_read_as_simulated, top};

#[track_caller]
fn assert_body_read_as_simulated(body: &str) {
    assert_read_as_simulated(&top(body));
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn arithmetic_is_read_as_simulated() {
    assert_body_read_as_simulated(
        "signal a, b : signed(3 downto 0) := x\"1\"; begin
         a <= signed(i(3 downto 0)); b <= signed(i(7 downto 5) & '1');
         o <= unsigned((a mod b) & (a rem b) & (a / b) & shift_right(a, to_integer(i(5 downto 4))));",
    );
    assert_body_read_as_simulated(
        "signal a, b : signed(3 downto 0); begin
         a <= signed(i(3 downto 0)); b <= signed(i(7 downto 4));
         o <= unsigned((a * b) & abs(a)) & rotate_left(i(2 downto 0), to_integer(i(7 downto 5)))
              & (a ?< b);",
    );
    assert_body_read_as_simulated(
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
        assert_body_read_as_simulated(&format!("{signals} o <= {value};"));
    }
    assert_body_read_as_simulated(
        "use ieee.numeric_std_unsigned.all; signal v : std_logic_vector(3 downto 0) := x\"0\"; begin
         v <= std_logic_vector(i(3 downto 0)); o <= x\"0001\" when v < 16 and v /= 19 else x\"0000\";",
    );
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn slices_that_move_against_their_index_are_read_as_simulated() {
    assert_body_read_as_simulated(
        "signal n : integer range 0 to 3 := 0; signal up : unsigned(0 to 7); begin
         n <= to_integer(i(1 downto 0)); up <= i;
         o <= i(7 - n downto 4 - n) & up(n to n + 3) & up(4 - n to 7 - n) & i(n + 3 downto n);",
    );
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn state_machines_start_and_branch_as_simulated() {
    assert_body_read_as_simulated(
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
    assert_body_read_as_simulated(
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
fn a_matching_case_takes_a_dash_for_either_value() {
    let matching = "constant top_two : std_logic_vector(3 downto 0) := \"11--\"; begin
        process (all) begin
          o <= x\"0000\";
          first : case? std_logic_vector(i(3 downto 0)) is -- A comment
            when \"0--1\" | \"10-1\" => o(0) <= '1' when i(4) = '1' else '0';
            when top_two =>
              case i(5) is when '1' => o(1) <= '1'; when others => o(2) <= '1'; end case;
            when \"0000\" =>
            when others => case? i(7) is when '-' => o(3) <= '1'; end case?;
          end case? first;
          case?i(7 downto 6) is when\"1-\"=>o(4) <= '1'; when \"0-\" => o(5) <= '1'; end case?;
        end process;";
    let spelt_out = "begin process (all) begin
          o <= x\"0000\";
          if i(0) = '1' and i(3 downto 2) /= 3 then o(0) <= i(4);
          elsif i(3 downto 2) = 3 then o(1) <= i(5); o(2) <= not i(5);
          elsif i(3 downto 0) /= 0 then o(3) <= '1';
          end if;
          o(4) <= i(7); o(5) <= not i(7);
        end process;";
    assert_read_as(&top(matching), &top(spelt_out));
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn matching_operators_are_read_as_simulated() {
    assert_body_read_as_simulated(
        "signal v : std_logic_vector(3 downto 0); begin v <= std_logic_vector(i(3 downto 0));
         o <= x\"00\" & (i(0) ?= '-') & (i(1) ?/= i(2)) & (i(3 downto 0) ?= \"1--0\")
              & (i(3 downto 0) ?/= \"-1\") & (signed(i(2 downto 0)) ?= \"1-\") & (v ?= \"-01-\")
              & (v ?/= \"1---\") & (i(1 downto 0) ?= i(7 downto 5));",
    );
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn each_pass_of_a_generate_starts_as_simulated() {
    assert_body_read_as_simulated(
        "type side is (none, north, east, south, west); begin
         outer : for s in west downto north generate
           inner : for k in 1 downto 0 generate
             constant lane : natural := 2 * (side'pos(s) - 1) + k;
             signal n : integer range lane mod 3 to 3;
           begin
             n <= 3 when rising_edge(clk) and i(lane) = '1';
             o(2 * lane + 1 downto 2 * lane) <= to_unsigned(n, 2);
           end generate;
         end generate;",
    );
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn the_output_of_an_instance_starts_with_the_leftmost_value_of_its_own_type() {
    let inner = format!(
        "{IEEE} entity inner is port (clk, a : in std_logic; n : out integer range 6 downto 1); end;
         architecture rtl of inner is begin n <= 1 when rising_edge(clk) and a = '1'; end;"
    );
    let body = "signal n : integer range 6 downto 1 := 3; begin
                u : entity work.inner port map (clk, i(0), n); o <= to_unsigned(n, 16);";
    assert_read_as_simulated(&(inner + &top(body)));
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn a_variable_keeps_its_bounds_whatever_those_of_its_initial_value() {
    assert_body_read_as_simulated(
        "subtype upward is unsigned(0 to 7);
         function first(word : unsigned) return unsigned is
           variable up, kept : upward := word;
         begin up(0 to 3) := kept(4 to 7); return up(1 to 4); end;
         procedure unused (variable n : in natural := natural'low) is
           variable text : std.textio.line; variable same : std.textio.line := text;
         begin end;
         signal r : unsigned(3 downto 0) := x\"0\";
         begin
         process (clk) variable v : unsigned(1 to 4) := to_unsigned(9, 4); begin
           if rising_edge(clk) then r <= v; v(2) := i(0); v(1 + to_integer(i(2 downto 1))) := i(3); end if;
         end process;
         o <= x\"00\" & r & first(i);",
    );
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn a_function_sees_the_bounds_that_an_operator_gives_its_result() {
    assert_body_read_as_simulated(
        "signal a, b : std_logic_vector(3 downto 0); constant mask : std_logic_vector(3 downto 0) := x\"6\";
         function lowest(v : std_logic_vector) return unsigned is
         begin return unsigned'(v(v'low) & v(v'low + 1)); end;
         begin a <= std_logic_vector(i(3 downto 0)); b <= std_logic_vector(i(7 downto 4));
         o <= lowest(a and b) & lowest(not a) & lowest(a xor not mask) & lowest(a nor i(7))
              & lowest(i(0) and b) & lowest(a sll 1) & lowest(b ror 1) & lowest(a);",
    );
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn bounds_are_repaired_through_a_conversion_and_beside_an_overload() {
    assert_body_read_as_simulated(
        "signal a, b : std_logic_vector(3 downto 0);
         function \"and\"(l : std_logic_vector(3 downto 0); r : boolean) return std_logic_vector is
         begin if r then return l; else return x\"0\"; end if; end;
         function lowest(v : unsigned) return unsigned is
         begin return unsigned'(v(v'low) & v(v'low + 1)); end;
         begin a <= std_logic_vector(i(3 downto 0)); b <= std_logic_vector(i(7 downto 4));
         o <= x\"00\" & lowest(unsigned(a and b)) & lowest(unsigned(not a))
              & lowest(unsigned(to_x01(a))) & lowest(unsigned(a and i(7) = '1'));",
    );
}
