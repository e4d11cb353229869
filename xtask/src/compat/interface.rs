//! Everything that users' code can rely on in a workspace's published libraries.
//!
//! Declarations are compared as they are written, so a harmless change, such as a looser bound, is
//! reported too. Types in a declaration are compared by name.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use serde_json::Value;

use super::rustdoc::{Docs, Item, spell};
use crate::project::{elements, text};
use crate::workspace;

/// Rustdoc lists these, but stable code cannot name them.
const UNSTABLE_TRAITS: [&str; 3] = ["Freeze", "StructuralPartialEq", "UnsafeUnpin"];

/// Whether items under `#[doc(hidden)]` count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hidden {
    LeftOut,
    Included,
}

/// The declaration of each item, under every path that reaches it. Features, trait implementations
/// and properties such as being exhaustive are items too.
#[derive(Debug)]
pub(super) struct Interface(BTreeMap<String, String>);

impl Interface {
    /// That of the workspace in `folder`, built in `target`.
    pub(super) fn of(folder: &Path, target: &Path, hidden: Hidden) -> Result<Self> {
        let packages = workspace::published(folder)?;
        let docs = Docs::build(folder, &packages, target)?;
        let mut lister = Lister {
            docs: &docs,
            hidden,
            items: BTreeMap::new(),
        };
        for package in &packages {
            let name = package.name();
            for feature in package.features() {
                lister.add(format!("{name}: feature {feature}"), String::new());
            }
            if let Some(library) = package.library() {
                lister.add(format!("{name}: library"), library.to_owned());
                lister.item(library, docs.root(library)?);
            }
        }
        Ok(Self(lister.items))
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Each item that `later` lacks or declares differently, with what became of it.
    pub(super) fn changes_in(&self, later: &Self) -> impl Iterator<Item = (&str, String)> {
        self.0.iter().filter_map(|(item, was)| {
            let change = match later.0.get(item) {
                Some(now) if now == was => return None,
                Some(now) => format!("    was {was}\n    now {now}"),
                None => "    is gone".to_owned(),
            };
            Some((item.as_str(), change))
        })
    }
}

/// Walks from a library's top module through everything that it exports.
struct Lister<'a> {
    docs: &'a Docs,
    hidden: Hidden,
    items: BTreeMap<String, String>,
}

impl<'a> Lister<'a> {
    fn add(&mut self, item: String, declaration: String) {
        self.items.insert(item, declaration);
    }

    fn shown(&self, parent: Item<'a>, ids: &'a Value) -> Vec<Item<'a>> {
        let is_shown = |item: &Item<'_>| self.hidden == Hidden::Included || !item.is_hidden();
        parent.children(ids).filter(is_shown).collect()
    }

    /// Adds the items that `ids` stand for, inside `path`.
    fn members(&mut self, path: &str, parent: Item<'a>, ids: &'a Value) {
        for member in self.shown(parent, ids) {
            match member.content() {
                ("use", import) => self.reexport(path, member, import),
                _ => self.item(&format!("{path}::{}", member.name()), member),
            }
        }
    }

    fn reexport(&mut self, module: &str, from: Item<'a>, import: &'a Value) {
        let path = format!("{module}::{}", text(&import["name"]));
        match self.docs.resolve(from, &import["id"]) {
            None => self.add(path, text(&import["source"]).to_owned()),
            Some(item) if item.is_hidden() && self.hidden == Hidden::LeftOut => {}
            Some(item) if import["is_glob"] == true => {
                let (_, fields) = item.content();
                self.members(module, item, &fields["items"]);
                self.members(module, item, &fields["variants"]);
            }
            Some(item) => self.item(&path, item),
        }
    }

    fn item(&mut self, path: &str, item: Item<'a>) {
        let (kind, fields) = item.content();
        let mut declaration = vec![&fields["generics"]];
        match kind {
            "module" => self.members(path, item, &fields["items"]),
            "struct" | "variant" => self.fields(path, item, &fields["kind"]),
            "enum" => self.variants(path, item, fields),
            "trait" => self.trait_items(path, item, fields),
            "function" => {
                if fields["header"]["is_const"] == true {
                    self.add(format!("{path}: const"), String::new());
                }
                declaration.extend([&fields["sig"], &fields["header"]["is_unsafe"]]);
            }
            "struct_field" => declaration.push(fields),
            _ => declaration.extend([&fields["type"], &fields["bounds"]]),
        }
        for block in self.shown(item, &fields["impls"]) {
            self.implementation(path, block);
        }
        let declaration: Vec<String> = declaration.into_iter().map(spell).collect();
        // A macro may share its name with another item.
        let mark = if kind == "macro" { "!" } else { "" };
        let declaration = format!("{kind} {}", declaration.join(" ").trim());
        self.add(format!("{path}{mark}"), declaration);
    }

    /// The fields of a struct or variant. If all are public, a literal or pattern may list them
    /// all, so none may be added.
    fn fields(&mut self, path: &str, item: Item<'a>, shape: &'a Value) {
        let named = shape.get("plain").unwrap_or(&shape["struct"]);
        let ids = named.get("fields").unwrap_or(&shape["tuple"]);
        self.members(path, item, ids);
        if named["has_stripped_fields"] != true {
            self.exhaustive(path, item, ids);
        }
    }

    fn variants(&mut self, path: &str, item: Item<'a>, fields: &'a Value) {
        self.members(path, item, &fields["variants"]);
        self.exhaustive(path, item, &fields["variants"]);
    }

    fn exhaustive(&mut self, path: &str, item: Item<'a>, ids: &'a Value) {
        let names: Vec<&str> = self.shown(item, ids).into_iter().map(Item::name).collect();
        if names.len() == elements(ids).len() && !item.has_attribute("non_exhaustive") {
            self.add(format!("{path}: exhaustive"), names.join(", "));
        }
    }

    /// Unless a trait is sealed, others implement it, so it may not ask more of them.
    fn trait_items(&mut self, path: &str, item: Item<'a>, fields: &'a Value) {
        self.members(path, item, &fields["items"]);
        for block in self.shown(item, &fields["implementations"]) {
            let implementor = spell(&block.content().1["for"]);
            self.add(format!("{path}: for {implementor}"), String::new());
        }
        if fields["is_dyn_compatible"] == true {
            self.add(format!("{path}: dyn"), String::new());
        }
        let bounds = elements(&fields["bounds"]).iter().map(spell);
        let (seals, bounds): (Vec<String>, Vec<String>) =
            bounds.partition(|bound| bound.contains("Sealed"));
        for bound in &bounds {
            self.add(format!("{path}: {bound}"), String::new());
        }
        if seals.is_empty() {
            let has_default =
                |fields: &Value| fields["has_body"] == true || fields["value"].is_string();
            let required = (item.children(&fields["items"]))
                .filter(|member| !has_default(member.content().1))
                .map(|member| member.name().to_owned());
            let mut required: Vec<String> = required.chain(bounds).collect();
            required.sort();
            self.add(format!("{path}: requires"), required.join(", "));
        }
    }

    /// An `impl` block of the type at `path`. Blanket ones follow from the others.
    fn implementation(&mut self, path: &str, block: Item<'a>) {
        let (_, fields) = block.content();
        let (implemented, generics) = (&fields["trait"], spell(&fields["generics"]));
        let header = format!("{generics} {}", spell(&fields["for"]));
        let members = self.shown(block, &fields["items"]);
        if implemented.is_null() {
            for member in members {
                let path = format!("{path}::{}", member.name());
                self.item(&path, member);
                self.add(format!("{path}: in impl {header}"), String::new());
            }
            return;
        }
        let name = spell(implemented);
        if fields["is_negative"] == true
            || !fields["blanket_impl"].is_null()
            || UNSTABLE_TRAITS.contains(&name.as_str())
        {
            return;
        }
        // The compiler derives an auto trait's bounds from private fields, and spells them as it likes.
        if fields["is_synthetic"] == true {
            return self.add(format!("{path}: {name}"), String::new());
        }
        let types = members.iter().filter_map(|member| match member.content() {
            ("assoc_type", fields) => Some(spell(&fields["type"])),
            _ => None,
        });
        let declaration = format!("{generics} {}", types.collect::<Vec<_>>().join(", "));
        let item = format!("{path}: {name} for {}", spell(&fields["for"]));
        self.add(item, declaration);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::write;

    const OLD: &str = "
        #[derive(Clone)] pub struct Moved(u8);
        impl Moved { pub fn kept(_: u8) {} pub fn retyped(_: u8) {} pub fn removed() {} }
        #[derive(Clone)] pub struct Changed(u8);
        pub struct Open { pub a: u8 }
        pub enum Closed { A }
        #[non_exhaustive] pub enum Growing { A }
        pub trait Implemented { fn a(); }
        #[doc(hidden)] pub fn internal() {}";
    const NEW: &str = "
        pub use lower::Moved;
        pub struct Changed(std::cell::Cell<u8>);
        pub struct Open { pub a: u8, pub b: u8 }
        pub enum Closed { A, B }
        #[non_exhaustive] pub enum Growing { A, B }
        pub trait Implemented { fn a(); fn b(); }
        pub fn added() {}";
    const NEW_LOWER: &str = "
        mod private {
            #[derive(Clone)] pub struct Moved(u16);
            impl Moved { pub fn kept(_renamed: u8) {} pub fn retyped(_: u16) {} }
        }
        pub use private::Moved;";

    /// The interface of a workspace in which the library `upper` depends on `lower`.
    fn interface(folder: &Path, upper: &str, lower: &str, hidden: Hidden) -> Interface {
        let package =
            |name| format!("[package]\nname = '{name}'\nversion = '1.0.0'\nedition = '2024'\n");
        let manifest = package("upper") + "[workspace]\n[dependencies]\nlower.path = 'lower'";
        write(&folder.join("Cargo.toml"), manifest).unwrap();
        write(&folder.join("src/lib.rs"), upper).unwrap();
        write(&folder.join("lower/Cargo.toml"), package("lower")).unwrap();
        write(&folder.join("lower/src/lib.rs"), lower).unwrap();
        Interface::of(folder, &folder.join("target"), hidden).unwrap()
    }

    #[test]
    fn breaks_are_reported_and_a_move_to_another_crate_is_not() {
        let folder = tempfile::tempdir().unwrap();
        let old = interface(&folder.path().join("old"), OLD, "", Hidden::LeftOut);
        let new = interface(&folder.path().join("new"), NEW, NEW_LOWER, Hidden::Included);
        let changed: Vec<_> = old.changes_in(&new).map(|(item, _)| item).collect();
        assert_eq!(
            changed,
            [
                "upper::Changed: Clone for resolved_path(Changed)",
                "upper::Changed: RefUnwindSafe",
                "upper::Changed: Sync",
                "upper::Closed: exhaustive",
                "upper::Implemented: requires",
                "upper::Moved::removed",
                "upper::Moved::removed: in impl  resolved_path(Moved)",
                "upper::Moved::retyped",
                "upper::Open: exhaustive",
            ]
        );
    }
}
