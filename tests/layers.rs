//! Each module knows only those after it in these lists, so there is no circle.

use std::fs;
use std::path::Path;

const CRATE: [&str; 10] = [
    "ffi", "liberty", "design", "solver", "buffer", "place", "paper", "exact", "pthreads", "model",
];
const DESIGN: [&str; 9] =
    ["run", "guard", "sweep", "moves", "cost", "timing", "sites", "netlist", "tuning"];

/// The first names of the paths in some code that follow `prefix`, also within braces.
fn names_after<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let first_name =
        |path: &'a str| path.trim_start().split(|c: char| !c.is_alphanumeric()).next().unwrap();
    let mut names = Vec::new();
    for path in code.split(prefix).skip(1) {
        match path.strip_prefix('{') {
            Some(group) => {
                names.extend(group.split(';').next().unwrap().split(',').map(first_name))
            }
            None => names.push(first_name(path)),
        }
    }
    names
}

/// The layers above its own that a file uses. `path` is from `src/`.
fn wrong_imports<'a>(path: &str, text: &'a str) -> Vec<&'a str> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let folders: Vec<_> = path.trim_end_matches(".rs").split('/').collect();
    let mut wrong = Vec::new();
    let mut check = |layers: &[&str], depth: usize, absolute: &str| {
        let own = layers.iter().position(|&layer| layer == folders[depth]);
        let above = &layers[..own.unwrap_or_else(|| panic!("{path} is in no layer"))];
        let relative =
            "super::".repeat(folders.len() - depth - usize::from(path.ends_with("/mod.rs")));
        let used = [absolute, &relative].into_iter().flat_map(|prefix| names_after(code, prefix));
        wrong.extend(used.filter(|name| above.contains(name)));
    };
    check(&CRATE, 0, "crate::");
    if folders[0] == "design" && folders[1] != "mod" {
        check(&DESIGN, 1, "design::");
    }
    wrong
}

fn check_folder(folder: &Path) -> usize {
    let mut files = 0;
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.strip_prefix("src").unwrap().to_str().unwrap();
        let is_test = name.ends_with("tests.rs") || name.ends_with("fixture.rs");
        if path.is_dir() && name != "bin" {
            files += check_folder(&path);
        } else if name.ends_with(".rs") && name != "lib.rs" && !is_test {
            let text = fs::read_to_string(&path).unwrap();
            assert_eq!(wrong_imports(name, &text), [""; 0], "{name} uses a layer above its own");
            files += 1;
        }
    }
    files
}

#[test]
fn imports_go_one_way() {
    assert!(check_folder(Path::new("src")) > 150);
}

#[test]
fn a_wrong_import_is_caught_however_it_is_spelt() {
    let timer = |code| wrong_imports("design/timing/timer.rs", code);
    assert_eq!(timer("use crate::ffi::handle::guard;"), ["ffi"]);
    assert_eq!(timer("use crate::design::{netlist::graph, cost::prices};"), ["cost"]);
    assert_eq!(timer("let model = super::super::sweep::model::Model::new();"), ["sweep"]);
    assert_eq!(timer("use crate::design::netlist::graph::Graph;"), [""; 0]);
}
