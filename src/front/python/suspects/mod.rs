//! Faults that the shape of the source shows. No summary and no solver is needed, so they are found
//! where a proof is blocked by something else. Nothing here bears on a proof but to withdraw it.

mod copies;
mod edits;
mod entries;
mod equal_keys;
mod family;
mod function;
mod inherited;
mod invalidation;
mod last_match;
mod lossy_keys;
mod omissions;
mod owner;
mod shapes;
mod unfinished;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use self::function::{Function, Holder};
use self::owner::Owner;
use super::program::{Module, Modules, Once, Origin};
use super::syntax::ScopeKind;
use crate::verdict::{Finding, Reason, Severity, Verdict, Witness};

#[derive(Clone)]
pub struct Suspicion {
    pub reason: Reason,
    pub witness: Witness,
    /// The function that gives the wrong result.
    scope: usize,
    yields_to: YieldsTo,
}

/// The weakest proof that shows a suspicion to be mistaken.
#[derive(Clone, Copy, PartialEq)]
enum YieldsTo {
    ConditionalProof,
    /// A condition may be just what is suspected.
    Proof,
    /// The fault lies in what proofs assume or leave out.
    Nothing,
}

/// The worst suspicion of each definition that has one.
pub type Suspicions = BTreeMap<usize, Suspicion>;

/// Examines each module once.
#[derive(Default)]
pub struct Suspects(Once<PathBuf, Arc<Suspicions>>);

/// What a check of one function may look at.
struct Context<'a> {
    modules: &'a Modules,
    module: &'a Arc<Module>,
    /// Those of the module, in source order.
    functions: &'a [Function<'a>],
}

impl Suspects {
    pub fn of(&self, modules: &Modules, module: &Arc<Module>) -> Arc<Suspicions> {
        self.0.get(module.file.clone(), || {
            let mut by_definition = Suspicions::new();
            let mut all =
                if module.origin == Origin::Model { Vec::new() } else { examine(modules, module) };
            all.sort_by_key(|it| std::cmp::Reverse(it.reason.severity));
            for suspicion in all {
                for index in definitions_with(module, suspicion.scope) {
                    by_definition.entry(index).or_insert_with(|| suspicion.clone());
                }
            }
            Arc::new(by_definition)
        })
    }
}

fn examine(modules: &Modules, module: &Arc<Module>) -> Vec<Suspicion> {
    let scopes = || module.tree.scopes.iter().enumerate();
    let functions = scopes().filter(|it| it.1.kind == ScopeKind::Function);
    let functions: Vec<Function> = functions.map(|it| Function::of(module, it.0)).collect();
    let context = Context { modules, module, functions: &functions };
    let checks = [
        lossy_keys::check,
        inherited::check,
        omissions::check_shared_table,
        last_match::check,
        unfinished::check,
        omissions::check_arguments,
        equal_keys::check,
        edits::check,
    ];
    let mut found: Vec<Suspicion> = Vec::new();
    for (index, _) in
        scopes().filter(|it| matches!(it.1.kind, ScopeKind::Module | ScopeKind::Class))
    {
        if functions.iter().any(|it| it.scope.parent == Some(index) && owner::may_fill(it)) {
            let lineage = family::lineage(modules, module, index);
            let Some(owner) = Owner::of(&lineage) else { continue };
            found.extend(invalidation::check(&owner));
            found.extend(equal_keys::check_receivers(&owner));
            found.extend(copies::check(&owner));
        }
    }
    found.extend(
        functions
            .iter()
            .filter(|it| it.is_short())
            .flat_map(|it| checks.iter().filter_map(|check| check(&context, it))),
    );
    found
}

/// The definition that the function is or stands in, and those that a decorator's wrapper serves.
fn definitions_with(module: &Module, scope: usize) -> Vec<usize> {
    let (all, tree) = (module.definitions(), &module.tree);
    let Some(own) =
        all.iter().position(|it| tree.outwards(scope).any(|outer| it.scope == Some(outer)))
    else {
        return Vec::new();
    };
    let is_wrapped = |&index: &usize| {
        all[own].scope != Some(scope)
            && all[index]
                .scope
                .is_some_and(|it| tree.scopes[it].is_decorated_as(all[own].attribute))
    };
    let wrapped: Vec<usize> = (0..all.len()).filter(is_wrapped).collect();
    if wrapped.is_empty() { vec![own] } else { wrapped }
}

impl<'a> Context<'a> {
    fn function(&self, scope: usize) -> Option<&'a Function<'a>> {
        Some(&self.functions[self.functions.binary_search_by_key(&scope, |it| it.index).ok()?])
    }

    /// The function of this name in a class or the module.
    fn member(&self, owner: usize, name: &str) -> Option<&'a Function<'a>> {
        self.functions.iter().rfind(|it| it.scope.parent == Some(owner) && it.scope.name == name)
    }
}

impl Suspicion {
    /// The histories end in `last`, and differ by the `earlier` steps.
    fn new(function: &Function, reason: Reason, earlier: &[String], last: String) -> Suspicion {
        let uses_object = matches!(function.receiver, Some((_, Holder::Instance | Holder::Class)))
            && earlier.iter().chain([&last]).any(|it| it.contains("obj."));
        let start =
            Vec::from_iter(uses_object.then(|| format!("obj = {}(...)", function.class_name())));
        let witness = Witness {
            a: [&start[..], std::slice::from_ref(&last)].concat(),
            b: [&start[..], earlier, &[last]].concat(),
            outcome_a: String::new(),
            outcome_b: String::new(),
            choices: Vec::new(),
        };
        Suspicion { reason, witness, scope: function.index, yields_to: YieldsTo::ConditionalProof }
    }

    /// Both histories make this step just before the last.
    fn after(mut self, step: &str) -> Suspicion {
        for history in [&mut self.witness.a, &mut self.witness.b] {
            history.insert(history.len() - 1, step.to_owned());
        }
        self
    }

    fn yielding_to(self, yields_to: YieldsTo) -> Suspicion {
        Suspicion { yields_to, ..self }
    }

    /// Whether it says more than what the model has shown.
    pub fn outranks(&self, found: &Finding) -> bool {
        match (found.verdict, &found.reason) {
            (Verdict::Pure | Verdict::PureGiven, _) => self.yields_to == YieldsTo::Nothing,
            (Verdict::Unknown, _) => {
                found.proved_if.is_empty() || self.yields_to != YieldsTo::ConditionalProof
            }
            (Verdict::Suspect, Some(reason)) => {
                self.reason.severity == Severity::High
                    && (self.reason.code == reason.code
                        || [self.reason.code, reason.code].contains(&"depends-on-history"))
            }
            (Verdict::Suspect | Verdict::Impure, _) => false,
        }
    }
}
