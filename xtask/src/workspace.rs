//! The packages of a workspace, as cargo describes them.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::project::{self, elements, text};

/// Features named like this add no item. They turn on a test against a crate that is slow to build.
const TEST_FEATURE_PREFIX: &str = "oracle-";

/// One entry of `cargo metadata`.
#[derive(Debug)]
pub(crate) struct Package(pub(crate) Value);

/// Every member of the workspace in `folder`.
pub(crate) fn packages(folder: &Path) -> Result<Vec<Package>> {
    let metadata = project::metadata(folder)?;
    let packages = elements(&metadata["packages"]);
    Ok(packages.iter().cloned().map(Package).collect())
}

/// The members of the workspace in `folder` that are published.
pub(crate) fn published(folder: &Path) -> Result<Vec<Package>> {
    let mut packages = packages(folder)?;
    packages.retain(Package::is_published);
    ensure!(!packages.is_empty(), "no package is published");
    Ok(packages)
}

/// The arguments that make cargo build `packages`, with every feature that is meant for users.
pub(crate) fn select<'a>(packages: impl IntoIterator<Item = &'a Package>) -> Vec<String> {
    let mut arguments = Vec::new();
    for package in packages {
        let name = package.name();
        arguments.push(format!("--package={name}"));
        let features = package.features();
        arguments.extend(features.map(|feature| format!("--features={name}/{feature}")));
    }
    arguments
}

impl Package {
    pub(crate) fn name(&self) -> &str {
        text(&self.0["name"])
    }

    pub(crate) fn version(&self) -> &str {
        text(&self.0["version"])
    }

    pub(crate) fn folder(&self) -> &Path {
        let manifest = Path::new(text(&self.0["manifest_path"]));
        manifest.parent().expect("a manifest lies in a folder")
    }

    /// `publish = false` shows as an empty list of registries.
    pub(crate) fn is_published(&self) -> bool {
        !self.0["publish"].as_array().is_some_and(Vec::is_empty)
    }

    /// The names of its targets of one kind, such as `lib`, `bin` or `test`.
    pub(crate) fn targets(&self, kind: &str) -> impl Iterator<Item = &str> {
        (elements(&self.0["targets"]).iter())
            .filter(move |target| target["kind"][0] == kind)
            .map(|target| text(&target["name"]))
    }

    /// The name by which code refers to its library, if it has one.
    pub(crate) fn library(&self) -> Option<&str> {
        self.targets("lib").next()
    }

    /// The features that are meant for users.
    pub(crate) fn features(&self) -> impl Iterator<Item = &str> {
        (self.0["features"].as_object().into_iter())
            .flat_map(|features| features.keys().map(String::as_str))
            .filter(|feature| !feature.starts_with(TEST_FEATURE_PREFIX))
    }
}
