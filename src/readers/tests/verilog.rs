use super::{alone, assert_refused, bits, members, outline, probing, read};
use crate::budget::Budget;
use crate::design::testing::{latches, run};
use crate::design::{Design, Wanted};

/// `None` under a Yosys that has only the old reader, which has to say so.
fn with_hierarchy(text: &str) -> Option<Design> {
    let small = read("small.v", "module small_one(input a, output y); assign y = a; endmodule");
    if probing(&small, &["a"]).unwrap().rtl.as_ref().unwrap().reader.contains("read_slang") {
        return Some(read("top.sv", text));
    }
    assert_refused(small.has_hierarchy(), "need a Yosys with `read_slang`");
    assert_refused(small.tree(), "need a Yosys with `read_slang`");
    assert_refused(small.instance("u"), "need a Yosys with `read_slang`");
    None
}

const LANES: &str = "\
module stage #(parameter N = 1, parameter type T = logic, localparam L = N)
    (input clk, en, input [N-1:0] d, output logic [N-1:0] q);
  always_ff @(posedge clk) if (en) q <= d;
endmodule
module pair #(parameter N = 1) (input clk, en, input [N-1:0] d, output [N-1:0] q);
  if (N == 1) begin : narrow
    stage s (.*);
  end else begin : wide
    stage #(N) s (.*);
  end
endmodule
module top (input clk, a, b, output y);
  for (genvar i = 2; i > 0; i--) begin : lane
    wire [i-1:0] seen;
    pair #(.N(i)) p (.clk, .en(i == 1 ? a | 1'b1 : b), .d({i{a}}), .q(seen));
  end
  stage row [3:2] (.clk, .en(2'b10), .d({a, b}), .q());
  assign y = lane[1].seen;
endmodule";

#[test]
#[ignore = "needs Yosys"]
fn the_tree_has_modules_parameters_and_places() {
    let Some(design) = with_hierarchy(LANES) else { return };
    let wanted = [
        ": top() 12",
        "lane[2].p: pair(N=2) 15",
        "lane[2].p.wide.s: stage(N=2 T=logic) 9",
        "lane[1].p: pair(N=1) 15",
        "lane[1].p.narrow.s: stage(N=1 T=logic) 7",
        "row[2]: stage(N=1 T=logic) 17",
        "row[3]: stage(N=1 T=logic) 17",
    ];
    assert_eq!(outline(&design.tree().unwrap()), wanted);
    let pair = design.instance("lane[2].p").unwrap();
    assert_eq!(outline(&pair.tree().unwrap()), [": pair(N=2) 15", "wide.s: stage(N=2 T=logic) 9"]);
    assert_eq!((design.indices("lane"), design.indices("row")), (vec![1, 2], vec![2, 3]));
    assert_refused(design.instance("lane[1].q"), "did you mean `lane[1].p`");
}

#[test]
#[ignore = "needs Yosys"]
fn an_instance_has_its_own_names_parameters_and_constants() {
    let Some(design) = with_hierarchy(LANES) else { return };
    let pair = design.instance("lane[2].p").unwrap();
    let extract = probing(&pair, &["wide.s.d[1]"]).unwrap();
    assert_eq!(latches(&extract), "wide.s.q[0] wide.s.q[1]");
    assert_eq!(run(&extract, &["en d[1]", "d[0]", ""]), ["001", "010", "010"]);
    assert!(pair.bus("a").is_none() && pair.wire_names().all(|name| pair.bus(name).is_some()));
    let rtl = extract.rtl.as_ref().unwrap();
    assert_eq!((&*rtl.top, &rtl.parameters[..]), ("pair", &[("N".to_owned(), "2".to_owned())][..]));
    let constants = |path| alone(&design, path).unwrap().constants.clone();
    assert_eq!(constants("lane[2].p"), []);
    assert_eq!(constants("lane[1].p.narrow.s"), [("en".to_owned(), true)]);
    assert_eq!(constants("row[2]"), [("en".to_owned(), false)]);
}

#[test]
#[ignore = "needs Yosys"]
fn a_path_selects_the_bits_that_it_does_in_a_simulator() {
    let text = "
        typedef enum logic signed [1:0] {LESS = -1, SAME, MORE} order_t;
        typedef struct packed { logic valid; order_t order; logic [0:1] tag; } beat_t;
        module top (input clk, a, b, output y);
          beat_t queue [0:1];
          union packed { logic [1:0] raw; order_t order; } both;
          (* ram_block *) logic [1:0] up [1:2];
          (* ram_block *) logic [1:0] down [2:1];
          logic nobody;
          always_comb begin
            queue[0] = '0; queue[1] = '0;
            queue[0].valid = a;
            queue[1].tag[0] = b;
          end
          always_ff @(posedge clk) begin up[a + 1] <= {b, 1'b0}; down[a + 1] <= {b, 1'b0}; end
          assign both.raw = {a, b}, y = a;
        endmodule";
    let Some(design) = with_hierarchy(text) else { return };
    let paths = ["queue[0].valid", "queue[1].valid", "queue[1].tag", "both.order[1]"];
    assert_eq!(run(&probing(&design, &paths).unwrap(), &["a", "b"]), ["110001", "000010"]);
    for memory in ["up", "down"] {
        let words = probing(&design, &[&format!("{memory}[1][1]"), &format!("{memory}[2][1]")]);
        assert_eq!(run(&words.unwrap(), &["b", "a b", ""]), ["000", "110", "011"], "{memory}");
    }
    assert_eq!(bits(&design, "queue[1].tag"), "queue[1].tag[1] queue[1].tag[0]");
    assert!(bits(&design, "queue").starts_with("queue[0].tag[1] "));
    assert_eq!((design.indices("queue"), design.indices("queue[0].tag")), (vec![0, 1], vec![1, 0]));
    assert_eq!(members(&design, "queue[0].order"), "LESS=3 SAME=0 MORE=1");
    assert_eq!(members(&design, "queue[0].order[0]"), "");
    for wrong in ["queue[2]", "queue.valid", "queue[0].ready", "a[0]", "Queue", "queue[", ""] {
        assert!(design.bus(wrong).is_none(), "{wrong}");
    }
    assert_refused(probing(&design, &["nobody"]), "nothing drives it");
}

#[test]
#[ignore = "needs Yosys"]
fn an_instance_is_fine_in_a_top_that_is_refused() {
    let leaf =
        "module leaf (input clk, d, output logic q); always_ff @(posedge clk) q <= d; endmodule";
    for (rest, cause) in [
        ("output logic y); always_ff @(posedge b) y <= q;", "two clocks"),
        ("inout y); assign y = b ? q : 1'bz;", "inout"),
        ("output logic y); always_latch if (b) y = q;", "latch"),
    ] {
        let text = format!(
            "{leaf} module top (input clk, a, b, output q, {rest} leaf u (clk, a, q); endmodule"
        );
        let Some(design) = with_hierarchy(&text) else { return };
        assert_refused(probing(&design, &[]), cause);
        assert_eq!(run(&alone(&design, "u").unwrap(), &["d", ""]), ["0", "1"]);
    }
}

#[test]
#[ignore = "needs Yosys"]
fn only_the_assumptions_inside_an_instance_apply_to_it() {
    let text = "
        module leaf #(parameter PICKY = 0) (input p, q, output y);
          assign y = p;
          if (PICKY) always_comb assume (!(p && q));
        endmodule
        module top (input a, b, output y, z);
          leaf #(1) picky (a, b, y);
          leaf easy (a, b, z);
          always_comb assume (easy.p || picky.q);
          always_comb named: assume (picky.p);
        endmodule";
    let Some(design) = with_hierarchy(text) else { return };
    assert_eq!(run(&probing(&design, &[]).unwrap(), &["", "a", "a b"]), ["-", "11", "-"]);
    assert_eq!(run(&alone(&design, "picky").unwrap(), &["", "p", "p q"]), ["0", "1", "-"]);
    assert_eq!(run(&alone(&design, "easy").unwrap(), &["", "p", "p q"]), ["0", "1", "1"]);
}

#[test]
#[ignore = "needs Yosys"]
fn a_hierarchical_name_is_followed_in_the_whole_and_refused_in_the_part() {
    let text = "
        module nosy (input p, output y); assign y = p ^ top.b; endmodule
        module plain (input p, output y); wire inner = !p; assign y = inner; endmodule
        module top (input a, b, output y, z); nosy n (a, y); plain u (a, ); assign z = u.inner; endmodule";
    let Some(design) = with_hierarchy(text) else { return };
    assert_eq!(run(&probing(&design, &[]).unwrap(), &["a", "a b", ""]), ["10", "00", "01"]);
    assert_refused(alone(&design, "n"), "depends on `b` through a hierarchical name");
    assert_eq!(run(&alone(&design, "u").unwrap(), &["p", ""]), ["0", "1"]);
}

#[test]
#[ignore = "needs Yosys"]
fn the_signals_of_a_modport_are_the_ports_of_an_instance() {
    let text = "
        interface link; logic valid, ready; modport sink (input valid, output ready); endinterface
        module taker (input clk, link.sink in); always_ff @(posedge clk) in.ready <= in.valid; endmodule
        module vague (link in); assign in.ready = in.valid; endmodule
        module top (input clk, a, b, output y);
          link links [2:1] ();
          assign links[1].valid = a, links[2].valid = b, y = links[1].ready;
          taker t (clk, links[1]);
          vague v (links[2]);
        endmodule";
    let Some(design) = with_hierarchy(text) else { return };
    let probed = probing(&design, &["t.in.valid", "v.in.ready", "links[2].valid"]).unwrap();
    assert_eq!(run(&probed, &["a", "b"]), ["0100", "1011"]);
    let taker = alone(&design, "t").unwrap();
    assert_eq!(latches(&taker), "in.ready");
    assert_eq!(run(&taker, &["in.valid", ""]), ["0", "1"]);
    assert!(taker.rtl.as_ref().unwrap().unspellable.is_some());
    assert_refused(alone(&design, "v"), "give its interface a modport");
}

#[test]
#[ignore = "needs Yosys"]
fn a_type_that_crashes_the_syntax_tree_does_not_cost_the_design() {
    let text = "
        module top (input a, output y);
          struct packed { enum logic {OFF, ON} state; logic copy; } both;
          assign both = {a, !a}, y = both.copy;
        endmodule";
    let Some(design) = with_hierarchy(text) else { return };
    assert_eq!(run(&probing(&design, &["a"]).unwrap(), &["a", ""]), ["01", "10"]);
    assert_refused(probing(&design, &["both"]), "has a type that roundsym cannot tell");
    assert_refused(design.tree(), "give that a `typedef`");
}

#[test]
#[ignore = "needs Yosys"]
fn a_shared_loop_variable_is_left_out_of_every_register() {
    let text = "
        module top (input clk, input [1:0] a, output reg [1:0] y);
          integer i;
          reg [1:0] spare;
          always @(posedge clk) for (i = 0; i < 2; i = i + 1) y[i] <= a[i];
          always @(posedge clk) for (i = 0; i < 2; i = i + 1) spare[i] <= !a[i];
        endmodule";
    let wanted = Wanted { bits: Vec::new(), every_register: true, is_passive: false };
    let extract = read("top.v", text).extract(&wanted, &Budget::default()).unwrap();
    assert_eq!(latches(&extract), "spare[0] spare[1] y[0] y[1]");
}
