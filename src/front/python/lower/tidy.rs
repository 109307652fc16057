//! From lowered code to a program: drops what cannot affect the target, and collapses each loop
//! that leaves the state alone to functions of its inputs.

use std::hash::{DefaultHasher, Hash, Hasher};

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{self, Carrier};
use crate::ir::{Expr, Global, Label, Op, ProcId, Procedure, Program, Stmt, StmtKind, Var, walk};

type Live = FxHashSet<Var>;
/// For the block around each loop, the variables whose earlier values it may use or leave alone.
pub type Loops = FxHashMap<Label, Live>;

/// The first of `publics` is the target, and all keep their places. Calls name indexes into `helpers`.
pub fn program(
    mut globals: Vec<Global>,
    publics: Vec<Procedure>,
    mut helpers: Vec<Option<Procedure>>,
    loops: &Loops,
) -> Program {
    let types: Vec<Vec<Var>> = helpers
        .iter()
        .map(|helper| helper.iter().flat_map(|h| h.parameters.clone()).collect())
        .collect();
    let (first_helper, mut procedures, mut called) = (publics.len(), publics, IndexSet::new());
    let mut next = 0;
    while next < procedures.len() {
        let body = std::mem::take(&mut procedures[next].body);
        procedures[next].body = rewrite(body, &mut |stmt| match stmt.kind {
            StmtKind::Call { results, callee, args } => {
                let args = args
                    .iter()
                    .zip(&types[callee.0])
                    .map(|(arg, var)| Carrier::of(var.ty()).unwrap(arg))
                    .collect();
                let callee = ProcId(first_helper + called.insert_full(callee.0).0);
                vec![Stmt { kind: StmtKind::Call { results, callee, args }, ..stmt }]
            }
            _ => vec![stmt],
        });
        let new = called.iter().skip(procedures.len() - first_helper);
        procedures.extend(new.filter_map(|&index| helpers[index].take()));
        next += 1;
    }
    drop_dead_code(&mut procedures);
    for procedure in &mut procedures {
        let mut uses: FxHashMap<Var, usize> =
            procedure.results.iter().map(|var| (var.clone(), 1)).collect();
        walk(&procedure.body).flat_map(reads).for_each(|var| *uses.entry(var).or_default() += 1);
        procedure.body = collapse_loops(std::mem::take(&mut procedure.body), loops, &uses);
    }
    let live = drop_dead_code(&mut procedures);
    globals.retain(|global| live.contains(&global.var));
    Program { globals, procedures, ..Program::default() }
}

/// Replaces each statement, inner ones first.
fn rewrite(body: Vec<Stmt>, replace: &mut impl FnMut(Stmt) -> Vec<Stmt>) -> Vec<Stmt> {
    let mut rewritten = Vec::with_capacity(body.len());
    for mut stmt in body {
        for block in blocks(&mut stmt) {
            *block = rewrite(std::mem::take(block), replace);
        }
        rewritten.extend(replace(stmt));
    }
    rewritten
}

fn blocks(stmt: &mut Stmt) -> Vec<&mut Vec<Stmt>> {
    match &mut stmt.kind {
        StmtKind::If { then, otherwise, .. } => vec![then, otherwise],
        StmtKind::Block { body, .. } | StmtKind::Loop { body, .. } => vec![body],
        _ => Vec::new(),
    }
}

fn reads(stmt: &Stmt) -> Vec<Var> {
    Expr::nodes(stmt.operands()).into_iter().filter_map(Expr::as_var).cloned().collect()
}

/// Empties the procedures that cannot matter to the first, and prunes the others.
fn drop_dead_code(procedures: &mut [Procedure]) -> Live {
    let mut writes: Vec<Live> = procedures
        .iter()
        .map(|p| walk(&p.body).flat_map(Stmt::targets).filter(|v| v.is_global()).cloned().collect())
        .collect();
    let callees: Vec<Vec<ProcId>> =
        procedures.iter().map(|p| crate::effects::callees(&p.body).collect()).collect();
    for _ in 0..procedures.len() {
        let before: usize = writes.iter().map(Live::len).sum();
        for (caller, callee) in callees
            .iter()
            .enumerate()
            .flat_map(|(caller, all)| all.iter().map(move |c| (caller, c.0)))
            .rev()
        {
            let inner = writes[callee].clone();
            writes[caller].extend(inner);
        }
        if before == writes.iter().map(Live::len).sum::<usize>() {
            break;
        }
    }
    let (mut live, mut kept) = (Live::default(), IndexSet::from([0]));
    loop {
        let before = (live.len(), kept.len());
        for index in kept.clone() {
            live.extend(procedures[index].results.iter().cloned());
            mark(&procedures[index].body, &mut live);
            kept.extend(callees[index].iter().map(|callee| callee.0));
        }
        kept.extend(
            (0..procedures.len())
                .filter(|&index| procedures[index].public && !writes[index].is_disjoint(&live)),
        );
        if before == (live.len(), kept.len()) {
            break;
        }
    }
    for (index, procedure) in procedures.iter_mut().enumerate() {
        procedure.body =
            if kept.contains(&index) { prune(&procedure.body, &live) } else { Vec::new() };
    }
    live
}

/// Adds what the statements that stay read. Returns whether any stays.
fn mark(body: &[Stmt], live: &mut Live) -> bool {
    let mut any_stays = false;
    for stmt in body.iter().rev() {
        let stays = match &stmt.kind {
            StmtKind::If { then, otherwise, .. } => mark(then, live) | mark(otherwise, live),
            StmtKind::Block { body, .. } => mark(body, live),
            StmtKind::Loop { body, .. } => mark(body, live) | true,
            _ => stays(stmt, live),
        };
        if stays {
            live.extend(reads(stmt));
        }
        any_stays |= stays;
    }
    any_stays
}

fn stays(stmt: &Stmt, live: &Live) -> bool {
    let only_assigns = matches!(
        stmt.kind,
        StmtKind::Assign { .. } | StmtKind::Havoc(_) | StmtKind::Unmodelled { .. }
    );
    !only_assigns || stmt.targets().iter().any(|target| live.contains(target))
}

fn prune(body: &[Stmt], live: &Live) -> Vec<Stmt> {
    let kept = body.iter().filter(|stmt| stays(stmt, live)).filter_map(|stmt| {
        let kind = match &stmt.kind {
            StmtKind::If { condition, then, otherwise } => {
                let (then, otherwise) = (prune(then, live), prune(otherwise, live));
                (!then.is_empty() || !otherwise.is_empty()).then_some(())?;
                StmtKind::If { condition: condition.clone(), then, otherwise }
            }
            StmtKind::Block { label, body } => StmtKind::Block {
                label: *label,
                body: Some(prune(body, live)).filter(|body| !body.is_empty())?,
            },
            StmtKind::Loop { label, body } => {
                StmtKind::Loop { label: *label, body: prune(body, live) }
            }
            StmtKind::Unmodelled { reason, writes, calls_back } => StmtKind::Unmodelled {
                reason: reason.clone(),
                writes: writes.iter().filter(|var| live.contains(var)).cloned().collect(),
                calls_back: *calls_back,
            },
            kind => kind.clone(),
        };
        Some(Stmt::new(kind, &stmt.span))
    });
    kept.collect()
}

fn collapse_loops(body: Vec<Stmt>, loops: &Loops, uses: &FxHashMap<Var, usize>) -> Vec<Stmt> {
    let mut collapsed = Vec::new();
    for mut stmt in body {
        if let StmtKind::Block { label, .. } = &stmt.kind
            && let Some(replacement) =
                loops.get(label).and_then(|carried| collapse(&stmt, carried, uses))
        {
            collapsed.extend(replacement);
            continue;
        }
        for block in blocks(&mut stmt) {
            *block = collapse_loops(std::mem::take(block), loops, uses);
        }
        collapsed.push(stmt);
    }
    collapsed
}

/// Each result of the region becomes a function that is named after the code that computes it, so
/// two copies of one loop get the same functions.
fn collapse(region: &Stmt, carried: &Live, uses: &FxHashMap<Var, usize>) -> Option<Vec<Stmt>> {
    let region = std::slice::from_ref(region);
    let assigned: IndexSet<&Var> = walk(region).flat_map(Stmt::targets).collect();
    let mut inner_uses: FxHashMap<Var, usize> = FxHashMap::default();
    let mut hoisted = Vec::new();
    for stmt in walk(region) {
        let read = reads(stmt);
        let reads_state = read.iter().any(Var::is_global);
        match &stmt.kind {
            StmtKind::Assign { target, .. } if target.is_global() => return None,
            StmtKind::Assign { target, .. }
                if reads_state
                    && !carried.contains(target)
                    && !read.iter().any(|var| assigned.contains(var)) =>
            {
                hoisted.push(stmt.clone())
            }
            StmtKind::Havoc(_)
            | StmtKind::Call { .. }
            | StmtKind::Unmodelled { .. }
            | StmtKind::Return => return None,
            _ if reads_state => return None,
            _ => {}
        }
        read.into_iter().for_each(|var| *inner_uses.entry(var).or_default() += 1);
    }
    let is_hoisted = |var: &Var| hoisted.iter().any(|stmt| stmt.targets().contains(var));
    let stays_inside = |stmt: &Stmt| {
        !matches!(stmt.kind, StmtKind::Assume(_)) && !stmt.targets().iter().any(is_hoisted)
    };
    let body = rewrite(region.to_vec(), &mut |stmt| {
        stays_inside(&stmt).then_some(stmt).into_iter().collect()
    });
    let is_used_later = |var: &Var| carried.contains(var) || uses.get(var) > inner_uses.get(var);
    let outputs = assigned.iter().filter(|var| !is_hoisted(var) && is_used_later(var));
    let result = |&output: &&Var| {
        let mut live: Live = [output.clone()].into_iter().collect();
        while (live.len(), mark(&body, &mut live)).0 != live.len() {}
        let (fingerprint, vars) = fingerprint(&prune(&body, &live), output);
        let inputs: Vec<Expr> = vars
            .iter()
            .filter(|var| !assigned.contains(var) || is_hoisted(var) || carried.contains(var))
            .map(Var::expr)
            .collect();
        let name = format!("loop{}#{fingerprint:x}", region[0].span.line());
        let (value, staged) = (term::apply(&name, &inputs, output.ty().clone()), output.fresh());
        (
            Stmt::assign(&staged, value, &region[0].span),
            Stmt::assign(output, staged.expr(), &region[0].span),
        )
    };
    let (computed, stored): (Vec<Stmt>, Vec<Stmt>) = outputs.map(result).unzip();
    Some([hoisted, computed, stored].concat())
}

/// A hash of the code that ignores the names of its variables and labels, and those variables in order.
fn fingerprint(body: &[Stmt], output: &Var) -> (u64, IndexSet<Var>) {
    let (mut hasher, mut vars, mut labels) =
        (DefaultHasher::new(), IndexSet::from([output.clone()]), IndexSet::new());
    let mut nodes: IndexSet<&Expr> = IndexSet::new();
    for stmt in walk(body) {
        std::mem::discriminant(&stmt.kind).hash(&mut hasher);
        match &stmt.kind {
            StmtKind::If { then, otherwise, .. } => (then.len(), otherwise.len()).hash(&mut hasher),
            StmtKind::Block { label, body } | StmtKind::Loop { label, body } => {
                (labels.insert_full(*label).0, body.len()).hash(&mut hasher)
            }
            StmtKind::Break(label) => labels.insert_full(*label).0.hash(&mut hasher),
            _ => stmt
                .targets()
                .iter()
                .for_each(|var| vars.insert_full(var.clone()).0.hash(&mut hasher)),
        }
        for node in Expr::nodes(stmt.operands()) {
            std::mem::discriminant(node.op()).hash(&mut hasher);
            match node.op() {
                Op::Var(var) => vars.insert_full(var.clone()).0.hash(&mut hasher),
                Op::Apply(function) => function.name().hash(&mut hasher),
                Op::Const(value) => value.hash(&mut hasher),
                Op::Construct(_, form) | Op::Is(form) => form.hash(&mut hasher),
                Op::Field(form, field) => (form, field).hash(&mut hasher),
                _ => {}
            }
            node.args()
                .iter()
                .map(|arg| nodes.get_index_of(arg))
                .collect::<Vec<_>>()
                .hash(&mut hasher);
            nodes.insert_full(node).0.hash(&mut hasher);
        }
    }
    (hasher.finish(), vars)
}
