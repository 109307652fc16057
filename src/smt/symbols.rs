//! Every name in a query is made here, and declared on first use.
//!
//! A name is a source name cut down to letters and digits, a dot, and a number. So none can be a
//! word of SMT-LIB, and a query's text depends on nothing outside the query.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Function, Type, Value, Var};

#[derive(Default)]
pub struct Symbols {
    /// The declarations so far, and whatever the encoder has put between them.
    pub commands: String,
    uses_of_stem: FxHashMap<String, usize>,
    vars: FxHashMap<Var, String>,
    declared: FxHashSet<Var>,
    functions: FxHashMap<Function, String>,
    data_types: FxHashMap<Type, DataNames>,
    /// Opaque values are integers, and these are the first few.
    atoms: IndexSet<Arc<str>>,
    declared_types: FxHashMap<Arc<str>, DeclaredNames>,
}

#[derive(Default)]
struct DeclaredNames {
    sort: String,
    /// The constant for each value that the query names.
    elements: IndexMap<Arc<str>, String>,
}

struct DataNames {
    sort: String,
    constructors: Vec<String>,
}

impl Symbols {
    pub fn fresh(&mut self, source_name: &str) -> String {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
        let mut stem: String = source_name.chars().take(40).map(plain).collect();
        if !stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
            stem.insert(0, 'v');
        }
        let uses = self.uses_of_stem.entry(stem.clone()).or_default();
        *uses += 1;
        format!("{stem}.{}", *uses - 1)
    }

    pub fn emit(&mut self, command: &str) {
        self.commands.push_str(command);
        self.commands.push('\n');
    }

    pub fn bound_var(&mut self, var: &Var) -> String {
        if !self.vars.contains_key(var) {
            let name = self.fresh(var.name());
            self.vars.insert(var.clone(), name);
        }
        self.vars[var].clone()
    }

    pub fn free_var(&mut self, var: &Var) -> String {
        let name = self.bound_var(var);
        if self.declared.insert(var.clone()) {
            let sort = self.sort(var.ty());
            self.emit(&format!("(declare-const {name} {sort})"));
        }
        name
    }

    pub fn function(&mut self, function: &Function) -> String {
        if !self.functions.contains_key(function) {
            let name = self.fresh(function.name());
            let sorts: Vec<String> = function.parameters().iter().map(|ty| self.sort(ty)).collect();
            let result = self.sort(function.result());
            self.emit(&format!("(declare-fun {name} ({}) {result})", sorts.join(" ")));
            self.functions.insert(function.clone(), name);
        }
        self.functions[function].clone()
    }

    pub fn sort(&mut self, ty: &Type) -> String {
        match ty {
            Type::Bool => "Bool".to_owned(),
            Type::Int | Type::Opaque(_) => "Int".to_owned(),
            Type::Bits { width, .. } | Type::Float { width } => format!("(_ BitVec {width})"),
            Type::Map(key, cell) => format!("(Array {} {})", self.sort(key), self.sort(cell)),
            Type::Data(_) => self.data_type(ty).sort.clone(),
            Type::Declared(name) => {
                if !self.declared_types.contains_key(name) {
                    let sort = self.fresh(name);
                    self.emit(&format!("(declare-sort {sort} 0)"));
                    self.declared_types.insert(
                        Arc::clone(name),
                        DeclaredNames { sort, elements: IndexMap::new() },
                    );
                }
                self.declared_types[name].sort.clone()
            }
        }
    }

    pub fn has_declared_type(&self) -> bool {
        !self.declared_types.is_empty()
    }

    /// A constant of a declared type, which differs from those for its other values.
    pub fn element(&mut self, type_name: &Arc<str>, value: &Arc<str>) -> String {
        let sort = self.sort(&Type::Declared(Arc::clone(type_name)));
        let known = &self.declared_types[type_name].elements;
        if let Some(name) = known.get(value) {
            return name.clone();
        }
        let others: Vec<String> = known.values().cloned().collect();
        let name = self.fresh("element");
        self.emit(&format!("(declare-const {name} {sort})"));
        if !others.is_empty() {
            self.emit(&format!("(assert (distinct {name} {}))", others.join(" ")));
        }
        let elements = &mut self.declared_types.entry(Arc::clone(type_name)).or_default().elements;
        elements.insert(Arc::clone(value), name.clone());
        name
    }

    pub fn constructor(&mut self, ty: &Type, index: usize) -> String {
        self.data_type(ty).constructors[index].clone()
    }

    pub fn selector(&mut self, ty: &Type, constructor: usize, field: usize) -> String {
        format!("{}.{field}", self.constructor(ty, constructor))
    }

    pub fn atom(&mut self, name: &Arc<str>) -> usize {
        self.atoms.insert_full(Arc::clone(name)).0
    }

    pub fn atom_numbered(&self, number: &BigInt) -> Value {
        let known = number.to_usize().and_then(|index| self.atoms.get_index(index));
        Value::Atom(known.cloned().unwrap_or_else(|| format!("#{number}").into()))
    }

    pub fn constructor_named(&self, ty: &Type, name: &str) -> Option<usize> {
        self.data_types.get(ty)?.constructors.iter().position(|known| known == name)
    }

    fn data_type(&mut self, ty: &Type) -> &DataNames {
        if !self.data_types.contains_key(ty) {
            let sort = self.fresh(&ty.to_string());
            let constructors = ty.constructors().iter().map(|c| self.fresh(&c.name)).collect();
            self.data_types.insert(ty.clone(), DataNames { sort: sort.clone(), constructors });
            let mut cases = Vec::new();
            for index in 0..ty.constructors().len() {
                let mut case = self.constructor(ty, index);
                for (position, field) in ty.fields(index).iter().enumerate() {
                    case +=
                        &format!(" ({} {})", self.selector(ty, index, position), self.sort(field));
                }
                cases.push(format!("({case})"));
            }
            self.emit(&format!("(declare-datatypes (({sort} 0)) (({})))", cases.join(" ")));
        }
        &self.data_types[ty]
    }
}
