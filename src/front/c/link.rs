//! Joins units into one library: which definition each name means.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::syntax::{Expression, ExpressionKind, Function, Part, Static, Symbol, Unit};

/// An index into `Linked::functions`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub usize);

pub struct Linked {
    /// `None` for a file that could not be read.
    units: Vec<Option<Unit>>,
    /// A unit and a position in it.
    functions: Vec<(usize, usize)>,
    function_names: Names,
    statics: Vec<(usize, usize)>,
    static_names: Names,
}

/// Nearest first.
#[derive(Default)]
pub struct Reach<'a> {
    pub functions: IndexSet<FunctionId>,
    pub variables: IndexSet<usize>,
    /// Each mention of a function that no unit defines.
    pub undefined: Vec<(&'a str, &'a Expression)>,
}

/// A folder may hold several programs that use one name. A unit's own definition comes first, and
/// a name that several others export counts as undefined.
#[derive(Default)]
struct Names {
    own: FxHashMap<Symbol, usize>,
    exported: FxHashMap<String, Vec<usize>>,
}

impl Names {
    fn define(&mut self, symbol: &Symbol, public: bool, index: usize) {
        self.own.insert(symbol.clone(), index);
        if public {
            self.exported.entry(symbol.name.to_string()).or_default().push(index);
        }
    }

    fn resolve(&self, symbol: &Symbol) -> Option<usize> {
        self.own.get(symbol).copied().or_else(|| match self.exported.get(&*symbol.name)?[..] {
            [only] => Some(only),
            _ => None,
        })
    }
}

impl Linked {
    pub fn new(units: Vec<Option<Unit>>) -> Linked {
        let present =
            || units.iter().enumerate().filter_map(|(index, unit)| Some((index, unit.as_ref()?)));
        let (mut functions, mut function_names) = (Vec::new(), Names::default());
        let (mut statics, mut static_names) = (Vec::<(usize, usize)>::new(), Names::default());
        for (index, unit) in present() {
            for (position, function) in unit.functions.iter().enumerate() {
                function_names.define(&function.symbol, function.public, functions.len());
                functions.push((index, position));
            }
            for (position, variable) in
                unit.statics.iter().enumerate().filter(|(_, variable)| variable.defined)
            {
                let namesakes =
                    static_names.exported.get(&*variable.symbol.name).filter(|_| variable.public);
                let common = namesakes.into_iter().flatten().copied().find(|&other| {
                    let (unit, position) = statics[other];
                    units[unit]
                        .as_ref()
                        .is_some_and(|unit| is_common(&unit.statics[position], variable))
                });
                static_names.define(
                    &variable.symbol,
                    variable.public && common.is_none(),
                    common.unwrap_or(statics.len()),
                );
                match common {
                    Some(other) if variable.initialiser.is_some() => {
                        statics[other] = (index, position)
                    }
                    Some(_) => {}
                    None => statics.push((index, position)),
                }
            }
        }
        // A variable that no unit defines is one variable for all that declare it.
        for (index, unit) in present() {
            for (position, variable) in unit.statics.iter().enumerate() {
                if static_names.resolve(&variable.symbol).is_none() {
                    static_names.define(&variable.symbol, true, statics.len());
                    statics.push((index, position));
                }
            }
        }
        Linked { units, functions, function_names, statics, static_names }
    }

    pub fn unit_count(&self) -> usize {
        self.units.len()
    }

    pub fn unit(&self, index: usize) -> &Unit {
        self.units[index].as_ref().expect("symbols come only from units that were read")
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId)
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        let (unit, position) = self.functions[id.0];
        &self.unit(unit).functions[position]
    }

    pub fn unit_of(&self, id: FunctionId) -> &Unit {
        self.unit(self.functions[id.0].0)
    }

    pub fn find_function(&self, symbol: &Symbol) -> Option<FunctionId> {
        self.function_names.resolve(symbol).map(FunctionId)
    }

    pub fn variable(&self, index: usize) -> &Static {
        let (unit, position) = self.statics[index];
        &self.unit(unit).statics[position]
    }

    pub fn find_variable(&self, symbol: &Symbol) -> Option<usize> {
        self.static_names.resolve(symbol)
    }

    /// The functions and variables that these functions name, directly or through each other.
    pub fn reach(&self, roots: impl IntoIterator<Item = FunctionId>) -> Reach<'_> {
        let mut reach = Reach { functions: roots.into_iter().collect(), ..Reach::default() };
        let (mut functions, mut variables) = (0, 0);
        loop {
            let code = if let Some(&next) = reach.functions.get_index(functions) {
                functions += 1;
                Some(Part::Statement(&self.function(next).body))
            } else if let Some(&next) = reach.variables.get_index(variables) {
                variables += 1;
                self.variable(next).initialiser.as_ref().map(Part::Expression)
            } else {
                return reach;
            };
            for expression in code.into_iter().flat_map(Part::expressions) {
                match &expression.kind {
                    ExpressionKind::Static(symbol) => {
                        reach.variables.extend(self.find_variable(symbol))
                    }
                    ExpressionKind::Function(symbol) => match self.find_function(symbol) {
                        Some(function) => reach.functions.extend([function]),
                        None => reach.undefined.push((&symbol.name, expression)),
                    },
                    _ => {}
                }
            }
        }
    }
}

/// Whether two definitions are the tentative ones of a header, which older compilers merge.
fn is_common(a: &Static, b: &Static) -> bool {
    let tentative_in_header = |variable: &Static| {
        variable.initialiser.is_none()
            && variable.span.source().path().extension().is_none_or(|extension| extension != "c")
    };
    (tentative_in_header(a) || tentative_in_header(b)) && a.ty.stored_like(&b.ty)
}
