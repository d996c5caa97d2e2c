//! The text that Graphviz shows for a label.

use super::Id;
use html_escape::decode_html_entities;

/// The lines that are not blank, each as its cells. Only an HTML table has several cells in a line.
pub fn lines(label: &Id) -> Vec<Vec<String>> {
    let lines = if label.is_html { html_lines(&label.text) } else { plain_lines(&label.text) };
    let shown = |cell: String| match cell.contains('&') {
        true => decode_html_entities(cell.trim()).into_owned(),
        false => cell.trim().to_owned(),
    };
    let lines = lines.into_iter().map(|cells| cells.into_iter().map(shown).collect::<Vec<_>>());
    lines.filter(|cells| cells.iter().any(|cell| !cell.is_empty())).collect()
}

fn plain_lines(text: &str) -> Vec<Vec<String>> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        let escaped = (character == '\\').then(|| characters.next()).flatten();
        match (character, escaped) {
            ('\n', _) | (_, Some('n' | 'l' | 'r')) => lines.push(vec![std::mem::take(&mut line)]),
            _ => line.push(escaped.unwrap_or(character)),
        }
    }
    lines.push(vec![line]);
    lines
}

fn html_lines(text: &str) -> Vec<Vec<String>> {
    let (mut lines, mut cells, mut cell) = (Vec::new(), Vec::new(), String::new());
    for (index, piece) in text.split('<').enumerate() {
        let (tag, content) = piece.split_once('>').filter(|_| index > 0).unwrap_or(("", piece));
        let name = tag.split_whitespace().next().unwrap_or_default().trim_end_matches('/');
        match &*name.to_ascii_lowercase() {
            "td" => cell.clear(),
            "/td" => cells.push(std::mem::take(&mut cell)),
            "/tr" => lines.push(std::mem::take(&mut cells)),
            "br" => {
                cells.push(std::mem::take(&mut cell));
                lines.push(std::mem::take(&mut cells));
            }
            _ => {}
        }
        cell.push_str(&content.replace('\n', " "));
    }
    cells.push(cell);
    lines.push(cells);
    lines
}
