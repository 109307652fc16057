//! Searches for the ranks that `termination` checks. Nothing here is trusted.
//!
//! Each cycle of calls gets a measure that no call raises and some call lowers. Those calls are set
//! aside, and the cycles that remain get the next component of the tuple.

use std::time::Instant;

use indexmap::IndexSet;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::termination::{Rank, Recursion, falls};
use crate::ir::{Equation, Expr, Op, Type, Var};
use crate::smt::{Interruption, Solver};

const MAX_MEASURES: usize = 24;
/// The most equations, and the most calls, that are each tried as where the recursion starts.
const MAX_STARTS: usize = 3;
const MAX_ASSIGNMENTS: usize = 50_000;

/// An equation's index, and whether its arguments are inside its domain.
type Node = (usize, bool);
/// Indexes into the measures of a caller and of its callee.
type Pairs = FxHashSet<(usize, usize)>;

#[derive(Clone, Copy)]
enum Start<'c> {
    /// This equation, with any arguments.
    Anywhere(usize),
    Call(&'c Recursion),
}

struct Edge {
    from: Node,
    to: Node,
    call: Recursion,
}

/// Under which measures a call raises nothing, and under which it makes progress.
struct Effect {
    keeps: Pairs,
    lowers: Pairs,
}

struct Search<'s> {
    equations: &'s [Equation],
    solver: &'s mut Solver,
    deadline: Instant,
    measures: Vec<Vec<Expr>>,
    edges: Vec<Edge>,
    effects: FxHashMap<usize, Effect>,
    tuples: FxHashMap<Node, Vec<Expr>>,
}

pub(super) fn find(
    equations: &[Equation],
    calls: &[Recursion],
    solver: &mut Solver,
    deadline: Instant,
) -> Result<Option<Vec<Rank>>, Interruption> {
    let measures = (0..equations.len()).map(|index| measures(equations, index, calls)).collect();
    let (edges, effects, tuples) = Default::default();
    let mut search = Search { equations, solver, deadline, measures, edges, effects, tuples };
    let unrestricted = vec![Expr::bool(true); equations.len()];
    let mut tried = IndexSet::new();
    let roots = (0..equations.len().min(MAX_STARTS)).map(Start::Anywhere);
    for start in roots.chain(calls.iter().take(MAX_STARTS).map(Start::Call)) {
        let domains = search.domains(start, calls)?;
        if tried.insert(domains.clone())
            && let Some(ranks) = search.ranks(&domains, calls)?
        {
            return Ok(Some(ranks));
        }
    }
    if tried.contains(&unrestricted) { Ok(None) } else { search.ranks(&unrestricted, calls) }
}

/// The integers among the parameters.
fn numbers(parameters: &[Var]) -> Vec<Expr> {
    let integers = parameters.iter().filter(|parameter| parameter.ty().is_integer());
    integers.map(|parameter| parameter.expr().unary(Op::Convert(Type::Int))).collect()
}

fn ordered_pairs(terms: &[Expr]) -> impl Iterator<Item = (&Expr, &Expr)> {
    terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b))).filter(|(a, b)| a != b)
}

/// The plainest first: parameters, the distances that the guards test, then other combinations.
fn measures(equations: &[Equation], index: usize, calls: &[Recursion]) -> Vec<Expr> {
    let numbers = numbers(&equations[index].parameters);
    let mut found: IndexSet<Expr> = numbers.iter().cloned().collect();
    let guards = calls.iter().filter(|call| call.caller == index).map(|call| &call.guard);
    for test in Expr::nodes(guards) {
        if let (Op::Lt | Op::Le | Op::Eq, [left, right]) = (test.op(), test.args())
            && left.ty().is_integer()
            && Expr::ground_applications([test]).is_empty()
            && test.free_vars().len() == test.vars().count()
        {
            let [left, right] = [left, right].map(|side| side.unary(Op::Convert(Type::Int)));
            found.extend([right.binary(Op::Sub, &left), left.binary(Op::Sub, &right)]);
        }
    }
    found.extend(ordered_pairs(&numbers).map(|(a, b)| b.binary(Op::Sub, a)));
    found.extend(numbers.iter().cloned().reduce(|sum, number| sum.binary(Op::Add, &number)));
    let size = |n: &Expr| n.binary(Op::Lt, &Expr::int(0)).ite(&n.unary(Op::Neg), n);
    found.extend(numbers.iter().map(size));
    let flags = equations[index].parameters.iter().filter(|flag| *flag.ty() == Type::Bool);
    let tests = flags.flat_map(|flag| [flag.expr(), flag.expr().not()]);
    found.extend(tests.map(|test| test.ite(&Expr::int(1), &Expr::int(0))));
    found.into_iter().take(MAX_MEASURES).collect()
}

impl Search<'_> {
    /// For each equation, the bounds that its arguments keep in all the calls that follow `start`.
    fn domains(&mut self, start: Start, calls: &[Recursion]) -> Result<Vec<Expr>, Interruption> {
        let all_bounds = |equation: &Equation| {
            let terms = [vec![Expr::int(0)], numbers(&equation.parameters)].concat();
            let both = |(a, b): (&Expr, &Expr)| [a.binary(Op::Le, b), a.binary(Op::Lt, b)];
            ordered_pairs(&terms).flat_map(both).collect::<Vec<_>>()
        };
        let mut bounds: Vec<Vec<Expr>> = self.equations.iter().map(all_bounds).collect();
        match start {
            Start::Anywhere(root) => bounds[root].clear(),
            Start::Call(call) => _ = self.narrow(&mut bounds[call.callee], &call.guard, call)?,
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for call in calls {
                let premise = Expr::all(bounds[call.caller].clone()).and(&call.guard);
                changed |= self.narrow(&mut bounds[call.callee], &premise, call)?;
            }
        }
        Ok(bounds.iter().map(|bounds| without_consequences(bounds)).collect())
    }

    /// Keeps the bounds that the arguments of `call` meet, and says whether any was dropped.
    fn narrow(
        &mut self,
        bounds: &mut Vec<Expr>,
        premise: &Expr,
        call: &Recursion,
    ) -> Result<bool, Interruption> {
        let passed: Vec<Expr> = bounds.iter().map(|bound| self.passed(bound, call)).collect();
        let mut holds = self.solver.implied(premise, &passed, self.deadline)?.into_iter();
        bounds.retain(|_| holds.next() == Some(true));
        Ok(bounds.len() < passed.len())
    }

    /// A term over the callee's parameters, as one over the caller's.
    fn passed(&self, term: &Expr, call: &Recursion) -> Expr {
        term.instance(&self.equations[call.callee].parameters, &call.args)
    }

    fn ranks(
        &mut self,
        domains: &[Expr],
        calls: &[Recursion],
    ) -> Result<Option<Vec<Rank>>, Interruption> {
        (self.edges, self.effects, self.tuples) = Default::default();
        let side = |(index, inside): Node| domains[index].equals(&Expr::bool(inside));
        for call in calls {
            for (from, to) in [(true, true), (true, false), (false, true), (false, false)] {
                let (from, to) = ((call.caller, from), (call.callee, to));
                let sides = side(from).and(&self.passed(&side(to), call));
                let guard = call.guard.and(&sides);
                if sides.is_true()
                    || !self.solver.implied(&guard, &[Expr::bool(false)], self.deadline)?[0]
                {
                    self.edges.push(Edge { from, to, call: Recursion { guard, ..call.clone() } });
                }
            }
        }
        if !self.order((0..self.edges.len()).collect())? {
            return Ok(None);
        }
        let mut tuple = |node: Node| self.tuples.remove(&node).unwrap_or_default();
        let rank = |(index, domain): (usize, &Expr)| Rank {
            domain: domain.clone(),
            inside: tuple((index, true)),
            outside: tuple((index, false)),
        };
        Ok(Some(domains.iter().enumerate().map(rank).collect()))
    }

    /// Extends the tuples until each of `edges` lowers them, if it can.
    fn order(&mut self, edges: Vec<usize>) -> Result<bool, Interruption> {
        let graph: DiGraphMap<Node, ()> =
            edges.iter().map(|&edge| (self.edges[edge].from, self.edges[edge].to)).collect();
        // Components come callees first.
        let components = petgraph::algo::tarjan_scc(&graph);
        for (phase, nodes) in components.iter().enumerate() {
            for &node in nodes.iter().filter(|_| components.len() > 1) {
                self.tuples.entry(node).or_default().push(Expr::int(phase));
            }
            let is_inner = |edge: &Edge| nodes.contains(&edge.from) && nodes.contains(&edge.to);
            let mut inner = edges.clone();
            inner.retain(|&edge| is_inner(&self.edges[edge]));
            if inner.is_empty() {
                continue;
            }
            inner.iter().try_for_each(|&edge| self.find_effect(edge))?;
            let Some((chosen, remaining)) = self.best_measures(nodes, &inner) else {
                return Ok(false);
            };
            for (&node, measure) in nodes.iter().zip(chosen) {
                self.tuples.entry(node).or_default().push(self.measures[node.0][measure].clone());
            }
            if !self.order(remaining)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn find_effect(&mut self, index: usize) -> Result<(), Interruption> {
        if self.effects.contains_key(&index) {
            return Ok(());
        }
        let Edge { from, to, call } = &self.edges[index];
        let before = &self.measures[call.caller];
        let after: Vec<Expr> =
            self.measures[call.callee].iter().map(|measure| self.passed(measure, call)).collect();
        let pairs = (0..before.len()).flat_map(|a| (0..after.len()).map(move |b| (a, b)));
        let mut those_with = |pairs: Vec<(usize, usize)>, relation: fn(&Expr, &Expr) -> Expr| {
            let formulas: Vec<Expr> =
                pairs.iter().map(|&(a, b)| relation(&after[b], &before[a])).collect();
            let holds = self.solver.implied(&call.guard, &formulas, self.deadline)?;
            let kept =
                pairs.into_iter().zip(holds).filter_map(|(pair, holds)| holds.then_some(pair));
            Ok(kept.collect::<Vec<_>>())
        };
        let pairs = pairs.filter(|(a, b)| from != to || a == b).collect();
        let keeps = those_with(pairs, |after, before| after.binary(Op::Le, before))?;
        let lowers = those_with(keeps.clone(), falls)?.into_iter().collect();
        self.effects.insert(index, Effect { keeps: keeps.into_iter().collect(), lowers });
        Ok(())
    }

    /// A measure for each node, such that the most edges make progress; and the other edges.
    fn best_measures(&self, nodes: &[Node], edges: &[usize]) -> Option<(Vec<usize>, Vec<usize>)> {
        let pair = |edge: usize, chosen: &[usize]| {
            let of = |end: Node| chosen.get(nodes.iter().position(|&node| node == end)?).copied();
            of(self.edges[edge].from).zip(of(self.edges[edge].to))
        };
        let mut best: Option<(Vec<usize>, Vec<usize>)> = None;
        let mut pending = vec![Vec::new()];
        for _ in 0..MAX_ASSIGNMENTS {
            let Some(chosen) = pending.pop() else { break };
            let raises = |edge: &usize| {
                pair(*edge, &chosen).is_some_and(|pair| !self.effects[edge].keeps.contains(&pair))
            };
            if edges.iter().any(raises) {
                continue;
            } else if let Some(next) = nodes.get(chosen.len()) {
                let measures = (0..self.measures[next.0].len()).rev();
                pending.extend(measures.map(|measure| [&chosen[..], &[measure]].concat()));
                continue;
            }
            let mut remaining = edges.to_vec();
            remaining.retain(|edge| {
                pair(*edge, &chosen).is_none_or(|pair| !self.effects[edge].lowers.contains(&pair))
            });
            if remaining.len() < best.as_ref().map_or(edges.len(), |(_, fewest)| fewest.len()) {
                best = Some((chosen, remaining));
            }
        }
        best
    }
}

/// The conjunction of `bounds`, less those that plainly follow from one or two others.
fn without_consequences(bounds: &[Expr]) -> Expr {
    let mut kept = bounds.to_vec();
    for bound in bounds {
        let ([low, high], is_strict) = ([0, 1].map(|at| &bound.args()[at]), *bound.op() == Op::Lt);
        let others = || kept.iter().filter(|other| *other != bound);
        let follows = others().filter(|first| first.args()[0] == *low).any(|first| {
            let is_enough =
                |last: &Expr| !is_strict || *first.op() == Op::Lt || *last.op() == Op::Lt;
            first.args()[1] == *high && is_enough(first)
                || others().any(|last| {
                    last.args() == [first.args()[1].clone(), high.clone()] && is_enough(last)
                })
        });
        if follows {
            kept.retain(|other| other != bound);
        }
    }
    Expr::all(kept)
}
