//! `obspure explain`: the formulas of Section 4, for reading beside the paper.

mod joined;
mod paths;

use super::{Encoding, Lemma, Plan, Policy, Scope};
use crate::front::Model;
use crate::ir::{Expr, Function, Op, Stmt, StmtKind, Type, Var};

/// What is printed for one procedure.
struct Formulas {
    /// They define `post`.
    lines: Vec<String>,
    /// Each conjunct, and where it is asserted.
    vc: Vec<(String, String)>,
    /// The arguments of its symbol, if its result is claimed to be a function of them.
    key: Option<Vec<String>>,
    result: String,
}

/// `infer` is asked for an invariant if none is supplied, and gives it or says why there is none.
pub fn explain(model: &Model, infer: impl FnOnce() -> Result<String, String>) -> String {
    let library = &*model.library;
    let policy = Policy::new(model.procedure, library.settings(model.procedure));
    let encoding = match Encoding::new(library, policy) {
        Ok(encoding) => encoding,
        Err(reason) => return format!("{}\n", reason.message),
    };
    let plan = &encoding.plan;
    let supplied = &library.program.invariant;
    let (invariant, origin) = match supplied.first() {
        Some(first) => {
            let source = first.span.source().path().display();
            let formula = Expr::all(supplied.iter().map(|conjunct| conjunct.formula.clone()));
            (formula.to_string(), format!("the one supplied in {source}"))
        }
        None => match infer() {
            Ok(inferred) => (inferred, "inferred, since none is supplied".to_owned()),
            Err(why) => ("true".to_owned(), format!("`true`, since none is supplied and {why}")),
        },
    };
    let state = || library.globals(&plan.tracked).map(|global| &global.var);
    let init = Expr::all(state().map(|var| var.expr().equals(&library.initial(var))));
    let mut lines = vec![
        format!("// The invariant is {origin}."),
        format!("inv = {invariant}"),
        format!("init = {init}"),
    ];
    if let Some(assumed) =
        state().find(|var| library.program.assumed_valid.contains(var) && !supplied.is_empty())
    {
        lines.push(format!(
            "// `{}` has no initial value: what inv says of it is assumed at the start.",
            assumed.name()
        ));
    }

    let inv = Function::ghost("inv", state().map(Var::expr).collect(), &Type::Bool);
    let lemmas: Vec<Lemma> = Lemma::new(inv, Scope::Invariant, plan).into_iter().collect();
    for id in plan.reachable() {
        let trace = encoding.traces.iter().find(|trace| trace.procedure == id);
        let role = match trace {
            Some(_) => "transformed body",
            None if plan.is_summarised(id) => "a function of what it reads",
            None => "inlined where it is called",
        };
        let procedure = &library.program[id];
        lines.extend([String::new(), format!("// {}: {role}", procedure.name)]);
        let mut body = library.program.show_procedure(procedure, &|stmt| transformed(stmt, plan));
        if let Some(trace) = trace {
            body.insert(1, "  assume inv;".to_owned());
            body.insert(body.len() - 1, "  assert inv;  // also at each return".to_owned());
            body.push(String::new());
            let formulas =
                paths::formulas(id, plan).unwrap_or_else(|| joined::formulas(trace, &lemmas, plan));
            body.extend(formulas.with_approaches(&procedure.name));
        }
        lines.extend(body);
    }
    lines.join("\n") + "\n"
}

impl Formulas {
    /// Adds `vc`, and the formulas of Sections 4.2 and 4.3.
    fn with_approaches(mut self, name: &str) -> Vec<String> {
        self.vc.push(("init ==> inv".to_owned(), "in the initial state".to_owned()));
        for (position, (conjunct, place)) in self.vc.iter().enumerate() {
            self.lines.push(format!(
                "{} ({conjunct})  // {place}",
                if position == 0 { "vc =" } else { "  &&" }
            ));
        }
        let (result, mut ea, mut iw) = (&self.result, "vc".to_owned(), "!vc".to_owned());
        if let Some(key) = &self.key {
            ea += &format!(" && (post ==> {result} == {name}({}))", key.join(", "));
            let same: String = key.iter().map(|part| format!(" && {part}_α == {part}_β")).collect();
            iw += &format!(" || (post_α && post_β{same} && {result}_α != {result}_β)");
        }
        self.lines.extend([
            String::new(),
            "// The existential approach needs EA to be satisfiable. x̄ is every free variable but the procedures' symbols.".to_owned(),
            format!("EA = forall x̄ :: {ea}"),
            "// The impurity witness approach needs IW to be unsatisfiable. α and β mark the variables of two runs.".to_owned(),
            format!("IW = {iw}"),
        ]);
        self.lines
    }
}

/// A formula as an operand of `&&` or `==>`.
fn operand(formula: &Expr) -> String {
    let is_loose = matches!(formula.op(), Op::Or | Op::Ite | Op::Forall(_) | Op::Exists(_));
    if is_loose { format!("({formula})") } else { formula.to_string() }
}

fn transformed(stmt: &Stmt, plan: &Plan) -> Option<Vec<String>> {
    let StmtKind::Call { results, callee, args } = &stmt.kind else { return None };
    if !plan.is_summarised(*callee) || plan.is_function_of_state(*callee) {
        return None;
    }
    let library = plan.library;
    let written: Vec<&str> =
        library.globals(&library.effects(*callee).writes).map(|g| g.var.name()).collect();
    let mut lines = vec!["assert inv;".to_owned()];
    lines.extend((!written.is_empty()).then(|| format!("havoc {};", written.join(", "))));
    lines.push("assume inv;".to_owned());
    if !results.is_empty() {
        let parameters = &library.program[*callee].parameters;
        let inputs =
            plan.inputs(*callee).iter().map(|input| input.instance(parameters, args)).collect();
        let names: Vec<&str> = results.iter().map(Var::name).collect();
        lines.push(format!(
            "{} := {};  // the function symbol",
            names.join(", "),
            plan.outcome(*callee, inputs)
        ));
    }
    Some(lines)
}
