//! A witness as a C program: to confirm it, and as a test for the user to keep.

use num_bigint::BigInt;

use super::compiler::{LINK_FLAGS, Mode, Workshop};
use crate::front::c::interface::Seen;
use crate::front::c::types::{CType, Kind};
use crate::front::c::{Checked, canonical, literal};
use crate::ir::Value;
use crate::verdict::{EmittedFile, Witness};

const HISTORIES: &str = include_str!("histories.c.in");
const TEST_MAIN: &str = include_str!("test_main.c.in");
const REPLAY_MAIN: &str = "\
int main(int count_, char **words_) {
    (*words_[1] == 'a' ? history_a : history_b)(stdout);
}
";

/// The two outcomes, if they differ, are the same on each run, and rest on no undefined behaviour.
pub fn confirm(
    workshop: &Workshop,
    [a, b]: &[Vec<String>; 2],
    seen: &Seen,
) -> Result<Option<[String; 2]>, String> {
    let driver = histories(a, b) + REPLAY_MAIN;
    let outcomes = |program: &std::path::Path| -> Option<[Vec<u8>; 2]> {
        let [a, b] = ["a", "b"].map(|history| -> Option<Vec<u8>> {
            let output = workshop
                .run(program, &[history], Vec::new())
                .filter(|output| output.status.success())?;
            let digits =
                String::from_utf8_lossy(&output.stdout).rsplit_once("outcome:")?.1.to_owned();
            digits.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).ok()).collect()
        });
        Some([a?, b?])
    };
    let plain = workshop.build("plain", Mode::Plain, &driver, None)?;
    let Some(first) = outcomes(&plain).filter(|[a, b]| a != b) else { return Ok(None) };
    let sanitized = workshop.build("sanitized", Mode::Sanitized, &driver, None)?;
    let is_stable =
        [sanitized, plain].iter().all(|program| outcomes(program).as_ref() == Some(&first));
    Ok(is_stable.then(|| first.map(|bytes| shown(&bytes, seen))))
}

fn shown(bytes: &[u8], seen: &Seen) -> String {
    let number = BigInt::from_signed_bytes_le(bytes);
    match seen {
        Seen::Text => literal::string(bytes),
        Seen::Number(ty) if matches!(ty.kind(), Kind::Float { .. }) => literal::shown(
            &Value::Float(bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte))),
            ty,
        ),
        Seen::Number(ty) => literal::shown(&Value::wrapped(number, &ty.sort()), ty),
        Seen::Null | Seen::Returned | Seen::Hidden => {
            literal::shown(&Value::Int(number), &CType::int())
        }
    }
}

fn histories(a: &[String], b: &[String]) -> String {
    let function = |name: &str, steps: &[String]| {
        let (last, earlier) =
            steps.split_last().map_or(("0", steps), |(last, earlier)| (last, earlier));
        let statements: String = earlier.iter().map(|step| format!("    {step};\n")).collect();
        format!(
            "static void history_{name}(FILE *report_)\n{{\n{statements}    REPORT({last});\n}}\n\n"
        )
    };
    format!("{HISTORIES}\n{}{}", function("a", a), function("b", b))
}

impl Checked {
    pub(in crate::front::c) fn test_program(&self, witness: &Witness) -> Option<EmittedFile> {
        let (linked, invocation) = (&self.library.linked, &self.unit().invocation);
        let function = linked.function(self.function).name();
        let name = format!("test_{}_{function}", invocation.path.file_stem()?.to_string_lossy());
        let source = canonical(&invocation.path).to_string_lossy().into_owned();
        let called =
            [self.function].into_iter().chain(self.writers().into_iter().filter_map(|entry| {
                let call = format!("{}(", self.callee(entry, &mut Vec::new()));
                witness
                    .a
                    .iter()
                    .chain(&witness.b)
                    .any(|step| step.contains(&call))
                    .then_some(entry.function)
            }));
        let mut words: Vec<String> = vec!["cc".into()];
        words.extend(invocation.flags().iter().map(|flag| flag.to_string_lossy().into_owned()));
        let can_include = !source.contains(['"', '\n', '\r']);
        if !can_include {
            words.extend(["-Dmain=library_main", "-include", &source].map(str::to_owned));
        }
        words.push("THIS_FILE.c".into());
        words.extend(self.other_units(called).into_iter().map(|unit| {
            canonical(&linked.unit(unit).invocation.path).to_string_lossy().into_owned()
        }));
        words.extend(LINK_FLAGS.iter().map(|&flag| flag.to_owned()));
        let command =
            shlex::try_join(words.iter().map(String::as_str)).ok()?.replace(char::is_control, "?");
        let include = if can_include {
            format!("#define main library_main\n#include \"{source}\"\n")
        } else {
            String::new()
        };
        let contents = format!(
            "// Fails for as long as `{function}` gives different outcomes after two histories. Build it with\n\
             //     {command}\n\n{include}#undef main\n\n{}{TEST_MAIN}",
            histories(&witness.a, &witness.b)
        );
        Some(EmittedFile { name, extension: "c", contents })
    }
}
