//! Describes what the parser expected: "an expression" in place of the twenty tokens that can start
//! one.

use expressc_source::words;

/// The terminals, under the names that the grammar gives them.
pub struct Expected<'e>(Vec<&'e str>);

/// A kind of phrase, and terminals that identify it: if the parser expects all of them, it expects
/// such a phrase.
const PHRASES: &[(&str, &[&str])] = &[
    ("a case label", &["integer", "END_CASE"]),
    ("a rule", &["integer", "END_ENTITY"]),
    ("a rule", &["integer", "END_TYPE"]),
    ("a rule", &["integer", "END_RULE"]),
    ("an expression", &["integer"]),
    ("a type", &["INTEGER"]),
    ("a statement", &["IF", "name"]),
    ("a declaration", &["ENTITY"]),
    ("a variable", &["name", "END_LOCAL"]),
    ("a constant", &["name", "END_CONSTANT"]),
    ("an attribute", &["name", "END_ENTITY"]),
    ("a constraint", &["ONEOF", "END_SUBTYPE_CONSTRAINT"]),
];

/// Tokens that may continue an operand or a type. Messages do not list them, since they are seldom
/// what the author left out.
const CONTINUATIONS: &[&str] = &[
    ".", "\\\\", "[", "(", "+", "-", "*", "/", "**", "||", "DIV", "MOD", "AND", "OR", "XOR", "=",
    "<>", "<", "<=", ">", ">=", ":=:", ":<>:", "IN", "LIKE", "FIXED",
];

impl<'e> Expected<'e> {
    pub fn new(quoted: &'e [String]) -> Self {
        Self(quoted.iter().map(|terminal| terminal.trim_matches('"')).collect())
    }

    pub fn has(&self, terminal: &str) -> bool {
        self.0.contains(&terminal)
    }

    pub fn has_expression(&self) -> bool {
        self.has("integer")
    }

    pub fn has_operator(&self) -> bool {
        self.has("*")
    }

    pub fn keywords(&self) -> impl Iterator<Item = &'e str> {
        self.0
            .iter()
            .copied()
            .filter(|terminal| terminal.starts_with(|it: char| it.is_ascii_uppercase()))
    }

    pub fn describe(&self) -> String {
        if let Some((phrase, _)) =
            PHRASES.iter().find(|(_, signs)| signs.iter().all(|sign| self.has(sign)))
        {
            return (*phrase).to_owned();
        }
        let is_statement_start = self.has(":=") && self.has(".");
        if is_statement_start {
            return "`:=`".to_owned();
        }
        let follows_operand =
            self.has_operator() || self.has(".") && self.has("[") || self.has(";") && self.has("(");
        let mut items: Vec<String> = Vec::new();
        for &terminal in &self.0 {
            match terminal {
                "gap" | "parameter separator" | "GENERIC_ENTITY" | "string" | "encoded string" => {}
                "name" => items.insert(0, "a name".to_owned()),
                "\\\\" if !follows_operand => items.push("`\\`".to_owned()),
                // Where `<` is expected and `=` is not, this is an interval, and the two are worth
                // listing.
                "<" | "<=" if !self.has("=") => items.push(format!("`{terminal}`")),
                _ if follows_operand && CONTINUATIONS.contains(&terminal) => {}
                _ => items.push(format!("`{terminal}`")),
            }
        }
        if self.has_operator() {
            items.push("an operator".to_owned());
        }
        if items.is_empty() { "the end of the text".to_owned() } else { words::list(items, "or") }
    }
}
