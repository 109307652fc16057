//! Questions about code, classes and objects. They can be asked while the summary is being made.

use std::sync::Arc;

use super::*;
use crate::front::python::code::{Cell, Op, OpKind, Slot};
use crate::front::python::declarations::Declaration;
use crate::front::python::known::{self, Kind};
use crate::front::python::program::Origin;
use crate::front::python::program::is_library;
use crate::front::python::syntax::{Constant, Scope, ScopeKind};

impl Summary {
    pub fn source(&self, module: ModuleId) -> &Arc<Module> {
        self[module].source.as_ref().expect("only a module with source has code")
    }

    pub fn module_entry(&self, id: ModuleId) -> (&Location, &Loaded) {
        self.modules.get_index(id.index()).expect("modules are never removed")
    }

    pub fn module_name(&self, id: ModuleId) -> Name {
        match (self.module_entry(id).0, &self[id].source) {
            (_, Some(source)) => source.name,
            (Location::Described(name) | Location::NoSource(name), None) => name,
            (Location::Source(_) | Location::Folders(_), None) => "a module",
        }
    }

    pub fn module_id(&self, file: &Path) -> Option<ModuleId> {
        let index = self.modules.get_index_of(&Location::Source(file.to_owned()))?;
        Some(ModuleId(index as u32)).filter(|&id| self[id].source.is_some())
    }

    pub(super) fn is_project_file(&self, id: ModuleId) -> bool {
        matches!(self.module_entry(id).0, Location::Source(file) if !crate::front::python::program::is_installed(file))
    }

    pub fn is_model(&self, id: ModuleId) -> bool {
        self[id].source.as_ref().is_some_and(|source| source.origin == Origin::Model)
    }

    /// Whether it stands in for a library that is not Python's own.
    pub fn is_library_model(&self, id: ModuleId) -> bool {
        self.is_model(id)
            && (self.source(id).file.is_absolute() || is_library(self.source(id).name))
    }

    pub fn id_of(&self, object: Object) -> Option<ObjectId> {
        self.objects.get_index_of(&object).map(|index| ObjectId(index as u32))
    }

    pub fn node_of(&self, At(body, op): At) -> NodeId {
        self[body].nodes[op.0 as usize]
    }

    pub fn op(&self, At(body, op): At) -> Option<&Op> {
        self[body].code.as_ref()?.ops.get(op.0 as usize)
    }

    /// The operation that gives a member of a class, if `at` makes the class.
    pub fn member_op(&self, at: At, place: Place) -> Option<At> {
        let op = self.op(at)?;
        let (OpKind::Class(class), Field::Attribute(name)) = (&op.kind, place.1) else {
            return None;
        };
        let position = class.members.iter().position(|it| it.0 == name)?;
        Some(At(at.0, op.args[class.heading.len() + position]))
    }

    /// Whether the operation runs at most once in a process.
    pub fn is_once(&self, at: At) -> bool {
        self[at.0].once.is_some()
            && self.op(at).is_some_and(|op| op.loops.is_none() && op.bulk.is_none())
    }

    /// Whether the call applies a decorator.
    pub(super) fn is_decoration(&self, body: BodyId, call: &Op) -> bool {
        let Some(code) = &self[body].code else { return false };
        let decorated = std::iter::successors(Some(call), |op| match (&op.kind, &op.args[..]) {
            (OpKind::Call(_) | OpKind::Method(..), [_, argument]) => Some(&code[*argument]),
            _ => None,
        });
        let scopes = &self.source(self[body].module).tree.scopes;
        match decorated.last().map(|op| &op.kind) {
            Some(OpKind::Function(scope)) => !scopes[*scope].name.starts_with('<'),
            kind => matches!(kind, Some(OpKind::Class(_))),
        }
    }

    pub fn scope_of(&self, body: BodyId) -> Option<&Arc<Scope>> {
        let code = self[body].code.as_ref()?;
        Some(&self.source(self[body].module).tree.scopes[code.scope])
    }

    pub fn bodies_of(&self, module: ModuleId, scope: usize) -> impl Iterator<Item = BodyId> {
        self.by_scope.get(&(module, scope)).into_iter().flatten().copied()
    }

    /// Whether the function's first parameter is the object or class that it is called on.
    pub fn is_method(&self, module: ModuleId, scope: usize) -> bool {
        let scopes = &self.source(module).tree.scopes;
        let is_in_class =
            scopes[scope].parent.is_some_and(|it| scopes[it].kind == ScopeKind::Class);
        is_in_class
            && scopes[scope].kind == ScopeKind::Function
            && !scopes[scope].is_decorated_as("staticmethod")
    }

    pub fn driver(&self, body: BodyId) -> Option<&Driver> {
        match &self[body].role {
            Role::Driver(driver) => Some(driver),
            Role::Import | Role::Function(_) | Role::Client | Role::Helper => None,
        }
    }

    /// The module, or the class that its import makes of this scope.
    pub fn owner_of(&self, module: ModuleId, scope: usize) -> Option<ObjectId> {
        match scope {
            0 => self.id_of(Object::Module(module)),
            _ => self.class_ids.get(&(self[module].body, scope)).map(|&class| self[class].object),
        }
    }

    pub fn driver_of(&self, module: ModuleId, definition: usize) -> Option<BodyId> {
        let owner = self.owner_of(module, self.source(module).definitions()[definition].owner)?;
        self.drivers.get(&(owner, definition)).copied()
    }

    /// A driver of the same definition, whose callees see only what a client passes.
    pub fn focused(&self, driver: BodyId) -> Option<BodyId> {
        self.focused.get(&driver).copied()
    }

    /// What a client passes for a parameter, unless it leaves it alone.
    pub fn client_argument(&self, module: ModuleId, scope: usize, index: usize) -> Option<&[Ref]> {
        Some(&self[(*self.client_arguments.get(&(module, scope, index))?)?])
    }

    /// The user's declaration that the function is deterministic.
    pub fn trust(&self, function: ObjectId) -> Option<&Declaration> {
        let Object::Function(scope, definer) = self[function] else { return None };
        let source = self.source(self[definer].module);
        source.declarations.deterministic(&source.tree.scopes[scope].qualified)
    }

    pub fn has_cell(&self, frame: ObjectId, cell: Cell) -> bool {
        matches!(self[frame], Object::Frame(body) if self[body].code.as_ref().is_some_and(|it| it.scope == cell.owner))
    }

    /// Whether a module's variable has a value from its import on.
    pub fn is_always_bound(&self, module: ModuleId, name: Name) -> bool {
        let Some(source) = &self[module].source else { return false };
        let (code, stores) = (source.code(0), source.stores_of(name));
        stores.iter().any(|&store| code[store].guard.is_none())
            && stores
                .iter()
                .all(|&store| !matches!(code[code[store].args[0]].kind, OpKind::Unbound))
    }

    pub fn classes_in(&self, node: NodeId) -> impl Iterator<Item = ClassId> {
        self[node].iter().filter_map(|&item| match self[item] {
            Object::Class(class) => Some(class),
            _ => None,
        })
    }

    /// That of the instances that the body makes, unless it makes a single one.
    pub fn birth_in(&self, body: BodyId) -> Birth {
        self[body].focus.map_or(Birth::Any, Birth::Focused)
    }

    pub fn class_of(&self, object: ObjectId) -> Option<ClassId> {
        match self[object] {
            Object::Instance(class, _) => Some(class),
            _ => None,
        }
    }

    pub fn derives(&self, class: ClassId, base: ClassId) -> bool {
        self[class].classes().any(|ancestor| ancestor == base)
    }

    /// Whether a class with source binds the name.
    pub fn defines(&self, class: ClassId, name: Name) -> bool {
        self[class].classes().any(|base| self[base].members.contains_key(name))
    }

    /// Whether a store under a computed name may give the class this special method.
    pub(super) fn may_gain(&self, class: ClassId, name: Name) -> bool {
        let covers =
            |part: &Field| matches!(part, Field::Computed(prefix) if name.starts_with(prefix));
        !known::is_object_member(name)
            && !self.defines(class, name)
            && !DESCRIPTIONS.contains(&name)
            && self[class].classes().any(|base| self.parts(self[base].object).iter().any(covers))
    }

    /// Whether the field is declared as `field(option=...)`, with other than the usual value.
    pub fn has_option(&self, field: DataField, option: Name) -> bool {
        let definer = &self[self[field.owner].definer];
        let (Some(code), Some(default)) = (&definer.code, field.default) else { return false };
        let op = &code[code.origin(default)];
        let (OpKind::Call(slots) | OpKind::Method(_, slots)) = &op.kind else { return false };
        slots.iter().zip(&op.args[1..]).any(|(slot, &value)| {
            let usual = option != "kw_only";
            *slot == Slot::Keyword(option)
                && !matches!(&code[value].kind, OpKind::Constant(Constant::Bool(it)) if *it == usual)
        })
    }

    /// The model that one of the class's bases is in.
    pub fn library_base(&self, class: ClassId) -> Option<ModuleId> {
        self[class].classes().map(|it| self[it].module).find(|&it| self.is_library_model(it))
    }

    /// Whether the constructor always sets the attribute.
    pub fn is_initialised(&self, class: ClassId, name: Name) -> bool {
        self[class].classes().any(|base| self[base].initialised.contains(&name))
    }

    /// Whether it is a field of a named tuple, which nothing can assign.
    pub fn is_fixed_field(&self, Place(object, field): Place) -> bool {
        let records = self.class_of(object).filter(|&it| self[it].kind == ClassKind::Record);
        records.is_some_and(|class| {
            let own = self[class].fields.iter().find(|it| field == Field::Attribute(it.name));
            own.is_some_and(|own| {
                let mut heirs = self[class].classes().take_while(|&it| it != own.owner);
                !heirs.any(|it| self[it].members.contains_key(own.name))
            })
        })
    }

    /// Whether two results that are such an instance are compared by what they hold.
    pub fn is_compared_by_value(&self, item: Ref) -> bool {
        let parts = self.parts(item.object()).iter();
        let mut writes = parts.flat_map(|&part| self.writes(Place(item.object(), part)));
        // A member that a call makes is not one of those that are known by name.
        let is_member = |class: ClassId| {
            self[class].kind == ClassKind::Enum
                && self[class].is_single
                && !writes.any(|it| it.age == Age::New)
        };
        item.age() != Age::Client
            && !self.is_single(item.object())
            && !self.class_of(item.object()).is_some_and(is_member)
    }

    /// The parts of such a result that may change.
    pub fn compared_parts(&self, object: ObjectId) -> impl Iterator<Item = Field> {
        let attributes = self.parts(object).iter().copied().filter(move |&part| {
            matches!(part, Field::Attribute(_)) && !self.is_fixed_field(Place(object, part))
        });
        attributes.chain(self.can_be_edited(object).then_some(Field::Items))
    }

    /// Whether it is an instance that import makes, and whose fields are data that can be assigned.
    pub fn is_single_record(&self, object: ObjectId) -> bool {
        let Object::Instance(class, Birth::Single(_)) = self[object] else { return false };
        self[class].kind != ClassKind::Record
            && !self[class].is_frozen
            && !self.defines(class, "__get__")
            && !self.defines(class, "__call__")
    }

    pub fn has_plain_method(&self, class: ClassId, name: Name) -> bool {
        self[class].classes().find(|&base| self[base].members.contains_key(name)).is_some_and(
            |base| {
                let source = self.source(self[base].module);
                let definition = self[base].scope.and_then(|owner| source.definition(owner, name));
                definition
                    .and_then(|(_, it)| it.scope)
                    .is_some_and(|it| source.tree.scopes[it].decorators.is_empty())
            },
        )
    }

    /// The bases in which an attribute is sought, and whether the last of them surely has it.
    pub fn searched(
        &self,
        class: ClassId,
        after: Option<ClassId>,
        name: Name,
    ) -> (Vec<Base>, bool) {
        let lineage = &self[class].lineage;
        let start = lineage
            .iter()
            .position(|it| Some(it.0) == after.map(Base::Class))
            .map_or(0, |it| it + 1);
        let has_it = |&(base, is_sure): &(Base, bool)| {
            is_sure
                && match base {
                    Base::Class(base) => self[base].members.get(name) == Some(&true),
                    Base::Builtin(builtin) => {
                        name != "__new__" && known::member(builtin, name).is_some()
                    }
                    Base::Unknown(_) => false,
                }
        };
        let end = lineage[start..].iter().position(has_it);
        let bases = &lineage[start..end.map_or(lineage.len(), |end| start + end + 1)];
        // A base that was found late comes last, though it may stand earlier.
        let late = lineage[start + bases.len()..].iter().filter(|it| !it.1);
        (bases.iter().chain(late).map(|it| it.0).collect(), end.is_some())
    }

    /// `None` if that is not certain.
    pub fn is_callable(&self, item: Ref) -> Option<bool> {
        match self[item] {
            Object::Function(..) | Object::Bound(..) | Object::Class(_) => Some(true),
            Object::Container("tuple" | "list" | "dict" | "set", ..)
            | Object::Wrapper(Wrapper::Property, _) => Some(false),
            Object::Instance(class, _) if self.is_model(self[class].module) => {
                Some(self.defines(class, "__call__"))
            }
            other => matches!(other.scalar_type()?, "None" | "bool" | "int" | "float" | "str")
                .then_some(false),
        }
    }

    pub fn is_data_descriptor(&self, object: ObjectId) -> bool {
        match self[object] {
            Object::Instance(class, _) => {
                self.defines(class, "__set__") || self.defines(class, "__delete__")
            }
            other => matches!(other, Object::Wrapper(Wrapper::Property, _)),
        }
    }

    /// The type of the table that the object has, or derives from.
    pub fn builtin_class(&self, object: ObjectId) -> Option<Name> {
        match self[object] {
            Object::Container(class, ..) => Some(class),
            Object::Instance(class, _) => self[class].builtin_base(),
            other => other.scalar_type(),
        }
    }

    /// Whether its contents can change.
    pub fn can_be_edited(&self, object: ObjectId) -> bool {
        match (self[object], self.builtin_class(object)) {
            (
                Object::Generator(_)
                | Object::Opaque(..)
                | Object::Plain(Some(_))
                | Object::Lost(_),
                _,
            ) => true,
            (Object::Container(..) | Object::Instance(..), Some(class)) => {
                !matches!(
                    class,
                    "tuple" | "frozenset" | "view" | "types.MappingProxyType" | "object"
                ) && !known::is_immutable_type(class)
                    && !known::is_exception(class)
            }
            _ => false,
        }
    }

    /// Whether the attribute of a builtin value is no method.
    pub(super) fn is_builtin_value(&self, object: ObjectId, name: Name) -> bool {
        let row = match self.builtin_class(object) {
            Some("") => known::immutable_member(name),
            class => class.and_then(|class| known::member(class, name)),
        };
        row.is_some_and(|row| row.kind == Kind::Value)
    }

    /// The class method or static method that a class inherits from a builtin.
    pub(super) fn static_row(&self, class: ObjectId, name: Name) -> Option<&'static known::Known> {
        let Object::Class(class) = self[class] else { return None };
        known::member(self[class].builtin_base()?, name)
            .filter(|row| row.is_static && name != "__new__")
    }

    pub(super) fn is_viewed(&self, object: ObjectId) -> bool {
        self.viewed.contains(&object) || self.builtin_class(object) == Some("numpy.ndarray")
    }

    /// Whether it is a dict that starts as `{}`, whose entries under constant strings are told apart.
    pub fn is_record(&self, object: ObjectId) -> bool {
        let Object::Container("dict", at, Sort::Whole) = self[object] else { return false };
        self.op(at).is_some_and(|op| matches!(op.kind, OpKind::Display(_)) && op.args.is_empty())
    }

    /// How many elements a tuple always has.
    pub fn length(&self, object: ObjectId) -> Option<usize> {
        match self[object] {
            Object::Container("tuple", _, Sort::Tuple(length) | Sort::Integers(length))
                if length < u8::MAX =>
            {
                Some(length as usize)
            }
            Object::Container("tuple", _, Sort::Given(_)) => {
                self.given_lengths.get(&object).copied()
            }
            _ => None,
        }
    }
}
