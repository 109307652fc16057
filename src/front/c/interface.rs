//! How a C function appears in the IR: which parameters hold its arguments, and which results
//! hold what a client sees.

use super::link::FunctionId;
use super::lower::Leaf;
use super::native::BUFFER_LENGTH;
use super::types::CType;
use crate::ir::{ProcId, Value};

/// Arrays are looked at no further than this.
const MAX_CELLS: usize = 1024;

pub struct Entry {
    pub function: FunctionId,
    pub procedure: ProcId,
    pub parameters: Vec<Parameter>,
    /// One for each of the procedure's results.
    pub outputs: Vec<Output>,
}

/// Identifies a function or a struct that clients are given a pointer to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Offered {
    Function(FunctionId),
    Struct(usize),
}

/// A way in which a client may come by such a pointer.
pub struct Offer {
    pub offered: Offered,
    pub source: Source,
}

pub enum Source {
    /// An expression that starts from this public variable, and whose value never changes.
    Variable(usize, String),
    /// What an entry's `Seen::Null` output with this index is about, if that is false.
    Outcome(ProcId, usize),
}

pub struct Parameter {
    pub name: String,
    /// The type of the value, or of the client's variable that the argument points to.
    pub ty: CType,
    pub passing: Passing,
    /// The function may write that variable.
    pub written: bool,
    pub inputs: Vec<Input>,
    /// The position of the flag that makes the argument null, if the function allows that.
    pub null: Option<usize>,
    /// The argument is a pointer that the library handed out, with this identity.
    pub handle: Option<Offered>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    Value,
    /// A pointer to one variable.
    One,
    /// A pointer to an array.
    Many,
    /// A pointer to a string.
    Text,
}

pub struct Input {
    pub leaf: Leaf,
    /// Among the procedure's parameters.
    pub position: usize,
}

#[derive(Clone)]
pub struct Output {
    /// The parameter that it is written through, or `None` for the result.
    pub parameter: Option<usize>,
    /// As in `Leaf`, from the client's variable or from the call.
    pub path: String,
    pub lengths: Vec<Option<u64>>,
    pub is_bit_field: bool,
    pub seen: Seen,
}

#[derive(Clone)]
pub enum Seen {
    Number(CType),
    /// The string that a pointer points to.
    Text,
    /// Whether a pointer is null.
    Null,
    /// Whether the function reached a `return` with a value.
    Returned,
    /// Something that a proof must cover, but that no witness can show.
    Hidden,
}

/// One number or string of an outcome, which a C expression can name.
pub struct Observation {
    /// Into `Entry::outputs`.
    pub output: usize,
    pub indexes: Vec<Value>,
    pub parameter: Option<usize>,
    pub path: String,
    pub is_bit_field: bool,
    pub seen: Seen,
}

impl Output {
    pub fn new(parameter: Option<usize>, path: String, seen: Seen) -> Output {
        Output { parameter, path, lengths: Vec::new(), is_bit_field: false, seen }
    }
}

impl Entry {
    pub fn takes_handle(&self) -> bool {
        self.parameters.iter().any(|parameter| parameter.handle.is_some())
    }

    /// A pointer's `Null` comes before anything that it points to.
    pub fn observations(&self) -> Vec<Observation> {
        let mut all = Vec::new();
        for (position, output) in self.outputs.iter().enumerate() {
            let mut add = |path: &str, lengths: &[Option<u64>], seen: &Seen| {
                all.extend(cells(path, lengths).into_iter().map(|(path, indexes)| Observation {
                    output: position,
                    indexes,
                    parameter: output.parameter,
                    path,
                    is_bit_field: output.is_bit_field,
                    seen: seen.clone(),
                }));
            };
            match (&output.seen, output.path.strip_suffix("[]"), output.lengths.split_last()) {
                (Seen::Hidden | Seen::Returned, ..) => continue,
                (Seen::Number(ty), Some(array), Some((_, outer)))
                    if ty.is_plain_char() && output.parameter.is_some() =>
                {
                    add(array, outer, &Seen::Text)
                }
                _ => {}
            }
            add(&output.path, &output.lengths, &output.seen);
        }
        all
    }
}

impl Observation {
    /// The C expression for it, given one for the call or the client's variable.
    pub fn expression(&self, root: &str) -> String {
        let named = format!("{root}{}", self.path);
        let named = if self.parameter.is_none() { named.replace(")[0].", ")->") } else { named };
        match self.seen {
            Seen::Null => format!("{named} == NULL"),
            _ if self.is_bit_field => format!("{named} + 0L"),
            _ => named,
        }
    }
}

/// Each cell of a leaf: its path with the indexes filled in, and the indexes.
pub fn cells(path: &str, lengths: &[Option<u64>]) -> Vec<(String, Vec<Value>)> {
    let mut found = vec![(path.to_owned(), Vec::new())];
    for length in lengths {
        let within = |(path, indexes): (String, Vec<Value>)| {
            (0..length.unwrap_or(BUFFER_LENGTH as u64)).map(move |position| {
                (
                    path.replacen("[]", &format!("[{position}]"), 1),
                    [&indexes[..], &[Value::int(position)]].concat(),
                )
            })
        };
        found = found.into_iter().flat_map(within).take(MAX_CELLS).collect();
    }
    found
}

/// Whether `cells` gives all of them.
pub fn is_small(lengths: &[Option<u64>]) -> bool {
    let count = lengths.iter().try_fold(1u64, |count, length| count.checked_mul((*length)?));
    count.is_some_and(|count| count <= MAX_CELLS as u64)
}
