use std::time::{Duration, Instant};

use super::*;
use crate::process;

fn check_in_cpython(script: &str, rows: Vec<serde_json::Value>) {
    let mut python = process::command("python3");
    python.args(["-c", script]);
    let deadline = Instant::now() + Duration::from_secs(300);
    let output = process::run(&mut python, serde_json::to_vec(&rows).unwrap(), deadline);
    let output = output.expect("python3 runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn the_table_agrees_with_cpython() {
    let describe = |(name, words): (String, &str)| {
        let known = &TABLE[&name];
        let since = words.split(' ').find_map(|word| word.strip_prefix("since="));
        serde_json::json!([name, format!("{:?}", known.kind), known.base, since])
    };
    let real = rows()
        .into_iter()
        .filter(|(name, _)| !name.starts_with('.') && !name.starts_with("obspure."));
    check_in_cpython(include_str!("compare.py"), real.map(describe).collect());
}

#[test]
fn what_rows_edit_and_share_agrees_with_cpython() {
    let is_harmless = |row: &&Known| row.effect == Effect::Deterministic && row.kind != Kind::Value;
    let describe = |row: &Known| {
        let positions =
            |all: &Parameters| (0..3).filter(|&it| all.has_position(it)).collect::<Vec<_>>();
        serde_json::json!([
            row.name,
            positions(&row.mutates),
            positions(&row.iterates),
            format!("{:?}", row.result)
        ])
    };
    let rows = TABLE
        .values()
        .filter(is_harmless)
        .filter(|row| !row.is_wildcard() && !row.name.starts_with('.'));
    check_in_cpython(include_str!("effects.py"), rows.map(describe).collect());
}

#[test]
fn no_name_has_two_rows() {
    let mut seen = rustc_hash::FxHashSet::default();
    let names = rows().into_iter().map(|(name, _)| name);
    let repeated: Vec<_> = names.filter(|name| !seen.insert(name.clone())).collect();
    assert_eq!(repeated, [""; 0]);
}

#[test]
fn members_are_inherited_unless_overridden() {
    assert_eq!(member("collections.OrderedDict", "get").unwrap().name, "dict.get");
    assert!(member("collections.defaultdict", "__getitem__").unwrap().mutates.has_position(0));
    assert!(member("dict", "__getitem__").unwrap().mutates.is_empty());
    assert!(is_subclass("KeyError", "LookupError") && !is_subclass("KeyError", "ValueError"));
}

#[test]
fn a_plain_value_has_the_members_of_immutable_builtins_alone() {
    assert_eq!(immutable_member("split").unwrap().name, "str.split");
    assert!(immutable_member("append").is_none() && is_editing_method("append"));
    assert!(immutable_member("sqrt").is_none());
}
