//! The small grammars of flag values. An error completes clap's "invalid value … for …: ".

use roundsym::{Amount, Figure};
use std::time::Duration;

type Parsed<T> = Result<T, &'static str>;

pub fn positive(text: &str) -> Parsed<usize> {
    text.parse().ok().filter(|&number| number > 0).ok_or("expected a whole number from 1 up")
}

pub fn seconds(text: &str) -> Parsed<Duration> {
    let duration = text.parse().ok().and_then(|value| Duration::try_from_secs_f64(value).ok());
    duration.ok_or("expected a number of seconds, such as 30 or 0.5")
}

pub fn count(text: &str) -> Parsed<Amount> {
    if text == "finite" {
        return Ok(Amount::Finite);
    }
    text.parse().map(Amount::Count).map_err(|_| "expected a whole number, or `finite`")
}

pub fn share(text: &str) -> Parsed<Amount> {
    let fraction = if text.contains('/') { text.parse() } else { format!("{text}/1").parse() };
    fraction.map_err(|_| "expected a fraction from 0/1 to 1/1, such as 1/4")
}

pub fn figure(text: &str) -> Parsed<Figure> {
    let named = Figure::ALL.into_iter().find(|figure| figure.to_string() == text);
    named.ok_or("expected wait, overtaken, lag or share")
}

pub fn assignment(text: &str) -> Parsed<(String, String)> {
    let parts = text.split_once('=').filter(|(name, value)| !name.is_empty() && !value.is_empty());
    parts
        .map(|(name, value)| (name.into(), value.into()))
        .ok_or("expected text on both sides of `=`")
}

pub fn width(text: &str) -> Parsed<(String, usize)> {
    let (port, width) = assignment(text)?;
    Ok((port, positive(&width)?))
}

pub fn define(text: &str) -> Parsed<(String, String)> {
    let (name, value) = text.split_once('=').unwrap_or((text, "1"));
    Ok((name.into(), value.into()))
}

pub fn tie(text: &str) -> Parsed<(String, String)> {
    let parts = text.rsplit_once('=').filter(|(_, value)| !value.is_empty());
    let parts = parts.map(|(name, value)| (name.into(), value.into()));
    parts.ok_or("expected NAME=0 or NAME=1, or a value such as BUS=0x39")
}

/// What `0` and `1` mean for every bit.
pub fn level(text: &str) -> Option<bool> {
    ["0", "1"].contains(&text).then(|| text == "1")
}

pub fn reset(text: &str) -> Parsed<(String, bool)> {
    let (name, active) = text.rsplit_once('=').unwrap_or((text, "1"));
    Ok((name.into(), level(active).ok_or("expected NAME=0 or NAME=1")?))
}

pub fn port(text: &str) -> Parsed<(String, usize)> {
    match split_at_colon(text) {
        Some((name, width)) => {
            Ok((name.into(), positive(width).map_err(|_| "WIDTH must be 1 or more")?))
        }
        None => Ok((text.into(), 1)),
    }
}

pub fn id(text: &str) -> Parsed<(String, Option<String>)> {
    Ok(split_at_colon(text)
        .map_or((text.into(), None), |(bus, valid)| (bus.into(), Some(valid.into()))))
}

pub fn valid(text: &str) -> Parsed<(String, String)> {
    let parts = split_at_colon(text).filter(|(bus, guard)| !bus.is_empty() && !guard.is_empty());
    parts
        .map(|(bus, guard)| (bus.into(), guard.into()))
        .ok_or("expected BUS:GUARD, such as data:valid")
}

/// The colons of a scoped name such as `core::req` do not count.
fn split_at_colon(text: &str) -> Option<(&str, &str)> {
    let is_single = |&at: &usize| !text[..at].ends_with(':') && !text[at + 1..].starts_with(':');
    let at = text.rmatch_indices(':').map(|(at, _)| at).find(is_single)?;
    Some((&text[..at], &text[at + 1..]))
}
