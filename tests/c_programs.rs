//! The header, the C and C++ examples, and the tests in `tests/c`, built with the `cc` crate.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

const HEADER: &str = include_str!("../include/leaftime.h");
const MEMCHECK: &[&str] =
    &["valgrind", "-q", "--error-exitcode=9", "--leak-check=full", "--errors-for-leak-kinds=all"];

#[derive(Clone, Copy, Debug)]
enum Linked {
    Static,
    Shared,
}

fn compiler(standard: &str) -> Command {
    cc::Build::new()
        .target(env!("LEAFTIME_TARGET"))
        .host(env!("LEAFTIME_TARGET"))
        .opt_level(1)
        .debug(true)
        .cargo_metadata(false)
        .cpp(standard.contains("++"))
        .flags([&format!("-std={standard}"), "-pedantic", "-Wall", "-Wextra", "-Werror"])
        .include("include")
        .get_compiler()
        .to_command()
}

#[track_caller]
fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    String::from_utf8(output.stdout).unwrap()
}

fn build(source: &str, linked: Linked, flags: &[&str]) -> PathBuf {
    // Cargo leaves the libraries beside the test programs.
    let libraries = std::env::current_exe().unwrap().with_file_name("");
    let name = format!("{}-{linked:?}", source.replace(['/', '.'], "-"));
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let standard = match source {
        "tests/c/abi.c" => "c11",
        _ if source.ends_with(".cpp") => "c++11",
        _ => "c99",
    };
    let mut command = compiler(standard);
    command.arg(source).args(flags).arg("-o").arg(&program);
    match linked {
        Linked::Static => command.arg(libraries.join("libleaftime.a")),
        Linked::Shared => command.arg(libraries.join("libleaftime.so")),
    };
    succeed(command.args(["-lpthread", "-ldl", "-lm"]));
    program
}

fn under(tool: &[&str], program: &Path) -> String {
    succeed(Command::new(tool[0]).args(&tool[1..]).arg(program))
}

/// What the program prints, which is the same linked either way and under valgrind.
fn output(source: &str) -> String {
    let [fixed, shared] = [Linked::Static, Linked::Shared].map(|linked| build(source, linked, &[]));
    let printed = succeed(&mut Command::new(&fixed));
    assert_eq!(succeed(&mut Command::new(shared)), printed);
    assert_eq!(under(MEMCHECK, &fixed), printed);
    printed
}

#[test]
fn the_committed_header_is_the_generated_one() {
    assert!(HEADER == include_str!(concat!(env!("OUT_DIR"), "/leaftime.h")), "run `make header`");
}

#[test]
fn the_header_has_the_crates_version() {
    let parts = env!("CARGO_PKG_VERSION").split('.').map(|part| part.parse::<u32>().unwrap());
    assert!(HEADER.contains(&format!(
        "#define LT_VERSION {}\n",
        parts.fold(0, |sum, part| 100 * sum + part)
    )));
}

#[test]
fn the_recorded_abi_holds_and_is_complete() {
    assert_eq!(output("tests/c/abi.c"), "");
    let names = |text: &'static str| -> BTreeSet<&str> {
        let code = text.lines().filter(|line| !line.trim_start().starts_with(['/', '*']));
        let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
        words
            .filter(|word| word.to_lowercase().starts_with("lt_") && *word != "LT_VERSION")
            .collect()
    };
    assert_eq!(
        names(HEADER),
        names(include_str!("c/abi.c")),
        "record what is new in tests/c/abi.c"
    );
}

#[test]
fn the_minimal_example_is_the_manuals() {
    assert_eq!(output("c_examples/minimal.c"), "slack 0, bound 0\n");
    assert!(include_str!("../docs/model.md").contains(include_str!("../c_examples/minimal.c")));
}

#[test]
fn the_engine_example_improves_the_worst_slack() {
    let printed = output("c_examples/engine.c");
    let numbers = |line: usize| -> Vec<f64> {
        printed.lines().nth(line).unwrap().split(' ').flat_map(str::parse).collect()
    };
    let [nets, kept, replaced, met, before, after] = [numbers(0), numbers(1)].concat()[..] else {
        panic!("{printed}")
    };
    assert!(kept + replaced == nets && replaced > 0.0 && met > kept && after > before, "{printed}");
}

#[test]
fn the_buffering_example_meets_timing() {
    let printed = output("c_examples/buffering.c");
    assert_eq!(printed.lines().filter(|line| line.starts_with("sink ")).count(), 24);
    assert!(
        printed.contains("INV")
            && printed.ends_with("limits kept\n")
            && !printed.contains("slack -"),
        "{printed}"
    );
}

#[test]
fn the_design_example_meets_timing() {
    let printed = output("c_examples/design.c");
    let lines: Vec<Vec<f64>> =
        printed.lines().map(|line| line.split(' ').flat_map(str::parse).collect()).collect();
    let [first, .., last, rewrites] = &lines[..] else { panic!("{printed}") };
    assert!(first[0] < -100.0 && first[1] < 0.0 && last[0] >= 0.0 && last[1] >= 5.0, "{printed}");
    assert!(printed.contains("the goal is met") && rewrites[0] > 0.0, "{printed}");
}

#[test]
fn the_cpp_wrapper_works() {
    assert_eq!(output("c_examples/wrapper.cpp"), "slack 10, length 30\n");
    assert_eq!(output("tests/c/wrapper.cpp"), "");
}

#[test]
fn bad_calls_are_refused() {
    assert_eq!(output("tests/c/errors.c"), "");
}

#[test]
fn random_calls_are_safe() {
    assert_eq!(output("tests/c/random_calls.c"), "");
}

#[test]
fn faults_of_similar_tools_are_absent() {
    assert_eq!(succeed(&mut Command::new(build("tests/c/hosts.c", Linked::Shared, &[]))), "");
}

#[test]
fn threads_do_not_race() {
    let program = build("tests/c/threads.c", Linked::Static, &[]);
    assert_eq!(under(&["valgrind", "-q", "--error-exitcode=9", "--tool=helgrind"], &program), "");
}

#[test]
fn running_out_of_memory_gives_a_status() {
    let wrap = "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc";
    assert_eq!(succeed(&mut Command::new(build("tests/c/memory.c", Linked::Static, &[wrap]))), "");
}
