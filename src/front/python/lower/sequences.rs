//! Running through sequences, and what shows that filling a table cannot raise.

use super::opaque::Work;
use super::term::{self, Carrier};
use super::values::{Detail, Val};
use super::{Flow, Lowering};
use crate::front::python::code::{OpId, OpKind};
use crate::front::python::summary::*;
use crate::ir::{Expr, Op};

/// Making a longer list may fail for its size alone.
const MAX_REPEATS: usize = 1 << 24;

/// Whether running through it never raises.
fn is_sequence(object: Object) -> bool {
    matches!(object, Object::Container("tuple" | "list" | "frozenset", ..))
        || matches!(object.scalar_type(), Some("str" | "bytes" | "range"))
}

impl Lowering<'_> {
    pub(super) fn next(&mut self, id: OpId, source: &Val, count: &Val) -> Flow {
        let position = Carrier::Int.unwrap(&count.term);
        let (has_more, element) =
            match (source.detail.as_deref(), self.elements(source).zip(count.as_index())) {
                (Some(Detail::Range(start, end)), _) => {
                    let number = start.binary(Op::Add, &position);
                    (number.binary(Op::Lt, end), self.integer(number))
                }
                (Some(Detail::Counted(inner)), _) => {
                    let (work, fields) = (self.work_here(), [Field::Index(1), Field::Anywhere]);
                    let places = work
                        .results
                        .iter()
                        .flat_map(|pair| fields.map(|it| Place(pair.object(), it)));
                    let results = places.flat_map(|it| self.s.held(it)).copied().collect();
                    let (has_more, element) = self.element(
                        inner,
                        count,
                        Work { results, facts: Vec::new(), ..work.clone() },
                    )?;
                    (has_more, self.container("tuple", vec![count.clone(), element], work.results))
                }
                (_, Some((items, index))) => (
                    Expr::bool((index as usize) < items.len()),
                    items.get(index as usize).cloned().unwrap_or_else(|| self.none()),
                ),
                _ => self.element(source, count, self.work_here())?,
            };
        self.now.frames.last_mut()?.has_more.insert(id, has_more);
        Some(element)
    }

    /// Whether there is one at the count, and what it is.
    fn element(&mut self, source: &Val, count: &Val, work: Work) -> Option<(Expr, Val)> {
        let work = Work { is_total: self.all_are(source, is_sequence), ..work };
        let args = self.inputs_of(&[source, count], &work.effects);
        let has_more = term::test("has_element", &args);
        let mut element = self.finish_work("element", &[source, count], work, args)?;
        if self.all_are(source, |it| it == Object::Scalar("bytes"))
            && self.carrier(&element.refs) == Carrier::Int
        {
            element =
                self.integer(Carrier::Int.unwrap(&element.term).binary(Op::Rem, &Expr::int(256)));
        }
        Some((has_more, element))
    }

    /// `enumerate(source)`, if nothing but a loop can advance it.
    pub(super) fn counted(&mut self, source: &Val) -> Option<Val> {
        let (code, id) = (&self.now.frames.last()?.code, self.now.at.1);
        let mut users = code
            .ops
            .iter()
            .filter(|op| op.args.contains(&id) && !matches!(op.kind, OpKind::Caught));
        let is_heading = users.next().is_some_and(|op| matches!(op.kind, OpKind::Next))
            && users.next().is_none();
        let results = self.results_at(self.now.at);
        let is_only_callee =
            matches!(results[..], [only] if self.s.site(only.object()) == Some(self.now.at));
        (is_heading && is_only_callee && self.all_are(source, is_sequence))
            .then(|| self.detailed(Detail::Counted(source.clone()), results))
    }

    /// `list * count`, if the source spells both out.
    pub(super) fn repeated(&mut self, list: &Val, items: &[Val], count: &Val) -> Option<Flow> {
        let times = usize::try_from(count.as_index()?).ok().filter(|&it| it <= MAX_REPEATS)?;
        items
            .iter()
            .all(|item| self.all_are(item, |it| it.scalar_type().is_some()))
            .then_some(())?;
        let detail = Some(Detail::Length(items.len() * times).into());
        Some(self.total("mul", &[list, count]).map(|made| Val { detail, ..made }))
    }

    /// That of a list which nothing has edited.
    pub(super) fn length_as_made(&mut self, val: &Val) -> Option<usize> {
        let Some(&Detail::Length(length)) = val.detail.as_deref() else { return None };
        (!self.has_edited_parts(val)).then_some(length)
    }
}
