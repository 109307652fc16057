//! SARIF 2.1.0, for code-scanning services. A proof is not a result, so it is left out.

use std::path::Path;

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::{
    blamed, code, end_of, from_working_folder, histories, level, outcome_phrase, paragraph,
};
use crate::check::Scan;
use crate::source::Span;
use crate::verdict::{Finding, InputError, Severity, Witness};

pub fn render(scan: &Scan) -> String {
    let findings = || scan.findings.iter().filter(|finding| !finding.verdict.is_proof());
    let codes: IndexSet<&str> = findings().map(code).collect();
    let results = findings().map(|finding| result(finding, codes.get_index_of(code(finding))));
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "obspure",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": codes.iter().map(|code| rule(code)).collect::<Value>(),
            }},
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": scan.errors.is_empty(),
                "toolExecutionNotifications": scan.errors.iter().map(notification).collect::<Value>(),
            }],
            "results": results.collect::<Value>(),
        }],
    });
    format!("{log:#}\n")
}

fn rule(code: &str) -> Value {
    json!({
        "id": code,
        "shortDescription": {"text": code.replace('-', " ")},
        "help": {"text": format!("See `{code}` in obspure's docs/findings.md.")},
    })
}

fn result(finding: &Finding, rule_index: Option<usize>) -> Value {
    let mut place = location(blamed(finding));
    place["logicalLocations"] =
        json!([{"fullyQualifiedName": finding.function, "kind": "function"}]);
    let suppressions = match (finding.accepted, finding.baselined) {
        (true, _) => json!([{"kind": "inSource"}]),
        (_, true) => json!([{"kind": "external"}]),
        _ => json!([]),
    };
    let identity = format!("{}:{}", uri(finding.span.source().path()), finding.function);
    let mut result = json!({
        "ruleId": code(finding),
        "ruleIndex": rule_index,
        "level": level(finding, ["error", "warning", "note"]),
        "message": message(&paragraph(finding)),
        "locations": [place],
        "partialFingerprints": {"target/v1": identity},
        "suppressions": suppressions,
        "properties": {"verdict": finding.verdict.name(), "severity": finding.severity().map(Severity::name)},
    });
    if let Some(witness) = &finding.witness {
        result["codeFlows"] = code_flows(finding, witness);
    }
    result
}

/// One flow for each history. Steps have no place of their own, so they point at the target.
fn code_flows(finding: &Finding, witness: &Witness) -> Value {
    let flow = |(name, steps, outcome): (&str, &[String], &str)| {
        let mut steps = steps.to_vec();
        if let Some(last) = steps.last_mut() {
            *last = format!("{last} {}", outcome_phrase(finding.verdict, outcome));
        }
        let locations = steps.iter().enumerate().map(|(order, step)| {
            let mut place = location(&finding.span);
            place["message"] = message(step.trim_end());
            json!({"location": place, "executionOrder": order + 1})
        });
        json!({"message": message(name), "threadFlows": [{"locations": locations.collect::<Value>()}]})
    };
    histories(witness).into_iter().map(flow).collect()
}

fn notification(error: &InputError) -> Value {
    let whole_file =
        || json!({"physicalLocation": {"artifactLocation": {"uri": uri(&error.file)}}});
    let place = error.span.as_ref().map_or_else(whole_file, location);
    json!({"level": "error", "message": message(&error.message), "locations": [place]})
}

/// In SARIF a brace starts a placeholder unless it is doubled.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn location(span: &Span) -> Value {
    let end = end_of(span);
    json!({"physicalLocation": {
        "artifactLocation": {"uri": uri(span.source().path())},
        "region": {
            "startLine": span.line(),
            "startColumn": span.column(),
            "endLine": end.line(),
            "endColumn": end.column(),
        },
    }})
}

fn uri(path: &Path) -> String {
    let path = from_working_folder(path);
    let mut uri = String::from(if path.is_absolute() { "file://" } else { "" });
    for &byte in path.as_os_str().as_encoded_bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}
