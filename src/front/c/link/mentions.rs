//! What each function and initialiser names, found from the syntax alone.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FunctionId, Linked};
use crate::front::c::libc::{self, Class};
use crate::front::c::syntax::{Binary, Expression, ExpressionKind as E, Part, Symbol};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    Function(FunctionId),
    Variable(usize),
}

#[derive(Default)]
pub struct Mentions {
    pub nodes: IndexSet<Node>,
    /// The variables that it does more with than assign numbers to.
    pub reads: IndexSet<usize>,
    /// The variables that it may write, take the address of, or take a pointer out of.
    pub changes: IndexSet<usize>,
    /// Those of them where it is more than getting a pointer to something constant.
    pub writes: IndexSet<usize>,
    /// Each mention of a function that no unit defines.
    pub undefined: Vec<(Symbol, Span)>,
    /// A place where it makes or finds a pointer that may be to anything that has escaped.
    pub stray_pointer: Option<Span>,
    pub has_floats: bool,
}

#[derive(Default)]
pub struct Graph {
    mentions: FxHashMap<Node, Mentions>,
    mentioned_by: FxHashMap<Node, Vec<Node>>,
    changed_by: FxHashMap<usize, Vec<Node>>,
    address_taken: FxHashSet<FunctionId>,
    undefined_names: FxHashSet<String>,
    /// The letter of each conversion in any string.
    conversions: FxHashSet<u8>,
}

/// Nearest first.
#[derive(Default)]
pub struct Reach<'a> {
    pub functions: IndexSet<FunctionId>,
    pub variables: IndexSet<usize>,
    pub mentions: Vec<&'a Mentions>,
}

impl<'a> Reach<'a> {
    pub fn undefined(&self) -> impl Iterator<Item = &'a (Symbol, Span)> {
        self.mentions.iter().flat_map(|mentions| &mentions.undefined)
    }
}

impl Graph {
    pub fn new(linked: &Linked) -> Graph {
        let mut graph = Graph::default();
        let bodies = linked
            .function_ids()
            .map(|id| (Node::Function(id), Some(Part::Statement(&linked.function(id).body))));
        let initialisers = linked.variable_ids().map(|index| {
            (
                Node::Variable(index),
                linked.variable(index).initialiser.as_ref().map(Part::Expression),
            )
        });
        for (node, code) in bodies.chain(initialisers) {
            let mut mentions = Mentions::default();
            if let Some(code) = code {
                graph.visit(linked, code, &mut mentions);
            }
            for &other in &mentions.nodes {
                graph.mentioned_by.entry(other).or_default().push(node);
            }
            for &variable in &mentions.changes {
                graph.changed_by.entry(variable).or_default().push(node);
            }
            graph.mentions.insert(node, mentions);
        }
        graph
    }

    fn visit(&mut self, linked: &Linked, code: Part, found: &mut Mentions) {
        // The nodes that are used in a plainer way than their kind shows.
        let [mut only_read, mut leads_to_constant, mut only_written, mut called] =
            <[FxHashSet<_>; 4]>::default();
        let address = std::ptr::from_ref::<Expression>;
        for expression in code.expressions() {
            let (ty, span) = (&expression.ty, &expression.span);
            found.has_floats |= ty.is_floating();
            let is_stray = match &expression.kind {
                E::Load(place) if !ty.holds_pointer() => {
                    only_read.insert(address(root(place)));
                    false
                }
                E::Load(place) => {
                    if ty.pointee().is_some_and(|pointee| pointee.constant || pointee.is_function())
                    {
                        leads_to_constant.insert(address(root(place)));
                    }
                    !matches!(place.kind, E::Local(_) | E::Static(_))
                }
                E::Cast(inner) => {
                    if let (E::Decay(place) | E::AddressOf(place), Some(true)) =
                        (&inner.kind, ty.pointee().map(|it| it.constant))
                    {
                        leads_to_constant.insert(address(root(place)));
                    }

                    ty.pointee().is_some() && inner.ty.is_integer()
                }
                // Bytes may be copied into the pointer.
                E::AddressOf(place) => place.ty.pointee().is_some(),
                E::Unsupported(..) => true,
                // Whoever reads a pointer that is stored can reach what it points to.
                E::Assign(operands) if !ty.holds_pointer() => {
                    only_written.insert(address(root(&operands[0])));
                    false
                }
                E::Call(callee, args) => {
                    let E::AddressOf(function) = &callee.kind else { continue };
                    called.insert(address(function));
                    // `strtok` returns a pointer that an earlier call was given.
                    matches!(&function.kind, E::Function(symbol) if libc::class(&symbol.name) == Some(Class::HiddenState))
                        && ty.holds_pointer()
                        && args.iter().any(|arg| arg.ty.holds_pointer())
                }
                E::Text(bytes) => {
                    self.conversions.extend(libc::conversions(bytes).map(|(letter, _)| letter));
                    false
                }
                E::Static(symbol) => {
                    let Some(index) = linked.find_variable(symbol) else { continue };
                    found.nodes.insert(Node::Variable(index));
                    let is_constant = linked.variable(index).ty.constant;
                    if !is_constant && !only_read.contains(&address(expression)) {
                        found.changes.insert(index);
                        found.writes.extend(
                            (!leads_to_constant.contains(&address(expression))).then_some(index),
                        );
                    }
                    if !only_written.contains(&address(expression)) {
                        found.reads.insert(index);
                    }
                    false
                }
                E::Function(symbol) => {
                    if let Some(id) = linked.find_function(symbol) {
                        found.nodes.insert(Node::Function(id));
                        self.address_taken
                            .extend((!called.contains(&address(expression))).then_some(id));
                    } else {
                        found.undefined.push((symbol.clone(), span.clone()));
                        self.undefined_names.insert(libc::plain_name(&symbol.name).to_owned());
                    }
                    false
                }
                // These name nothing, and their operands are visited in turn.
                _ => false,
            };
            if is_stray {
                found.stray_pointer.get_or_insert_with(|| span.clone());
            }
        }
    }
}

/// The variable that a place is a field or an element of, or else the expression where that ends.
fn root(place: &Expression) -> &Expression {
    match &place.kind {
        E::Member(record, _) => root(record),
        E::Deref(pointer) => {
            let start = match &pointer.kind {
                E::Binary(Binary::Add, operands) => &operands[0],
                _ => pointer,
            };
            if let E::Decay(array) = &start.kind { root(array) } else { place }
        }
        _ => place,
    }
}

impl Linked {
    pub fn mentions(&self, node: Node) -> &Mentions {
        &self.graph.mentions[&node]
    }

    pub fn is_address_taken(&self, id: FunctionId) -> bool {
        self.graph.address_taken.contains(&id)
    }

    pub fn may_change(&self, variable: usize) -> bool {
        self.graph.changed_by.contains_key(&variable)
    }

    /// The functions that the code names and does not define.
    pub fn undefined_names(&self) -> impl Iterator<Item = &str> {
        self.graph.undefined_names.iter().map(String::as_str)
    }

    /// Whether any string in the code has this conversion, such as the `n` of `%n`.
    pub fn has_conversion(&self, letter: u8) -> bool {
        self.graph.conversions.contains(&letter)
    }

    /// The functions and variables that these functions name, directly or through each other.
    pub fn reach(&self, roots: impl IntoIterator<Item = FunctionId>) -> Reach<'_> {
        self.reach_from(roots.into_iter().map(Node::Function))
    }

    pub fn reach_from(&self, roots: impl IntoIterator<Item = Node>) -> Reach<'_> {
        let (mut nodes, mut reach): (IndexSet<Node>, _) =
            (roots.into_iter().collect(), Reach::default());
        while let Some(&node) = nodes.get_index(reach.mentions.len()) {
            match node {
                Node::Function(id) => reach.functions.insert(id),
                Node::Variable(index) => reach.variables.insert(index),
            };
            reach.mentions.push(self.mentions(node));
            nodes.extend(&self.mentions(node).nodes);
        }
        reach
    }

    /// Adds to `users` all from which code that may change it can be reached.
    pub fn add_users(&self, variable: usize, users: &mut FxHashSet<Node>) {
        self.add_reaching(self.graph.changed_by.get(&variable).cloned().unwrap_or_default(), users);
    }

    /// Adds to `users` these nodes, and all from which they can be reached.
    pub fn add_reaching(&self, mut pending: Vec<Node>, users: &mut FxHashSet<Node>) {
        while let Some(node) = pending.pop() {
            if users.insert(node) {
                pending.extend(self.graph.mentioned_by.get(&node).into_iter().flatten());
            }
        }
    }
}
