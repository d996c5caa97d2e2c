//! `fair` and `check`, which work out what their flags leave open.

use super::args::Fair;
use super::commands::Answer;
use super::output::Output;
use super::session::Session;
use super::{Refusal, evidence};
use roundsym::{
    Amount, Checker, Fairness, FairnessQuestion, Figure, Inference, LoadOptions, Machine, Report,
    Survey,
};

pub fn fair(job: &Fair, session: &Session) -> Answer {
    let (readings, given);
    let (machine, session, inferred) = match job.request.is_some() && job.grant.is_some() {
        true => {
            given = session.load(&job.model)?;
            (&given, session.clone(), None)
        }
        false => {
            readings = infer(job, session)?;
            (&readings[0].machine, session.under(&readings[0].options), Some(&readings))
        }
    };
    let (checker, question) = (session.checker(Some(&job.assume))?, question(job, machine)?);
    let fairness = match inferred {
        Some(readings) => checker.fairness_as_inferred(readings, &question)?,
        None => checker.fairness(machine, &question)?,
    };
    let report = match inferred {
        Some(readings) => Report::of_inferred_fairness(&readings[0], &question, &fairness),
        None => Report::of_fairness(machine, &question, &fairness),
    };
    let mut output = Output::from(as_chosen(report, job));
    add_evidence(&mut output, job, machine, (&fairness, &question), &session);
    let hints = session.adviser(&output, &checker).after_fairness(machine, &question, &fairness);
    output.report.hints.extend(hints);
    Ok(output)
}

pub fn check(job: &Fair, session: &Session) -> Answer {
    let readings = infer(job, session)?;
    let (reading, machine) = (&readings[0], &readings[0].machine);
    let session = session.under(&reading.options);
    let (checker, question) = (session.checker(Some(&job.assume))?, question(job, machine)?);
    let report_of = |survey: &Survey| as_chosen(Report::of_survey(reading, &question, survey), job);
    let survey = checker.survey(&readings, &question, |part| {
        let output = Output::from(report_of(part));
        session.keep(&output, "comparing the ports");
        if !job.common.json {
            session.status().unprinted = Some(output.report);
        }
    })?;
    let mut output = Output::from(report_of(&survey));
    add_evidence(&mut output, job, machine, (&survey.fairness, &question), &session);
    let hints = session.adviser(&output, &checker).after_survey(machine, &question, &survey);
    output.report.hints.extend(hints);
    Ok(output)
}

/// `report`, with the trace that the user has chosen.
fn as_chosen(report: Report, job: &Fair) -> Report {
    job.show.into_iter().fold(report, Report::showing)
}

fn add_evidence(
    output: &mut Output,
    job: &Fair,
    machine: &Machine,
    (fairness, question): (&Fairness, &FairnessQuestion),
    session: &Session,
) {
    evidence::of_worst(output, &job.evidence, machine, session);
    let mut question = question.clone();
    (question.request, question.grant) = (fairness.request.clone(), fairness.grant.clone());
    let checker = || -> Result<Checker, Refusal> {
        fairness.keeps_limits.filter(|&is_kept| is_kept).ok_or("no limits are proved")?;
        session.checker(Some(&job.assume))
    };
    evidence::add(output, session, "miter", &job.emit_miter, || {
        Ok(checker()?.limits_miter(machine, &question)?)
    });
    evidence::add(output, session, "certificate", &job.certificate, || {
        Ok(checker()?.limits_certificate(machine, &question)?)
    });
}

/// The design is read once. Guards and ids wait, as they may need the ports that are yet to be found.
fn infer(job: &Fair, session: &Session) -> Result<Vec<Inference>, Refusal> {
    let mut plain = LoadOptions::default();
    (plain.verilog, plain.observed, plain.renames) = (
        session.options.verilog.clone(),
        session.options.observed.clone(),
        session.options.renames.clone(),
    );
    let machine = session.under(&plain).load(&job.model)?;
    session.announce("working out the reset and the ports");
    Ok(machine.infer(&session.load_options(), job.request.as_deref(), job.grant.as_deref())?)
}

fn question(job: &Fair, machine: &Machine) -> Result<FairnessQuestion, Refusal> {
    let [request, grant] =
        [&job.request, &job.grant].map(|guard| guard.clone().unwrap_or_default());
    let mut question = FairnessQuestion::new(request, grant);
    let names = machine.describe().process_names;
    for port in &job.port {
        let number = names.iter().position(|name| name == port).or_else(|| port.parse().ok());
        let choices = if names.is_empty() { "numbers".to_owned() } else { names.join(", ") };
        question
            .ports
            .push(number.ok_or_else(|| format!("`--port {port}`: the ports are {choices}"))?);
    }
    let counts =
        [job.max_wait, job.max_overtaken, job.max_lag].map(|limit| limit.map(Amount::Count));
    let limits = Figure::ALL.into_iter().zip(counts.into_iter().chain([job.min_share]));
    question.limits = limits.filter_map(|(figure, limit)| Some((figure, limit?))).collect();
    Ok(question)
}
