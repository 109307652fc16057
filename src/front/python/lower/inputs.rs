//! The arguments that a client may pass, and the ways in which it may pass them.

use std::sync::Arc;

use super::arguments::Args;
use super::calls::default_key;
use super::shape::{Kind, Shape, Tag};
use super::state::{Key, Owner, Val, compound_term};
use super::world::{ClassId, Position, ScopeId};
use super::{Flow, Lowering, Mode, defaults};
use crate::front::python::syntax::{self, Name, Parameter, Passing, ScopeKind};
use crate::front::python::term::{self, Carrier, Form};
use crate::ir::{Expr, StmtKind as Ir, Type, Var};

/// Past this many optional parameters, not every subset of them is tried.
const MAX_OPTIONAL: usize = 3;

/// A function as a client sees it.
#[derive(Clone, Copy)]
struct Face {
    scope: ScopeId,
    /// The parameters that are already bound.
    skip: usize,
}

struct Input {
    name: Name,
    passing: Passing,
    is_optional: bool,
    value: Val,
}

impl Lowering<'_> {
    pub fn parameter(&mut self, name: &str, ty: Type) -> Expr {
        let client = &mut self.now.client;
        let mut earlier = client.parameters.iter().skip(client.next_parameter);
        let offset = earlier.position(|var| var.name() == name && *var.ty() == ty);
        let index = offset.map_or(client.parameters.len(), |offset| client.next_parameter + offset);
        client.parameters.extend(offset.is_none().then(|| Var::local(name, ty)));
        client.next_parameter = index + 1;
        client.parameters[index].expr()
    }

    /// Any value of the shape.
    pub fn input(&mut self, name: &str, shape: &Shape) -> Val {
        let term = self.input_term(name, shape);
        self.loaded(term, shape.clone())
    }

    fn input_term(&mut self, name: &str, shape: &Shape) -> Expr {
        let mut terms: Vec<Expr> =
            shape.kinds().iter().map(|kind| self.kind_term(name, kind)).collect();
        let mut term = terms.pop().unwrap_or_else(term::none);
        for (index, other) in terms.iter().enumerate() {
            term = self.parameter(&format!("{name}.is{index}"), Type::Bool).ite(other, &term);
        }
        term
    }

    fn kind_term(&mut self, name: &str, kind: &Kind) -> Expr {
        let carrier = Shape::from(kind.clone()).carrier();
        let excluded: &[Form] = match kind {
            Kind::None => return term::none(),
            Kind::Compound(tag, parts) => {
                let parts = parts
                    .iter()
                    .enumerate()
                    .map(|(i, part)| self.input_term(&format!("{name}.{i}"), part));
                let parts = parts.collect();
                return compound_term(self.world.tag_label(tag).as_deref(), parts);
            }
            _ if kind.is_named() => return self.world.named(kind.clone()).term,
            _ if carrier != Carrier::Any => &[],
            Kind::Plain => &[Form::Unbound, Form::Named, Form::Bool],
            Kind::Value("type") | Kind::Member(_) => &[Form::Unbound, Form::None],
            Kind::Client(_) => &[Form::Unbound, Form::None, Form::Named],
            Kind::Object { .. } if self.world.builtin_type(kind) == Some("tuple") => {
                &[Form::Unbound, Form::None, Form::Named]
            }
            _ => {
                let contents = self.parameter(name, carrier.ty());
                return term::boxed(self.world.builtin_type(kind).unwrap_or_default(), contents);
            }
        };
        let term = carrier.wrap(self.parameter(name, carrier.ty()));
        if !excluded.is_empty() {
            self.emit(Ir::Assume(Expr::any(excluded.iter().map(|form| form.holds(&term))).not()));
        }
        term
    }

    /// The function that a callable passes its arguments to.
    fn face(&mut self, callee: &Shape) -> Option<(Face, super::FrameId)> {
        let (mut shape, mut skip) = (callee.clone(), 0);
        for _ in 0..8 {
            shape = match shape.kinds().first()?.clone() {
                Kind::Function(scope, frame) => return Some((Face { scope, skip }, frame)),
                Kind::Compound(tag, parts) => {
                    skip += parts.len()
                        - 1
                        - if let Tag::Partial(names) = tag { names.len() } else { 0 };
                    parts[0].clone()
                }
                kind @ Kind::Memo(_) => {
                    self.world.statics.get(&Key(Owner::Named(kind), "__wrapped__"))?.shape.clone()
                }
                kind => {
                    skip += 1;
                    self.lookup(self.world.class_of(&kind)?, None, "__call__").shape
                }
            };
        }
        None
    }

    /// The function that a wrapper was made from, going by the decorator's own parameters.
    fn decorated(&mut self, frame: super::FrameId) -> Option<ScopeId> {
        let scope = self.world.scope(self.world.frame(frame).scope);
        let first =
            self.world.statics.get(&Key(Owner::Frame(frame), scope.parameters.first()?.name))?;
        Some(self.face(&first.shape.clone())?.0.scope)
    }

    /// Calls with any arguments. `written` is the `def` that the callee stands for, if that is known.
    pub fn call_as_client(&mut self, callee: &Val, written: Option<ScopeId>) -> Flow {
        let outer = self.face(&callee.shape);
        let inner = written.or_else(|| self.decorated(outer?.1)).map(|scope| {
            let (tree, definition) = (&self.world.module(scope.0).tree, self.world.scope(scope));
            let is_method = definition
                .parent
                .is_some_and(|parent| tree.scopes[parent].kind == ScopeKind::Class);
            Face {
                scope,
                skip: usize::from(is_method && !definition.decorators.contains(&"staticmethod")),
            }
        });
        let takes = |this: &Self, face: Face, passing| {
            this.world.scope(face.scope).parameters.iter().any(|p| p.passing == passing)
        };
        let outer = outer.map(|(face, _)| face);
        let wrapper = outer.filter(|&outer| {
            takes(self, outer, Passing::Rest)
                && inner.is_some_and(|inner| inner.scope != outer.scope)
        });
        let Some(face) = (if wrapper.is_some() { inner } else { outer.or(inner) }) else {
            // A builtin's method takes whatever it is given.
            let rest = callee.shape.any(Kind::is_bound).then(|| {
                let plain = Kind::Plain.into();
                let shape = self.argument_container("tuple", &plain, &plain, usize::MAX);
                self.input("arguments", &shape)
            });
            return self.call(callee, Args { rest, ..Args::default() });
        };
        let (inputs, open) = self.inputs(face, inner.filter(|inner| inner.scope != face.scope));
        self.now.client.arguments = inputs
            .iter()
            .map(|input| (input.name, input.passing, input.value.term.clone()))
            .collect();
        let forms = match wrapper {
            Some(wrapper) => {
                forms(&inputs, takes(self, wrapper, Passing::RestKeywords) && open.rest.is_none())
            }
            None => vec![(
                positional_count(&inputs),
                (positional_count(&inputs)..inputs.len()).collect(),
            )],
        };
        let form = if forms.len() > 1 { self.parameter("form", Type::Int) } else { Expr::int(0) };
        self.call_in_form(callee, &inputs, &open, &forms, &form)
    }

    fn call_in_form(
        &mut self,
        callee: &Val,
        inputs: &[Input],
        open: &Args,
        forms: &[CallForm],
        form: &Expr,
    ) -> Flow {
        let ((count, keywords), others) = forms.split_last()?;
        let args = Args {
            positional: inputs[..*count].iter().map(|input| input.value.clone()).collect(),
            keywords: keywords
                .iter()
                .map(|&index| (inputs[index].name, inputs[index].value.clone()))
                .collect(),
            rest: open.rest.clone().filter(|_| *count == positional_count(inputs)),
            more: open.more.clone(),
        };
        let is_this = form.equals(&Expr::int(others.len())).or(&Expr::bool(others.is_empty()));
        self.branch(
            &is_this,
            |this| this.call(callee, args),
            |this| this.call_in_form(callee, inputs, open, others, form),
        )
    }

    /// `annotated` has the same parameters, and may say more about them.
    fn inputs(&mut self, face: Face, annotated: Option<Face>) -> (Vec<Input>, Args) {
        let scope = Arc::clone(self.world.scope(face.scope));
        let parameters = &scope.parameters[face
            .skip
            .min(scope.parameters.iter().take_while(|p| p.passing != Passing::Rest).count())..];
        let annotated = annotated.filter(|other| {
            self.world.scope(other.scope).parameters.len() == parameters.len() + other.skip
        });
        let (mut inputs, mut open, mut is_by_name) = (Vec::new(), Args::default(), false);
        for (index, parameter) in parameters.iter().enumerate() {
            let default = self.default_of(face.scope, parameter.name);
            if default.as_ref().is_some_and(|default| self.is_memo(&scope, parameter, default)) {
                self.assume_of_arguments(
                    "argument-types",
                    format!("`{}` keeps its default", parameter.name),
                );
                is_by_name = true;
                continue;
            }
            let (owner, index) = match annotated.filter(|_| parameter.annotation.is_none()) {
                Some(other) => (other.scope, index + other.skip),
                None => (face.scope, index + scope.parameters.len() - parameters.len()),
            };
            let shape = self.parameter_shape(owner, index);
            match parameter.passing {
                Passing::Rest => {
                    open.rest = Some(self.variadic(parameter, "tuple", [shape.clone(), shape]))
                }
                Passing::RestKeywords => {
                    open.more = Some(self.variadic(parameter, "dict", [Kind::Str.into(), shape]))
                }
                passing => {
                    let passing = if is_by_name { Passing::Keyword } else { passing };
                    let value = self.argument(parameter.name, &shape, default);
                    inputs.push(Input {
                        name: parameter.name,
                        passing,
                        is_optional: parameter.default.is_some(),
                        value,
                    });
                }
            }
        }
        (inputs, open)
    }

    fn variadic(
        &mut self,
        parameter: &Parameter,
        class: Name,
        [elements, values]: [Shape; 2],
    ) -> Val {
        let shape = self.argument_container(class, &elements, &values, usize::MAX);
        let value = self.input(parameter.name, &shape);
        self.freshen(value)
    }

    /// The default is one of the values, also where the annotation leaves it out.
    fn argument(&mut self, name: Name, shape: &Shape, default: Option<Val>) -> Val {
        let given = self.input(name, shape);
        let is_covered = |kind: &Kind| {
            shape.has(kind) || shape.has(&Kind::Plain) && !kind.is_named() && kind.doubt().is_none()
        };
        let Some(default) = default.filter(|default| !default.shape.all(is_covered)) else {
            return given;
        };
        let (is_omitted, default) = (
            self.parameter(&format!("{name}.omitted"), Type::Bool),
            self.loaded(default.term, default.shape),
        );
        let term = is_omitted.ite(&self.term(&default), &given.term);
        self.value(term, shape.join(&default.shape))
    }

    fn default_of(&self, scope: ScopeId, parameter: Name) -> Option<Val> {
        let function = self.instances(scope).into_iter().next()?;
        self.world.statics.get(&default_key(&function, parameter)).cloned()
    }

    /// A parameter that is there to hold a cache, not to be passed.
    fn is_memo(&self, scope: &syntax::Scope, parameter: &Parameter, default: &Val) -> bool {
        let is_input =
            syntax::is_public(parameter.name) && defaults::is_only_read(scope, parameter.name);
        let is_container = default.shape.any(|kind| self.is_changeable(kind)) && !is_input;
        let is_helper = default.shape.all(|kind| matches!(kind, Kind::Compound(Tag::Bound, _)))
            && default.shape.is_mutable();
        is_container
            || is_helper
            || default.is(&Kind::None) && defaults::is_table(scope, parameter.name)
    }

    fn parameter_shape(&mut self, scope: ScopeId, index: usize) -> Shape {
        let (module, definition) =
            (Arc::clone(self.world.module(scope.0)), Arc::clone(self.world.scope(scope)));
        let parameter = &definition.parameters[index];
        let declared = module.declarations.parameter_type(&definition.qualified, parameter.name);
        declared.iter().for_each(|(_, declaration)| self.rely_on(declaration.assumption()));
        let declared = declared.and_then(|(text, _)| syntax::annotation(text));
        let start = definition.range.start().to_u32();
        self.with_position(Position(scope.0, start + index as u32, start + index as u32), |this| {
            this.declared_shape(declared.as_ref().or(parameter.annotation.as_ref()), scope.0)
        })
    }

    fn declared_shape(
        &mut self,
        annotation: Option<&syntax::Expr>,
        module: super::ModuleId,
    ) -> Shape {
        let frame = self.import(module);
        let shape = annotation
            .map_or(Kind::Plain.into(), |annotation| self.annotated(annotation, frame, 0));
        let is_interface = |kind: &Kind| matches!(kind, &Kind::Client(class) if self.world.class(class).is_abstract);
        let shape = if shape.any(is_interface) {
            shape.filter(|kind| !is_interface(kind)).with(Kind::Plain)
        } else {
            shape
        };
        if self.reach(&shape).contains(&Kind::Plain) {
            let message = "arguments without a concrete type are immutable, their operations are deterministic, \
                and equal values computed from them are the same (no mix of `1`, `1.0` and `True`)";
            self.assume_of_arguments("plain-arguments", message.to_owned());
        }
        if shape.any(|kind| *kind != Kind::Plain) {
            self.assume_of_arguments(
                "argument-types",
                "arguments have exactly their annotated types".to_owned(),
            );
        }
        shape
    }

    fn assume_of_arguments(&mut self, code: &'static str, message: String) {
        match self.now.mode {
            Mode::Sibling => {
                self.now.client.assumptions.push(crate::verdict::Assumption { code, message })
            }
            _ => self.assume(code, message),
        }
    }

    /// Makes an instance from any arguments.
    pub fn construct(&mut self, id: ClassId) -> Flow {
        let class = self.world.named(Kind::Class(id));
        let data = self.data_initialiser(id, None).or(self.world.class(id).is_record.then_some(id));
        let written = ["__init__", "__new__"].into_iter().find(|name| self.defines(id, name));
        let args = match (data, written) {
            (_, Some(name)) if data.is_none() || name == "__new__" => {
                let constructor = self.lookup(id, None, name);
                let scope = self
                    .definer(id, name)
                    .and_then(|class| self.definition(self.world.class(class).scope?, name));
                let Some(scope) =
                    scope.or(self.face(&constructor.shape).map(|(face, _)| face.scope))
                else {
                    return self.unsupported("this constructor", &[]);
                };
                let (inputs, open) = self.inputs(Face { scope, skip: 1 }, None);
                let count = positional_count(&inputs);
                return self.call_in_form(
                    &class,
                    &inputs,
                    &open,
                    &[(count, (count..inputs.len()).collect())],
                    &Expr::int(0),
                );
            }
            (Some(data), _) => self.field_inputs(data),
            (None, _) if self.world.class(id).builtin_part().is_some() => {
                Args::of([self.input("contents", &Kind::Plain.into())])
            }
            (None, _) => Args::default(),
        };
        self.call(&class, args)
    }

    fn field_inputs(&mut self, class: ClassId) -> Args {
        let mut args = Args::default();
        for (field, formal) in self.field_formals(class) {
            let default = self
                .world
                .statics
                .get(&default_key(&Kind::Class(field.owner), field.name))
                .cloned();
            if formal.has_default && !syntax::is_public(field.name) {
                self.assume_of_arguments(
                    "argument-types",
                    format!("`{}` keeps its default", field.name),
                );
                continue;
            }
            let module = self.world.frame(self.world.class(field.owner).frame).scope.0;
            let position = field
                .annotation
                .as_ref()
                .map_or(self.here, |written| Position::new(module, written.range));
            let shape = self.with_position(position, |this| {
                this.declared_shape(field.annotation.as_ref(), module)
            });
            let value = self.argument(
                field.name,
                &shape,
                default.filter(|default| !default.is(&Kind::Unbound)),
            );
            args.keywords.push((field.name, value));
        }
        args
    }
}

/// How many inputs go by position, and which go by keyword.
type CallForm = (usize, Vec<usize>);

fn positional_count(inputs: &[Input]) -> usize {
    inputs.iter().take_while(|input| input.passing != Passing::Keyword).count()
}

/// A wrapper with `*args` sees how each argument was passed, and whether it was. The plainest form is first.
fn forms(inputs: &[Input], takes_keywords: bool) -> Vec<CallForm> {
    let mut forms: Vec<CallForm> = Vec::new();
    for count in (0..=positional_count(inputs)).rev() {
        let optional: Vec<usize> =
            (count..inputs.len()).filter(|&index| inputs[index].is_optional).collect();
        let subsets: Vec<Vec<usize>> = match optional.len() <= MAX_OPTIONAL {
            true => (0..1 << optional.len())
                .map(|bits: usize| {
                    (0..optional.len())
                        .filter(|i| bits >> i & 1 == 1)
                        .map(|i| optional[i])
                        .collect()
                })
                .collect(),
            false => optional
                .iter()
                .map(|&index| vec![index])
                .chain([Vec::new(), optional.clone()])
                .collect(),
        };
        for subset in subsets {
            let is_passed = |index: &usize| !inputs[*index].is_optional || subset.contains(index);
            let keywords: Vec<usize> = (count..inputs.len()).filter(is_passed).collect();
            let can_be_named =
                |index: &usize| takes_keywords && inputs[*index].passing != Passing::Position;
            if keywords.iter().all(can_be_named) {
                let reversed = keywords.iter().rev().copied().collect();
                forms.extend([(count, keywords), (count, reversed)]);
            }
        }
    }
    forms.dedup();
    forms
}
