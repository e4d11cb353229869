//! Rustdoc's JSON description of a workspace's libraries.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::project::{self, elements, text};
use crate::workspace::{self, Package};

/// The description of each library, by the library's name.
#[derive(Debug)]
pub(super) struct Docs(HashMap<String, Value>);

/// An item, and the library whose description holds it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item<'a> {
    library: &'a Value,
    json: &'a Value,
}

impl Docs {
    /// Describes the libraries among `packages`, hidden items included, building in `target`.
    pub(super) fn build(folder: &Path, packages: &[Package], target: &Path) -> Result<Self> {
        let libraries = || packages.iter().filter(|it| it.library().is_some());
        // Another workspace's libraries of the same names may have been described there last.
        let written = target.join("doc");
        if written.exists() {
            std::fs::remove_dir_all(&written)?;
        }
        // Stable rustdoc writes JSON only under RUSTC_BOOTSTRAP.
        let flags = "-Zunstable-options --output-format=json --document-hidden-items -Awarnings";
        project::run(
            project::cargo(folder)
                .args(["doc", "--quiet", "--no-deps", "--lib"])
                .args(workspace::select(libraries()))
                .envs([("RUSTC_BOOTSTRAP", "1"), ("RUSTDOCFLAGS", flags)])
                .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
                .env("CARGO_TARGET_DIR", target),
        )?;
        Self::read(&written, libraries().filter_map(Package::library))
    }

    fn read<'a>(folder: &Path, libraries: impl Iterator<Item = &'a str>) -> Result<Self> {
        let mut docs = HashMap::new();
        for library in libraries {
            let json = project::read(&folder.join(format!("{library}.json")))?;
            docs.insert(library.to_owned(), serde_json::from_str(&json)?);
        }
        Ok(Self(docs))
    }

    /// The top module of `library`.
    pub(super) fn root(&self, library: &str) -> Result<Item<'_>> {
        let root = (self.0.get(library)).and_then(|library| Item::new(library, &library["root"]));
        root.with_context(|| format!("rustdoc did not describe {library}"))
    }

    /// The item that `id` stands for where `from` mentions it, unless it is outside the workspace.
    pub(super) fn resolve<'a>(&'a self, from: Item<'a>, id: &Value) -> Option<Item<'a>> {
        if let Some(item) = Item::new(from.library, id) {
            return Some(item);
        }
        // Ids hold within one description, but the path of a definition is the same in all.
        let wanted = &from.library["paths"][id.to_string()];
        let library = self.0.get(text(&wanted["path"][0]))?;
        let (id, _) = (library["paths"].as_object()?.iter()).find(|(_, known)| {
            known["path"] == wanted["path"] && known["kind"] == wanted["kind"]
        })?;
        let json = library["index"].get(id)?;
        Some(Item { library, json })
    }
}

impl<'a> Item<'a> {
    fn new(library: &'a Value, id: &Value) -> Option<Self> {
        let json = library["index"].get(id.to_string())?;
        Some(Self { library, json })
    }

    pub(super) fn name(self) -> &'a str {
        text(&self.json["name"])
    }

    /// What it is, such as `struct` or `use`, and rustdoc's fields for that kind of item.
    pub(super) fn content(self) -> (&'a str, &'a Value) {
        let content = self.json["inner"]
            .as_object()
            .and_then(|it| it.iter().next());
        let (kind, fields) = content.expect("rustdoc gives each item one kind");
        (kind, fields)
    }

    /// The items of its own library that an array of ids stands for. Private ones are left out.
    pub(super) fn children(self, ids: &'a Value) -> impl Iterator<Item = Self> {
        (elements(ids).iter()).filter_map(move |id| Self::new(self.library, id))
    }

    pub(super) fn is_hidden(self) -> bool {
        self.has_attribute("doc(hidden)")
    }

    pub(super) fn has_attribute(self, name: &str) -> bool {
        self.json["attrs"].to_string().contains(name)
    }
}

/// A type, signature or list of bounds as text that does not depend on where its types are defined:
/// ids, modules and the names of arguments are left out.
pub(super) fn spell(json: &Value) -> String {
    let join = |parts: Vec<String>| parts.join(" ");
    match json {
        Value::Null | Value::Bool(false) => String::new(),
        Value::String(word) => word.clone(),
        Value::Array(parts) => join(parts.iter().map(spell).collect()),
        Value::Object(fields) => join(fields.iter().filter_map(spell_field).collect()),
        Value::Bool(true) | Value::Number(_) => json.to_string(),
    }
}

fn spell_field((key, value): (&String, &Value)) -> Option<String> {
    let spelt = match (key.as_str(), value) {
        ("id", _) => return None,
        ("path", _) => return text(value).rsplit("::").next().map(String::from),
        // An argument of a function is a pair of its name and its type.
        ("inputs", Value::Array(inputs)) => {
            let types = inputs.iter().map(|input| input.get(1).unwrap_or(input));
            types.map(spell).collect::<Vec<_>>().join(", ")
        }
        _ => spell(value),
    };
    (!spelt.is_empty()).then(|| format!("{key}({spelt})"))
}
