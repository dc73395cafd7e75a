//! The little Markdown that the manual uses, as text for a terminal.

const WIDTH: usize = 100;
const INDENT: &str = "    ";

/// Examples are indented, tables aligned and paragraphs filled.
pub fn plain_text(markdown: &str) -> String {
    let (mut text, mut lines) = (String::new(), markdown.lines().peekable());
    let starts_block =
        |line: &str| line.is_empty() || ["```", "|", "- "].iter().any(|it| line.starts_with(it));
    while let Some(line) = lines.next() {
        if line.starts_with("```") {
            for line in lines.by_ref().take_while(|line| !line.starts_with("```")) {
                text.extend([if line.is_empty() { "" } else { INDENT }, line, "\n"]);
            }
        } else if line.starts_with('|') {
            let rest = std::iter::from_fn(|| lines.next_if(|line| line.starts_with('|')));
            text += &table(std::iter::once(line).chain(rest));
        } else if line.is_empty() {
            text.push('\n');
        } else {
            let (lead, first) = line.strip_prefix("- ").map_or(("", line), |item| ("- ", item));
            let rest = std::iter::from_fn(|| lines.next_if(|line| !starts_block(line)));
            let paragraph: Vec<&str> = std::iter::once(first).chain(rest).collect();
            text += &wrapped(lead, &without_links(&paragraph.join(" ")));
        }
    }
    text
}

fn table<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let rows: Vec<Vec<String>> = lines
        .filter(|line| !line.starts_with("|-"))
        .map(|line| line.trim_matches('|').split('|').map(|it| without_links(it.trim())).collect())
        .collect();
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|it| it.chars().count())
            .max()
            .unwrap_or(0)
    };
    let line = |row: &Vec<String>| {
        let cells: Vec<String> =
            row.iter().enumerate().map(|(at, cell)| format!("{cell:0$}", width(at))).collect();
        format!("{INDENT}{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

/// A link to another page of the manual becomes that page's path.
pub fn without_links(mut markdown: &str) -> String {
    let mut text = String::new();
    while let Some((before, after)) = markdown.split_once("](")
        && let Some((before, label)) = before.rsplit_once('[')
        && let Some((target, after)) = after.split_once(')')
    {
        text += before;
        match target.split('#').next().unwrap_or_default() {
            "" => text += label,
            page if page == label => text += &format!("docs/{page}"),
            page => text += &format!("{label} (docs/{page})"),
        }
        markdown = after;
    }
    text + markdown
}

/// `lead` starts the first line, and the others are indented as far.
pub fn wrapped(lead: &str, words: &str) -> String {
    let (mut text, mut column) = (lead.to_owned(), lead.len());
    for word in words.split_whitespace() {
        let length = word.chars().count();
        if column > lead.len() && column + 1 + length > WIDTH {
            text += &format!("\n{}", " ".repeat(lead.len()));
            column = lead.len();
        } else if column > lead.len() {
            text.push(' ');
            column += 1;
        }
        text += word;
        column += length;
    }
    text + "\n"
}
