//! The parts of clang's JSON syntax tree that obspure reads.

use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Node {
    pub id: String,
    /// Empty for an absent part of a `for`.
    pub kind: String,
    pub loc: Location,
    pub range: Range,
    pub name: String,
    #[serde(rename = "type")]
    pub ty: Spelling,
    pub value: Option<serde_json::Value>,
    pub opcode: String,
    pub cast_kind: String,
    pub storage_class: String,
    pub tag_used: String,
    pub init: String,
    pub mangled_name: String,
    pub tls: String,
    pub is_implicit: bool,
    pub inline: bool,
    pub is_arrow: bool,
    pub is_postfix: bool,
    pub is_bitfield: bool,
    pub selected: bool,
    pub complete_definition: bool,
    pub decl_id: String,
    pub target_label_decl_id: String,
    pub referenced_member_decl: String,
    pub referenced_decl: Option<Reference>,
    pub owned_tag_decl: Option<Reference>,
    pub field: Option<Reference>,
    pub arg_type: Option<Spelling>,
    pub compute_result_type: Option<Spelling>,
    pub fixed_underlying_type: Option<Spelling>,
    /// The filler of an initialiser list, and in some versions of clang its elements after that.
    #[serde(rename = "array_filler")]
    pub array_filler: Vec<Node>,
    pub inner: Vec<Node>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Reference {
    pub id: String,
    pub kind: String,
    pub name: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Spelling {
    pub qual_type: String,
    pub desugared_qual_type: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Range {
    pub begin: Location,
    pub end: Location,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Location {
    pub offset: Option<usize>,
    pub tok_len: usize,
    pub col: usize,
    /// Once completed, as `#line` has it.
    pub line: Option<usize>,
    presumed_line: Option<usize>,
    file: Option<String>,
    spelling_loc: Option<Box<Location>>,
    expansion_loc: Option<Box<Location>>,
    /// An index into `Tree::files`.
    #[serde(skip)]
    pub file_index: usize,
    #[serde(skip)]
    pub in_macro: bool,
    /// Inside a macro: the file that spells the token, and its bytes there.
    #[serde(skip)]
    pub spelled: Option<(usize, std::ops::Range<usize>)>,
}

pub struct Tree {
    pub root: Node,
    pub files: Vec<String>,
}

/// clang leaves out a file or line that is the same as in the location it printed last.
#[derive(Default)]
struct Cursor {
    files: indexmap::IndexSet<String>,
    file: usize,
    line: usize,
}

impl Tree {
    pub fn parse(json: &[u8]) -> serde_json::Result<Tree> {
        let mut reader = serde_json::Deserializer::from_slice(json);
        reader.disable_recursion_limit();
        let mut root = Node::deserialize(&mut reader)?;
        let mut cursor = Cursor::default();
        cursor.visit(&mut root);
        Ok(Tree { root, files: cursor.files.into_iter().collect() })
    }
}

impl Cursor {
    fn visit(&mut self, node: &mut Node) {
        self.complete(&mut node.loc);
        self.complete(&mut node.range.begin);
        self.complete(&mut node.range.end);
        for child in node.array_filler.iter_mut().chain(&mut node.inner) {
            self.visit(child);
        }
    }

    /// Fills in what was left out, and moves a place inside a macro to where the macro is used.
    fn complete(&mut self, location: &mut Location) {
        let spelled = location.spelling_loc.take().and_then(|mut spelling| {
            self.complete(&mut spelling);
            spelling.offset.map(|start| (spelling.file_index, start..start + spelling.tok_len))
        });
        if let Some(expansion) = location.expansion_loc.take() {
            *location = Location { in_macro: true, spelled, ..*expansion };
        }
        if let Some(file) = location.file.take() {
            self.file = self.files.insert_full(file).0;
        }
        if let Some(line) = location.line {
            self.line = location.presumed_line.unwrap_or(line);
        }
        location.line = Some(self.line);
        location.file_index = self.file;
    }
}

impl Node {
    pub fn has(&self, kind: &str) -> bool {
        self.inner.iter().any(|child| child.kind == kind)
    }

    /// The children that are neither attributes nor comments.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Node> {
        self.inner
            .iter()
            .filter(|child| !child.kind.ends_with("Attr") && !child.kind.ends_with("Comment"))
    }

    pub fn value_text(&self) -> String {
        match &self.value {
            Some(serde_json::Value::String(text)) => text.clone(),
            Some(other) => other.to_string(),
            None => String::new(),
        }
    }
}
