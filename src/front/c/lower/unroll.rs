//! Finds the loops that are better written out.
//!
//! A proof knows of a loop only that it is a function of all the arrays that it reads. Written out,
//! a short one shows which elements matter.

use num_traits::ToPrimitive;

use super::Lowering;
use crate::front::c::syntax::{
    Binary, Expression, ExpressionKind as E, Part, Statement, StatementKind as S,
};

const MAX_ROUNDS: u64 = 4;
/// For a loop over a client's array, whose other elements are no part of any key.
const MAX_ROUNDS_OVER_ARGUMENT: u64 = 16;
/// The most expressions that a loop may become.
const MAX_SIZE: u64 = 600;

impl Lowering<'_> {
    /// How often a loop of the form `for (i = 0; i < 3; i++)` runs, if that is seldom.
    pub(super) fn few_rounds(&self, start: &Statement, repetition: &Statement) -> Option<u64> {
        let (rounds, body) = self.rounds(start, repetition)?;
        let function = self.linked.function(self.frame.instance?.1);
        let is_argument = |part: &Expression| {
            matches!(part.kind, E::Local(index) if index < function.arity)
                && part.ty.pointee().is_some()
        };
        let has_client =
            self.frame.borrowed.iter().any(|&object| self.facts.object(object).is_client());
        let over_argument = has_client && Part::Statement(body).expressions().any(is_argument);
        let limit = if over_argument { MAX_ROUNDS_OVER_ARGUMENT } else { MAX_ROUNDS };
        (rounds <= limit && self.written_size(repetition, rounds) <= MAX_SIZE).then_some(rounds)
    }

    /// Each loop inside is taken to be written out as well.
    fn written_size(&self, repetition: &Statement, rounds: u64) -> u64 {
        let inner = Part::Statement(repetition)
            .statements()
            .skip(1)
            .filter(|statement| matches!(statement.kind, S::Loop { .. }));
        let size = Part::Statement(repetition).expressions().count() as u64;
        inner.fold(size * rounds, |size, _| size.saturating_mul(rounds.max(MAX_ROUNDS)))
    }

    fn rounds<'s>(
        &self,
        start: &Statement,
        repetition: &'s Statement,
    ) -> Option<(u64, &'s Statement)> {
        let S::Loop { test: Some(test), test_first: true, step: Some(step), body } =
            &repetition.kind
        else {
            return None;
        };
        let (counter, first) = match &start.kind {
            S::Declare(counter, Some(value)) => (*counter, literal(value)?),
            S::Evaluate(Expression { kind: E::Assign(operands), .. }) => {
                (local(&operands[0])?, literal(&operands[1])?)
            }
            _ => return None,
        };
        let (
            E::Binary(comparison @ (Binary::Less | Binary::LessOrEqual), sides),
            E::Update { operator: Binary::Add, operands, .. },
        ) = (&test.kind, &step.kind)
        else {
            return None;
        };
        let function = self.linked.function(self.frame.instance?.1);
        let is_counter = |place: &Expression| local(place) == Some(counter);
        let changes = |part: &Expression| match &part.kind {
            E::Assign(operands) | E::Update { operands, .. } => is_counter(&operands[0]),
            E::Unsupported(..) => true,
            _ => false,
        };
        let mut everywhere = Part::Statement(&function.body).expressions();
        let is_plain = matches!(&uncast(&sides[0]).kind, E::Load(place) if is_counter(place))
            && is_counter(&operands[0])
            && literal(&operands[1]) == Some(1)
            && matches!(
                function.locals[counter].ty.kind(),
                crate::front::c::types::Kind::Integer { .. }
            )
            && !Part::Statement(body).expressions().any(changes)
            && !everywhere
                .any(|part| matches!(&part.kind, E::AddressOf(place) if is_counter(place)));
        let end = literal(&sides[1])? + u64::from(*comparison == Binary::LessOrEqual);
        is_plain.then_some((end.saturating_sub(first), body))
    }
}

fn uncast(expression: &Expression) -> &Expression {
    match &expression.kind {
        E::Cast(inner)
            if matches!(expression.ty.kind(), crate::front::c::types::Kind::Integer { .. }) =>
        {
            uncast(inner)
        }
        _ => expression,
    }
}

fn local(place: &Expression) -> Option<usize> {
    if let E::Local(index) = place.kind { Some(index) } else { None }
}

/// A constant so small that every integer type holds it.
fn literal(expression: &Expression) -> Option<u64> {
    match &uncast(expression).kind {
        E::Integer(number) => number.to_u64().filter(|&number| number < 100),
        _ => None,
    }
}
