//! What the top-level names of a module stand for.

use std::cell::Cell;

use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Fallible;
use super::syntax::{
    Binding, Dialect, Form, FunctionDeclaration, Module, Name, ProcedureDeclaration, Role, TypeName,
};
use crate::ir::{Expr, Function, Meaning, ProcId, Procedure, Program, Type, Var};
use crate::verdict::InputError;

/// Synonyms can double a type's size with each line, and can refer to themselves.
const MAX_TYPE_PARTS: usize = 200;

pub struct Scope<'a> {
    pub dialect: Dialect,
    pub module: &'a Module,
    /// Grows as declarations are lowered. Every procedure's signature is there from the start.
    pub program: Program,
    pub globals: FxHashMap<&'a str, GlobalName>,
    pub callables: FxHashMap<&'a str, Callable<'a>>,
    /// The functions whose bodies lead back to themselves.
    pub recursive: FxHashSet<&'a str>,
    /// How many terms were lowered while expanding functions.
    pub expanded: Cell<usize>,
    types: FxHashMap<&'a str, Option<&'a TypeName>>,
}

pub struct GlobalName {
    /// The variable, or a constant's value where that is known.
    pub value: Expr,
    pub constant: bool,
}

#[derive(Clone, Copy)]
pub enum Callable<'a> {
    Procedure(ProcId),
    Function(&'a FunctionDeclaration),
}

impl<'a> Scope<'a> {
    pub fn new(module: &'a Module, dialect: Dialect) -> Fallible<Scope<'a>> {
        let mut scope = Scope {
            dialect,
            module,
            program: Program::default(),
            globals: FxHashMap::default(),
            callables: FxHashMap::default(),
            recursive: recursive_functions(module),
            expanded: Cell::new(0),
            types: FxHashMap::default(),
        };
        for (name, definition) in &module.types {
            declare(&mut scope.types, name, definition.as_ref())?;
        }
        for function in &module.functions {
            declare(&mut scope.callables, &function.name, Callable::Function(function))?;
        }
        for (index, procedure) in module.procedures.iter().enumerate() {
            declare(&mut scope.callables, &procedure.name, Callable::Procedure(ProcId(index)))?;
            let signature = scope.signature(procedure)?;
            scope.program.procedures.push(signature);
        }
        Ok(scope)
    }

    fn signature(&self, declared: &ProcedureDeclaration) -> Fallible<Procedure> {
        Ok(Procedure {
            name: declared.name.text.clone(),
            span: declared.name.span.clone(),
            public: declared.public,
            parameters: self.locals(&declared.parameters)?,
            results: self.locals(&declared.results)?,
            receiver: None,
            body: Vec::new(),
        })
    }

    pub fn declare_global(&mut self, name: &'a Name, role: Role, value: Expr) -> Fallible<()> {
        let constant = matches!(role, Role::Constant | Role::UniqueConstant);
        declare(&mut self.globals, name, GlobalName { value, constant })
    }

    pub fn locals(&self, bindings: &[Binding]) -> Fallible<Vec<Var>> {
        bindings
            .iter()
            .map(|binding| Ok(Var::local(&binding.name.text, self.ty(binding)?)))
            .collect()
    }

    pub fn ty(&self, binding: &Binding) -> Fallible<Type> {
        self.resolve(&binding.ty, &binding.name, &mut 0)
    }

    pub fn result_type(&self, function: &FunctionDeclaration) -> Fallible<Type> {
        self.resolve(&function.result, &function.name, &mut 0)
    }

    /// For a function that is not expanded.
    pub fn symbol(&self, function: &FunctionDeclaration) -> Fallible<Function> {
        let parameters =
            function.parameters.iter().map(|it| self.ty(it)).collect::<Fallible<_>>()?;
        let meaning = if function.body.is_some() { Meaning::Recursive } else { Meaning::Free };
        Ok(Function::new(&function.name.text, parameters, self.result_type(function)?, meaning))
    }

    fn resolve(&self, ty: &TypeName, owner: &Name, parts: &mut usize) -> Fallible<Type> {
        *parts += 1;
        if *parts > MAX_TYPE_PARTS {
            let problem = format!("has a circular type, or one of over {MAX_TYPE_PARTS} parts");
            return Err(owner.error(&problem));
        }
        Ok(match ty {
            TypeName::Int => Type::Int,
            TypeName::Bool => Type::Bool,
            TypeName::Map(key, cell) => {
                Type::map(self.resolve(key, owner, parts)?, self.resolve(cell, owner, parts)?)
            }
            TypeName::Declared(name) => match self.types.get(name.text.as_str()) {
                Some(Some(definition)) => self.resolve(definition, owner, parts)?,
                Some(None) => Type::Declared(name.text.as_str().into()),
                None => return Err(name.error("is not a declared type")),
            },
        })
    }
}

fn recursive_functions(module: &Module) -> FxHashSet<&str> {
    let mut calls = DiGraphMap::<&str, ()>::new();
    for function in &module.functions {
        let mut pending: Vec<_> = function.body.iter().collect();
        while let Some(term) = pending.pop() {
            if let Form::Call(callee) = &term.form {
                calls.add_edge(&function.name.text, &callee.text, ());
            }
            pending.extend(&term.operands);
        }
    }
    let components = petgraph::algo::kosaraju_scc(&calls).into_iter();
    components.filter(|it| it.len() > 1 || calls.contains_edge(it[0], it[0])).flatten().collect()
}

impl Name {
    /// `problem` continues a sentence that starts with the name.
    pub fn error(&self, problem: &str) -> InputError {
        InputError::at(&self.span, format!("`{}` {problem}", self.text))
    }
}

pub fn declare<'a, T>(names: &mut FxHashMap<&'a str, T>, name: &'a Name, item: T) -> Fallible<()> {
    match names.insert(&name.text, item) {
        Some(_) => Err(name.error("is declared twice")),
        None => Ok(()),
    }
}
