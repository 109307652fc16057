//! `qsort` and `bsearch`, as loops that call the comparison.

use super::Lowering;
use super::arithmetic::{INT, add, convert, less, uncomputed};
use super::bytes::constant;
use super::call::{Argument, Call, Use};
use super::objects::{Cell, Cells, INDEX, Pointer, ShapeId, index};
use crate::front::c::types::CType;
use crate::ir::{Expr, Op, StmtKind, Type, Var};

/// The array of a call, and its comparison.
struct Sorted<'a> {
    base: Pointer,
    element: CType,
    count: Expr,
    comparison: Pointer,
    call: &'a Call<'a>,
}

impl Lowering<'_> {
    /// `None` unless the comparison writes nothing: how often it is called is not specified.
    pub(super) fn sorting_call(&mut self, name: &str, call: &Call) -> Option<Cells> {
        let first = usize::from(name == "bsearch");
        let (mut base, size) = (call.pointer(first)?.clone(), constant(&call.number(first + 2)?)?);
        let places = self.pointed_at(&base).places.into_iter().filter_map(|(_, place)| place);
        let stored =
            places.flat_map(|place| self.same_address(&place)).filter(|it| it.is_element());
        let written = call.args[first].written.pointee().filter(|ty| !ty.is_void()).cloned();
        let mut types =
            written.into_iter().chain(stored.map(|it| self.stored(it.object, &it.path).0));
        let element = types.find(|ty| ty.size() == Some(size))?;
        self.pin_pointer(&mut base);
        let count = self.pin(&convert(&call.number(first + 1)?, &INDEX));
        let mut comparison = call.pointer(first + 3)?.clone();
        self.pin_pointer(&mut comparison);
        let sorted = Sorted { base, element, count, comparison, call };
        if name == "bsearch" {
            let mut key = call.pointer(0)?.clone();
            self.pin_pointer(&mut key);
            self.search(&sorted, &key)
        } else {
            self.sort(&sorted).map(|()| Vec::new())
        }
    }

    fn sort(&mut self, sorted: &Sorted) -> Option<()> {
        let (next, at) = (Var::local("next", INDEX), Var::local("position", INDEX));
        let before = at.expr().binary(Op::Sub, &index(1));
        let mut is_modelled = true;
        self.assign(&next, index(1));
        self.repeat(|this, done| {
            this.when(less(&next.expr(), &sorted.count).not(), |this| {
                this.emit(StmtKind::Break(done))
            });
            this.assign(&at, next.expr());
            this.repeat(|this, placed| {
                this.when(at.expr().equals(&index(0)), |this| this.emit(StmtKind::Break(placed)));
                let pair =
                    [&before, &at.expr()].map(|it| this.advance(&sorted.base, &sorted.element, it));
                let Some(order) = this.compared(sorted, pair.clone()) else {
                    return is_modelled = false;
                };
                let places = pair.map(|pointer| this.dereference(&pointer, &sorted.element));
                let [left, right] = [0, 1].map(|side| {
                    let mut cells = this.fetch(&places[side], false);
                    this.pin_cells(&mut cells);
                    cells
                });
                // Which of two equal elements comes first is for the C library to say.
                let parts =
                    |cells: &Cells| cells.iter().flat_map(Cell::parts).cloned().collect::<Vec<_>>();
                let differs = Expr::bool(parts(&left) != parts(&right)).and(
                    &Expr::all(parts(&left).iter().zip(&parts(&right)).map(|(a, b)| a.equals(b)))
                        .not(),
                );
                let turned = uncomputed(
                    "qsort turns",
                    &[&sorted.count, &next.expr(), &at.expr()],
                    &Type::Bool,
                );
                let zero = Expr::zero(&INT);
                let swaps =
                    less(&zero, &order).or(&Expr::all([order.equals(&zero), differs, turned]));
                this.when(swaps.not(), |this| this.emit(StmtKind::Break(placed)));
                this.store(&places[0], &right);
                this.store(&places[1], &left);
                this.assign(&at, before.clone());
            });
            this.assign(&next, add(&next.expr(), &index(1)));
        });
        is_modelled.then_some(())
    }

    fn search(&mut self, sorted: &Sorted, key: &Pointer) -> Option<Cells> {
        let [low, high, middle] = ["low", "high", "middle"].map(|name| Var::local(name, INDEX));
        let (zero, mut is_modelled) = (Expr::zero(&INT), true);
        self.assign(&low, index(0));
        self.assign(&high, sorted.count.clone());
        let is_left = less(&low.expr(), &high.expr());
        self.repeat(|this, done| {
            this.when(is_left.not(), |this| this.emit(StmtKind::Break(done)));
            this.assign(&middle, add(&low.expr(), &high.expr()).binary(Op::Shr, &index(1)));
            let element = this.advance(&sorted.base, &sorted.element, &middle.expr());
            let Some(order) = this.compared(sorted, [key.clone(), element]) else {
                return is_modelled = false;
            };
            this.when(order.equals(&zero), |this| this.emit(StmtKind::Break(done)));
            this.assign(&high, less(&order, &zero).ite(&middle.expr(), &high.expr()));
            this.assign(
                &low,
                less(&order, &zero).ite(&low.expr(), &add(&middle.expr(), &index(1))),
            );
        });
        let found = |this: &mut Self| {
            vec![Cell::Pointer(this.advance(&sorted.base, &sorted.element, &middle.expr()))]
        };
        let found =
            self.conditional(is_left, found, |_| vec![Cell::Pointer(Pointer::to(ShapeId::NULL))]);
        sorted.call.result.pointee().filter(|_| is_modelled).map(|_| found)
    }

    fn compared(&mut self, sorted: &Sorted, pair: [Pointer; 2]) -> Option<Expr> {
        let (ty, result) = (CType::void().pointer(), CType::int());
        let args =
            pair.map(|it| Argument { cells: vec![Cell::Pointer(it)], ty: &ty, written: &ty });
        let call =
            Call { site: sorted.call.site, args: args.into(), result: &result, usage: Use::Value };
        let outer = std::mem::take(&mut self.frame.accesses);
        let order = self.call_through(&sorted.comparison, &call);
        let accesses = std::mem::replace(&mut self.frame.accesses, outer);
        self.frame.accesses.absorb(&accesses);
        accesses.writes.is_empty().then(|| self.pin(&order[0].part(0)))
    }
}
