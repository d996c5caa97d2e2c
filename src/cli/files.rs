//! An output file is written whole or not at all, and never over an input.

use super::Refusal;
use super::args::{Claim, Job, Scan};
use super::batch::save::refuse_an_edited_file;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Refuses, before any work is done, outputs that could not or must not be written.
pub fn check(job: &Job) -> Result<(), Refusal> {
    let (mut inputs, outputs) = paths(job);
    inputs.extend(&job.common().load.source);
    check_paths(inputs, outputs)?;
    match job {
        Job::Scan(Scan { save: Some(path), .. }) => refuse_an_edited_file(path),
        _ => Ok(()),
    }
}

pub fn check_paths(inputs: Vec<&PathBuf>, outputs: Vec<&PathBuf>) -> Result<(), Refusal> {
    if inputs.iter().filter(|path| is_stream(path)).count() > 1 {
        return Err("only one input can come from standard input".into());
    }
    let resolve = |path: &&PathBuf| match is_stream(path) {
        true => Path::new("/dev/stdin").canonicalize().ok(),
        false => path.canonicalize().ok(),
    };
    let read: Vec<PathBuf> = inputs.iter().filter_map(resolve).collect();
    let mut written = Vec::new();
    for path in outputs {
        if is_stream(path) {
            return Err(
                "evidence needs the name of a file, as the report takes standard output".into()
            );
        }
        let target = destination(path).map_err(|error| unwritable(path, error))?;
        if target.is_file() && read.contains(&target) {
            return Err(unwritable(path, "it is an input of this command"));
        }
        if is_foreign_source(&target) {
            return Err(unwritable(path, "it is a source file that roundsym did not write"));
        }
        if written.contains(&target) && !is_device(&target) {
            return Err(unwritable(path, "it is named for two outputs"));
        }
        written.push(target);
    }
    Ok(())
}

/// A design also reads files that the command line does not name, through lists and includes.
fn is_foreign_source(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let is_source = ["v", "sv", "vh", "svh", "vhd", "vhdl", "f", "vc", "scr"]
        .iter()
        .any(|source| extension.eq_ignore_ascii_case(source));
    let heads = ["// A testbench by roundsym", "// Assertions by roundsym"];
    let is_own = |text: Vec<u8>| {
        text.is_empty() || heads.iter().any(|head| text.starts_with(head.as_bytes()))
    };
    is_source && path.is_file() && !std::fs::read(path).is_ok_and(is_own)
}

pub fn is_stream(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Refusal> {
    if is_foreign_source(path) {
        return Err(unwritable(path, "it is a source file that roundsym did not write"));
    }
    replace(path, bytes).map_err(|error| unwritable(path, error))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if is_device(path) {
        return std::fs::write(path, bytes);
    }
    let target = destination(path)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(target.parent().unwrap_or(&target))?;
    if let Ok(old) = target.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(target)?;
    Ok(())
}

/// A pipe or a device cannot be replaced, only written to.
fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The file that writing to `path` would change, with every link followed.
fn destination(path: &Path) -> io::Result<PathBuf> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    path.canonicalize().or_else(|missing| {
        let (absolute, name) = (std::path::absolute(path)?, path.file_name().ok_or(missing)?);
        Ok(absolute.parent().unwrap_or(&absolute).canonicalize()?.join(name))
    })
}

fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Refusal {
    format!("{}: cannot write it: {cause}", path.display()).into()
}

/// The files that a job reads, and those that it writes.
fn paths(job: &Job) -> (Vec<&PathBuf>, Vec<&PathBuf>) {
    fn evidence(claim: &Claim) -> Vec<&Option<PathBuf>> {
        [claim.evidence.paths(), vec![&claim.emit_miter, &claim.certificate]].concat()
    }
    let (models, inputs, outputs) = match job {
        Job::Check(job) | Job::Fair(job) => (
            vec![&job.model],
            vec![&job.assume.assume_file],
            [job.evidence.paths(), vec![&job.emit_miter, &job.certificate, &job.emit_sva]].concat(),
        ),
        Job::Scan(job) => (
            vec![&job.model],
            vec![],
            [job.evidence.paths(), job.reports.paths(), vec![&job.save, &job.emit_sva]].concat(),
        ),
        Job::Sym(sym) => {
            (vec![&sym.model], vec![&sym.claim.assume.assume_file], evidence(&sym.claim))
        }
        Job::Sim(pair) | Job::Equiv(pair) => (
            vec![&pair.left, &pair.right],
            vec![&pair.claim.assume.assume_file],
            evidence(&pair.claim),
        ),
        Job::Compare(job) => (vec![&job.model], vec![&job.right, &job.assume.assume_file], vec![]),
        Job::Group(job) => (vec![&job.model], vec![&job.assume.assume_file], job.evidence.paths()),
        Job::Map(job) => {
            let inputs = vec![&job.right, &job.assume.assume_file, &job.word.word_file];
            (vec![&job.model], inputs, job.evidence.paths())
        }
        Job::Run(job) => (vec![&job.model], vec![&job.word.word_file], job.evidence.paths()),
        Job::Info(job) => return (vec![&job.model], vec![]),
        Job::Convert(job) if is_stream(&job.output) => return (vec![&job.model], vec![]),
        Job::Convert(job) => return (vec![&job.model], vec![&job.output]),
    };
    let inputs = models.into_iter().chain(inputs.into_iter().flatten()).collect();
    (inputs, outputs.into_iter().flatten().collect())
}
