//! Drives the inner crates, where a [`Strategy`] can be chosen. The fuzz targets use it too.

use std::collections::HashSet;
use std::sync::Arc;

use expressc_model::{FileRole, Model, ParsedFile};
use expressc_part21::Schedule;
use expressc_runtime::{Context, Datum, Evaluator, Failure, Limits, Plan, Population, Strategy};
use expressc_source::{Code, Diagnostic, FileId, SourceFile};
use expressc_validate::Options;

/// Whatever runs away stops at once.
pub const SMALL_LIMITS: Limits = Limits { call_depth: 60, steps: 20_000, memory: 32 << 20 };

pub fn compile(schemas: &str) -> Arc<Model> {
    let parsed = expressc_grammar::parse_file(FileId(0), schemas);
    let source = SourceFile::new("test.exp", schemas.to_owned());
    let file = ParsedFile { source, tree: parsed.tree, diagnostics: parsed.diagnostics };
    Arc::new(Model::build(&[(Arc::new(file), FileRole::Named)], &[] as &[&str]))
}

pub fn exchange_file(schema: &str, records: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
         FILE_SCHEMA(('{schema}'));ENDSEC;DATA;\n{records}\nENDSEC;END-ISO-10303-21;"
    )
}

/// The last schema governs.
pub fn populate(model: &Arc<Model>, file: &str, strategy: Strategy) -> Population {
    let governing = Vec::from_iter(model.schemas.iter().map(|it| it.0).next_back());
    let source = SourceFile::new("test.p21", file.to_owned());
    let document = expressc_part21::read(source, Schedule::Serial);
    Population::new(Arc::new(Context::new(model.clone(), &governing, strategy)), document)
}

/// `None` if the expression has an error.
pub fn evaluate(
    population: &Population,
    text: &str,
    limits: Limits,
) -> Option<Result<Datum, Failure>> {
    let model = population.context().model();
    let parsed = expressc_grammar::parse_expression(FileId::INPUT, text);
    let body = model.bind_expression(&parsed.tree, parsed.root, &[]);
    if parsed.diagnostics.iter().chain(&body.diagnostics(model)).any(Diagnostic::is_error) {
        return None;
    }
    let plan = Plan::new(population.context(), &body);
    Evaluator::new(population, limits, None).input(&body, &plan, &mut Vec::new()).transpose()
}

/// One finding.
#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    pub instance: Option<u64>,
    pub code: Code,
    /// The rule, attribute or entity that it is about.
    pub subject: String,
    pub limit: Option<LimitScope>,
}

/// What the step, memory or depth limit has left unchecked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LimitScope {
    /// The subject on this instance.
    Instance,
    /// The subject on other instances too.
    Population,
}

/// Every finding, UNKNOWN rules included. The first few are also worded and explained.
pub fn verdicts(population: &Population, limits: Limits) -> Vec<Verdict> {
    let options = Options { limits, reports_unknown: true, ..Options::default() };
    let findings = expressc_validate::validate(population, &options).unwrap().findings;
    for finding in findings.iter().take(12) {
        assert!(!finding.diagnostic(population).message.is_empty());
        finding.explain(population, limits);
    }
    let verdicts = findings.iter().map(|finding| Verdict {
        instance: finding.instance.map(|it| population.number(it)),
        code: finding.code(population),
        subject: finding.subject(population),
        limit: finding.is_about_limit().then(|| match finding.limit_affects_others() {
            true => LimitScope::Population,
            false => LimitScope::Instance,
        }),
    });
    verdicts.collect()
}

/// The findings that the strategies must agree on. One strategy may do less work than the other,
/// so what a limit has stopped in either is left out of both. Any other failure stays in.
pub fn comparable(both: &[Vec<Verdict>; 2]) -> [Vec<&Verdict>; 2] {
    let mut applications: HashSet<(Option<u64>, &String)> = HashSet::new();
    let mut subjects: HashSet<&String> = HashSet::new();
    for verdict in both.iter().flatten() {
        match verdict.limit {
            Some(LimitScope::Instance) => {
                applications.extend([(verdict.instance, &verdict.subject)])
            }
            Some(LimitScope::Population) => subjects.extend([&verdict.subject]),
            None => {}
        }
    }
    let is_compared = |it: &&Verdict| {
        !subjects.contains(&it.subject) && !applications.contains(&(it.instance, &it.subject))
    };
    both.each_ref().map(|verdicts| verdicts.iter().filter(is_compared).collect())
}

/// Asserts that `text` has the same value under both strategies, or fails under both. Gives
/// whether they were compared, which they are not if either met a limit or `text` has an error.
pub fn assert_same_value(both: &[Population; 2], text: &str, limits: Limits) -> bool {
    let [Some(tuned), Some(plain)] = both.each_ref().map(|it| evaluate(it, text, limits)) else {
        return false;
    };
    if [&tuned, &plain].iter().any(|it| it.as_ref().is_err_and(Failure::is_limit)) {
        return false;
    }
    // Of two operands that both fail, either may be the one that is reported.
    assert!(
        tuned == plain || (tuned.is_err() && plain.is_err()),
        "{text}\ntuned: {tuned:?}\nplain: {plain:?}"
    );
    true
}

/// Holds the strategies to the same findings and values.
pub fn assert_strategies_agree(model: &Arc<Model>, file: &str, expressions: &[&str]) {
    let both = [Strategy::Tuned, Strategy::Plain].map(|it| populate(model, file, it));
    let verdicts = both.each_ref().map(|it| verdicts(it, SMALL_LIMITS));
    let [tuned, plain] = comparable(&verdicts);
    assert_eq!(tuned, plain);
    for expression in expressions {
        assert_same_value(&both, expression, SMALL_LIMITS);
    }
}
