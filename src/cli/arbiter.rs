//! `fair` and `check`, which work out what their flags leave open.

use super::args::Fair;
use super::commands::Answer;
use super::report::{Figures, Report, survey};
use super::session::Session;
use super::{Refusal, evidence, hints};
use roundsym::{
    Amount, Checker, Fairness, FairnessQuestion, Figure, GroupShape, Inference, LoadOptions,
    Machine, Start, Survey,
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
    let figures = Figures::new(machine, &fairness, &question, job.show);
    let mut report = figures.report(inferred.map(|readings| &readings[0]));
    figures.show_trace(&mut report, usize::MAX);
    evidence::of_worst(&mut report, &job.evidence, machine, figures.shown, &session);
    add_proof_and_hints(&mut report, job, machine, (&fairness, &question), &checker, &session);
    Ok(report)
}

pub fn check(job: &Fair, session: &Session) -> Answer {
    let readings = infer(job, session)?;
    let (reading, machine) = (&readings[0], &readings[0].machine);
    let session = session.under(&reading.options);
    let (checker, question) = (session.checker(Some(&job.assume))?, question(job, machine)?);
    let report_of = |survey: &Survey| -> Report {
        let mut report = survey::report(
            reading,
            survey,
            &Figures::new(machine, &survey.fairness, &question, job.show),
        );
        report.is_streamed = !job.common.json;
        report
    };
    let survey = checker.survey(&readings, &question, |part| {
        session.keep(&report_of(part), "comparing the ports")
    })?;
    let mut report = report_of(&survey);
    let shown = Figures::new(machine, &survey.fairness, &question, job.show).shown;
    evidence::of_worst(&mut report, &job.evidence, machine, shown, &session);
    add_proof_and_hints(
        &mut report,
        job,
        machine,
        (&survey.fairness, &question),
        &checker,
        &session,
    );
    if let Some(Ok(group)) = &survey.group
        && let Some(found) = &group.counterexample
        && !matches!(group.shape, GroupShape::Rotations(_))
    {
        let mut options = reading.options.clone();
        options.start = Start::Reachable;
        let anywhere = machine.rewired(&options)?;
        report.hints.extend(hints::promise_for_group(
            &anywhere,
            found,
            &checker,
            &session.under(&options),
        ));
    }
    Ok(report)
}

fn add_proof_and_hints(
    report: &mut Report,
    job: &Fair,
    machine: &Machine,
    (fairness, question): (&Fairness, &FairnessQuestion),
    checker: &Checker,
    session: &Session,
) {
    prove(report, job, machine, (fairness, question), session);
    session.keep(report, "looking for a promise that would help");
    report.hints.extend(hints::after_fairness(machine, fairness, question, checker, session));
}

fn prove(
    report: &mut Report,
    job: &Fair,
    machine: &Machine,
    (fairness, question): (&Fairness, &FairnessQuestion),
    session: &Session,
) {
    let mut question = question.clone();
    (question.request, question.grant) = (fairness.request.clone(), fairness.grant.clone());
    let checker = || -> Result<Checker, Refusal> {
        fairness.keeps_limits.filter(|&is_kept| is_kept).ok_or("no limits are proved")?;
        session.checker(Some(&job.assume))
    };
    evidence::add(report, session, "miter", &job.emit_miter, || {
        Ok(checker()?.limits_miter(machine, &question)?)
    });
    evidence::add(report, session, "certificate", &job.certificate, || {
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
