//! The library, through its public interface.

#![cfg(test)]

mod compiling;
mod copied_schemas;
mod editing;
mod expressions;
mod fixes;
mod inspection;
mod mistakes;
mod new_files;
mod reading;
#[cfg(unix)]
mod replacing;
mod round_trip;
mod subsets;
mod validation;
mod writing;

use expressc::{
    Compiler, DataFile, Error, Fix, Population, Schemas, Source, ValidateOptions, Value,
};

fn works() -> Schemas {
    Compiler::new().source(Source::new("works.exp", include_str!("works.exp"))).compile().unwrap()
}

fn exchange_file(schema: &str, records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n\
         {records}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

fn read(text: impl Into<String>, schemas: &Schemas) -> Result<Population, Error> {
    Population::from_data(DataFile::parse(Source::new("data.p21", text))?, schemas)
}

fn population(records: &str) -> Population {
    read(exchange_file("WORKS", records), &works()).unwrap()
}

fn get(population: &Population, id: u64, attribute: &str) -> Value {
    population.instance(id).unwrap().get(attribute).unwrap()
}

fn written(population: &Population) -> String {
    let mut bytes = Vec::new();
    population.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// `text` with `fix` applied.
fn fixed(text: &str, fix: &Fix) -> String {
    let mut text = text.to_owned();
    fix.edits().iter().rev().for_each(|edit| text.replace_range(edit.bytes(), edit.replacement()));
    text
}

/// The code of each finding.
fn codes(population: &Population) -> Vec<&'static str> {
    let report = population.validate(&ValidateOptions::new()).unwrap();
    report.findings().map(|finding| finding.code().name()).collect()
}

/// The code of the first diagnostic of a failure.
fn refusal<T>(result: Result<T, Error>) -> &'static str {
    result.err().expect("it should fail").diagnostics()[0].code().name()
}
