//! Each folder of the design optimiser knows only those after it here, so there is no circle.

use std::fs;

const LAYERS: [&str; 8] = ["run", "guard", "sweep", "moves", "cost", "timing", "sites", "netlist"];

#[test]
fn imports_go_one_way() {
    let mut files = 0;
    for (level, layer) in LAYERS.iter().enumerate() {
        for entry in fs::read_dir(format!("src/design/{layer}")).unwrap() {
            let path = entry.unwrap().path();
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]").next().unwrap();
            for above in &LAYERS[..level] {
                assert!(!code.contains(&format!("design::{above}::")), "{path:?} uses {above}");
            }
            files += 1;
        }
    }
    assert!(files > 40);
}
