//! `post` and `vc` as the prover builds them: in single assignment, with paths joined where they meet.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Formulas, operand};
use crate::ir::{Expr, Var};
use crate::prove::vcgen::{Obligation, postvc};
use crate::prove::{Claim, Event, Lemma, Plan, PointKind, Trace};

/// A term used more than once gets a name if it has more nodes than this.
const MAX_REPEATED_SIZE: usize = 6;

pub(super) fn formulas(trace: &Trace, lemmas: &[Lemma], plan: &Plan) -> Formulas {
    let conditions = postvc(trace, lemmas, plan);
    let returned = conditions.definitions.iter().find(|it| matches!(it.claim, Claim::Pure(_)));
    let post = returned.map_or(conditions.post, |it| {
        it.path.and(&Var::local("result", it.value.ty().clone()).expr().equals(&it.value))
    });
    let mut vc = [conditions.vc, conditions.evident].concat();
    vc.sort_by_key(|obligation| obligation.event);
    let roots = vc.iter().flat_map(|obligation| [&obligation.premise, &obligation.goal]);
    let key = returned.iter().flat_map(|it| &it.key);
    let Abbreviations { short, definitions } =
        Abbreviations::new(trace, roots.chain([&post]).chain(key.clone()));

    let mut lines = vec!["// Paths are joined: g@0, g@1, ... are the values that g takes, and #1, #2, ... name shared terms.".to_owned()];
    lines.extend(definitions);
    lines.push(format!("post = {}", short[&post]));
    let conjunct = |obligation: &Obligation| {
        let place = match &trace.events[obligation.event] {
            Event::AssertInvariant(point) if point.kind == PointKind::BeforeCall => {
                format!("at the call on line {}", point.span.line())
            }
            _ => "at the exit".to_owned(),
        };
        (format!("{} ==> {}", operand(&short[&obligation.premise]), short[&obligation.goal]), place)
    };
    let key = returned.map(|_| key.map(|part| short[part].to_string()).collect());
    Formulas { lines, vc: vc.iter().map(conjunct).collect(), key, result: "result".to_owned() }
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
