//! Lowers a `goto` with several labels. Boogie writes a branch that way, with an `assume` after each
//! label. Taking an arm that blocks gives no outcome, so only the others need to be chosen among.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::Fallible;
use super::lowering::{Assigned, Lowering};
use super::syntax::Arm;
use crate::ir::{Expr, Op, Stmt, StmtKind, Type};
use crate::source::Span;

impl<'a> Lowering<'a> {
    pub fn choose_arm(&mut self, arms: &'a [Arm], span: &Span) -> Fallible<()> {
        let (before, mut after) = (self.assigned.clone(), Assigned(None));
        let (mut guards, mut bodies) = (Vec::new(), Vec::new());
        for arm in arms {
            self.assigned = before.clone();
            let conjuncts = arm.guards.iter().map(|guard| self.typed(guard, &Type::Bool));
            guards.push(Expr::all(conjuncts.collect::<Fallible<Vec<_>>>()?));
            bodies.push(self.captured(|this| this.block(&arm.body))?.0);
            after.join(self.assigned.clone());
        }
        self.assigned = after;

        let mut rest = bodies.pop().unwrap_or_default();
        for (position, then) in bodies.into_iter().enumerate().rev() {
            let (guard, later) = (&guards[position], &guards[position + 1..]);
            let rivals = Expr::any(later.iter().filter(|other| !exclude(guard, other)).cloned());
            let mut choosing = Vec::new();
            let mut condition = guard.clone();
            if !rivals.is_false() {
                let choice = self.temporary("choice", &Type::Bool);
                choosing.push(Stmt::new(StmtKind::Havoc(choice.clone()), span));
                condition = condition.and(&rivals.implies(&choice.expr()));
            }
            choosing.push(Stmt::new(StmtKind::If { condition, then, otherwise: rest }, span));
            rest = choosing;
        }
        self.statements.extend(rest);
        Ok(())
    }
}

/// Whether the two plainly cannot both hold.
fn exclude(a: &Expr, b: &Expr) -> bool {
    let (left, right) = (a.conjuncts(), b.conjuncts());
    let clash = |x: &Expr, y: &Expr| *x == y.not() || comparisons_clash(x, y) == Some(true);
    let denies = |whole: &Expr, parts: &[Expr]| {
        let against = |option: &Expr| parts.iter().any(|part| clash(option, part));
        whole
            .conjuncts()
            .iter()
            .any(|it| it.not().conjuncts().iter().all(|denied| against(&denied.not())))
    };
    denies(a, &right) || denies(b, &left)
}

/// Two terms, and the ways in which the first may compare with the second.
struct Comparison<'e> {
    terms: [&'e Expr; 2],
    allowed: Vec<Ordering>,
}

impl<'e> Comparison<'e> {
    fn of(test: &'e Expr) -> Option<Comparison<'e>> {
        use Ordering::{Equal, Greater, Less};
        let (is_negated, test) =
            if *test.op() == Op::Not { (true, &test.args()[0]) } else { (false, test) };
        let stated: &[Ordering] = match test.op() {
            Op::Lt => &[Less],
            Op::Le => &[Less, Equal],
            Op::Eq => &[Equal],
            _ => return None,
        };
        let allowed =
            [Less, Equal, Greater].into_iter().filter(|way| stated.contains(way) != is_negated);
        let comparison =
            Comparison { terms: [&test.args()[0], &test.args()[1]], allowed: allowed.collect() };
        Some(if comparison.terms[0].as_const().is_some() {
            comparison.reversed()
        } else {
            comparison
        })
    }

    fn reversed(self) -> Comparison<'e> {
        let allowed = self.allowed.into_iter().map(Ordering::reverse).collect();
        Comparison { terms: [self.terms[1], self.terms[0]], allowed }
    }

    fn bound(&self) -> Option<&BigInt> {
        self.terms[1].as_const()?.as_int()
    }
}

fn comparisons_clash(x: &Expr, y: &Expr) -> Option<bool> {
    let (x, mut y) = (Comparison::of(x)?, Comparison::of(y)?);
    if x.terms[0] != y.terms[0] {
        y = y.reversed();
    }
    if x.terms == y.terms {
        return Some(!x.allowed.iter().any(|way| y.allowed.contains(way)));
    }
    let (a, b) = (x.bound()?, y.bound()?);
    // If any integer passes both tests, one at or beside a bound does.
    let mut nearby = [a, b].into_iter().flat_map(|bound| [bound - 1, bound.clone(), bound + 1]);
    let passes = |n: BigInt| x.allowed.contains(&n.cmp(a)) && y.allowed.contains(&n.cmp(b));
    Some(x.terms[0] == y.terms[0] && !nearby.any(passes))
}
