//! Each profile finds a fault, raises no alarm once that is repaired, and lets legal neighbours be awkward.

use crate::support::Desk;
use itertools::Itertools;

/// How a multiplexer for two masters passes one protocol on. `@` is the prefix of the master in question.
struct Protocol {
    name: &'static str,
    /// Each signal with its width, and with what is driven for it. `passes` says that the master owns the bus.
    to_the_slave: &'static [(&'static str, usize, &'static str)],
    to_a_master: &'static [(&'static str, &'static str)],
    asks: &'static str,
    /// When the register `sent` is set, and when the turn ends.
    sends: &'static str,
    ends: &'static str,
}

const PROTOCOLS: [Protocol; 9] = [
    Protocol {
        name: "stream",
        to_the_slave: &[("valid", 1, "@valid"), ("last", 1, "@last")],
        to_a_master: &[("ready", "passes & m_ready")],
        asks: "@valid",
        sends: "0",
        ends: "m_valid & m_ready & m_last",
    },
    Protocol {
        name: "axi-stream",
        to_the_slave: &[("tvalid", 1, "@tvalid"), ("tlast", 1, "@tlast"), ("tdata", 8, "@tdata")],
        to_a_master: &[("tready", "passes & m_tready")],
        asks: "@tvalid",
        sends: "0",
        ends: "m_tvalid & m_tready & m_tlast",
    },
    Protocol {
        name: "wishbone",
        to_the_slave: &[("cyc", 1, "@cyc"), ("stb", 1, "@stb")],
        to_a_master: &[("ack", "passes & m_ack")],
        asks: "@cyc",
        sends: "0",
        ends: "!m_cyc",
    },
    Protocol {
        name: "apb",
        to_the_slave: &[("psel", 1, "@psel"), ("penable", 1, "sent")],
        to_a_master: &[("pready", "passes & sent & m_pready")],
        asks: "@psel",
        sends: "1",
        ends: "sent & m_pready",
    },
    Protocol {
        name: "avalon",
        to_the_slave: &[("read", 1, "@read"), ("write", 1, "@write")],
        to_a_master: &[("waitrequest", "!passes | m_waitrequest")],
        asks: "@read | @write",
        sends: "0",
        ends: "!m_waitrequest",
    },
    Protocol {
        name: "obi",
        to_the_slave: &[("req", 1, "@req & !sent")],
        to_a_master: &[("gnt", "passes & !sent & m_gnt"), ("rvalid", "passes & m_rvalid")],
        asks: "@req",
        sends: "m_gnt",
        ends: "m_rvalid",
    },
    Protocol {
        name: "axi-lite",
        to_the_slave: &[("arvalid", 1, "@arvalid & !sent"), ("rready", 1, "@rready")],
        to_a_master: &[("arready", "passes & !sent & m_arready"), ("rvalid", "passes & m_rvalid")],
        asks: "@arvalid",
        sends: "m_arready",
        ends: "m_rvalid & m_rready",
    },
    Protocol {
        name: "axi",
        to_the_slave: &[
            ("arvalid", 1, "@arvalid & !sent"),
            ("arlen", 8, "@arlen"),
            ("rready", 1, "@rready"),
        ],
        to_a_master: &[
            ("arready", "passes & !sent & m_arready"),
            ("rvalid", "passes & m_rvalid"),
            ("rlast", "m_rlast"),
        ],
        asks: "@arvalid",
        sends: "m_arready",
        ends: "m_rvalid & m_rready & m_rlast",
    },
    Protocol {
        name: "tilelink-ul",
        to_the_slave: &[
            ("a_valid", 1, "@a_valid & !sent"),
            ("a_opcode", 3, "@a_opcode"),
            ("d_ready", 1, "@d_ready & sent"),
        ],
        to_a_master: &[
            ("a_ready", "passes & !sent & m_a_ready"),
            ("d_valid", "passes & sent & m_d_valid"),
        ],
        asks: "@a_valid",
        sends: "m_a_valid & m_a_ready",
        ends: "m_d_valid & m_d_ready | !sent & !m_a_valid",
    },
];

/// With FIXED = 0 the first master always goes first.
const PICKER: &str = "
  reg busy, owner, sent;
  always @(posedge clk)
    if (rst) {busy, owner, sent} <= 0;
    else if (busy) {busy, sent} <= ends ? 2'b00 : {1'b1, sent | sends};
    else if (want != 0) {busy, owner} <= {1'b1, FIXED ? want[!owner] ^ owner : !want[0]};
endmodule
";

/// An AHB master cannot be kept from giving its address, so this one has a register for each.
const AHB: &str = "module mux #(parameter FIXED = 1) (
    input clk, rst, input [1:0] s0_htrans, s1_htrans, output s0_hready, s1_hready);
  reg [1:0] open;
  wire [1:0] want = open, ready = ~open | {busy & owner, busy & !owner};
  wire sends = 0, ends = 1;
  assign {s1_hready, s0_hready} = ready;
  always @(posedge clk) open <= rst ? 0 : ~ready | {s1_htrans[1], s0_htrans[1]};";

fn multiplexer(protocol: &Protocol) -> String {
    let of = |text: &str, master: usize| {
        text.replace('@', &format!("s{master}_"))
            .replace("passes", &format!("(busy && owner == {master})"))
    };
    let (mut ports, mut lines) = (Vec::new(), Vec::new());
    for (name, width, value) in protocol.to_the_slave {
        ports.push(
            format!("input [{0}:0] s0_{name}, s1_{name}, output [{0}:0] m_{name}", width - 1)
                .replace("[0:0]", ""),
        );
        lines.push(format!(
            "assign m_{name} = !busy ? 0 : owner ? {} : {};",
            of(value, 1),
            of(value, 0)
        ));
    }
    for (name, value) in protocol.to_a_master {
        ports.push(format!("output s0_{name}, s1_{name}, input m_{name}"));
        lines.push(format!("assign s0_{name} = {}, s1_{name} = {};", of(value, 0), of(value, 1)));
    }
    let Protocol { asks, sends, ends, .. } = protocol;
    lines.push(format!("wire [1:0] want = {{{}, {}}};", of(asks, 1), of(asks, 0)));
    lines.push(format!("wire sends = {sends}, ends = {ends};"));
    format!(
        "module mux #(parameter FIXED = 1) (input clk, rst, {});\n{}",
        ports.join(", "),
        lines.join("\n")
    )
}

/// `head` goes up to the picker, whose registers have to be declared before it reads them.
fn whole(head: &str) -> String {
    let (declaration, rest) = PICKER.trim_start().split_once('\n').unwrap();
    head.replacen(");\n", &format!(");\n{declaration}\n"), 1) + rest
}

#[test]
#[ignore = "needs Yosys"]
fn every_profile_finds_a_fault_and_passes_its_repair() {
    let designs = PROTOCOLS
        .iter()
        .map(|own| (own.name, multiplexer(own)))
        .chain([("ahb-lite", AHB.to_owned())])
        .collect_vec();
    let built_in = roundsym::protocols().into_iter().map(|own| own.0.to_string());
    assert_eq!(
        designs.iter().map(|own| own.0).sorted().collect_vec(),
        built_in.sorted().collect_vec()
    );
    for (name, head) in designs {
        eprintln!("{name}");
        let (desk, check) =
            (Desk::with("mux.v", whole(&head)), "check mux.v --protocol auto --max-wait finite");
        desk.run(&format!("{check} -P FIXED=0")).exits(1).says(&format!("rules of {name}."));
        desk.run(&format!("{check} -P FIXED=1")).exits(0).says(&format!("rules of {name}."));
    }
}

/// Wires from one master to one slave. `down` goes from the master, and `up` to it.
fn wires(down: &str, up: &str) -> String {
    let pairs = |names: &str, from: &str, to: &str| {
        let pair = |name: &str| {
            let width = if name.ends_with("id") && !name.ends_with("valid") { "[1:0]" } else { "" };
            (
                format!("input {width} {from}_{name}, output {width} {to}_{name}"),
                format!("assign {to}_{name} = {from}_{name};"),
            )
        };
        names.split(' ').map(pair).collect_vec()
    };
    let (ports, lines): (Vec<_>, Vec<_>) =
        [pairs(down, "s", "m"), pairs(up, "m", "s")].concat().into_iter().unzip();
    format!(
        "module wires({}, output low);\nassign low = 0;\n{}\nendmodule\n",
        ports.join(", "),
        lines.join("\n")
    )
}

#[test]
#[ignore = "needs Yosys"]
fn neighbours_may_do_all_that_is_legal_and_no_more() {
    let axi = (
        "awvalid wvalid wlast bready arvalid arid rready",
        "awready wready bvalid arready rvalid rlast rid",
    );
    let read = |id: usize| format!("m_arvalid & m_arready & m_arid == {id}");
    let never = "m_awvalid & !m_awvalid";
    let overtaking = format!(
        "past(past({0} & !pending(m_arvalid, {never})) & {1} & !m_rvalid) & m_rvalid",
        read(0),
        read(1)
    );
    let cases = [
        (
            axi,
            format!(
                "past(m_wvalid & m_wready & m_wlast) & !m_awvalid & !pending(m_awvalid, {never})"
            ),
            true,
        ),
        (axi, format!("{overtaking} & m_rid == 1"), true),
        (axi, format!("{overtaking} & m_rid == 2"), false),
        (axi, "past(m_arvalid & !m_arready) & !m_arvalid".to_owned(), false),
        (
            ("req", "gnt rvalid"),
            "past(m_req & m_gnt & !pending(m_req, low)) & m_rvalid".to_owned(),
            true,
        ),
        (("req", "gnt rvalid"), "m_rvalid & !pending(m_req, low)".to_owned(), false),
        (("cyc stb", "ack"), "m_ack & !pending(m_stb, low)".to_owned(), true),
        (("cyc stb", "ack"), "m_ack & !m_stb".to_owned(), false),
        (
            ("a_valid a_opcode d_ready", "a_ready d_valid"),
            "past(m_a_valid & !m_a_ready) & !m_a_valid".to_owned(),
            true,
        ),
        (("psel penable", "pready"), "m_psel & m_penable & !past(m_psel)".to_owned(), false),
    ];
    for ((down, up), event, is_legal) in cases {
        let desk = Desk::with("wires.v", wires(down, up));
        let ran = desk.run(&format!("fair wires.v --protocol auto --client event '{event}' low --client other '!low' '!low' --port event --max-wait 0"));
        assert_eq!(ran.code == Some(1), is_legal, "{event}\n{ran:?}");
        assert!(is_legal || ran.code == Some(0) || ran.stderr.contains("ask"), "{event}\n{ran:?}");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn a_sink_may_wait_for_valid() {
    let design = "module shy #(parameter WAITS = 1) (input clk, rst, s_valid, m_ready, output s_ready, m_valid);
      reg saw;
      always @(posedge clk) saw <= !rst && (saw ? !(m_valid && m_ready) : m_ready || !WAITS);
      assign m_valid = s_valid && saw, s_ready = m_ready && saw;
    endmodule";
    let (desk, fair) = (
        Desk::with("shy.v", design),
        "fair shy.v --protocol auto --client s s_valid 's_valid & s_ready' --max-wait finite",
    );
    desk.run(fair).exits(1);
    desk.run(&format!("{fair} -P WAITS=0")).exits(0);
}

#[test]
#[ignore = "needs Yosys"]
fn a_printed_profile_can_be_edited_into_a_house_bus() {
    let desk = Desk::with("mux.v", whole(&multiplexer(&PROTOCOLS[0])).replace("valid", "offer"));
    let profile = desk.run("protocol stream").exits(0).stdout.replace("valid|vld", "valid|offer");
    desk.write("house.txt", &profile);
    let check = "check mux.v --protocol house.txt:s0 --protocol house.txt:s1 --protocol house.txt:m --max-wait finite";
    desk.run(check).exits(0);
    desk.write("house.txt", profile.replace("  while waited", "  while wanted"));
    desk.run(check).refuses("house.txt:");
}
