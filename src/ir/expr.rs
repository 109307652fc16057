//! Expressions, which also serve as the prover's formulas. Equal expressions are one shared node,
//! so cloning, comparing and hashing take constant time.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use internment::ArcIntern;
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::simplify::simplify;
use super::{ProcId, Type, Value};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Expr(ArcIntern<Node>);

#[derive(PartialEq, Eq, Hash)]
struct Node {
    op: Op,
    args: Vec<Expr>,
    ty: Type,
}

/// Operands of arithmetic and comparisons have one type, which selects the operation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(Value),
    Var(Var),
    Apply(Function),
    Not,
    /// Any number of operands, evaluated left to right as far as needed. So is `Or`.
    And,
    Or,
    Ite,
    /// Identity, on any type. Floats are compared by their bits.
    Eq,
    /// IEEE `==`.
    FloatEq,
    Lt,
    Le,
    Neg,
    Add,
    Sub,
    Mul,
    /// Euclidean on `Int`, truncating on `Bits`. So is `Rem`. The value for a zero divisor is not
    /// specified: a front end guards it with `Assume`.
    Div,
    Rem,
    /// The bit operations are for `Bits` only. A shift by the width or more is not specified.
    BitNot,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
    /// Between number types, as C converts. Not specified for a float that does not fit an integer.
    Convert(Type),
    /// The same bits as another `Bits` or `Float` type of the same width.
    Reinterpret(Type),
    /// `map, key`.
    Select,
    /// `map, key, value`.
    Store,
    /// The map with this key type whose every cell is the operand.
    Filled(Type),
    Construct(Type, usize),
    /// Whether the operand was built by this constructor.
    Is(usize),
    /// A constructor and its field. Not specified for a value of another constructor.
    Field(usize, usize),
    Forall(Vec<Var>),
    Exists(Vec<Var>),
}

/// A variable. Each one that is created is distinct, whatever its name.
#[derive(Clone)]
pub struct Var(Arc<VarInfo>);

struct VarInfo {
    name: String,
    ty: Type,
    global: bool,
}

/// A deterministic function. Two with the same name, signature and kind of meaning are the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function(ArcIntern<FunctionInfo>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct FunctionInfo {
    name: String,
    parameters: Vec<Type>,
    result: Type,
    meaning: Meaning,
}

/// Proofs treat all of these as uninterpreted. They differ in what a run can conclude.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    /// Any interpretation that meets the axioms is a real one, as for a bodiless Boogie function.
    Free,
    /// One fixed function that obspure cannot compute: a run that uses it is only a hint.
    Abstract,
    /// Computed exactly, or `None` where it cannot be; there it is `Abstract`.
    Native(fn(&[Value]) -> Option<Value>),
    /// Computed by its entry in `Program::equations`, which need not terminate.
    Recursive,
    /// A procedure's result with this index, as an invariant names it.
    Result(ProcId, usize),
    /// Introduced by the prover. It never occurs in a program.
    Ghost,
}

impl Expr {
    /// Applies `op`, folding what is plainly constant or redundant.
    pub fn new(op: Op, args: impl IntoIterator<Item = Expr>) -> Expr {
        let args: Vec<Expr> = args.into_iter().collect();
        let ty = result_type(&op, &args);
        simplify(&op, &args, &ty).unwrap_or_else(|| Expr::verbatim(op, args, ty))
    }

    pub(super) fn verbatim(op: Op, args: Vec<Expr>, ty: Type) -> Expr {
        Expr(ArcIntern::new(Node { op, args, ty }))
    }

    pub fn constant(value: Value, ty: &Type) -> Expr {
        match (&value, ty) {
            (Value::Data(constructor, fields), _) => {
                let types = ty.fields(*constructor);
                let fields = fields.iter().zip(&types).map(|(v, ty)| Expr::constant(v.clone(), ty));
                Expr::construct(ty, *constructor, fields)
            }
            (Value::Map(map), Type::Map(key, cell)) if map.entries().is_empty() => {
                Expr::filled(key, Expr::constant(map.default().clone(), cell))
            }
            _ => Expr::verbatim(Op::Const(value), Vec::new(), ty.clone()),
        }
    }

    pub fn bool(truth: bool) -> Expr {
        Expr::constant(Value::Bool(truth), &Type::Bool)
    }

    pub fn int(number: impl Into<BigInt>) -> Expr {
        Expr::number(number, &Type::Int)
    }

    /// A constant of type `Int` or `Bits`.
    pub fn number(number: impl Into<BigInt>, ty: &Type) -> Expr {
        Expr::constant(Value::wrapped(number.into(), ty), ty)
    }

    pub fn zero(ty: &Type) -> Expr {
        Expr::constant(Value::zero(ty), ty)
    }

    pub fn filled(key: &Type, cell: Expr) -> Expr {
        Expr::new(Op::Filled(key.clone()), [cell])
    }

    pub fn construct(
        ty: &Type,
        constructor: usize,
        fields: impl IntoIterator<Item = Expr>,
    ) -> Expr {
        Expr::new(Op::Construct(ty.clone(), constructor), fields)
    }

    pub fn tuple(items: Vec<Expr>) -> Expr {
        Expr::construct(&Type::tuple(items.iter().map(|item| item.ty().clone())), 0, items)
    }

    pub fn all(conjuncts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::new(Op::And, conjuncts)
    }

    pub fn any(disjuncts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::new(Op::Or, disjuncts)
    }

    pub fn forall(bound: Vec<Var>, body: Expr) -> Expr {
        Expr::new(Op::Forall(bound), [body])
    }

    pub fn exists(bound: Vec<Var>, body: Expr) -> Expr {
        Expr::new(Op::Exists(bound), [body])
    }

    pub fn unary(&self, op: Op) -> Expr {
        Expr::new(op, [self.clone()])
    }

    pub fn binary(&self, op: Op, right: &Expr) -> Expr {
        Expr::new(op, [self.clone(), right.clone()])
    }

    pub fn not(&self) -> Expr {
        self.unary(Op::Not)
    }

    pub fn and(&self, right: &Expr) -> Expr {
        self.binary(Op::And, right)
    }

    pub fn or(&self, right: &Expr) -> Expr {
        self.binary(Op::Or, right)
    }

    pub fn implies(&self, conclusion: &Expr) -> Expr {
        self.not().or(conclusion)
    }

    pub fn equals(&self, right: &Expr) -> Expr {
        self.binary(Op::Eq, right)
    }

    pub fn ite(&self, then: &Expr, otherwise: &Expr) -> Expr {
        Expr::new(Op::Ite, [self.clone(), then.clone(), otherwise.clone()])
    }

    pub fn select(&self, key: &Expr) -> Expr {
        self.binary(Op::Select, key)
    }

    /// The cell that `indexes` lead to; the expression itself if there are none.
    pub fn cell(&self, indexes: &[Expr]) -> Expr {
        indexes.iter().fold(self.clone(), |map, index| map.select(index))
    }

    /// This map with the cell that `indexes` lead to replaced.
    pub fn with_cell(&self, indexes: &[Expr], value: &Expr) -> Expr {
        let [index, rest @ ..] = indexes else { return value.clone() };
        let cell = self.select(index).with_cell(rest, value);
        Expr::new(Op::Store, [self.clone(), index.clone(), cell])
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn args(&self) -> &[Expr] {
        &self.0.args
    }

    pub fn ty(&self) -> &Type {
        &self.0.ty
    }

    pub fn as_const(&self) -> Option<&Value> {
        match self.op() {
            Op::Const(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_var(&self) -> Option<&Var> {
        match self.op() {
            Op::Var(var) => Some(var),
            _ => None,
        }
    }

    pub fn as_function(&self) -> Option<&Function> {
        match self.op() {
            Op::Apply(function) => Some(function),
            _ => None,
        }
    }

    /// The variables that this node binds, if it is a quantifier.
    pub fn binders(&self) -> &[Var] {
        match self.op() {
            Op::Forall(bound) | Op::Exists(bound) => bound,
            _ => &[],
        }
    }

    /// Whether this node compares whole maps whose number of cells is not known, or looks one up.
    pub fn counts_cells(&self) -> bool {
        let compared = match self.op() {
            Op::Eq | Op::Apply(_) | Op::Construct(..) => self.args(),
            Op::Select | Op::Store => &self.args()[1..2],
            _ => &[],
        };
        compared.iter().any(|operand| operand.ty().has_declared_key())
    }

    pub fn is_true(&self) -> bool {
        self.as_const() == Some(&Value::Bool(true))
    }

    pub fn is_false(&self) -> bool {
        self.as_const() == Some(&Value::Bool(false))
    }

    /// Every distinct node under `roots`, operands before the nodes that use them.
    pub fn nodes<'a>(roots: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Expr> {
        let mut seen = FxHashSet::default();
        let mut order = Vec::new();
        for root in roots {
            let mut stack = vec![(root, false)];
            while let Some((expr, operands_done)) = stack.pop() {
                if operands_done {
                    order.push(expr);
                } else if seen.insert(expr) {
                    stack.push((expr, true));
                    stack.extend(expr.args().iter().rev().map(|arg| (arg, false)));
                }
            }
        }
        order
    }

    /// Every variable that occurs, bound ones too.
    pub fn vars(&self) -> impl Iterator<Item = &Var> {
        Expr::nodes([self]).into_iter().filter_map(Expr::as_var)
    }

    pub fn mentions(&self, test: impl FnMut(&Var) -> bool) -> bool {
        self.vars().any(test)
    }

    /// The variables that occur and that no quantifier in this expression binds.
    pub fn free_vars(&self) -> Vec<Var> {
        let nodes = Expr::nodes([self]);
        let bound: Vec<&Var> = nodes.iter().flat_map(|node| node.binders()).collect();
        let vars = nodes.iter().filter_map(|node| node.as_var());
        vars.filter(|var| !bound.contains(var)).cloned().collect()
    }

    /// The function applications under `roots` that have no bound variable in them.
    pub fn ground_applications<'a>(roots: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Expr> {
        let nodes = Expr::nodes(roots);
        let bound: FxHashSet<&Var> = nodes.iter().flat_map(|node| node.binders()).collect();
        let is_ground = |node: &Expr| bound.is_empty() || !node.mentions(|var| bound.contains(var));
        nodes.into_iter().filter(|node| node.as_function().is_some() && is_ground(node)).collect()
    }

    /// The formulas whose conjunction this is.
    pub fn conjuncts(&self) -> Vec<Expr> {
        let (mut pending, mut seen, mut found) =
            (vec![self.clone()], FxHashSet::default(), Vec::new());
        while let Some(formula) = pending.pop() {
            match (formula.op(), formula.args()) {
                _ if formula.is_true() || !seen.insert(formula.clone()) => {}
                (Op::And, parts) => pending.extend(parts.iter().rev().cloned()),
                (Op::Not, [inner]) if *inner.op() == Op::Or => {
                    pending.extend(inner.args().iter().rev().map(Expr::not));
                }
                _ => found.push(formula),
            }
        }
        found
    }

    /// Rebuilds the expression from the leaves up. `replace` sees each original node with its
    /// rebuilt operands, and gives `None` to keep the operator.
    pub fn rewrite(&self, mut replace: impl FnMut(&Expr, &[Expr]) -> Option<Expr>) -> Expr {
        let mut done: FxHashMap<&Expr, Expr> = FxHashMap::default();
        for node in Expr::nodes([self]) {
            let args: Vec<Expr> = node.args().iter().map(|arg| done[arg].clone()).collect();
            let rebuilt = replace(node, &args).unwrap_or_else(|| node.with_args(args));
            done.insert(node, rebuilt);
        }
        done[self].clone()
    }

    pub fn substitute(&self, mut value_of: impl FnMut(&Var) -> Option<Expr>) -> Expr {
        self.rewrite(|node, _| value_of(node.as_var()?))
    }

    /// Replaces each of `vars` with the term in its position.
    pub fn instance(&self, vars: &[Var], terms: &[Expr]) -> Expr {
        self.substitute(|var| Some(terms[vars.iter().position(|other| other == var)?].clone()))
    }

    pub fn with_args(&self, args: Vec<Expr>) -> Expr {
        if args == self.args() { self.clone() } else { Expr::new(self.op().clone(), args) }
    }
}

/// Ill-typed operands get some type here, and are reported by `Program::validate`.
fn result_type(op: &Op, args: &[Expr]) -> Type {
    let operand = |index: usize| args.get(index).map_or(Type::Bool, |arg| arg.ty().clone());
    match op {
        Op::Var(var) => var.ty().clone(),
        Op::Apply(function) => function.result().clone(),
        Op::Const(_) => unreachable!("constants are built by `Expr::constant`"),
        Op::Not | Op::And | Op::Or | Op::Eq | Op::FloatEq | Op::Lt | Op::Le => Type::Bool,
        Op::Is(_) | Op::Forall(_) | Op::Exists(_) => Type::Bool,
        Op::Ite => operand(1),
        Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Rem | Op::Store => operand(0),
        Op::BitNot | Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr => operand(0),
        Op::Convert(ty) | Op::Reinterpret(ty) | Op::Construct(ty, _) => ty.clone(),
        Op::Select => operand(0).as_map().map_or(Type::Bool, |(_, cell)| cell.clone()),
        Op::Filled(key) => Type::map(key.clone(), operand(0)),
        Op::Field(constructor, field) => operand(0).fields(*constructor).swap_remove(*field),
    }
}

impl Var {
    /// A parameter, result, local or bound variable.
    pub fn local(name: impl Into<String>, ty: Type) -> Var {
        Var(Arc::new(VarInfo { name: name.into(), ty, global: false }))
    }

    pub fn global(name: impl Into<String>, ty: Type) -> Var {
        Var(Arc::new(VarInfo { name: name.into(), ty, global: true }))
    }

    /// A new local with this one's name and type.
    pub fn fresh(&self) -> Var {
        Var::local(self.name(), self.ty().clone())
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn ty(&self) -> &Type {
        &self.0.ty
    }

    pub fn is_global(&self) -> bool {
        self.0.global
    }

    pub fn expr(&self) -> Expr {
        Expr::verbatim(Op::Var(self.clone()), Vec::new(), self.ty().clone())
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Var) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Var {}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl Function {
    pub fn new(
        name: impl Into<String>,
        parameters: Vec<Type>,
        result: Type,
        meaning: Meaning,
    ) -> Function {
        Function(ArcIntern::new(FunctionInfo { name: name.into(), parameters, result, meaning }))
    }

    /// The application of a `Meaning::Ghost` function.
    pub fn ghost(name: impl Into<String>, args: Vec<Expr>, result: &Type) -> Expr {
        let parameters = args.iter().map(|arg| arg.ty().clone()).collect();
        Function::new(name, parameters, result.clone(), Meaning::Ghost).apply(args)
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn parameters(&self) -> &[Type] {
        &self.0.parameters
    }

    pub fn result(&self) -> &Type {
        &self.0.result
    }

    pub fn meaning(&self) -> Meaning {
        self.0.meaning
    }

    pub fn apply(&self, args: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::new(Op::Apply(self.clone()), args)
    }
}

impl PartialEq for Meaning {
    fn eq(&self, other: &Meaning) -> bool {
        match (self, other) {
            (Meaning::Result(a, i), Meaning::Result(b, j)) => (a, i) == (b, j),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Eq for Meaning {}

impl Hash for Meaning {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
    }
}
