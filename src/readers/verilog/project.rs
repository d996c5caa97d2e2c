//! The sources of a design, with those that its library folders supply, and its top module.

use super::outline::{Outline, Unit};
use super::preprocessor::Preprocessor;
use super::sandbox::Sandbox;
use crate::error::{Error, Result};
use crate::model::listing;
use crate::names::suggestion;
use crate::readers::VerilogOptions;
use crate::spec::Setting;
use itertools::Itertools;
use roundsym_parsers::verilog::{Token, tokens};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

pub(super) struct Project {
    pub sandbox: Sandbox,
    pub outline: Outline,
    /// In the order in which they are read.
    pub sources: Vec<usize>,
    /// Those that may hold the top module.
    own_sources: Vec<usize>,
    /// The design's own file. A file list has none.
    main: Option<usize>,
    stem: String,
}

impl Project {
    pub fn gather(path: &Path, options: &VerilogOptions) -> Result<Self> {
        let mut sandbox = Sandbox::new(&options.include_folders, &options.library_folders)?;
        let is_list = crate::readers::file_list::is_list(path);
        let main = (!is_list).then(|| sandbox.add(path)).transpose()?;
        let further: Vec<usize> =
            options.sources.iter().map(|path| sandbox.add(path)).try_collect()?;
        let own_sources = further
            .into_iter()
            .filter(|&file| Some(file) != main)
            .chain(main)
            .unique()
            .collect_vec();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut project = Self {
            sandbox,
            outline: Outline::default(),
            sources: Vec::new(),
            own_sources,
            main,
            stem,
        };
        let mut preprocessor = Preprocessor::new(&options.defines);
        for source in project.own_sources.clone() {
            project.scan(source, &mut preprocessor)?;
        }
        for path in &options.library_files {
            let source = project.sandbox.add(path)?;
            project.scan(source, &mut preprocessor)?;
        }
        let mut wanted = options.top.iter().chain(&options.right_top).cloned().collect_vec();
        let mut seen = FxHashSet::default();
        while let Some(name) = wanted.pop().or_else(|| project.outline.mentions.pop()) {
            if seen.insert(name.clone())
                && project.outline.unit(&name).is_none()
                && let Some(path) = in_library(&name, options)
            {
                let source = project.sandbox.add(&path)?;
                project.scan(source, &mut preprocessor)?;
            }
        }
        Ok(project)
    }

    fn scan(&mut self, source: usize, preprocessor: &mut Preprocessor) -> Result<()> {
        if !self.sources.contains(&source) {
            let tokens = preprocessor.expand(&mut self.sandbox, source)?;
            self.outline.add(&tokens, source, &self.sandbox);
            self.sources.push(source);
        }
        Ok(())
    }

    /// Whether a module of this source counts only where no other source has one of its name.
    pub fn is_library(&self, source: usize) -> bool {
        !self.own_sources.contains(&source)
    }

    /// The `chosen` module, or else the only one that could be meant.
    pub fn top(&self, chosen: Option<&str>) -> Result<&Unit> {
        let modules = self.outline.units.iter().filter(|unit| unit.is_module).collect_vec();
        if let Some(top) = chosen {
            return modules.iter().copied().find(|unit| unit.name == top).ok_or_else(|| {
                let names = modules.iter().map(|unit| unit.name.as_str());
                Error::usage(format!(
                    "`{} {top}` matches no module; {}",
                    Setting::Top,
                    suggestion(top, names)
                ))
            });
        }
        // The file may only include others, or hold a module that a further source instantiates.
        let mut candidates =
            modules.iter().copied().filter(|unit| Some(unit.file) == self.main).collect_vec();
        if candidates.is_empty() {
            candidates.extend(modules.iter().filter(|unit| !self.is_library(unit.source)));
        }
        if candidates.is_empty() {
            return Err(Error::input("there is no module in it"));
        }
        // A module without ports is a testbench, or only there to keep a linter quiet.
        if candidates.iter().any(|unit| !unit.header.is_empty()) {
            candidates.retain(|unit| !unit.header.is_empty());
        }
        if candidates.len() > 1 {
            let instantiated = self.instantiated();
            candidates.retain(|unit| !instantiated.contains(&unit.name));
        }
        match (&candidates[..], candidates.iter().find(|unit| unit.name == self.stem)) {
            ([top], _) | (_, Some(top)) => Ok(top),
            ([], _) => Err(Error::usage(format!(
                "every module is instantiated by another; pass `{} MODULE`",
                Setting::Top
            ))),
            _ => Err(Error::usage(format!(
                "any of {} could be the top module; pass `{} MODULE`",
                listing(candidates.iter().map(|unit| unit.name.as_str()).sorted()),
                Setting::Top
            ))),
        }
    }

    /// The modules that another one with ports instantiates, or that are bound.
    fn instantiated(&self) -> FxHashSet<&String> {
        let with_ports = self.outline.units.iter().filter(|unit| !unit.header.is_empty());
        let used = with_ports.flat_map(|unit| {
            unit.instantiates.iter().map(|one| &one.module).filter(|module| **module != unit.name)
        });
        used.chain(self.outline.binds.iter().filter_map(|bind| bind.1.as_ref())).collect()
    }

    /// The modules that are instantiated somewhere below `top`, and that no source has.
    pub fn missing_below(&self, top: &Unit) -> Vec<String> {
        let names = self.names_from(top).into_iter();
        names.filter(|name| self.outline.unit(name).is_none()).cloned().collect()
    }

    /// `top` and what is instantiated below it.
    pub fn units_from<'p>(&'p self, top: &'p Unit) -> impl Iterator<Item = &'p Unit> {
        self.names_from(top).into_iter().filter_map(|name| self.outline.unit(name))
    }

    fn names_from<'p>(&'p self, top: &'p Unit) -> Vec<&'p String> {
        let (mut reached, mut seen) = (vec![&top.name], FxHashSet::from_iter([&top.name]));
        let mut next = 0;
        while let Some(name) = reached.get(next) {
            let used = self.outline.unit(name).into_iter().flat_map(|unit| &unit.instantiates);
            reached.extend(used.map(|one| &one.module).filter(|&name| seen.insert(name)));
            next += 1;
        }
        reached
    }
}

fn in_library(name: &str, options: &VerilogOptions) -> Option<PathBuf> {
    let endings = options.library_extensions.iter().map(String::as_str).chain([".sv", ".v"]);
    let paths = options.library_folders.iter().cartesian_product(endings.collect_vec());
    let called = |stem: String| {
        let paths =
            paths.clone().map(move |(folder, ending)| folder.join(format!("{stem}{ending}")));
        paths.filter(|path| path.is_file())
    };
    let declares_it = |path: &PathBuf| {
        let text = String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned();
        let words = tokens(&text).filter(Token::is_solid).map(|token| token.text);
        words.tuple_windows().any(|(keyword, word)| keyword == "package" && word == name)
    };
    called(name.to_owned()).chain(called(format!("{name}_pkg")).filter(declares_it)).next()
}
