//! `fair` and `check`, which work out what their flags leave open.

use super::args::Fair;
use super::commands::Answer;
use super::output::Output;
use super::session::Session;
use super::{Refusal, evidence};
use roundsym::{
    Checker, Client, Fairness, FairnessQuestion, Figure, Inference, LoadOptions, Machine, Report,
    Survey,
};

pub fn fair(job: &Fair, session: &Session) -> Answer {
    let mut readings = infer(job, session, has_both_guards(job))?;
    let session = session.under(&readings[0].options);
    let (checker, question) = (session.checker(Some(&job.assume))?, question(job, &readings[0])?);
    let fairness = checker.fairness_as_inferred(&readings, &question)?;
    let reading = readings.swap_remove(0);
    let report = match has_both_guards(job) && reading.flags.is_empty() {
        true => Report::of_fairness(&question, &fairness),
        false => Report::of_inferred_fairness(&reading, &question, &fairness),
    };
    let machine = &reading.machine;
    let mut output = Output::from(as_chosen(report, job));
    add_evidence(&mut output, job, machine, (&fairness, &question), &session);
    let hints = session.adviser(&output, &checker).after_fairness(machine, &question, &fairness);
    output.report.hints.extend(hints);
    Ok(output)
}

pub fn check(job: &Fair, session: &Session) -> Answer {
    let readings = infer(job, session, !job.client.is_empty())?;
    let (reading, machine) = (&readings[0], &readings[0].machine);
    let session = session.under(&reading.options);
    let (checker, question) = (session.checker(Some(&job.assume))?, question(job, reading)?);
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

/// `report`, with the trace and the explanation that the user has chosen.
fn as_chosen(report: Report, job: &Fair) -> Report {
    let report = if job.explain { report.explaining() } else { report };
    job.show.into_iter().fold(report, Report::showing)
}

fn add_evidence(
    output: &mut Output,
    job: &Fair,
    machine: &Machine,
    (fairness, question): (&Fairness, &FairnessQuestion),
    session: &Session,
) {
    let report = output.report.clone();
    evidence::of_worst(output, &report, &job.evidence, &fairness.machine, session);
    let mut question = question.clone();
    (question.request, question.grant) = (fairness.request.clone(), fairness.grant.clone());
    evidence::add(output, session, "assertions", &job.emit_sva, || {
        Ok(fairness.assertions(machine, &question)?.into_bytes())
    });
    let checker = || -> Result<Checker, Refusal> {
        fairness.keeps_limits.filter(|&is_kept| is_kept).ok_or("no limits are proved")?;
        if fairness.unkept.is_some() && !fairness.promises.is_empty() {
            return Err("the limits may rest on promises that cannot be kept".into());
        }
        session.checker(Some(&job.assume))
    };
    evidence::add(output, session, "miter", &job.emit_miter, || {
        Ok(checker()?.limits_miter(machine, &question)?)
    });
    evidence::add(output, session, "certificate", &job.certificate, || {
        Ok(checker()?.limits_certificate(machine, &question)?)
    });
}

fn has_both_guards(job: &Fair) -> bool {
    job.request.is_some() && job.grant.is_some() || !job.client.is_empty()
}

/// The design is read once. Guards and ids wait, as they may need the ports that are yet to be found.
fn infer(job: &Fair, session: &Session, only_the_reset: bool) -> Result<Vec<Inference>, Refusal> {
    let (mut plain, given) = (LoadOptions::default(), &session.options);
    (plain.verilog, plain.instance) = (given.verilog.clone(), given.instance.clone());
    (plain.observed, plain.renames) = (given.observed.clone(), given.renames.clone());
    let machine = session.under(&plain).load(&job.model)?;
    session.announce("working out the reset and the ports");
    let (mut options, guards) = (session.load_options(), guards(job));
    options.count = options.count.or(Some(guards.clients.len()).filter(|&count| count > 0));
    if !only_the_reset {
        let is_open = job.request.is_none() && job.grant.is_none();
        let by_buses =
            machine.infer_from_buses(&options, if is_open { &guards.protocols } else { &[] })?;
        if !by_buses.is_empty() {
            return Ok(by_buses);
        }
        return Ok(machine.infer(&options, job.request.as_deref(), job.grant.as_deref())?);
    }
    Ok(machine.infer_reset(&options, &guards, job.assume.assumption()?.as_ref())?)
}

fn guards(job: &Fair) -> FairnessQuestion {
    let [request, grant] =
        [&job.request, &job.grant].map(|guard| guard.clone().unwrap_or_default());
    let mut question = FairnessQuestion::new(request, grant);
    let client = |[name, request, grant]: &[String; 3]| Client::new(name, request, grant);
    question.eventually = job.common.load.eventually.clone();
    (question.protocols, question.max_open) = (job.buses.protocol.clone(), job.buses.max_open);
    question.clients = job.client.as_chunks().0.iter().map(client).collect();
    question
}

fn question(job: &Fair, reading: &Inference) -> Result<FairnessQuestion, Refusal> {
    let (mut question, machine) = (guards(job), &reading.machine);
    question.clients.clone_from(&reading.clients);
    let names = match question.clients.is_empty() {
        true => machine.describe().process_names,
        false => question.clients.iter().map(|client| client.name.clone()).collect(),
    };
    for port in &job.port {
        let number = names.iter().position(|name| name == port).or_else(|| port.parse().ok());
        let choices = if names.is_empty() { "numbers".to_owned() } else { names.join(", ") };
        question
            .ports
            .push(number.ok_or_else(|| format!("`--port {port}`: the ports are {choices}"))?);
    }
    let limits = [&job.max_wait, &job.max_overtaken, &job.max_lag, &job.min_share];
    for (figure, amounts) in Figure::ALL.into_iter().zip(limits) {
        match amounts[..] {
            [] => {}
            [for_all] => question.limits.push((figure, for_all)),
            _ => question.port_limits.push((figure, amounts.clone())),
        }
    }
    Ok(question)
}
