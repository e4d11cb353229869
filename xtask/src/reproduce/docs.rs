//! The measured parts of docs/experiments.md.

use anyhow::{Context, Result};

use crate::project;

/// Puts `text` between the page's `<!-- begin NAME -->` and `<!-- end NAME -->`.
pub(super) fn rewrite(name: &str, text: &str) -> Result<()> {
    let path = project::root().join("docs/experiments.md");
    let page = replace_block(&project::read(&path)?, name, text)
        .with_context(|| format!("{} has no block marked {name}", path.display()))?;
    project::write(&path, page)
}

fn replace_block(page: &str, name: &str, text: &str) -> Option<String> {
    let (begin, end) = (
        format!("<!-- begin {name} -->"),
        format!("<!-- end {name} -->"),
    );
    let (before, rest) = page.split_once(&begin)?;
    let (_, after) = rest.split_once(&end)?;
    Some(format!(
        "{before}{begin}\n{}\n\n{end}{after}",
        text.trim_end()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_named_block_changes() {
        let page = "a <!-- begin x -->old<!-- end x --> b <!-- begin y -->";
        let expected = "a <!-- begin x -->\nnew\n\n<!-- end x --> b <!-- begin y -->";
        assert_eq!(replace_block(page, "x", "new\n").as_deref(), Some(expected));
        assert_eq!(replace_block(page, "y", "new"), None);
    }
}
