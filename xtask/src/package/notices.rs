//! The licences of everything that is compiled into the product.

use crate::{extras, workspace};
use anyhow::{Context, Result, ensure};
use cargo_metadata::{DependencyKind, MetadataCommand, Package};
use spdx::{Expression, ParseMode};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

pub const FILE: &str = "THIRD-PARTY-NOTICES.txt";

const INTRODUCTION: &str = "\
Unhiss contains the following libraries and fonts, none of them changed. The source code of each
library is at the address given with it, and on crates.io under its name and version.";
/// The plots' lettering comes from a crate whose own licence covers only its code.
const PLOT_FONT: &str = "Noto Sans Mono, a font. Copyright The Noto Project Authors";
const LICENCE_FILES: [&str; 7] = [
    "licen",
    "copying",
    "copyright",
    "notice",
    "unlicense",
    "ofl",
    "authors",
];

/// The notices for a build for all of `triples`. Works with the same terms are listed together.
pub fn text(triples: &[String], has_standalone: bool) -> Result<String> {
    let mut works_by_terms: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    let mut add = |terms: String, work: String| {
        let terms = terms.replace("\r\n", "\n").trim_end().to_owned();
        works_by_terms.entry(terms).or_default().insert(work);
    };
    for triple in triples {
        for package in shipped(triple, has_standalone)? {
            let (terms, work) = notice(&package)?;
            terms.into_iter().for_each(|terms| add(terms, work.clone()));
        }
    }
    for terms in licence_files(&workspace::root().join("assets/fonts"))? {
        add(terms, "The editor's font".into());
    }
    for terms in standard_terms("OFL-1.1")? {
        add(terms, PLOT_FONT.into());
    }
    let credits = fs::read_to_string(workspace::root().join("assets/CREDITS.md"))?;
    add(credits, "The networks' weights".into());
    let mut text = format!("{INTRODUCTION}\n");
    for (terms, works) in works_by_terms {
        let works = Vec::from_iter(works).join("\n");
        write!(text, "\n{:=<100}\n{works}\n{:-<100}\n{terms}\n", "", "")?;
    }
    Ok(text)
}

/// The packages that Unhiss depends on at run time, however indirectly.
fn shipped(triple: &str, has_standalone: bool) -> Result<Vec<Package>> {
    let mut query = MetadataCommand::new();
    query.current_dir(workspace::root());
    let mut options = vec![format!("--filter-platform={triple}")];
    options.extend(has_standalone.then(|| extras::STANDALONE_FEATURE.into()));
    query.other_options(options);
    let metadata = query.exec()?;
    let graph = metadata.resolve.as_ref().context("Cargo gave no graph")?;
    let members = metadata.workspace_members.iter();
    let standalone = members.filter(|id| metadata[id].name == extras::STANDALONE);
    let mut to_visit = Vec::from_iter(standalone.chain(&graph.root));
    let mut found = BTreeSet::new();
    while let Some(id) = to_visit.pop() {
        for dependency in &graph[id].deps {
            let mut kinds = dependency.dep_kinds.iter();
            if kinds.any(|k| k.kind == DependencyKind::Normal) && found.insert(&dependency.pkg) {
                to_visit.push(&dependency.pkg);
            }
        }
    }
    found.retain(|id| !metadata.workspace_members.contains(id));
    Ok(found.into_iter().map(|id| metadata[id].clone()).collect())
}

/// A package's licence texts, and the line that credits it.
fn notice(package: &Package) -> Result<(Vec<String>, String)> {
    let (name, version) = (&package.name, &package.version);
    let licence = package.license.as_deref().unwrap_or("its own licence");
    let address = package.repository.as_deref().unwrap_or_default();
    let mut work = format!("{name} {version} ({licence}) {address}");
    let folder = package.manifest_path.parent().context("no folder")?;
    let mut terms = licence_files(folder.as_std_path())?;
    if terms.is_empty() {
        terms = standard_terms(licence).with_context(|| format!("{name} has no licence"))?;
        match package.authors.join(", ").as_str() {
            "" => write!(work, "\n    Copyright the authors of {name}")?,
            authors => write!(work, "\n    Copyright {authors}")?,
        }
    }
    Ok((terms, work))
}

/// The texts of the licence files in `folder`, but for the GPL where it is one of a choice.
fn licence_files(folder: &Path) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| format!("could not list {folder:?}"))? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let is_licence = LICENCE_FILES.iter().any(|start| name.starts_with(start));
        if is_licence && !name.contains("gpl") && entry.path().is_file() {
            texts.push(String::from_utf8_lossy(&fs::read(entry.path())?).into_owned());
        }
    }
    Ok(texts)
}

/// The published texts of the licences in an SPDX expression, for a package that ships none.
fn standard_terms(expression: &str) -> Result<Vec<String>> {
    let expression = Expression::parse_mode(expression, ParseMode::LAX)?;
    let licences = expression.requirements().filter_map(|r| r.req.license.id());
    let chosen = licences.filter(|licence| !licence.name.contains("GPL"));
    let texts: Vec<String> = chosen.map(|licence| licence.text().to_owned()).collect();
    ensure!(!texts.is_empty(), "only the GPL is on offer");
    Ok(texts)
}
