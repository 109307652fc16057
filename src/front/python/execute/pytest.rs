//! A witness as a pytest file.

use std::path::Path;

use crate::verdict::{EmittedFile, Witness};

const TEMPLATE: &str = include_str!("test_template.py");

/// The test names the file as it was given, so it is run from the folder that obspure was run in,
/// or lies somewhere below that folder.
pub fn failing_test(file: &Path, function: &str, witness: &Witness) -> EmittedFile {
    let module = match file.file_stem() {
        Some(stem) if stem == "__init__" => file.parent().and_then(Path::file_name),
        stem => stem,
    };
    let name = format!("test_{}_{function}", module.unwrap_or_default().to_string_lossy());
    let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let fill = |line: &str| match line {
        "FILE = \"\"" => format!("FILE = {}\n", literal(&file.to_string_lossy())),
        "HISTORY_A = [\"\"]" => format!("HISTORY_A = {}\n", list(&witness.a)),
        "HISTORY_B = [\"\"]" => format!("HISTORY_B = {}\n", list(&witness.b)),
        _ => format!("{line}\n"),
    };
    EmittedFile { name, extension: "py", contents: TEMPLATE.lines().map(fill).collect() }
}

/// Every escape that JSON writes means the same in Python.
fn literal(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn list(steps: &[String]) -> String {
    let lines: String = steps.iter().map(|step| format!("    {},\n", literal(step))).collect();
    format!("[\n{lines}]")
}
