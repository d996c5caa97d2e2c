//! Finds the top entity.

use super::sources::{File, Role, Sources};
use super::tokens::words;
use crate::error::{Error, Result};
use crate::model::listing;
use crate::names::suggestion;
use crate::spec::Setting;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::path::Path;

pub(super) struct Top {
    pub entity: String,
    pub architecture: Option<String>,
    /// Says which entity was taken, if it is in another file than the user might think.
    pub note: Option<String>,
    /// Which of the sources declares it, and where its name is among the tokens of that.
    pub file: usize,
    pub token: usize,
}

/// An entity's declaration: its file, and where its name is among the tokens.
#[derive(Clone, Copy)]
struct Entity<'s>(&'s File, usize);

/// The `chosen` entity, written `name` or `name(architecture)`, or else the only one that could be meant.
pub(super) fn top(sources: &Sources, chosen: Option<&str>) -> Result<Top> {
    let entities = sources.files.iter().flat_map(Entity::all_in).collect_vec();
    let Some(chosen) = chosen else {
        let entity = evident(sources, &entities)?;
        let note =
            (!entity.is_in_design()).then(|| format!("the top entity is `{}`", entity.name()));
        return Ok(Top { note, ..entity.as_top(sources) });
    };
    let parts = chosen.strip_suffix(')').and_then(|rest| rest.split_once('('));
    let name = parts.map_or(chosen, |parts| parts.0);
    let entity = entities.iter().find(|entity| entity.name().eq_ignore_ascii_case(name));
    let entity = entity.ok_or_else(|| {
        let help = suggestion(name, entities.iter().map(Entity::name));
        Error::usage(format!("`{} {chosen}` matches no entity; {help}", Setting::Top))
    })?;
    let architecture = parts.map(|parts| parts.1.to_owned());
    if architecture.as_ref().is_some_and(|name| !name.starts_with(char::is_alphabetic)) {
        return Err(Error::usage(format!("`{} {chosen}` names no architecture", Setting::Top)));
    }
    Ok(Top { architecture, ..entity.as_top(sources) })
}

/// For each entity, the capitals that its declaration gives each word. The keys are in lower case.
pub(super) fn spellings(sources: &Sources) -> FxHashMap<&str, FxHashMap<&str, &str>> {
    let entities = sources.files.iter().flat_map(Entity::all_in).map(|Entity(file, at)| {
        let own = file.tokens[at..].iter().take_while(|token| token.word != "end").collect_vec();
        let first_wins = own.into_iter().rev().map(|token| (&*token.word, file.spelling(token)));
        (&*file.tokens[at].word, first_wins.collect())
    });
    entities.collect()
}

fn evident<'s>(sources: &Sources, entities: &[Entity<'s>]) -> Result<Entity<'s>> {
    let instantiated = sources.files.iter().flat_map(instantiated_in).collect_vec();
    let is_root = |entity: &Entity| !instantiated.contains(&&*entity.name().to_lowercase());
    let mut candidates = entities.iter().copied().filter(|e| e.is_in_design()).collect_vec();
    if candidates.len() > 1 {
        candidates.retain(is_root);
    }
    if candidates.is_empty() {
        candidates = entities.iter().copied().filter(|e| e.0.role != Role::Library).collect();
        candidates.retain(is_root);
    }
    let named_like_file = candidates.iter().find(|entity| {
        let stem = Path::new(&entity.0.name).file_stem().unwrap_or_default();
        entity.is_in_design() && stem.eq_ignore_ascii_case(entity.name())
    });
    match (&candidates[..], named_like_file) {
        ([top], _) | (_, Some(top)) => Ok(*top),
        _ if entities.is_empty() => Err(Error::input("there is no entity in it")),
        ([], _) => Err(Error::usage(format!(
            "every entity is instantiated by another; pass `{} ENTITY`",
            Setting::Top
        ))),
        _ => Err(Error::usage(format!(
            "any of {} could be the top entity; pass `{} ENTITY`",
            listing(candidates.iter().map(Entity::name)),
            Setting::Top
        ))),
    }
}

/// The entities and components that the architectures of other entities use.
fn instantiated_in(file: &File) -> Vec<&str> {
    let (words, mut within, mut used) = (words(&file.tokens), "", Vec::new());
    for at in 0..words.len() {
        match words[at..] {
            ["architecture", _, "of", entity, ..] => within = entity,
            ["entity", _, ".", name, ..]
            | [":", "entity" | "component", name, ..]
            | [":", name, "port" | "generic", "map", ..]
                if name != within =>
            {
                used.push(name);
            }
            _ => {}
        }
    }
    used
}

impl<'s> Entity<'s> {
    fn all_in(file: &'s File) -> Vec<Self> {
        let words = words(&file.tokens);
        let starts = words.windows(3).positions(|three| matches!(three, ["entity", _, "is"]));
        starts.map(|start| Self(file, start + 1)).collect()
    }

    fn name(&self) -> &'s str {
        self.0.spelling(&self.0.tokens[self.1])
    }

    fn is_in_design(&self) -> bool {
        self.0.role == Role::Design
    }

    fn as_top(&self, sources: &Sources) -> Top {
        let file = sources.files.iter().take_while(|file| !std::ptr::eq(*file, self.0)).count();
        Top { entity: self.name().to_owned(), architecture: None, note: None, file, token: self.1 }
    }
}
