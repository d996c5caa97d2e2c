//! Limits that are computed from the parameters of a run, such as `N - 1` and `1/N`.

use indexmap::IndexMap;
use itertools::Itertools;
use regex::{Captures, Regex};
use roundsym_parsers::Formula;
use roundsym_parsers::interface::{self, Atom, Operand};
use std::sync::LazyLock;

pub type Parameters = IndexMap<String, toml::Value>;

/// `text` may be a list with commas. In a share, the last `/` is the bar of the fraction.
pub fn computed(text: &str, parameters: &Parameters, is_a_share: bool) -> Result<String, String> {
    let one = |text: &str| match text.rsplit_once('/').filter(|_| is_a_share) {
        _ if text.trim() == "finite" => Ok("finite".to_owned()),
        Some((own, all)) => {
            Ok(format!("{}/{}", number(own, parameters)?, number(all, parameters)?))
        }
        None => number(text, parameters),
    };
    text.split(',').map(one).collect::<Result<Vec<_>, _>>().map(|all| all.iter().join(","))
}

/// The arithmetic is that of guards.
fn number(text: &str, parameters: &Parameters) -> Result<String, String> {
    static NAME: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\b[A-Za-z_]\w*").expect("it is valid"));
    let value = |name: &str| parameters.get(name).and_then(toml::Value::as_integer);
    if let Some(name) =
        NAME.find_iter(text).map(|own| own.as_str()).find(|name| value(name).is_none())
    {
        return Err(format!(
            "uses `{name}`, which is no whole number among the `parameters` or the `sweep` of this check"
        ));
    }
    let plain =
        NAME.replace_all(text, |name: &Captures| match value(&name[0]).unwrap_or_default() {
            negative @ ..0 => format!("(0{negative})"),
            other => other.to_string(),
        });
    let result = match &interface::parse(&format!("x == {plain}")) {
        Ok(Formula::Atom(Atom::Compare(sides, _))) if let Operand::Number(number) = &sides[1] => {
            number.value.value(0)
        }
        _ => None,
    };
    result.map(|own| own.to_string()).ok_or_else(|| format!("cannot be computed from `{text}`"))
}
