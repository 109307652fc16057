//! From clang's JSON to `syntax`: declarations here, bodies in the submodules.

mod dump;
mod expanded;
mod expression;
mod files;
mod linkage;
mod omitted;
mod spelling;
mod statement;

use std::sync::Arc;

use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};

use self::dump::{Location, Node, Tree};
use self::expanded::Expanded;
pub use self::files::Files;
use self::spelling::TypeScopes;
use super::build::{Invocation, is_system_header};
use super::declarations;
use super::syntax::{
    Expression, ExpressionKind, Function, Home, Linkage, Local, Statement, StatementKind, Static,
    Symbol, Unit,
};
use super::types::{CType, Field, Kind, Record, RecordBody};
use crate::source::Span;
use crate::verdict::InputError;

/// Attributes that change the size or alignment of what they are on.
const LAYOUT_ATTRIBUTES: [&str; 4] =
    ["PackedAttr", "AlignedAttr", "MaxFieldAlignmentAttr", "MSStructAttr"];

/// Parses a file as the unit with this index.
pub fn unit(index: usize, mut invocation: Invocation) -> Result<Unit, InputError> {
    let files = Files::new(&invocation)?;
    let tree = Tree::parse(&invocation.syntax_tree()?).map_err(|error| {
        InputError::in_file(&invocation.path, format!("cannot read clang's syntax tree: {error}"))
    })?;
    let mut reader = Reader {
        unit: index,
        files,
        expanded: Expanded::new(&invocation),
        file_names: &tree.files,
        types: TypeScopes::new(invocation.char_is_signed()),
        declared: FxHashMap::default(),
        is_system: tree.files.iter().map(|name| is_system_header(name.as_ref())).collect(),
        short_enums: invocation.has_short_enums(),
        linkage: FxHashMap::default(),
        needs_assembly: false,
        pointer_takers: Vec::new(),
        names: FxHashSet::default(),
        statics: IndexMap::new(),
        unknown_constants: 0,
        body: Body::default(),
    };
    let mut functions = Vec::new();
    for node in &tree.root.inner {
        reader.names.insert(node.name.clone());
        match node.kind.as_str() {
            "FunctionDecl" => functions.extend(reader.function(node)),
            "VarDecl" => reader.static_variable(node, node.name.as_str().into(), true),
            _ => reader.type_declaration(node),
        }
    }
    for node in tree.root.inner.iter().filter(|node| node.kind == "FileScopeAsmDecl") {
        reader.note_assembly(node, &mut functions);
    }
    if reader.needs_assembly {
        reader.read_assembly(&invocation.assembly()?, &mut functions);
    }
    let mut declarations = Vec::new();
    for (name, _) in
        tree.files.iter().zip(&reader.is_system.clone()).filter(|(_, system)| !**system)
    {
        let Some(source) = reader.files.get(name).cloned() else { continue };
        declarations.extend(declarations::read(&source, || {
            let here = tree.root.inner.iter().filter(|node| {
                ["FunctionDecl", "VarDecl"].contains(&node.kind.as_str())
                    && !node.is_implicit
                    && tree.files[node.loc.file_index] == *name
            });
            here.map(|node| (node.name.clone(), reader.span(node))).collect()
        })?);
    }
    reader.expanded.finish()?;
    let (statics, names, linkage) = (reader.statics, reader.names, reader.linkage);
    let statics = statics.into_values().collect();
    Ok(Unit { invocation, functions, statics, names, linkage, declarations })
}

struct Reader<'a> {
    unit: usize,
    files: Files,
    expanded: Expanded<'a>,
    file_names: &'a [String],
    types: TypeScopes,
    /// By clang's id.
    declared: FxHashMap<&'a str, Declared>,
    /// For each of `file_names`.
    is_system: Vec<bool>,
    short_enums: bool,
    linkage: FxHashMap<Arc<str>, Linkage>,
    /// There is an attribute whose argument the syntax tree leaves out.
    needs_assembly: bool,
    /// The project's functions, so far, that have one parameter, and that a pointer.
    pointer_takers: Vec<String>,
    names: FxHashSet<String>,
    statics: IndexMap<Arc<str>, Static>,
    unknown_constants: usize,
    body: Body,
}

#[derive(Clone)]
enum Declared {
    Local(usize),
    Static(Arc<str>),
    Constant(BigInt),
    Field(usize),
    Tag(CType),
    Function(CType),
}

/// The function being read.
#[derive(Default)]
struct Body {
    name: String,
    locals: Vec<Local>,
    obstacle: Option<(String, Span)>,
    /// What the code that the tree leaves out may name.
    omitted: Vec<Expression>,
    /// Inside the initialiser of a static, where a compound literal is static too.
    in_static: bool,
}

impl<'a> Reader<'a> {
    fn function(&mut self, node: &'a Node) -> Option<Function> {
        self.declare_function(node);
        let body = node.inner.iter().find(|child| child.kind == "CompoundStmt")?;
        // An `extern inline` body in a header only repeats a function that is defined elsewhere.
        if node.inline && node.storage_class == "extern" && node.has("GNUInlineAttr") {
            return None;
        }
        let ty = self.types.resolve(&node.ty);
        let result = if let Kind::Function(result) = ty.kind() { result.clone() } else { ty };
        self.body = Body { name: node.name.clone(), ..Body::default() };
        self.types.enter();
        for parameter in node.inner.iter().filter(|child| child.kind == "ParmVarDecl") {
            let ty = self.types.resolve(&parameter.ty);
            let index = self.add_local(&parameter.name, ty, true);
            self.declared.insert(&parameter.id, Declared::Local(index));
        }
        self.note_parameters(node);
        let arity = self.body.locals.len();
        let mut statement = self.statement(body);
        self.types.leave();
        let Body { locals, obstacle, omitted, .. } = std::mem::take(&mut self.body);
        if let (Some((what, span)), StatementKind::Sequence(items), false) =
            (&obstacle, &mut statement.kind, omitted.is_empty())
        {
            let kind = ExpressionKind::Unsupported(what.clone(), omitted);
            let code = Expression { kind, ty: CType::void(), span: span.clone() };
            items.insert(0, Statement { kind: StatementKind::Evaluate(code), span: span.clone() });
        }
        Some(Function {
            symbol: self.symbol(&node.name),
            span: self.between(&node.loc, &node.loc),
            public: !self.linkage[node.name.as_str()].is_internal,
            home: match node.loc.file_index {
                file if self.files.is_main(&self.file_names[file]) => Home::MainFile,
                file if self.is_system[file] => Home::SystemHeader,
                _ => Home::Header,
            },
            constructor: None,
            is_kept: node.has("UsedAttr") || node.has("SectionAttr"),
            is_inline: node.inline && node.storage_class.is_empty(),
            result,
            arity,
            locals,
            obstacle: obstacle.or_else(|| statement::unstructured_jump(&statement)),
            body: statement,
        })
    }

    fn add_local(&mut self, name: &str, ty: CType, initialised: bool) -> usize {
        self.types.declare_variable(name, &ty);
        self.body.locals.push(Local { name: name.to_owned(), ty, initialised });
        self.body.locals.len() - 1
    }

    /// Merges one more declaration into what is known of a variable with static storage.
    fn static_variable(&mut self, node: &'a Node, name: Arc<str>, linked: bool) {
        self.declared.insert(&node.id, Declared::Static(name.clone()));
        let ty = self.variable_type(node);
        if linked {
            self.note_linkage(node);
        }
        self.types.declare_variable(&node.name, &ty);
        let defines =
            (node.storage_class != "extern" || !node.init.is_empty()) && !node.has("AliasAttr");
        let (span, public) =
            (self.between(&node.loc, &node.loc), linked && node.storage_class != "static");
        let declaration = Static::declared(self.symbol(&name), &span, &ty, public);

        let known = self.statics.entry(name.clone()).or_insert(declaration);
        known.is_thread_local |= !node.tls.is_empty();
        known.has_section |= node.has("SectionAttr");
        if defines && known.initialiser.is_none() && (ty.size().is_some() || !known.defined) {
            (known.defined, known.span, known.ty) = (true, span, ty);
        }
        if let Some(value) = node.children().next_back().filter(|_| !node.init.is_empty()) {
            let outer = std::mem::replace(&mut self.body.in_static, true);
            self.statics[&name].initialiser = Some(self.expression(value));
            self.body.in_static = outer;
        }
    }

    /// A type that is inferred may be spelled with names that an inner scope has taken over.
    fn variable_type(&mut self, node: &Node) -> CType {
        let is_inferred = |span: Span| {
            let written = span.text().split('=').next().unwrap_or_default().to_owned();
            written.contains("auto") || written.contains("typeof")
        };
        if self.types.is_ambiguous(&node.ty) && is_inferred(self.span(node)) {
            return CType::new(Kind::Unknown(node.ty.qual_type.clone()));
        }
        self.types.resolve(&node.ty)
    }

    /// A name for a static of the current function that no other has.
    fn private_name(&self, name: &str) -> Arc<str> {
        let mut unique = format!("{}::{name}", self.body.name);
        while self.statics.contains_key(unique.as_str()) {
            unique.push('\'');
        }
        unique.into()
    }

    fn type_declaration(&mut self, node: &'a Node) {
        match node.kind.as_str() {
            "RecordDecl" => self.record(node),
            "EnumDecl" => self.enumeration(node),
            "FunctionDecl" => self.declare_function(node),
            "TypedefDecl" => {
                let mut chain = std::iter::successors(node.inner.first(), |ty| {
                    ty.inner.first().filter(|_| ty.kind == "QualType")
                });
                let owned = chain
                    .find_map(|ty| self.declared.get(ty.owned_tag_decl.as_ref()?.id.as_str()))
                    .cloned();
                let mut ty = self.types.resolve(&node.ty);
                if let Some(Declared::Tag(tag)) = owned {
                    ty = tag.within(&ty);
                }
                if let Kind::Record(record) = ty.kind() {
                    record.spelling.get_or_init(|| node.name.clone());
                }
                if node.has("AlignedAttr") && !ty.is_aggregate() {
                    ty = CType::new(Kind::Unknown(node.name.clone()));
                }
                self.types.define(node.name.clone(), ty);
            }
            // Assertions and the like declare nothing.
            _ => {}
        }
    }

    fn record(&mut self, node: &'a Node) {
        let key = tag_key(node, &node.tag_used);
        let earlier = self.types.in_innermost(&key).filter(|_| !node.name.is_empty()).cloned();
        let ty = earlier.unwrap_or_else(|| CType::new(Kind::Record(Record::default())));
        self.types.define(key.clone(), ty.clone());
        self.declared.insert(&node.id, Declared::Tag(ty.clone()));
        let Kind::Record(record) = ty.kind() else { return };
        if !node.name.is_empty() {
            record.spelling.get_or_init(|| key.clone());
        }
        if !node.complete_definition {
            return;
        }
        let changes_layout = |node: &Node| LAYOUT_ATTRIBUTES.iter().any(|kind| node.has(kind));
        let (mut fields, mut plain) = (Vec::new(), !changes_layout(node));
        for child in &node.inner {
            if child.kind != "FieldDecl" {
                self.type_declaration(child);
            } else if child.is_bitfield && child.name.is_empty() {
                plain = false;
            } else {
                plain &= !changes_layout(child);
                let mut ty = self.types.resolve(&child.ty);
                let width = child.children().next().filter(|_| child.is_bitfield);
                let bits = width.and_then(|width| width.value_text().parse().ok());
                if child.is_bitfield && bits.is_none() {
                    ty = CType::new(Kind::Unknown("bit-field".into()));
                }
                self.declared.insert(&child.id, Declared::Field(fields.len()));
                fields.push(Field { name: child.name.clone(), ty, bits, offset: 0 });
            }
        }
        record.body.get_or_init(|| RecordBody::new(node.tag_used == "union", fields, plain));
        // Unnamed records that one macro declares inside each other share a place.
        self.types.define(key, ty.clone());
    }

    fn enumeration(&mut self, node: &'a Node) {
        let mut next = Some(BigInt::ZERO);
        let mut values = Vec::new();
        for constant in node.inner.iter().filter(|child| child.kind == "EnumConstantDecl") {
            if let Some(given) = constant.children().next() {
                let mut chain = std::iter::successors(Some(given), |node| node.inner.first());
                next = chain
                    .find(|node| node.kind == "ConstantExpr")
                    .and_then(|node| node.value_text().parse().ok());
            }
            self.names.insert(constant.name.clone());
            values.push(next.as_ref().and_then(BigInt::to_i128));
            if let Some(value) = &mut next {
                self.declared.insert(&constant.id, Declared::Constant(value.clone()));
                *value += 1;
            }
        }
        let ty = match (
            &node.fixed_underlying_type,
            values.into_iter().collect::<Option<Vec<i128>>>(),
        ) {
            (Some(fixed), _) => self.types.resolve(fixed),
            (None, Some(values)) => {
                let signed = values.iter().any(|&value| value < 0);
                let fits = |width: &u32| {
                    values
                        .iter()
                        .all(|value| matches!(value >> (width - u32::from(signed)), 0 | -1))
                };
                let is_short = self.short_enums || node.has("PackedAttr");
                let widths: &[u32] = if is_short { &[8, 16, 32] } else { &[32] };
                CType::integer(widths.iter().copied().find(fits).unwrap_or(64), signed)
            }
            (None, None) => CType::new(Kind::Unknown(format!("enum {}", node.name))),
        };
        if node.has("EnumConstantDecl") {
            self.declared.insert(&node.id, Declared::Tag(ty.clone()));
            self.types.define(tag_key(node, "enum"), ty);
        }
    }

    /// For a constant whose value is not known.
    fn unique_name(&mut self, stem: &str) -> String {
        self.unknown_constants += 1;
        format!("{stem}#{}.{}", self.unit, self.unknown_constants)
    }

    fn symbol(&self, name: &str) -> Symbol {
        Symbol { unit: self.unit, name: name.into() }
    }

    fn span(&mut self, node: &Node) -> Span {
        self.between(&node.range.begin, &node.range.end)
    }

    fn between(&mut self, first: &Location, last: &Location) -> Span {
        let last = if last.file_index == first.file_index { last } else { first };
        let span = first.offset.zip(last.offset).and_then(|(start, end)| {
            self.files.span(
                &self.file_names[first.file_index],
                start,
                end + last.tok_len,
                last.in_macro,
            )
        });
        span.unwrap_or_else(|| self.files.start())
    }
}

fn tag_key(node: &Node, keyword: &str) -> String {
    match node.loc.line {
        Some(line) if node.name.is_empty() => format!("{line}:{}", node.loc.col),
        _ => format!("{keyword} {}", node.name),
    }
}
