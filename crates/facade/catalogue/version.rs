//! The version of a schema, which is usually an object identifier (ISO/IEC 8824-1).

/// The components of an identifier. `{ iso standard 10303 part(41) version(7) }` and
/// `{1 0 10303 41 7}` are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Version(Vec<String>);

/// The components that may be written as a name alone: position, name and number.
const NAMED: [(usize, &str, &str); 4] = [
    (0, "iso", "1"),
    (1, "standard", "0"),
    (1, "member-body", "2"),
    (1, "identified-organization", "3"),
];

impl Version {
    /// `None` if `text` has no component.
    pub fn parse(text: &str) -> Option<Version> {
        let text = text.to_lowercase().replace('(', " ( ");
        let words = text.split(|it: char| it.is_whitespace() || "{}),.".contains(it));
        let mut components: Vec<String> = Vec::new();
        for word in words.filter(|it| !it.is_empty()) {
            let number = NAMED.iter().find(|it| (it.0, it.1) == (components.len(), word));
            match word {
                // In `part(41)`, the number takes the place of the name.
                "(" => drop(components.pop()),
                _ if let Ok(value) = word.parse::<i64>() => components.push(value.to_string()),
                _ => components.push(number.map_or(word, |it| it.2).to_owned()),
            }
        }
        (!components.is_empty()).then_some(Version(components))
    }

    pub fn starts_with(&self, start: &Version) -> bool {
        self.0.starts_with(&start.0)
    }
}

impl std::fmt::Display for Version {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{{ {} }}", expressc_source::words::excerpt(&self.0.join(" "), 80))
    }
}
