//! Generates the C header into `OUT_DIR`. A test keeps `include/leaftime.h` equal to it.

use std::path::PathBuf;
use std::{env, error::Error, fs};

use cbindgen::{Builder, Config, DocumentationStyle, Language, Style};

/// Structs that the Rust API and the C ABI share: their file, and their names in C.
const SHARED: &[(&str, &[(&str, &str)])] = &[
    ("src/model/net.rs", &[("Driver", "lt_driver"), ("Sink", "lt_sink")]),
    ("src/buffer/floorplan.rs", &[("Rectangle", "lt_rectangle")]),
    (
        "src/design/netlist/input.rs",
        &[("Instance", "lt_instance"), ("Pin", "lt_pin"), ("PinTiming", "lt_pin_timing")],
    ),
    (
        "src/design/run/report.rs",
        &[("Summary", "lt_summary"), ("Unfixable", "lt_unfixable"), ("PowerSummary", "lt_power")],
    ),
    ("src/design/cost/cells.rs", &[("Cost", "lt_cost")]),
    (
        "src/design/sites/input.rs",
        &[
            ("Row", "lt_row"),
            ("Footprint", "lt_footprint"),
            ("Place", "lt_place"),
            ("Padding", "lt_padding"),
        ],
    ),
    ("src/design/timing/endpoint.rs", &[("NamedEndpoint", "lt_endpoint")]),
    ("src/design/netlist/corners.rs", &[("Margins", "lt_margins")]),
    ("src/design/timing/routes.rs", &[("Segment", "lt_segment")]),
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rustc-check-cfg=cfg(leaftime_test_panic)");
    // The tests give this to the `cc` crate, which reads it only inside a build script.
    println!("cargo::rustc-env=LEAFTIME_TARGET={}", env::var("TARGET")?);
    println!("cargo::rerun-if-changed=src/ffi");

    let mut config = Config {
        language: Language::C,
        cpp_compat: true,
        header: Some(fs::read_to_string("src/ffi/conventions.txt")?.trim_end().to_owned()),
        include_guard: Some("LEAFTIME_H".to_owned()),
        no_includes: true,
        sys_includes: vec!["stddef.h".to_owned(), "stdint.h".to_owned()],
        usize_is_size_t: true,
        style: Style::Both,
        documentation_style: DocumentationStyle::C99,
        ..Config::default()
    };
    // The flags that the Rust API has in those files have names of their own in C.
    let flags = ["FIXED", "PORT", "SELECTED", "KEPT", "DIODE", "SIZABLE", "CLOCKED"];
    config.export.exclude.extend(flags.map(str::to_owned));
    let mut builder = Builder::new().with_src("src/ffi/mod.rs");
    for (file, names) in SHARED {
        println!("cargo::rerun-if-changed={file}");
        builder = builder.with_src(file);
        config.export.rename.extend(names.iter().map(|&(rust, c)| (rust.to_owned(), c.to_owned())));
    }
    let header = PathBuf::from(env::var("OUT_DIR")?).join("leaftime.h");
    builder.with_config(config).generate()?.write_to_file(header);
    Ok(())
}
