//! The arguments to try: small values, the code's own constants, and boundaries.

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use crate::front::c::interface::{Input, Parameter, Passing};
use crate::front::c::link::{FunctionId, Linked};
use crate::front::c::lower::limits;
use crate::front::c::native::{self, BUFFER_LENGTH};
use crate::front::c::syntax::{Expression, ExpressionKind, Part, Unary};
use crate::front::c::types::{CType, Kind};
use crate::ir::Value;

const MAX_CONSTANTS: usize = 14;
const MAX_SENTINEL_INPUTS: usize = 3;
const MAX_VARIANTS: usize = 96;
const INTEGERS: [i64; 16] = [1, 0, 2, 3, 4, 5, 7, -1, 10, 12, 13, 21, 33, 65, 100, 1000];
/// Each is 1 again in a narrower type.
const WRAPPING: [i64; 3] = [257, 65537, (1 << 32) + 1];
/// Pairs that differ by less than a tolerance or a `float` may miss come after the plain ones.
const FLOATS: [f64; 18] = [
    1.0,
    0.0,
    -0.0,
    2.0,
    -1.0,
    0.5,
    1.5,
    45.0,
    1000.0,
    0.25,
    1.004,
    1.0 + 1e-5,
    1.0 + 1e-8,
    1.0 + 1e-13,
    1.0 + f64::EPSILON,
    f64::INFINITY,
    f64::NAN,
    -f64::NAN,
];
/// With anagrams, changes of case, shared prefixes, and pairs that collide under common hashes.
const TEXTS: [&str; 17] = [
    "a", "", "b", "ab", "ba", "A", "abc", "abd", "a b", "Aa", "BB", "az", "bY", "1", "12", "-7",
    "a,b/c.d",
];

#[derive(Default)]
pub struct Constants {
    integers: IndexSet<BigInt>,
    floats: IndexSet<u64>,
    texts: IndexSet<Vec<u8>>,
    /// The first values of the floating variables that change.
    sentinels: IndexSet<u64>,
}

impl Constants {
    /// The first values of variables come first: a sentinel is the likeliest key to go wrong.
    pub fn near(linked: &Linked, function: FunctionId) -> Constants {
        let reach = linked.reach([function]);
        let variables = reach.variables.iter().map(|&index| linked.variable(index));
        let (tables, scalars): (Vec<_>, Vec<_>) =
            variables.partition(|variable| variable.ty.as_array().is_some());
        let sentinels = scalars
            .iter()
            .filter_map(|variable| variable.initialiser.as_ref())
            .map(Part::Expression);
        let bodies = reach
            .functions
            .iter()
            .map(|&function| Part::Statement(&linked.function(function).body));
        let contents = tables
            .iter()
            .filter_map(|variable| variable.initialiser.as_ref())
            .map(Part::Expression);
        let mut found = Constants::default();
        let changing = reach.variables.iter().filter(|&&index| linked.may_change(index));
        for variable in
            changing.map(|&index| linked.variable(index)).filter(|it| it.ty.is_floating())
        {
            found
                .sentinels
                .extend(variable.initialiser.as_ref().and_then(number_of).map(f64::to_bits));
        }
        for expression in sentinels.chain(bodies).chain(contents).flat_map(Part::expressions) {
            let (sign, literal) = match &expression.kind {
                ExpressionKind::Unary(Unary::Negate, inner) => (-1, &inner.kind),
                kind => (1, kind),
            };
            match literal {
                ExpressionKind::Integer(number) => found.add_number(
                    number.to_f64().unwrap_or(0.0) * f64::from(sign),
                    Some(number * sign),
                ),
                ExpressionKind::Float(number) => found.add_number(number * f64::from(sign), None),
                ExpressionKind::Text(bytes) if found.texts.len() < MAX_CONSTANTS => {
                    found.texts.extend([bytes.to_vec()])
                }
                ExpressionKind::Static(_) => {
                    let length = expression.ty.as_array().and_then(|(_, length)| length);
                    length
                        .into_iter()
                        .for_each(|length| found.add_number(length as f64, Some(length.into())));
                }
                _ => {}
            }
        }
        found
    }

    fn add_number(&mut self, number: f64, whole: Option<BigInt>) {
        if self.floats.len() < MAX_CONSTANTS {
            self.floats.insert(number.to_bits());
        }
        if self.integers.len() < MAX_CONSTANTS {
            self.integers.extend(whole.or_else(|| BigInt::from_f64(number)));
        }
    }

    /// Choices that have the first value of a variable in one of the first floating inputs.
    pub fn sentinels(&self, parameter: &Parameter) -> Vec<Vec<Value>> {
        let Some(plain) = self.pool(parameter).into_iter().next() else { return Vec::new() };
        let floats = parameter.inputs.iter().enumerate().filter(|(_, input)| {
            matches!(input.leaf.ty.kind(), Kind::Float { .. }) && input.leaf.lengths.is_empty()
        });
        let choices = floats.take(MAX_SENTINEL_INPUTS).flat_map(|(position, input)| {
            let plain = &plain;
            self.sentinels.iter().take(MAX_CONSTANTS).map(move |&bits| {
                let mut choice = plain.clone();
                choice[position] = Value::float(f64::from_bits(bits), &input.leaf.ty.sort());
                choice
            })
        });
        choices.collect()
    }

    /// Each choice is one value for each of the parameter's inputs.
    pub fn pool(&self, parameter: &Parameter) -> IndexSet<Vec<Value>> {
        let columns: Vec<Vec<Value>> =
            parameter.inputs.iter().map(|input| self.column(input)).collect();
        let mut pool: IndexSet<Vec<Value>> = IndexSet::new();
        let row = |position: usize| {
            columns
                .iter()
                .map(|column| column[position.min(column.len() - 1)].clone())
                .collect::<Vec<_>>()
        };
        // Most variables that a function writes are only for its results.
        let is_output = parameter.written && parameter.passing != Passing::Value;
        pool.extend(if is_output { [row(1), row(0)] } else { [row(0), row(1)] });
        let depth = if is_output { 6 } else { usize::MAX };
        for position in 0..columns.iter().map(Vec::len).max().unwrap_or(0).min(depth) {
            for (varied, column) in
                columns.iter().enumerate().filter(|(_, column)| position < column.len())
            {
                let mut choice = row(0);
                choice[varied] = column[position].clone();
                pool.insert(choice);
            }
        }
        pool.truncate(MAX_VARIANTS);
        pool
    }

    /// The first is all ones or a letter, and the second all zeros.
    fn column(&self, input: &Input) -> Vec<Value> {
        let (leaf, scalars) = (&input.leaf, self.scalars(&input.leaf.ty));
        let nest = |cell: &Value, depth: usize| {
            (0..depth).fold(cell.clone(), |cell, _| Value::filled(cell))
        };
        let zero = nest(&scalars[1.min(scalars.len() - 1)], leaf.lengths.len());
        if leaf.in_union || scalars.len() == 1 {
            return vec![zero];
        } else if leaf.lengths.is_empty() {
            return scalars;
        }
        let length =
            leaf.lengths[leaf.lengths.len() - 1].map_or(BUFFER_LENGTH, |length| length as usize);
        let rows: Vec<Vec<Value>> = if leaf.ty.is_char() {
            let number = |byte: &u8| Value::wrapped((*byte).into(), &leaf.ty.sort());
            self.strings()
                .iter()
                .filter(|bytes| bytes.len() < length)
                .map(|bytes| bytes.iter().map(number).collect())
                .collect()
        } else {
            let ramp: Vec<Value> = [0, 2, 3, 4, 5, 6, 7, 8]
                .iter()
                .map(|&position| scalars[position % scalars.len()].clone())
                .collect();
            let changed = (0..ramp.len()).map(|position| {
                [&ramp[..position], &scalars[1..2], &ramp[position + 1..]].concat()
            });
            let others = scalars
                .iter()
                .take(12)
                .map(|first| [std::slice::from_ref(first), &ramp[1..]].concat());
            [ramp.clone(), Vec::new(), ramp.iter().rev().cloned().collect()]
                .into_iter()
                .chain(changed)
                .chain(others)
                .collect()
        };
        let arrays = rows.into_iter().map(|row| {
            let mut array = zero.clone();
            for (position, cell) in row.into_iter().take(length).enumerate() {
                array.store(
                    &[vec![Value::int(0); leaf.lengths.len() - 1], vec![Value::int(position)]]
                        .concat(),
                    cell,
                );
            }
            array
        });
        let arrays: Vec<Value> = arrays.collect();
        if arrays.is_empty() { vec![zero] } else { arrays }
    }

    fn strings(&self) -> Vec<Vec<u8>> {
        let long =
            |length: usize, last: u8| [vec![b'a'; length.saturating_sub(1)], vec![last]].concat();
        let sizes = self
            .integers
            .iter()
            .filter_map(BigInt::to_usize)
            .filter(|size| (4..BUFFER_LENGTH).contains(size));
        let lengths = sizes
            .take(3)
            .flat_map(|size| [size - 1, size, size + 1])
            .chain([native::BUFFER_LENGTH - 1]);
        let around_limits = lengths.flat_map(|length| [long(length, b'a'), long(length, b'b')]);
        let fixed = TEXTS
            .iter()
            .map(|text| text.as_bytes().to_vec())
            .chain([b"a\0b".to_vec(), b"a\0c".to_vec()]);
        fixed.chain(self.texts.iter().cloned()).chain(around_limits).collect()
    }

    fn scalars(&self, ty: &CType) -> Vec<Value> {
        let sort = ty.sort();
        let values: IndexSet<Value> = match ty.kind() {
            Kind::Bool => [true, false].map(Value::Bool).into(),
            Kind::Integer { .. } => {
                let (least, most) = limits(&sort);
                let own = self
                    .integers
                    .iter()
                    .flat_map(|number| [number.clone(), number + 1, number - 1, number + 2]);
                let all = INTEGERS
                    .map(BigInt::from)
                    .into_iter()
                    .chain(own)
                    .chain(WRAPPING.map(BigInt::from))
                    .chain([most, least]);
                all.map(|number| Value::wrapped(number, &sort)).collect()
            }
            Kind::Float { .. } => {
                let own = self.floats.iter().map(|&bits| f64::from_bits(bits));
                FLOATS.into_iter().chain(own).map(|number| Value::float(number, &sort)).collect()
            }
            Kind::Exotic(_) => ["1.0L", "", "-0.0L", "2.0L", "-1.0L", "0.5L"]
                .map(|text| Value::Atom(text.into()))
                .into(),
            Kind::Pointer(_) => [Value::int(0)].into(),
            _ => [Value::zero(&sort)].into(),
        };
        values.into_iter().collect()
    }
}

fn number_of(literal: &Expression) -> Option<f64> {
    match &literal.kind {
        ExpressionKind::Integer(number) => number.to_f64(),
        ExpressionKind::Float(number) => Some(*number),
        ExpressionKind::Unary(Unary::Negate, inner) => number_of(inner).map(|number| -number),
        ExpressionKind::Cast(inner) => number_of(inner),
        _ => None,
    }
}
