//! Keeps the string in a static or allocated character array in a variable of its own.
//!
//! The array holds whatever earlier, longer strings left after the terminator. Its shadow does not,
//! so an invariant can say what the string is.

use super::Lowering;
use super::facts::Trait;
use super::objects::{Cell, ObjectId, index, spread};
use super::storage::Slot;
use crate::front::c::native;
use crate::ir::Expr;

impl Lowering<'_> {
    pub(super) fn has_shadow(&self, object: ObjectId, leaf: usize) -> bool {
        self.facts.has(object, Trait::Shadowed(leaf))
            && !self.facts.has(object, Trait::CopiedInBulk(leaf))
    }

    /// The string at the start of an array, where `outer` are the indexes around it.
    pub(super) fn shadow(&mut self, object: ObjectId, leaf: usize, outer: &[Expr]) -> Option<Expr> {
        let owner = self.facts.object(object);
        let starts_empty = self.initial.get(&object).is_some_and(|cells| {
            let initial = cells[leaf].part(0);
            initial == Expr::zero(initial.ty()) || outer.is_empty()
        });
        if starts_empty && !owner.is_constant() && owner.leaves[leaf].ty.sort() == native::CHAR {
            self.facts.mark(object, Trait::Shadowed(leaf));
        }
        self.has_shadow(object, leaf).then(|| self.read_slot(object, Slot::Shadow(leaf), outer))
    }

    /// Where and what to write to the shadow, when `cell` is about to be stored at `indexes`.
    pub(super) fn shadow_update(
        &mut self,
        object: ObjectId,
        leaf: usize,
        indexes: &[Expr],
        cell: &Cell,
    ) -> Option<(Vec<Expr>, Expr)> {
        if !self.has_shadow(object, leaf) {
            return None;
        }
        let (depth, value) = (self.facts.object(object).leaves[leaf].lengths.len(), cell.part(0));
        if let Some((position, outer)) = indexes.split_last().filter(|_| indexes.len() == depth) {
            let before = self.read_slot(object, Slot::Part(leaf, 0), outer);
            let old = self.read_slot(object, Slot::Shadow(leaf), outer);
            let new =
                native::text(&before.with_cell(std::slice::from_ref(position), &value), &index(0));
            // A zero at or after the end of a string leaves it the same.
            let is_zero = value == Expr::zero(value.ty());
            if is_zero {
                self.assume(
                    native::length(&old)
                        .binary(crate::ir::Op::Le, position)
                        .implies(&old.equals(&new)),
                );
            }
            let empties = is_zero && *position == index(0);
            return Some((outer.to_vec(), if empties { Expr::zero(new.ty()) } else { new }));
        }
        let (array, outer) = value.as_cell();
        let source = self
            .globals
            .iter()
            .find(|(_, global)| Some(&global.var) == array.as_var())
            .map(|(key, _)| *key);
        let text = match source {
            Some((other, Slot::Part(other_leaf, 0))) if self.has_shadow(other, other_leaf) => {
                self.variable(other, Slot::Shadow(other_leaf)).expr().cell(&outer)
            }
            _ if value == Expr::zero(value.ty()) => Expr::zero(&native::CHAR),
            _ if indexes.len() + 1 == depth => {
                native::text(&spread(&value, &native::text_type()), &index(0))
            }
            _ => {
                self.facts.mark(object, Trait::CopiedInBulk(leaf));
                return None;
            }
        };
        Some((indexes.to_vec(), text))
    }
}
