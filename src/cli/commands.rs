//! What each command asks of the library.

use super::args::{self, Claim, Job};
use super::output::{File, Output};
use super::session::Session;
use super::{Refusal, arbiter, evidence, files};
use roundsym::{Format, Machine, Permutation, Question, Report, Verdict};
use std::path::Path;

pub type Answer = Result<Output, Refusal>;

pub fn execute(job: &Job, session: &Session) -> Answer {
    if !job.common().load.eventually.is_empty()
        && !matches!(job, Job::Check(_) | Job::Fair(_) | Job::Scan(_))
    {
        let problem = "`--eventually` is about endless traces, and only `fair`, `check` and `scan` look at those; \
                       `--within N GUARD` is a promise about finite ones";
        return Err(problem.into());
    }
    match job {
        Job::Check(job) => arbiter::check(job, session),
        Job::Scan(job) => super::scan::scan(job, session),
        Job::Fair(job) => arbiter::fair(job, session),
        Job::Sym(job) => {
            let machine = session.load(&job.model)?;
            let only = permutations(&machine, &job.perm)?;
            decide(&Question::symmetry_under(&machine, only), &job.claim, session)
        }
        Job::Sim(job) => {
            let (left, right) = session.load_pair(&job.left, &job.right)?;
            decide(&Question::simulation(&left, &right), &job.claim, session)
        }
        Job::Equiv(job) => {
            let (left, right) = session.load_pair(&job.left, &job.right)?;
            decide(&Question::equivalence(&left, &right), &job.claim, session)
        }
        Job::Compare(job) => {
            let (left, right) = load_one_or_two(&job.model, job.right.as_deref(), session)?;
            let only = permutations(&left, &job.perm)?;
            let question = question_about(&left, right.as_ref(), only);
            let checker = job.method.applied_to(session.checker(Some(&job.assume))?);
            let cells = checker.compare(&question, job.k)?;
            Ok(Report::of_comparison(&question, job.k, &cells).into())
        }
        Job::Group(job) => group(job, session),
        Job::Map(job) => map(job, session),
        Job::Run(job) => run(job, session),
        Job::Info(job) if job.tree => {
            Ok(Report::of_tree(&session.design(&job.model)?.tree()?).into())
        }
        Job::Info(job) => Ok(Report::of_machine(&session.load(&job.model)?).into()),
        Job::Convert(job) => convert(job, session),
    }
}

fn load_one_or_two(
    left: &Path,
    right: Option<&Path>,
    session: &Session,
) -> Result<(Machine, Option<Machine>), Refusal> {
    match right {
        Some(right) => session.load_pair(left, right).map(|(left, right)| (left, Some(right))),
        None => Ok((session.load(left)?, None)),
    }
}

/// They are read once the machine is, as its ports may have names.
fn permutations(machine: &Machine, texts: &[String]) -> Result<Vec<Permutation>, Refusal> {
    let read = |text: &String| {
        machine.permutation(text).map_err(|error| format!("`--perm`: {}", error.message()).into())
    };
    texts.iter().map(read).collect()
}

fn question_about<'m>(
    left: &'m Machine,
    right: Option<&'m Machine>,
    only: Vec<Permutation>,
) -> Question<'m> {
    right.map_or(Question::symmetry_under(left, only), |right| Question::simulation(left, right))
}

fn decide(question: &Question, job: &Claim, session: &Session) -> Answer {
    let modes = job.mode.mode;
    let checker = job.method.applied_to(session.checker(Some(&job.assume))?.modes(modes));
    let verdict = match job.k {
        Some(k) => checker.check(question, k)?,
        None => {
            let mut budget = session.budget();
            budget.max_k = job.max_k;
            checker.clone().budget(budget).least_k(question)?
        }
    };
    let mut output = Output::from(Report::of_verdict(question, job.k, modes, &verdict));
    let (proof, counterexample) = match &verdict {
        Verdict::Holds(proof) => (Some(proof), None),
        Verdict::Fails(counterexample) => (None, Some(counterexample.as_ref())),
        Verdict::Unknown(_) => (None, None),
    };
    evidence::of_counterexample(&mut output, &job.evidence, question, counterexample, session);
    evidence::add(&mut output, session, "miter", &job.emit_miter, || {
        let proof = proof.ok_or("there is no proof")?;
        Ok(checker.clone().budget(session.budget()).miter(question, proof)?)
    });
    evidence::add(&mut output, session, "certificate", &job.certificate, || {
        let proof = proof.ok_or("there is no proof")?;
        Ok(checker.clone().budget(session.budget()).certificate(question, proof)?)
    });
    let adviser = session.adviser(&output, &checker);
    let expression = job.assume.assume.as_deref();
    output.report.hints.extend(adviser.after_verdict(question, job.k, expression, &verdict));
    Ok(output)
}

fn group(job: &args::Group, session: &Session) -> Answer {
    let (machine, modes) = (session.load(&job.model)?, job.mode.mode);
    let question = Question::symmetry(&machine);
    let checker = session.checker(Some(&job.assume))?.modes(modes);
    let group = checker.group(&machine, job.k)?;
    let mut output = Output::from(Report::of_group(&machine, job.k, modes, &group));
    let counterexample = group.as_ref().ok().and_then(|group| group.counterexample.as_ref());
    evidence::of_counterexample(&mut output, &job.evidence, &question, counterexample, session);
    if let Ok(group) = &group {
        let hints = session.adviser(&output, &checker).after_group(&machine, group);
        output.report.hints.extend(hints);
    }
    Ok(output)
}

fn map(job: &args::Map, session: &Session) -> Answer {
    let (left, right) = load_one_or_two(&job.model, job.right.as_deref(), session)?;
    let only = permutations(&left, job.perm.as_slice())?;
    let (question, word) = (question_about(&left, right.as_ref(), only), job.word.letters()?);
    let checker = session.checker(Some(&job.assume))?.modes(job.mode.mode);
    let mapping = checker.map(&question, job.k, &word)?;
    let mut output = Output::from(Report::of_mapping(&question, job.k, job.mode.mode, &mapping));
    if let Ok(mapping) = mapping {
        evidence::add(&mut output, session, "waveform", &job.evidence.vcd, || {
            Ok(mapping.vcd(&left, job.k))
        });
        evidence::picture(&mut output, session, &job.evidence.svg);
        evidence::add(&mut output, session, "testbench", &job.evidence.testbench, || {
            Ok(mapping.testbench(&left, right.is_none(), &session.budget())?)
        });
    }
    Ok(output)
}

fn run(job: &args::Run, session: &Session) -> Answer {
    let (machine, word) = (session.load(&job.model)?, job.word.letters()?);
    let trace = session.checker(None)?.run(&machine, &word)?;
    let mut output = Output::from(Report::of_run(&machine, job.k, &trace));
    if let Ok(trace) = trace {
        evidence::add(&mut output, session, "waveform", &job.evidence.vcd, || {
            Ok(trace.vcd(&machine, job.k))
        });
        evidence::picture(&mut output, session, &job.evidence.svg);
        evidence::add(&mut output, session, "testbench", &job.evidence.testbench, || {
            Ok(trace.testbench(&machine, None, &session.budget())?)
        });
    }
    Ok(output)
}

fn convert(job: &args::Convert, session: &Session) -> Answer {
    let to_stdout = files::is_stream(&job.output);
    let format = match job.format {
        Some(name) => name.into(),
        None if to_stdout => return Err("`-o -` needs `--format`".into()),
        None => Format::from_path(&job.output)?,
    };
    if to_stdout && job.common.json {
        return Err("`--json` and `-o -` both need standard output".into());
    }
    let machine = session.load(&job.model)?;
    session.announce("converting the model");
    let only = permutations(&machine, job.perm.as_slice())?;
    let permuted = only.first().map(|permutation| machine.permuted(permutation)).transpose()?;
    let bytes = permuted.as_ref().unwrap_or(&machine).export(format, &session.budget())?;
    let mut output = Output::default();
    output.report.notes = machine.notes().to_vec();
    match to_stdout {
        true => output.data = Some(bytes),
        false => output.files.push(File { kind: "model", path: job.output.clone(), bytes }),
    }
    Ok(output)
}

pub fn certify(job: &args::Certify) -> Answer {
    let read = |path: &Path| {
        std::fs::read(path).map_err(|error| format!("{}: cannot read it: {error}", path.display()))
    };
    let flaw =
        roundsym::certify(&read(&job.miter)?, &read(&job.certificate)?).map_err(|error| {
            format!("{} and {}: {error}", job.miter.display(), job.certificate.display())
        })?;
    Ok(Report::of_certificate(flaw).into())
}
