//! Path conditions, as lists that share their beginnings.

use std::rc::Rc;

use crate::ir::Expr;

#[derive(Clone, Default)]
pub struct Path(Option<Rc<Link>>);

struct Link {
    parent: Path,
    condition: Expr,
    formula: Expr,
    length: usize,
}

impl Path {
    pub fn and(&self, condition: &Expr) -> Path {
        if condition.is_true() {
            return self.clone();
        }
        let (formula, length) = (self.formula().and(condition), self.length() + 1);
        Path(Some(Rc::new(Link {
            parent: self.clone(),
            condition: condition.clone(),
            formula,
            length,
        })))
    }

    pub fn formula(&self) -> Expr {
        self.0.as_ref().map_or_else(|| Expr::bool(true), |link| link.formula.clone())
    }

    /// Oldest first.
    pub fn conditions(&self) -> Vec<Expr> {
        self.since(&Path::default())
    }

    /// The conditions added after `start`, which this path continues.
    pub fn since(&self, start: &Path) -> Vec<Expr> {
        let links = std::iter::successors(self.0.as_ref(), |link| link.parent.0.as_ref());
        let newer = links.take_while(|link| link.length > start.length());
        let mut conditions: Vec<Expr> = newer.map(|link| link.condition.clone()).collect();
        conditions.reverse();
        conditions
    }

    /// The longest path that both continue.
    pub fn common(&self, other: &Path) -> Path {
        let (mut a, mut b) = (self, other);
        while let (Some(left), Some(right)) = (&a.0, &b.0) {
            if Rc::ptr_eq(left, right) {
                return a.clone();
            } else if left.length >= right.length {
                a = &left.parent;
            } else {
                b = &right.parent;
            }
        }
        Path::default()
    }

    pub fn continues(&self, start: &Path) -> bool {
        self.common(start).length() == start.length()
    }

    fn length(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.length)
    }
}
