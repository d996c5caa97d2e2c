//! The `.rsm` format: a table of states, for a transducer or for an automaton.

use crate::cursor::{Cursor, blanks, blanks_in_line};
use crate::guard::Guard;
use crate::name::{Letter, Name, bare, keyword};
use crate::{Fault, Result, Spanned};

/// A whole file. Which declarations it must have depends on what it is used for.
#[derive(Clone, Debug, Default)]
pub struct File<'a> {
    /// `inputs …`
    pub inputs: Option<Spanned<Alphabet<'a>>>,
    /// `outputs …`
    pub outputs: Option<Spanned<Alphabet<'a>>>,
    /// `initial …`
    pub initial: Vec<Name<'a>>,
    /// `accepting …`
    pub accepting: Option<Spanned<Vec<Name<'a>>>>,
    /// A letter may have no edge.
    pub partial: bool,
    /// A letter may have several edges.
    pub nondeterministic: bool,
    /// In the order of the file.
    pub states: Vec<State<'a>>,
}

/// `signals r0 r1`, or `letters a b`.
#[derive(Clone, Debug)]
pub struct Alphabet<'a> {
    /// Which of the two.
    pub is_signals: bool,
    /// The signals or letters.
    pub names: Vec<Name<'a>>,
}

/// `state NAME [/ LABEL] [like OTHER]`, and the lines below it.
#[derive(Clone, Debug)]
pub struct State<'a> {
    /// Its name.
    pub name: Name<'a>,
    /// The output on entering it.
    pub label: Option<Letter<'a>>,
    /// The state whose edges it has.
    pub like: Option<Name<'a>>,
    /// Its own edges.
    pub edges: Vec<Edge<'a>>,
}

/// `GUARD -> TARGET [/ OUTPUT]`
#[derive(Clone, Debug)]
pub struct Edge<'a> {
    /// `None` for `else`.
    pub guard: Spanned<Option<Guard<'a>>>,
    /// The next state.
    pub target: Name<'a>,
    /// The output, if it is not the target's label.
    pub output: Option<Letter<'a>>,
}

/// Whether the text begins as only an `.rsm` file does.
pub fn is_rsm(text: &str) -> bool {
    let mut cursor = Cursor::new(text, blanks);
    let first = cursor.take(bare()).unwrap_or_default();
    ["inputs", "outputs", "initial", "accepting", "partial", "nondeterministic", "state"]
        .contains(&first)
}

/// Parses a file.
///
/// # Errors
/// At the first line that is no declaration, state or edge.
pub fn parse(text: &str) -> Result<File<'_>> {
    let mut cursor = Cursor::new(text, blanks_in_line);
    let mut file = File::default();
    while !cursor.rest().is_empty() {
        if !cursor.sees("\n") && !declaration(&mut cursor, &mut file)? {
            let Some(state) = file.states.last_mut() else {
                return Err(cursor.expected("`inputs`, `outputs`, `initial`, `partial` or `state`"));
            };
            state.edges.push(edge(&mut cursor)?);
        }
        cursor.end_line()?;
    }
    Ok(file)
}

/// Reads the line if it begins with a keyword, and says whether it did.
fn declaration<'a>(cursor: &mut Cursor<'a>, file: &mut File<'a>) -> Result<bool> {
    let (at, mut line) = (cursor.at(), cursor.clone());
    let word = line.take(bare()).unwrap_or_default();
    // A letter may be called `state`, and later releases may add keywords without harm.
    if ["->", "&", "|"].iter().any(|operator| line.sees(operator)) {
        return Ok(false);
    }
    match word {
        "inputs" | "outputs" => {
            let side = if word == "inputs" { &mut file.inputs } else { &mut file.outputs };
            if side.replace(Spanned { at, value: alphabet(&mut line)? }).is_some() {
                return Err(Fault::new(at, format!("the {word} are declared twice")));
            }
        }
        "initial" => {
            file.initial.push(line.name("a state")?);
            file.initial.extend(names(&mut line)?);
        }
        "accepting" => {
            let accepting = file.accepting.get_or_insert(Spanned { at, value: Vec::new() });
            accepting.value.extend(names(&mut line)?);
        }
        "partial" => file.partial = true,
        "nondeterministic" => file.nondeterministic = true,
        "state" => {
            let name = line.name("the state's name")?;
            let label = output(&mut line)?;
            let like = line.take(keyword("like")).map(|_| line.name("a state")).transpose()?;
            file.states.push(State { name, label, like, edges: Vec::new() });
        }
        _ => return Ok(false),
    }
    *cursor = line;
    Ok(true)
}

fn alphabet<'a>(cursor: &mut Cursor<'a>) -> Result<Alphabet<'a>> {
    let is_signals = cursor.take(keyword("signals")).is_some();
    if !is_signals {
        cursor.expect(keyword("letters"), "`signals` or `letters`")?;
    }
    Ok(Alphabet { is_signals, names: names(cursor)? })
}

fn names<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<Name<'a>>> {
    let mut names = Vec::new();
    while !cursor.rest().is_empty() && !cursor.sees("\n") {
        names.push(cursor.name("a name (in double quotes if it has other signs than `_ . ' $`)")?);
        cursor.eat(",");
    }
    Ok(names)
}

fn edge<'a>(cursor: &mut Cursor<'a>) -> Result<Edge<'a>> {
    let guard = Spanned { at: cursor.at(), value: guard_or_else(cursor)? };
    cursor.require("->")?;
    Ok(Edge { guard, target: cursor.name("the next state")?, output: output(cursor)? })
}

fn guard_or_else<'a>(cursor: &mut Cursor<'a>) -> Result<Option<Guard<'a>>> {
    if cursor.take(keyword("else")).is_some() { Ok(None) } else { cursor.guard().map(Some) }
}

fn output<'a>(cursor: &mut Cursor<'a>) -> Result<Option<Letter<'a>>> {
    cursor.eat("/").then(|| cursor.letter("an output letter")).transpose()
}
