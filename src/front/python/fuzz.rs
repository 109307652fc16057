//! Fuzzes what we wrote around the Python parser: decoding, declarations and lowering.

use std::time::Duration;

use super::Project;
use crate::front::Selection;
use crate::fuzz::{fuzz, samples};
use crate::verdict::InputError;

const DECLARATIONS: &str = "# coding: latin-1
# obspure: deterministic np.linalg.*
from .fast import scale as s  # obspure: deterministic
_rate = 1  # obspure: setting
class C:
    # obspure: accept shared-result, stale-after-setter -- a remark
    def f(self, x):  # noqa  # obspure: type x: dict[str, int]; allow-shared-result
        return s(x) * _rate
";

#[test]
fn declarations() {
    lower_mutants(vec![DECLARATIONS.to_owned()]);
}

#[test]
fn modules() {
    // An import would have each round start Python and read the standard library.
    let standalone = |text: &String| !text.contains("import ");
    lower_mutants(samples("py").into_iter().filter(standalone).collect());
}

fn lower_mutants(corpus: Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("fuzzed.py");
    fuzz(corpus, |text| {
        std::fs::write(&file, text).unwrap();
        let selection = Selection { all: true, ..Selection::default() };
        let targets = Project::new(&[], Duration::MAX).targets(&file, &selection)?;
        let mut refusals = targets.into_iter().filter_map(|target| target.model.err());
        match refusals.find(|reason| reason.code == "internal-error") {
            Some(fault) => Err(InputError::at(&fault.span, fault.message)),
            None => Ok(()),
        }
    });
}
