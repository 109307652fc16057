//! Joins units into one library: which definition each name means.

mod mentions;
mod names;

use std::sync::Arc;

use self::mentions::Graph;
pub use self::mentions::{Node, Reach};
use self::names::Names;
use super::declarations::Declaration;
use super::syntax::{Function, Linkage, Static, Symbol, Unit};
use crate::verdict::ConditionKind;

/// An index into `Linked::functions`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub usize);

/// A unit and a position in it.
type Position = (usize, usize);

pub struct Linked {
    /// `None` for a file that could not be read.
    units: Vec<Option<Unit>>,
    functions: Vec<Position>,
    function_names: Names,
    statics: Vec<Position>,
    static_names: Names,
    /// The name by which clients call each function, which may be an alias.
    public_names: Vec<Option<Arc<str>>>,
    graph: Graph,
}

impl Linked {
    pub fn new(units: Vec<Option<Unit>>) -> Linked {
        let (functions, function_names, statics, static_names, public_names, graph) =
            Default::default();
        let mut linked =
            Linked { units, functions, function_names, statics, static_names, public_names, graph };
        linked.link_functions();
        linked.link_variables();
        linked.graph = Graph::new(&linked);
        linked
    }

    pub fn unit_count(&self) -> usize {
        self.units.len()
    }

    /// Whether every file of the library could be read.
    pub fn is_complete(&self) -> bool {
        self.units.iter().all(Option::is_some)
    }

    pub fn units(&self) -> impl Iterator<Item = (usize, &Unit)> {
        self.units.iter().enumerate().filter_map(|(index, unit)| Some((index, unit.as_ref()?)))
    }

    pub fn unit(&self, index: usize) -> &Unit {
        self.units[index].as_ref().expect("symbols come only from units that were read")
    }

    fn unit_mut(&mut self, index: usize) -> &mut Unit {
        self.units[index].as_mut().expect("symbols come only from units that were read")
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId)
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        let (unit, position) = self.functions[id.0];
        &self.unit(unit).functions[position]
    }

    /// What a client calls it, or else its own name.
    pub fn name(&self, id: FunctionId) -> &str {
        self.public_names[id.0].as_deref().unwrap_or(self.function(id).name())
    }

    pub fn unit_of(&self, id: FunctionId) -> &Unit {
        self.unit(self.functions[id.0].0)
    }

    pub fn find_function(&self, symbol: &Symbol) -> Option<FunctionId> {
        self.function_names.resolve(symbol, self.link_name(symbol)).map(FunctionId)
    }

    /// Whether several files define the function, so that it is none of theirs, nor libc's.
    pub fn is_contested(&self, symbol: &Symbol) -> bool {
        self.function_names.is_exported(self.link_name(symbol))
    }

    pub fn variable_ids(&self) -> std::ops::Range<usize> {
        0..self.statics.len()
    }

    pub fn variable(&self, index: usize) -> &Static {
        let (unit, position) = self.statics[index];
        &self.unit(unit).statics[position]
    }

    pub fn find_variable(&self, symbol: &Symbol) -> Option<usize> {
        self.static_names.resolve(symbol, self.link_name(symbol))
    }

    pub fn linkage(&self, symbol: &Symbol) -> &Linkage {
        static UNDECLARED: std::sync::LazyLock<Linkage> =
            std::sync::LazyLock::new(Linkage::default);
        self.unit(symbol.unit).linkage.get(&symbol.name).unwrap_or(&UNDECLARED)
    }

    /// Whether a name that no file defines means the C library's function, or the compiler's.
    pub fn is_standard(&self, symbol: &Symbol) -> bool {
        let linkage = self.linkage(symbol);
        (linkage.is_standard || symbol.name.starts_with("__builtin_"))
            && linkage.label.is_none()
            && !linkage.is_indirect
            && !self.is_contested(symbol)
    }

    /// The comment, in any file, that declares this of a name.
    pub fn declaration(&self, kind: ConditionKind, name: &str) -> Option<&Declaration> {
        let mut all = self.units().flat_map(|(_, unit)| &unit.declarations);
        all.find(|declaration| declaration.covers(kind, name))
    }

    fn link_name<'a>(&'a self, symbol: &'a Symbol) -> &'a Arc<str> {
        self.linkage(symbol).label.as_ref().unwrap_or(&symbol.name)
    }
}
