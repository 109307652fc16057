//! The builtins behind `stdatomic.h`, and GCC's. With one call at a time they are plain accesses.

use super::Lowering;
use super::arithmetic::convert;
use super::call::Call;
use super::frame::temporary;
use super::objects::{Cell, Cells, INDEX};
use super::place::Lvalue;
use crate::front::c::libc;
use crate::front::c::syntax::Binary;
use crate::front::c::types::{CType, Kind};
use crate::ir::{Expr, Op, StmtKind, Type};

impl Lowering<'_> {
    /// clang lists the operands of `__c11_atomic_` and `__atomic_` builtins as: the object, the
    /// order, the first value, the order on failure, the second value, and whether it is weak.
    pub(super) fn atomic_call(&mut self, name: &str, call: &Call) -> Option<Cells> {
        let operation = libc::atomic_operation(name)?;
        let (is_sync, is_c11) = (name.starts_with("__sync"), name.starts_with("__c11"));
        let by_address = !is_sync
            && !is_c11
            && ["load", "store", "exchange", "compare_exchange"].contains(&operation);
        let mut ty = call.args.first()?.written.pointee()?.clone();
        ty.volatile = false;
        if ["test_and_set", "clear"].contains(&operation) {
            ty = CType::new(Kind::Bool);
        }
        if by_address || ty.is_aggregate() || ty.is_void() {
            return None;
        }
        let mut pointer = call.pointer(0)?.clone();
        self.pin_pointer(&mut pointer);
        let target = self.dereference(&pointer, &ty);
        let first = if is_sync || operation == "init" { 1 } else { 2 };
        let operand = |this: &mut Self, position: usize| {
            let argument = call.args.get(position)?;
            let mut cells = this.coerce(argument.cells.clone(), argument.ty, &ty);
            this.pin_cells(&mut cells);
            Some(cells)
        };
        let stored = match operation {
            "init" | "store" | "store_n" => Some(operand(self, first)?),
            "clear" | "lock_release" => Some(vec![Cell::zero(&ty)]),
            _ => None,
        };
        if let Some(cells) = stored {
            self.store(&target, &cells);
            return Some(Vec::new());
        }
        let mut old = self.load(&target);
        self.pin_cells(&mut old);
        let value = match operation {
            "load" | "load_n" => old,
            "exchange" | "exchange_n" | "lock_test_and_set" | "swap" | "test_and_set" => {
                let set = || vec![Cell::Number(Expr::bool(true))];
                let new = if operation == "test_and_set" { set() } else { operand(self, first)? };
                self.store(&target, &new);
                old
            }
            "bool_compare_and_swap" | "val_compare_and_swap" => {
                let (expected, new) = (operand(self, 1)?, operand(self, 2)?);
                let swaps = self.is_identical(&old, &expected, &ty)?;
                self.when(swaps.clone(), |this| this.store(&target, &new));
                if operation.starts_with("bool") {
                    return Some(vec![Cell::Number(convert(&swaps, &call.result.sort()))]);
                }
                old
            }
            "compare_exchange_strong" | "compare_exchange_weak" | "compare_exchange_n" => {
                let is_strong = match call.number(5) {
                    Some(weak) => convert(&weak, &Type::Bool).is_false(),
                    None => operation.ends_with("strong"),
                };
                let (expected, new) = (self.dereference(call.pointer(2)?, &ty), operand(self, 4)?);
                let swaps = self.compare_exchange([&target, &expected], &old, &new, is_strong)?;
                return Some(vec![Cell::Number(convert(&swaps, &call.result.sort()))]);
            }
            _ => {
                let right = operand(self, first).filter(|_| ty.is_integer())?;
                let new = updated(operation, &old[0].part(0), &right[0].part(0))?;
                self.store(&target, &[Cell::Number(new.clone())]);
                if operation.starts_with("fetch") { old } else { vec![Cell::Number(new)] }
            }
        };
        Some(self.coerce(value, &ty, call.result))
    }

    fn compare_exchange(
        &mut self,
        [target, expected]: [&Lvalue; 2],
        old: &Cells,
        new: &Cells,
        is_strong: bool,
    ) -> Option<Expr> {
        let wanted = self.load(expected);
        let mut swaps = self.is_identical(old, &wanted, &target.ty)?;
        if !is_strong {
            let fails = temporary(&Type::Bool);
            self.emit(StmtKind::Havoc(fails.clone()));
            swaps = swaps.and(&fails.expr().not());
        }
        self.when(swaps.clone(), |this| this.store(target, new));
        self.when(swaps.not(), |this| this.store(expected, old));
        Some(swaps)
    }

    fn is_identical(&mut self, left: &Cells, right: &Cells, ty: &CType) -> Option<Expr> {
        let same = match (&left[..], &right[..]) {
            ([Cell::Number(a)], [Cell::Number(b)]) => a.equals(b),
            ([Cell::Pointer(a)], [Cell::Pointer(b)]) => {
                self.relate(Binary::Equal, a, b, ty.pointee()?).equals(&Expr::number(1, &INDEX))
            }
            _ => return None,
        };
        Some(self.pin(&same))
    }
}

/// Atomic arithmetic wraps, also where it is signed.
fn updated(operation: &str, old: &Expr, operand: &Expr) -> Option<Expr> {
    let operator = ["fetch_and_", "fetch_"].iter().find_map(|it| operation.strip_prefix(it));
    let operator =
        operator.or(["_and_fetch", "_fetch"].iter().find_map(|it| operation.strip_suffix(it)));
    let op = match operator.filter(|_| *old.ty() != Type::Bool)? {
        "add" => Op::Add,
        "sub" => Op::Sub,
        "and" => Op::BitAnd,
        "or" => Op::BitOr,
        "xor" => Op::BitXor,
        _ => return None,
    };
    Some(old.binary(op, operand))
}
