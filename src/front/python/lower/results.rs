//! The shapes of what the table's functions give, and of what they put in containers.

use super::Lowering;
use super::shape::{Kind, Shape, Tag};
use super::slots::Table;
use super::state::Val;
use super::world::{ELEMENTS, FACTORY, ITERATOR, VALUES};
use crate::front::python::known::{self, Known, Sharing};
use crate::front::python::syntax::{Name, intern};

/// Iterators whose elements are those of their arguments.
const SELECTING: [Name; 11] = [
    "iter",
    "filter",
    "reversed",
    "heapq.merge",
    "itertools.chain",
    "itertools.islice",
    "itertools.cycle",
    "itertools.compress",
    "itertools.dropwhile",
    "itertools.takewhile",
    "itertools.filterfalse",
];

impl Lowering<'_> {
    /// Notes what a method may put in a container.
    pub fn fill_from(&mut self, container: &Val, pool: &Shape, operands: &[&Val]) {
        let (mut keys, mut values) = (pool.clone(), Shape::default());
        if self.table_kind(&container.shape) == Some(Table::Dict) {
            (keys, values) = self.mapping_parts(operands);
            self.contain(
                container,
                VALUES,
                &Val::new(crate::front::python::term::none(), values.clone()),
            );
        }
        let held = self.values(&container.shape);
        let keys = keys.filter(|kind| !held.has(kind) || !values.is_empty());
        self.contain(container, ELEMENTS, &Val::new(crate::front::python::term::none(), keys));
    }

    /// The keys and values of a dict that is made of these mappings, pairs and keyword arguments.
    fn mapping_parts(&mut self, operands: &[&Val]) -> (Shape, Shape) {
        let (mut keys, mut values) = (vec![Shape::from(Kind::Str)], Vec::new());
        for kind in operands.iter().flat_map(|val| val.shape.kinds()) {
            let shape = Shape::from(kind.clone());
            if self.table_kind(&shape) == Some(Table::Dict)
                || self.world.builtin_type(kind) == Some(super::world::PROXY)
            {
                keys.push(self.elements(&shape));
                values.push(self.values(&shape));
                if operands.len() == 1 {
                    continue;
                }
            }
            let elements = self.elements(&shape);
            let halves = self.elements(&elements);
            keys.extend([elements.clone(), halves.clone()]);
            values.extend([halves, shape, Shape::new([Kind::None, Kind::Int])]);
        }
        (Shape::union(&keys), Shape::union(&values))
    }

    /// `pool` has what the operation is given to choose from or to hold.
    pub fn result_shape(&mut self, row: &Known, pool: &Shape, operands: &[&Val]) -> Shape {
        let is_inexact = |kind: &Kind| matches!(kind, Kind::Value("float" | "" | "complex"));
        match (row.result, row.result_type) {
            (Sharing::Immutable, None) if pool.any(is_inexact) => Kind::ANY.into(),
            (Sharing::Immutable, None) => Kind::Plain.into(),
            (Sharing::Alias, None)
                if pool.is_empty() && operands.iter().all(|val| !val.shape.is_mutable()) =>
            {
                Kind::Plain.into()
            }
            (Sharing::Alias, None)
                if row.name.starts_with("unicodedata")
                    || row.name.starts_with("operator")
                    || row.name == "math.prod" =>
            {
                let values = self.values(pool);
                pool.join(&values).with(Kind::Plain)
            }
            (Sharing::Alias, None) => pool.clone(),
            (Sharing::Iterator, _) if SELECTING.contains(&&*row.name) => {
                self.container_shape(ITERATOR, pool)
            }
            (Sharing::Iterator, _) => {
                let inner = self.elements(pool).join(pool).with(Kind::Plain);
                let shape = self.container_shape(
                    ITERATOR,
                    &inner.with(Kind::Nested(inner.filter(|kind| kind.parts().is_empty()))),
                );
                let holds_iterators = matches!(&*row.name, "itertools.groupby" | "itertools.tee");
                self.grow_all(
                    &shape,
                    ELEMENTS,
                    &Shape::compound(Tag::Tuple, [inner, shape.clone()])
                        .join(&shape)
                        .filter(|_| holds_iterators),
                );
                shape
            }
            (Sharing::Holds, None) if row.name == "copy.copy" => {
                operands.first().map(|val| self.copied(&val.shape, false)).unwrap_or_default()
            }
            (Sharing::Fresh, None) if row.name == "copy.deepcopy" => {
                operands.first().map(|val| self.copied(&val.shape, true)).unwrap_or_default()
            }
            (sharing, written) => {
                let held = if matches!(sharing, Sharing::Holds | Sharing::Alias) {
                    pool.clone()
                } else {
                    Shape::default()
                };
                let held = if held.is_empty() && operands.iter().all(|val| !val.shape.is_mutable())
                    || sharing == Sharing::Fresh
                    || sharing == Sharing::Immutable
                {
                    Kind::Plain.into()
                } else {
                    held
                };
                let shape = self.written_type(written.unwrap_or(""), &held);
                if self.table_kind(&shape) == Some(Table::Dict)
                    || written == Some(super::world::PROXY)
                {
                    let (keys, values) = self.mapping_parts(operands);
                    self.grow_all(&shape, ELEMENTS, &keys);
                    self.grow_all(
                        &shape,
                        VALUES,
                        &values.join(&held.filter(|_| {
                            sharing != Sharing::Holds
                                || operands.iter().all(|val| !val.shape.is_mutable())
                        })),
                    );
                    let factories: Vec<Shape> = operands
                        .iter()
                        .flat_map(|val| val.shape.kinds())
                        .map(|kind| self.held(kind, FACTORY))
                        .collect();
                    self.grow_all(&shape, FACTORY, &Shape::union(&factories));
                }
                shape
            }
        }
    }

    /// The shape of a copy, whose objects come from the present site.
    fn copied(&mut self, original: &Shape, is_deep: bool) -> Shape {
        let kinds: Vec<Kind> = if is_deep {
            self.reach(original).into_iter().collect()
        } else {
            original.kinds().to_vec()
        };
        let mut sites = std::collections::BTreeMap::new();
        for kind in &kinds {
            if let Kind::Object { site, .. } = *kind {
                sites.insert(site, self.site(self.world.site(site).class));
            }
        }
        fn renamed(
            shape: &Shape,
            sites: &std::collections::BTreeMap<super::SiteId, super::SiteId>,
            is_deep: bool,
        ) -> Shape {
            let inner =
                |shape: &Shape| if is_deep { renamed(shape, sites, true) } else { shape.clone() };
            Shape::new(
                shape.kinds().iter().filter(|kind| !is_deep || !matches!(kind, Kind::Held(_))).map(
                    |kind| match kind {
                        Kind::Object { site, .. } => Kind::Object {
                            site: sites.get(site).copied().unwrap_or(*site),
                            stored: false,
                        },
                        Kind::Compound(tag, parts) => {
                            Kind::Compound(tag.clone(), parts.iter().map(inner).collect())
                        }
                        Kind::Nested(leaves) => Kind::Nested(inner(leaves)),
                        _ => kind.clone(),
                    },
                ),
            )
        }
        for kind in kinds.iter().filter(|kind| matches!(kind, Kind::Object { .. })) {
            let Some(site) = kind.site() else { continue };
            let keys = self.world.contents.keys().chain(self.facts.contents.keys());
            for part in keys.filter(|key| key.0 == site).map(|key| key.1).collect::<Vec<_>>() {
                let held = self.held(kind, part);
                self.grow(
                    sites[&site],
                    part,
                    &if is_deep { renamed(&held, &sites, true) } else { held },
                );
            }
        }
        if kinds.iter().any(|kind| matches!(kind, Kind::Client(_) | Kind::Singleton(_))) {
            return Kind::Unknown(
                self.doubt("unsupported", "obspure does not model a copy of this object"),
            )
            .into();
        }
        renamed(original, &sites, is_deep)
    }

    /// The shape for a type as the table writes it. `held` is what a container of it holds.
    fn written_type(&mut self, written: &'static str, held: &Shape) -> Shape {
        if let Some(optional) = written.strip_suffix("|None") {
            return self.written_type(optional, held).with(Kind::None);
        }
        match written.strip_suffix(']').and_then(|written| written.split_once('[')) {
            Some(("tuple", items)) => {
                let items: Vec<Shape> =
                    items.split(',').map(|item| self.written_type(item, held)).collect();
                Shape::compound(Tag::Tuple, items)
            }
            Some((class, item)) => {
                let item = self.written_type(item, held);
                self.container_shape(class, &item)
            }
            None => match written {
                "None" => Kind::None.into(),
                "bool" => Kind::Bool.into(),
                "int" => Kind::Int.into(),
                "str" => Kind::Str.into(),
                "bytearray" | "memoryview" => self.container_shape(written, &Kind::Int.into()),
                "logging.Logger" => Kind::Value(written).into(),
                _ if known::is_immutable_type(written) => Kind::Value(intern(written)).into(),
                "" => {
                    let anything = self.container_shape("", held);
                    self.grow_all(&anything, ELEMENTS, &anything);
                    anything.with(Kind::Plain)
                }
                _ => self.container_shape(written, held),
            },
        }
    }
}
