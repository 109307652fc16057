//! Stands in for the engine until it exists: every target is `unknown`.

pub mod smt {
    pub struct SolverProgram;
    pub struct Solver;
    impl SolverProgram {
        pub fn locate(_: Option<&str>) -> Result<SolverProgram, String> {
            Ok(SolverProgram)
        }
    }
    impl Solver {
        pub fn new(_: &SolverProgram) -> Solver {
            Solver
        }
    }
    pub fn install() -> Result<std::path::PathBuf, String> {
        Err("no engine yet".to_owned())
    }
}

pub mod decide {
    use crate::verdict::{Finding, Verdict};
    pub enum Method {
        Witness,
        Existential,
    }
    pub struct Options {
        pub method: Method,
        pub infer: bool,
        pub execute: bool,
        pub strict: bool,
        pub timeout: std::time::Duration,
        pub emit_smt: bool,
        pub emit_tests: bool,
    }
    pub fn decide(
        target: &crate::front::Target,
        _: &Options,
        _: &mut super::smt::Solver,
    ) -> Finding {
        let reason = target.model.as_ref().err().cloned();
        Finding { reason, ..Finding::new(&target.name, &target.span, Verdict::Unknown) }
    }
}

pub mod prove {
    pub fn explain(model: &crate::front::Model) -> String {
        model.library.program.to_string()
    }
}

pub mod infer {
    pub fn narrate(
        _: &crate::front::Model,
        _: &mut super::smt::Solver,
        _: std::time::Duration,
    ) -> String {
        "no engine yet".to_owned()
    }
}

pub mod interpret {
    pub fn run_history(
        _: &crate::effects::Library,
        _: &[crate::front::Call],
    ) -> Vec<Result<Vec<crate::ir::Value>, crate::verdict::Reason>> {
        Vec::new()
    }
}
