use super::{alone, assert_refused, bits, members, outline, probing, read};
use crate::design::testing::{latches, run};

const LANES: &str = "\
library ieee; use ieee.std_logic_1164.all;
package parts is
  type beat is record valid : std_logic; tag : std_logic_vector(0 to 1); end record;
end;
library ieee; use ieee.std_logic_1164.all, work.parts.all;
entity Stage is
  generic (Lane : natural);
  port (Clk : in std_logic; Mode : in integer range 0 to 2; Offer : in beat; Taken : out std_logic);
end;
architecture rtl of stage is
  type phase is (Idle, Busy, Done);
  signal state : phase := phase'val(lane);
  signal unused : std_logic;
begin
  unused <= offer.tag(1);
  taken <= '1' when state = busy else '0';
  state <= busy when rising_edge(clk) and offer.valid = '1' and mode /= 2;
end;
library ieee; use ieee.std_logic_1164.all, work.parts.all;
entity top is port (clk, a, b : in std_logic; y : out std_logic_vector(1 downto 0)); end;
architecture rtl of top is
  type beats is array (0 to 1) of beat;
  signal offers : beats;
begin
  offers <= ((a, b & '0'), (b, \"00\"));
  lane : for i in y'range generate
    u : entity work.stage generic map (i) port map (clk, i, offers(i), y(i));
  end generate;
end;";

#[test]
#[ignore = "needs GHDL and Yosys"]
fn the_tree_has_entities_generics_and_places() {
    let design = read("top.vhd", LANES);
    let wanted = [": top() 20", "lane[1].u: Stage(Lane=1) 27", "lane[0].u: Stage(Lane=0) 27"];
    assert_eq!(outline(&design.tree().unwrap()), wanted);
    assert_eq!(design.indices("LANE"), [0, 1]);
    assert_refused(design.instance("lane[0].v"), "did you mean `lane[0].u`");
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn a_path_selects_the_bits_that_it_does_in_a_simulator() {
    let design = read("top.vhd", LANES);
    let paths = ["Offers[0].Valid", "offers[0].tag", "lane[1].u.offer.valid", "lane[0].u.state"];
    let steps = run(&probing(&design, &paths).unwrap(), &["b", "a", ""]);
    assert_eq!(steps, ["01001100", "01100000", "11000010"]);
    assert_eq!(bits(&design, "offers[1].tag"), "offers[1].tag[1] offers[1].tag[0]");
    assert_eq!(design.indices("lane[0].u.offer.tag"), [1, 0]);
    assert_eq!(members(&design, "lane[0].u.state"), "idle=0 busy=1 done=2");
    assert_refused(probing(&design, &["lane[0].u.unused"]), "was optimised away");
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn an_instance_has_its_own_names_constants_and_ranges() {
    let design = read("top.vhd", LANES);
    let extract = alone(&design, "Lane[0].U").unwrap();
    assert_eq!(latches(&extract), "state[0] state[1]");
    assert_eq!(extract.rtl.as_ref().unwrap().clocks, ["Clk"]);
    let steps = ["Offer.valid Mode[1]", "Offer.valid", "", "Mode[0] Mode[1]"];
    assert_eq!(run(&extract, &steps), ["0", "0", "1", "-"]);
    let constants = [("Mode[0]", false), ("Mode[1]", false), ("Offer.tag[1]", false)];
    assert_eq!(extract.constants, constants.map(|(name, value)| (name.to_owned(), value)));
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn a_descending_generate_gives_each_pass_its_own_initial_values() {
    for range in ["1 downto 0", "down", "y'range"] {
        let text = format!(
            "entity top is port (clk : in bit; y : out bit_vector(1 downto 0)); end;
             architecture rtl of top is subtype down is integer range 1 downto 0; begin
               lane : for i in {range} generate signal count : integer range i to 3; begin
                 count <= 3 when clk'event and clk = '1';
                 y(i) <= '1' when count = 1 else '0';
               end generate;
             end;"
        );
        let extract = probing(&read("top.vhd", &text), &["lane[1].count"]).unwrap();
        assert_eq!(run(&extract, &["", ""]), ["0110", "0011"], "{range}");
    }
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn an_instance_is_fine_in_a_top_that_is_refused() {
    for (mode, statement, cause) in [
        ("out", "y <= a when rising_edge(b);", "two clocks: `"),
        ("inout", "y <= a when b = '1' else 'Z';", "inout"),
    ] {
        let text = format!(
            "library ieee; use ieee.std_logic_1164.all;
             entity leaf is port (clk, d : in std_logic; q : out std_logic); end;
             architecture rtl of leaf is begin q <= d when rising_edge(clk); end;
             library ieee; use ieee.std_logic_1164.all;
             entity top is port (clk, a, b : in std_logic; q : out std_logic; y : {mode} std_logic); end;
             architecture rtl of top is begin u : entity work.leaf port map (clk, a, q); {statement} end;"
        );
        let design = read("top.vhd", &text);
        assert_refused(probing(&design, &[]), cause);
        assert_eq!(run(&alone(&design, "u").unwrap(), &["d", ""]), ["0", "1"]);
    }
}
