//! The sources of a design, with those that its library folders supply, and its top module.

use super::habits;
use super::outline::{Outline, Unit};
use super::preprocessor::{BUILT_IN, Preprocessor};
use super::sandbox::{File, Sandbox};
use super::unseen::Views;
use crate::design::Reach;
use crate::error::{Error, Result};
use crate::model::listing;
use crate::names::suggestion;
use crate::readers::VerilogOptions;
use crate::spec::Setting;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;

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
    /// The sources as a simulator reads them, if that may differ.
    simulated: Option<Outline>,
    include_doubts: Vec<String>,
    /// About the choice of a library's file, by the name of the unit.
    library_doubts: FxHashMap<String, String>,
}

impl Project {
    pub fn gather(path: &Path, options: &VerilogOptions) -> Result<Self> {
        let mut sandbox = Sandbox::new(options)?;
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
            simulated: None,
            include_doubts: Vec::new(),
            library_doubts: FxHashMap::default(),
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
        let packages = options.parameters.iter().filter_map(|(_, value)| value.split_once("::"));
        wanted.extend(packages.map(|(package, _)| package.to_owned()));
        let mut seen = FxHashSet::default();
        while let Some(name) = wanted.pop().or_else(|| project.outline.mentions.pop()) {
            if seen.insert(name.clone())
                && project.outline.unit(&name).is_none()
                && let Some(found) = project.sandbox.search.library(&name)
            {
                let source = project.sandbox.add(&found.path)?;
                project.scan(source, &mut preprocessor)?;
                project.library_doubts.extend(found.doubt().map(|doubt| (name, doubt)));
            }
        }
        project.include_doubts = preprocessor.doubts;
        project.simulate(options)?;
        Ok(project)
    }

    fn simulate(&mut self, options: &VerilogOptions) -> Result<()> {
        let may_differ = |file: &File| {
            file.shown != file.text || BUILT_IN.iter().any(|name| file.text.contains(name))
        };
        if self.sandbox.files().iter().any(may_differ) {
            let (mut preprocessor, mut outline) =
                (Preprocessor::simulating(&options.defines), Outline::default());
            for &source in &self.sources {
                outline.add(
                    &preprocessor.expand(&mut self.sandbox, source)?,
                    source,
                    &self.sandbox,
                );
            }
            self.simulated = Some(outline);
        }
        Ok(())
    }

    /// Where a simulator may read or run the design below `top` otherwise than either reader.
    pub fn doubts(&self, top: &Unit) -> Vec<(Reach, String)> {
        let Self { outline, sandbox, .. } = self;
        let views =
            self.simulated.as_ref().map(|simulated| Views { read: outline, simulated, sandbox });
        let general = self.include_doubts.iter().unique().cloned();
        let general = general.chain(views.as_ref().and_then(Views::doubt_outside));
        let mut doubts = general.map(|doubt| (Reach::All, doubt)).collect_vec();
        for unit in self.units_used(top) {
            let own = habits::notes(&unit.tokens, sandbox).into_iter();
            let own = own.chain(views.as_ref().and_then(|views| views.doubt_in(unit)));
            let own = own
                .chain(self.library_doubts.get(&unit.name).cloned())
                .chain(self.rival_in_library(unit));
            doubts.extend(own.map(|doubt| (unit.reach(), doubt)));
        }
        doubts
    }

    /// A source wins over a library in every tool, but of two libraries each tool takes another.
    fn rival_in_library(&self, unit: &Unit) -> Option<String> {
        let differs = |other: &&Unit| {
            other.name == unit.name
                && !other
                    .tokens
                    .iter()
                    .map(|token| &token.text)
                    .eq(unit.tokens.iter().map(|token| &token.text))
        };
        let rival =
            self.is_library(unit.source).then(|| self.outline.units.iter().find(differs))??;
        let [own, other] = [unit, rival].map(|unit| self.sandbox.file(unit.file).path.display());
        Some(format!(
            "`{}` was read from {own}, and some tools take the one in {other}, which differs",
            unit.name
        ))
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

    /// Those, what is bound, and the packages and interfaces that any of them names.
    pub fn units_used<'p>(&'p self, top: &'p Unit) -> Vec<&'p Unit> {
        let outline = &self.outline;
        let bound = outline.binds.iter().filter_map(|bind| outline.unit(bind.1.as_ref()?));
        let roots = [top].into_iter().chain(bound);
        let mut seen = FxHashSet::default();
        let mut used = roots
            .flat_map(|root| self.units_from(root))
            .filter(|unit| seen.insert(&unit.name))
            .collect_vec();
        let (mut tokens, mut next) = (Some(&outline.outside), 0);
        while let Some(words) = tokens {
            let named = words.iter().filter_map(|word| outline.unit(&word.text));
            used.extend(named.filter(|unit| !unit.is_module && seen.insert(&unit.name)));
            (tokens, next) = (used.get(next).map(|unit| &unit.tokens), next + 1);
        }
        used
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
