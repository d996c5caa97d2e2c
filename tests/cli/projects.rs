//! Project files, their reports, and runs through a launcher.

use crate::readers::slang;
use crate::support::{Desk, ROOT};

const PROJECT: &str = r#"version = 1

[defaults]
design = "models/arbiters/rotating-priority.rsm"

[[check]]
name = "waits <b>briefly</b>"
command = "fair"
max-wait = 2

[[check]]
name = "biased"
command = "sym"
design = "models/arbiters/fixed-priority.rsm"
k = 1
expect = "fails"
"#;

fn project(text: &str) -> Desk {
    Desk::with("roundsym.toml", text)
}

#[test]
fn a_project_passes_only_if_each_run_is_as_expected() {
    project(PROJECT).run("test").exits(0).says("2 runs: 2 as expected.");
    let tight = project(&PROJECT.replace("max-wait = 2", "max-wait = \"3 - 2\""));
    tight.run("test").exits(1).says("FAILED").says("--max-wait=1");
    tight.run("test --filter biased").exits(0).says("1 run");
    tight.run("test --filter absent").refuses("absent");
    project(&PROJECT.replace("k = 1", "k = 1\nassume = \"<count(r) <= 1>*\"")).run("test").exits(1);
}

#[test]
fn a_mistake_is_an_error_with_its_line() {
    for (old, new, message) in [
        (
            "max-wait",
            "max-wiat",
            "roundsym.toml:9:1: `max-wiat` is no key of `fair`; did you mean `max-wait`?",
        ),
        ("max-wait = 2", "max-wait = \"N\"", "roundsym.toml:9:1: `max-wait` uses `N`"),
        ("max-wait = 2", "", "could not fail"),
        ("version = 1", "version = 2", "roundsym.toml:1:11:"),
        ("k = 1", "k = 0", "roundsym.toml:15:1:"),
        ("\"fails\"", "\"fail\"", "roundsym.toml:16:1:"),
        ("fixed-priority", "absent", "roundsym.toml:14:1: there is no file"),
        ("[defaults]", "[defaults", "roundsym.toml:3:"),
    ] {
        project(&PROJECT.replace(old, new)).run("test").refuses(message);
    }
}

#[test]
fn names_stay_text_in_the_reports() {
    let desk = project(&PROJECT.replace("max-wait = 2", "max-wait = 1"));
    desk.run("test --junit a.xml --html a.html").exits(1);
    for report in [desk.read("a.xml"), desk.read("a.html")] {
        assert!(
            report.contains("waits &lt;b&gt;briefly") && !report.contains("<b>briefly"),
            "{report}"
        );
    }
    assert!(desk.read("a.xml").contains("failures=\"1\""));
}

#[test]
fn the_published_schema_is_that_of_the_types() {
    let published = std::fs::read_to_string(format!("{ROOT}/docs/report.schema.json")).unwrap();
    assert!(
        Desk::new().run("schema").stdout == published,
        "run `roundsym schema > docs/report.schema.json`"
    );
}

#[cfg(unix)]
#[test]
fn a_job_that_is_killed_is_tried_again_and_never_passes() {
    let desk = project(PROJECT);
    desk.script("flaky", "[ -e tried ] && exec \"$@\"; touch tried; kill -9 $$");
    desk.run("test --jobs 1 --launcher ./flaky").exits(0).says("2 as expected");
    desk.script("hopeless", "kill -9 $$");
    desk.run("test --launcher ./hopeless").exits(3).says("2 UNKNOWN");
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_the_jobs_and_keeps_what_is_finished() {
    let desk = project(PROJECT);
    desk.script("slow", "[ -e first ] || { touch first; exec \"$@\"; }\ntrap 'touch ended; exit' TERM\nkill -INT $PPID\nwhile :; do sleep 0.1; done");
    let ran = desk.run("test --jobs 1 --launcher ./slow --junit a.xml");
    assert_eq!(ran.says("1 as expected, 1 UNKNOWN").code, None);
    assert!(desk.path("ended").exists() && desk.read("a.xml").contains("briefly"));
}

#[test]
#[ignore = "needs a Slurm that is running"]
fn slurm_runs_the_checks_and_a_cancelled_job_is_tried_again() {
    let desk = project(PROJECT);
    desk.script("doomed", "[ -e cancelled ] && exec \"$@\"; echo $SLURM_JOB_ID >cancelled; scancel $SLURM_JOB_ID; sleep 60");
    desk.run("test --launcher srun").exits(0).says("2 as expected");
    desk.run("test --jobs 1 --launcher 'srun ./doomed'").exits(0).says("2 as expected");
    assert!(desk.read("cancelled").trim().parse::<u32>().is_ok());
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_saves_a_scan_whose_checks_catch_a_later_fault() {
    let desk = Desk::new();
    let save = "scan models/blocks/bridge.v -P FAIR=1 --save roundsym.toml";
    for command in [save, save, "test"] {
        slang(&desk, command).exits(0);
    }
    let edited = desk.read("roundsym.toml").replace("FAIR = 1", "FAIR = 0");
    desk.write("roundsym.toml", &edited);
    slang(&desk, "test").exits(1).says("FAILED  wr.pick").says("ok      rd.pick");
    slang(&desk, save).refuses("edited");
    assert_eq!(desk.read("roundsym.toml"), edited);
}

#[test]
#[ignore = "needs a Yosys with read_slang, and Chromium"]
fn slang_sweeps_and_a_browser_shows_the_plot_and_the_trace() {
    let check = "[[check]]\nname = \"<img src=x>\"\ncommand = \"fair\"\ndesign = \"models/verilog/round_robin.v\"\nsweep = { N = [2, 3, 4] }\n";
    let desk = project(&format!(
        "{check}max-wait = \"N - 1\"\n\n{}max-wait = 2\n",
        check.replace("<img src=x>", "tight")
    ));
    slang(&desk, "test --html page.html")
        .exits(1)
        .says("6 runs: 5 as expected, 1 NOT as expected.");
    let flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --user-data-dir=profile --dump-dom";
    let page =
        desk.tool("chromium", &format!("{flags} file://{}", desk.path("page.html").display()));
    assert!(page.contains("&lt;img src=x&gt; (N=4)") && !page.contains("<img"), "{page}");
    assert!(page.contains("<polyline") && page.contains("Timing diagrams"), "{page}");
}
