//! Figure 3 as it is printed: `post` is a disjunction of paths, and an old value is hidden by `exists`.
//! That is exponential, so it serves only to show small procedures.

use indexmap::IndexSet;

use super::{Formulas, operand};
use crate::ir::{Expr, Label, Op, ProcId, Stmt, StmtKind, Type, Var, walk};
use crate::prove::{Plan, pack};

const MAX_PATHS: usize = 12;
const MAX_STATEMENTS: usize = 60;

#[derive(Clone)]
struct Conjunct {
    text: String,
    free: IndexSet<Var>,
}

#[derive(Clone)]
struct Path {
    /// The variables that an `exists` hides, and the conjuncts under it. It comes first.
    hidden: Option<(Vec<Var>, Vec<Conjunct>)>,
    conjuncts: Vec<Conjunct>,
    /// A local that is not among these still has its first value, zero.
    assigned: IndexSet<Var>,
}

struct Walker<'p, 'a> {
    plan: &'p Plan<'a>,
    inv: Conjunct,
    lines: Vec<String>,
    vc: Vec<(String, String)>,
    returned: Vec<Path>,
    left: Vec<(Label, Path)>,
    names: IndexSet<String>,
}

/// `None` for a procedure with many paths, a loop, or a callee that is inlined.
pub(super) fn formulas(id: ProcId, plan: &Plan) -> Option<Formulas> {
    let (library, procedure) = (plan.library, &plan.library.program[id]);
    if walk(&procedure.body).count() > MAX_STATEMENTS {
        return None;
    }
    let (body, results) = without_final_copy(&procedure.body, &procedure.results);
    let state = library.globals(&plan.tracked).map(|global| global.var.clone()).collect();
    let inv = Conjunct { text: "inv".to_owned(), free: state };
    let vars = walk(body).flat_map(Stmt::targets).chain(&procedure.parameters);
    let globals = library.program.globals.iter().map(|global| &global.var);
    let names = vars.chain(globals).map(|var| var.name().to_owned()).collect();
    let start = Path {
        hidden: None,
        conjuncts: vec![inv.clone()],
        assigned: procedure.parameters.iter().cloned().collect(),
    };
    let (lines, vc, returned, left) = Default::default();
    let mut walker = Walker { plan, inv, lines, vc, returned, left, names };
    let ends = walker.block(body, vec![start])?;

    let mut paths = [walker.returned, ends].concat();
    if paths.len() > MAX_PATHS {
        return None;
    }
    let mut lines = walker.lines;
    for (number, path) in (1..).zip(&mut paths) {
        results.iter().for_each(|result| path.start_at_zero(&result.expr()));
        lines.push(format!("path{number} = {}", path.text()));
    }
    let names: Vec<String> = (1..=paths.len()).map(|number| format!("path{number}")).collect();
    lines.push(format!(
        "post = {}",
        if names.is_empty() { "false".to_owned() } else { names.join(" || ") }
    ));
    walker.vc.push(("post ==> inv".to_owned(), "at the exit".to_owned()));
    let key = plan.is_claimed(id).then(|| plan.inputs(id).iter().map(Expr::to_string).collect());
    let result = pack(results.iter().map(Var::expr).collect()).to_string();
    Some(Formulas { lines, vc: walker.vc, key, result })
}

/// A body that ends in `return r` has `r` itself as its result, as in the paper.
fn without_final_copy<'b>(body: &'b [Stmt], results: &'b [Var]) -> (&'b [Stmt], &'b [Var]) {
    if let Some((last, rest)) = body.split_last()
        && let StmtKind::Assign { indexes, value, .. } = &last.kind
        && let Some(local) = value.as_var().filter(|var| !var.is_global() && indexes.is_empty())
        && last.targets() == results
        && walk(rest)
            .all(|stmt| stmt.targets() != results && !matches!(stmt.kind, StmtKind::Return))
    {
        return (rest, std::slice::from_ref(local));
    }
    (body, results)
}

impl Walker<'_, '_> {
    fn block(&mut self, body: &[Stmt], mut paths: Vec<Path>) -> Option<Vec<Path>> {
        for stmt in body {
            let next = paths.into_iter().map(|path| self.post(path, stmt));
            paths = next.collect::<Option<Vec<_>>>()?.concat();
            if paths.len() + self.returned.len() + self.left.len() > MAX_PATHS {
                return None;
            }
        }
        Some(paths)
    }

    fn post(&mut self, mut pre: Path, stmt: &Stmt) -> Option<Vec<Path>> {
        stmt.operands().into_iter().for_each(|operand| pre.start_at_zero(operand));
        match &stmt.kind {
            StmtKind::Assign { target, indexes, value } => {
                if !indexes.is_empty() {
                    pre.start_at_zero(&target.expr());
                }
                let value = self.apart_from(
                    std::slice::from_ref(target),
                    target.expr().with_cell(indexes, value),
                    &mut pre,
                );
                pre.havoc(std::slice::from_ref(target));
                pre.equate(&target.expr(), &value);
            }
            StmtKind::Havoc(target) => pre.havoc(std::slice::from_ref(target)),
            StmtKind::Assume(condition) => pre.assume(condition),
            StmtKind::If { condition, then, otherwise } => {
                let mut other = pre.clone();
                pre.assume(condition);
                other.assume(&condition.not());
                return Some(
                    [self.block(then, vec![pre])?, self.block(otherwise, vec![other])?].concat(),
                );
            }
            StmtKind::Block { label, body } => {
                let ends = self.block(body, vec![pre])?;
                let left = self.left.extract_if(.., |(its, _)| its == label).map(|(_, path)| path);
                return Some(left.chain(ends).collect());
            }
            StmtKind::Break(label) => {
                self.left.push((*label, pre));
                return Some(Vec::new());
            }
            StmtKind::Return => {
                self.returned.push(pre);
                return Some(Vec::new());
            }
            StmtKind::Call { results, callee, args } => {
                self.call(stmt, results, *callee, args, &mut pre)?
            }
            StmtKind::Loop { .. } | StmtKind::Unmodelled { .. } => return None,
        }
        Some(vec![pre])
    }

    /// `assert inv; havoc g1, ..., gN; assume inv && x == p(y)`.
    fn call(
        &mut self,
        stmt: &Stmt,
        results: &[Var],
        callee: ProcId,
        args: &[Expr],
        path: &mut Path,
    ) -> Option<()> {
        let (plan, library) = (self.plan, self.plan.library);
        if !plan.is_summarised(callee)
            || !plan.is_claimed(callee)
            || library.effects(callee).calls_back
        {
            return None;
        }
        let written = library.globals(&library.effects(callee).writes).map(|global| &global.var);
        let changed: Vec<Var> = written.chain(results).cloned().collect();
        let parameters = &library.program[callee].parameters;
        let inputs = plan.inputs(callee).into_iter().map(|input| input.instance(parameters, args));
        let inputs = inputs.map(|input| self.apart_from(&changed, input, path)).collect();

        let (number, place) = (self.vc.len() + 1, format!("the call on line {}", stmt.span.line()));
        self.lines.push(format!("pre_cs{number} = {}  // before {place}", path.text()));
        self.vc.push((format!("pre_cs{number} ==> inv"), format!("at {place}")));
        path.abbreviate(format!("pre_cs{number}"));
        path.havoc(&changed);
        path.conjuncts.push(self.inv.clone());
        path.equate(&pack(results.iter().map(Var::expr).collect()), &plan.outcome(callee, inputs));
        self.lines.push(format!("post_cs{number} = {}", path.text()));
        path.abbreviate(format!("post_cs{number}"));
        Some(())
    }

    /// `value`, or a temporary that holds it if it mentions one of `changed`.
    fn apart_from(&mut self, changed: &[Var], value: Expr, path: &mut Path) -> Expr {
        if !value.mentions(|var| changed.contains(var)) {
            return value;
        }
        let name =
            (1..).map(|number| format!("t{number}")).find(|name| self.names.insert(name.clone()));
        let temporary = Var::local(name.unwrap_or_default(), value.ty().clone()).expr();
        path.equate(&temporary, &value);
        temporary
    }
}

impl Path {
    fn assume(&mut self, condition: &Expr) {
        let conjunct =
            |it: &Expr| Conjunct { text: operand(it), free: it.free_vars().into_iter().collect() };
        self.conjuncts.extend(condition.conjuncts().iter().map(conjunct));
    }

    /// Written out, since `x == true` would be simplified to what no longer reads as an assignment.
    fn equate(&mut self, target: &Expr, value: &Expr) {
        let needs_parentheses = value.as_const().is_none()
            && value.as_var().is_none()
            && (*value.ty() == Type::Bool || *value.op() == Op::Ite);
        let shown = if needs_parentheses { format!("({value})") } else { value.to_string() };
        let free = target.free_vars().into_iter().chain(value.free_vars()).collect();
        self.conjuncts.push(Conjunct { text: format!("{target} == {shown}"), free });
    }

    fn start_at_zero(&mut self, read: &Expr) {
        for var in read.free_vars() {
            if !var.is_global() && self.assigned.insert(var.clone()) {
                self.equate(&var.expr(), &Expr::zero(var.ty()));
            }
        }
    }

    /// The `exists` covers no more than it must, and is left out if it hides nothing.
    fn havoc(&mut self, vars: &[Var]) {
        self.assigned.extend(vars.iter().cloned());
        for var in vars {
            if let Some(last) = self.conjuncts.iter().rposition(|it| it.free.contains(var)) {
                let mut covered: Vec<Conjunct> = self.first().into_iter().collect();
                covered.extend(self.conjuncts.drain(..=last));
                self.hidden = Some((vec![var.clone()], covered));
            } else if self.first().is_some_and(|first| first.free.contains(var))
                && let Some((bound, _)) = &mut self.hidden
            {
                bound.push(var.clone());
            }
        }
    }

    fn first(&self) -> Option<Conjunct> {
        let (bound, covered) = self.hidden.as_ref()?;
        let Conjunct { text, mut free } = all(covered);
        free.retain(|var| !bound.contains(var));
        let names: Vec<&str> = bound.iter().map(Var::name).collect();
        Some(Conjunct { text: format!("(exists {} :: {text})", names.join(", ")), free })
    }

    fn whole(&self) -> Conjunct {
        all(&self.first().into_iter().chain(self.conjuncts.iter().cloned()).collect::<Vec<_>>())
    }

    fn text(&self) -> String {
        self.whole().text
    }

    fn abbreviate(&mut self, name: String) {
        self.conjuncts = vec![Conjunct { text: name, ..self.whole() }];
        self.hidden = None;
    }
}

fn all(conjuncts: &[Conjunct]) -> Conjunct {
    let texts: Vec<&str> = conjuncts.iter().map(|it| it.text.as_str()).collect();
    Conjunct {
        text: texts.join(" && "),
        free: conjuncts.iter().flat_map(|it| it.free.clone()).collect(),
    }
}
