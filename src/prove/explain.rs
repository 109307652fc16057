//! `obspure explain`: the transformed body, `post` and `vc`, for reading beside the paper.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Plan;
use super::trace::{Event, PointKind, Trace};
use super::vcgen::postvc;
use super::{Claim, Encoding, Lemma, Policy, Scope};
use crate::front::Model;
use crate::ir::{Expr, Function, Stmt, StmtKind, Type, Var};
use crate::symbolic::State;

/// A term used more than once gets a name if it has more nodes than this.
const MAX_REPEATED_SIZE: usize = 6;

pub fn explain(model: &Model) -> String {
    let library = &*model.library;
    let policy = Policy::new(model.procedure, library.settings(model.procedure));
    let encoding = match Encoding::new(library, policy) {
        Ok(encoding) => encoding,
        Err(reason) => return format!("{}\n", reason.message),
    };
    let plan = &encoding.plan;
    let state: Vec<Expr> = library.globals(&plan.tracked).map(|global| global.var.expr()).collect();
    let inv = Function::ghost("inv", state, &Type::Bool);
    let supplied =
        Expr::all(library.program.invariant.iter().map(|conjunct| conjunct.formula.clone()));
    let mut lines = vec![format!("{inv} = {supplied}"), String::new()];
    lines.push(format!("vc, in the initial state: {}", State::default().of_globals(&inv, library)));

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
            body.extend(formulas(trace, &lemmas, plan));
        }
        lines.extend(body);
    }
    lines.join("\n") + "\n"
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

fn formulas(trace: &Trace, lemmas: &[Lemma], plan: &Plan) -> Vec<String> {
    let conditions = postvc(trace, lemmas, plan);
    let mut labelled = Vec::new();
    for definition in conditions.definitions.iter().filter(|d| matches!(d.claim, Claim::Pure(_))) {
        let result = Var::local("result", definition.value.ty().clone()).expr();
        labelled.push((
            "post".to_owned(),
            vec![definition.path.and(&result.equals(&definition.value))],
        ));
    }
    for obligation in conditions.vc {
        let label = match &trace.events[obligation.event] {
            Event::AssertInvariant(point) if point.kind == PointKind::BeforeCall => {
                format!("vc, at the call on line {}", point.span.line())
            }
            _ => "vc, at the exit".to_owned(),
        };
        labelled.push((label, vec![obligation.premise, obligation.goal]));
    }
    let mut abbreviations = Abbreviations::new(trace, labelled.iter().flat_map(|(_, parts)| parts));
    let mut lines = std::mem::take(&mut abbreviations.definitions);
    for (label, parts) in &labelled {
        let parts: Vec<String> =
            parts.iter().map(|part| abbreviations.short[part].to_string()).collect();
        lines.push(format!("{label}: {}", parts.join("  ==>  ")));
    }
    lines
}

/// Numbers the versions of each variable and names the shared terms, which keeps the text linear.
struct Abbreviations<'e> {
    short: FxHashMap<&'e Expr, Expr>,
    definitions: Vec<String>,
}

impl<'e> Abbreviations<'e> {
    fn new(trace: &Trace, roots: impl Iterator<Item = &'e Expr> + Clone) -> Abbreviations<'e> {
        let mut versions: FxHashMap<&str, usize> = FxHashMap::default();
        let mut numbered: FxHashMap<&Var, Expr> = FxHashMap::default();
        for var in trace.fresh.iter().filter(|var| !trace.parameters.contains(var)) {
            let version = versions.entry(var.name()).or_default();
            numbered.insert(
                var,
                Var::local(format!("{}@{version}", var.name()), var.ty().clone()).expr(),
            );
            *version += 1;
        }
        let nodes = Expr::nodes(roots.clone());
        let mut seen = FxHashSet::default();
        let uses = nodes.iter().flat_map(|node| node.args()).chain(roots);
        let shared: FxHashSet<&Expr> = uses.filter(|&node| !seen.insert(node)).collect();

        let mut this = Abbreviations { short: FxHashMap::default(), definitions: Vec::new() };
        for node in nodes {
            let renamed = node.as_var().and_then(|var| numbered.get(var)).cloned();
            let mut short = renamed.unwrap_or_else(|| {
                node.with_args(node.args().iter().map(|arg| this.short[arg].clone()).collect())
            });
            let limit =
                if shared.contains(node) { MAX_REPEATED_SIZE } else { 10 * MAX_REPEATED_SIZE };
            if Expr::nodes([&short]).len() > limit {
                let name = format!("#{}", this.definitions.len() + 1);
                this.definitions.push(format!("{name} = {short}"));
                short = Var::local(name, node.ty().clone()).expr();
            }
            this.short.insert(node, short);
        }
        this
    }
}
