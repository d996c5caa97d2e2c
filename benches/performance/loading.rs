//! Reading a large hierarchy of Verilog. Ten times the design should cost ten times as much.

use crate::harness::Harness;
use crate::measure;
use serde_json::Value;

const LIMIT: f64 = 300.0;
const LATCHES_IN_AN_INSTANCE: usize = 100;

const METHOD: &str = "`info` on a chain of instances with 100 latches each, all of which the output \
    depends on. Time and peak memory include Yosys.";

fn chain(instances: usize) -> String {
    let high = LATCHES_IN_AN_INSTANCE - 1;
    format!(
        "module stage #(parameter SEED = 0) (input clk, rst, en, input [{high}:0] d, output reg [{high}:0] q);
           always @(posedge clk) if (rst) q <= SEED; else if (en) q <= d ^ (q >> 1);
         endmodule
         module chain (input clk, rst, en, input [{high}:0] d, output [{high}:0] q);
           for (genvar i = 0; i < {instances}; i++) begin : link
             wire [{high}:0] from, to;
             if (i == 0) assign from = d; else assign from = link[i - 1].to;
             stage #(i) s (clk, rst, en, from, to);
           end
           assign q = link[{instances} - 1].to;
         endmodule\n"
    )
}

pub fn run(harness: &mut Harness) {
    harness.table("Loading a hierarchy", METHOD, &["Instances", "Latches", "Time and memory"]);
    for instances in [100, 1000] {
        if !harness.wants("loading", &instances.to_string()) {
            continue;
        }
        let file = harness.file(&format!("chain-{instances}.sv"), chain(instances));
        let command = [env!("CARGO_BIN_EXE_roundsym"), "info", &file, "--json"].map(str::to_owned);
        let cost = measure::median(harness.folder(), &command, LIMIT);
        let report = cost.output.as_deref().and_then(|output| serde_json::from_str(output).ok());
        let (report, latches): (Value, _) =
            (report.unwrap_or_default(), instances * LATCHES_IN_AN_INSTANCE);
        let outcome = match report["error"].is_null() && cost.output.is_some() {
            true => {
                assert_eq!(report["latches"].as_array().map(Vec::len), Some(latches), "{file}");
                cost.to_string()
            }
            false => "not read; it needs a Yosys with `read_slang`".to_owned(),
        };
        harness.row(&[instances.to_string(), latches.to_string(), outcome]);
    }
}
