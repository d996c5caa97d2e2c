//! The worst figures across a sweep, as a plot.

use super::html::escaped;
use super::project::word;
use super::results::Finished;
use itertools::Itertools;

/// Each with the colour and the dashes of its line, which may lie on another.
const FIGURES: [(&str, &str, &str); 3] =
    [("wait", "#0969da", "none"), ("overtaken", "#cf222e", "6 4"), ("lag", "#1a7f37", "2 4")];
/// In pixels.
const LEFT: f64 = 60.0;
const STEP: f64 = 100.0;
const TOP: f64 = 30.0;
const HEIGHT: f64 = 160.0;

/// `None` unless it is a number at every port.
fn worst(run: &Finished, figure: &str) -> Option<u64> {
    let report = run.said.report.get("fairness").unwrap_or(&run.said.report);
    report["ports"]
        .as_array()?
        .iter()
        .map(|port| port[figure].as_u64())
        .collect::<Option<Vec<_>>>()?
        .into_iter()
        .max()
}

/// `runs` are those of one check.
pub fn of_sweep(runs: &[Finished]) -> Option<String> {
    let most = FIGURES
        .iter()
        .cartesian_product(runs)
        .filter_map(|(figure, run)| worst(run, figure.0))
        .max()
        .filter(|_| runs.len() > 1)?;
    let x = |at: usize| LEFT + STEP * (at as f64 + 0.5);
    let y = |value: u64| TOP + HEIGHT * (1.0 - value as f64 / most.max(1) as f64);
    let (right, bottom) = (LEFT + STEP * runs.len() as f64, TOP + HEIGHT);
    let labels = runs.iter().enumerate().flat_map(|(at, run)| {
        run.swept.iter().zip(1..).map(move |(name, line)| {
            let label =
                escaped(&format!("{name}={}", word(&run.parameters[name]).unwrap_or_default()));
            format!(
                "<text x='{}' y='{}' text-anchor='middle'>{label}</text>",
                x(at),
                bottom + 18.0 * f64::from(line)
            )
        })
    });
    let shown =
        FIGURES.iter().filter(|figure| runs.iter().any(|run| worst(run, figure.0).is_some()));
    let lines = shown.zip(0..).map(|(&(figure, colour, dashes), place)| {
        let points = runs.iter().enumerate().filter_map(|(at, run)| worst(run, figure).map(|value| (x(at), y(value), value))).collect_vec();
        let dots = points.iter().map(|(x, y, value)| {
            format!("<circle cx='{x}' cy='{y}' r='4' fill='{colour}'/><text x='{x}' y='{}' text-anchor='middle'>{value}</text>", y - 9.0)
        });
        let line = points.iter().map(|(x, y, _)| format!("{x},{y}")).join(" ");
        format!(
            "<polyline points='{line}' fill='none' stroke='{colour}' stroke-width='2' stroke-dasharray='{dashes}'/>{}\
             <text x='{}' y='{}' style='fill:{colour}'>{figure}</text>",
            dots.format(""),
            right + 10.0,
            TOP + 18.0 * f64::from(place)
        )
    });
    Some(format!(
        "<figure class=\"plot\"><figcaption>{}: the worst figures of any port</figcaption>\
         <svg role='img' width='{}' height='{}' font-size='13'><path d='M{LEFT},{TOP}V{bottom}H{right}' fill='none' stroke='#8c959f'/>\
         <text x='{}' y='{bottom}' text-anchor='end'>0</text>{}{}</svg></figure>",
        escaped(&runs[0].name),
        right + 100.0,
        bottom + 18.0 * (runs[0].swept.len() + 1) as f64,
        LEFT - 8.0,
        labels.format(""),
        lines.format("")
    ))
}
