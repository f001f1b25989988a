//! The folders of `src/` import one way, as docs/architecture.md says.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module's path from the crate's root.
type Module = Vec<String>;

/// Adds the code of each file below a folder, without its comments and its tests.
fn read_sources(folder: &Path, module: &Module, sources: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let inner = [&module[..], std::slice::from_ref(&name)].concat();
        if ["tests", "testing", "lib", "main"].contains(&name.as_str()) {
            continue;
        } else if path.is_dir() {
            read_sources(&path, &inner, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.lines().take_while(|line| *line != "mod tests {");
            let code = code.filter(|line| !line.trim_start().starts_with("//"));
            sources.insert(if name == "mod" { module.clone() } else { inner }, code.collect());
        }
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The paths that start where `text` does. Braces make several of them.
fn expand(text: &str) -> Vec<Vec<&str>> {
    let end = text.find(|next| !is_in_name(next) && next != ':').unwrap_or(text.len());
    let stem: Vec<_> = text[..end].split("::").filter(|name| !name.is_empty()).collect();
    let Some(list) = text[end..].strip_prefix('{') else { return vec![stem] };
    let items = list[..list.find('}').unwrap()].split(',').map(str::trim);
    items
        .filter(|item| !item.is_empty())
        .map(|item| [&stem[..], &expand(item)[0]].concat())
        .collect()
}

/// The file that defines what a path names. Re-exports are followed.
fn resolve(sources: &BTreeMap<Module, String>, from: &Module, path: &[&str]) -> Module {
    let mut module = from.clone();
    for &name in path {
        let inner = [&module[..], &[name.to_owned()]].concat();
        match name {
            "crate" => module.clear(),
            "super" => _ = module.pop(),
            "self" => {}
            _ if sources.contains_key(&inner) => module = inner,
            _ => {
                let code = sources.get(&module).map_or("", String::as_str);
                let mut exports = code.split("pub use ").skip(1).flat_map(expand);
                let export = exports.find(|export| export.last() == Some(&name));
                return export.map_or(module.clone(), |export| resolve(sources, &module, &export));
            }
        }
    }
    module
}

/// Each pair of a file and another file whose items it names.
fn imports(sources: &BTreeMap<Module, String>) -> BTreeSet<(Module, Module)> {
    let mut imports = BTreeSet::new();
    for (module, code) in sources {
        for start in ["crate::", "super::", "use self::"] {
            for (place, _) in code.match_indices(start) {
                let text = code[place..].trim_start_matches("use ");
                let is_export =
                    code[..place].ends_with("pub ") || code[..place].ends_with("pub use ");
                for path in
                    expand(text).iter().filter(|_| !is_export && !code[..place].ends_with(':'))
                {
                    imports.insert((module.clone(), resolve(sources, module, path)));
                }
            }
        }
    }
    imports
}

fn sources() -> BTreeMap<Module, String> {
    let mut sources = BTreeMap::new();
    read_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Vec::new(), &mut sources);
    sources
}

#[test]
fn each_folder_imports_only_from_those_above_it_in_the_manual() {
    let rows =
        include_str!("../docs/architecture.md").lines().take_while(|line| !line.starts_with("## "));
    let cells: Vec<_> = rows.filter_map(|row| row.strip_prefix("| ")?.split('|').next()).collect();
    let row = |module: &Module| {
        let names = [format!("`{}/`", module[0]), format!("`{}.rs`", module[0])];
        let row = cells.iter().position(|cell| names.iter().any(|name| cell.contains(name)));
        row.unwrap_or_else(|| panic!("the manual does not list {module:?}"))
    };
    let imports = imports(&sources());
    assert!(imports.len() > 500);
    for (from, to) in imports.iter().filter(|(from, to)| from[0] != to[0]) {
        assert!(row(to) < row(from), "{from:?} imports {to:?}");
    }
}

#[test]
fn no_folder_lies_on_a_cycle_of_imports_at_any_level() {
    let sources = sources();
    // An import leads from one part of the innermost folder that holds both files to another part.
    // A part is a folder, a file, or the folder's own `mod.rs`.
    let mut edges = BTreeMap::<Module, BTreeSet<Module>>::new();
    for (from, to) in imports(&sources).into_iter().filter(|(from, to)| from != to) {
        let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        let part = |module: &Module| {
            let name = module.get(shared).map_or("mod.rs", String::as_str);
            [&module[..shared], &[name.to_owned()]].concat()
        };
        edges.entry(part(&from)).or_default().insert(part(&to));
    }
    let folders: BTreeSet<_> = sources.keys().map(|file| file[..file.len() - 1].to_vec()).collect();
    assert!(folders.len() > 20);
    for folder in &folders {
        let (mut reached, mut stack) = (BTreeSet::new(), vec![folder]);
        while let Some(part) = stack.pop() {
            stack
                .extend(edges.get(part).into_iter().flatten().filter(|&next| reached.insert(next)));
        }
        assert!(!reached.contains(folder), "{folder:?} imports itself through {reached:?}");
    }
}
