//! The `leaftime` command, as a user runs it.
#![cfg(feature = "cli")]

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

const NETS: &str = include_str!("../docs/example.nets");

/// The exit status, standard output and standard error.
fn run(arguments: &str, input: impl AsRef<[u8]>) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_leaftime"));
    command
        .args(arguments.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that fails early does not read its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, errors)
}

fn parsed(arguments: &str, input: &str) -> Value {
    serde_json::from_str(&run(&format!("--format json {arguments}"), input).1).unwrap()
}

#[track_caller]
fn assert_refused(arguments: &str, input: impl AsRef<[u8]>, cause: &str) {
    let (status, out, errors) = run(arguments, input);
    assert!(status == 2 && out.is_empty() && errors.contains(cause), "{status}: {errors}");
}

#[test]
fn the_status_tells_met_from_not_met() {
    let tree = "slack -1, bound -1, optimal, not met\n+\n\
        |-1- sink 0: required 0, arrival 1, slack -1\n`-1- sink 1: required 0, arrival 1, slack -1\n";
    assert_eq!(run("-k 2 0 0", ""), (1, tree.into(), String::new()));
    assert_eq!(run("5 7 7 8 8 9", "").0, 0);
    assert_eq!(run("--target -4 -1 -0.5", "").0, 0);
    assert_eq!(run("--target 1 5 7 7 8 8 9", "").0, 1);
}

#[test]
fn times_read_the_same_however_they_are_written() {
    let clean = run("5 7.5 inf -8", "");
    for arguments in ["5,7.5,INF,-8", "5, 7.5, Infinity, -8"] {
        assert_eq!(run(arguments, ""), clean);
    }
    for input in [
        "5\r\n7.5\r\n\r\ninf\r\n-8",
        "5\r7.5\rinf\r-8\r",
        "\u{feff}# times\n\t5\t7.5 ,+inf; \u{2212}8, # last\n",
        "[5, 75e-1, \"inf\",\u{a0}-8]",
    ] {
        assert_eq!(run("", input), clean, "{input:?}");
        assert_eq!(run("-", input), clean);
    }
}

#[test]
fn ambiguous_times_are_refused_with_their_line() {
    assert_refused("", "1\n2,5\n3", "line 2: \"2,5\" could be one time or several");
    assert_refused("", "1,200.5 900", "line 1: \"1,200.5\" could be");
    assert_refused("1,050", "", "could be one time or several");
    assert_refused("", "4\n\n5,,6", "line 3: a time is missing");
    assert_refused("", "4\nnan", "line 2: required time \"nan\" is not a number");
    assert_refused("", "4 -inf", "is not from -1e75");
    assert_refused("", "# nothing\n", "no times");
}

#[test]
fn nets_read_the_same_however_they_were_saved() {
    let clean = run("--format json", NETS);
    assert_eq!(run("--format json docs/example.nets", ""), clean);
    let units = |mark: &str| {
        format!("{mark}{}", NETS.replace('\n', "\r\n")).encode_utf16().collect::<Vec<_>>()
    };
    let variants = [
        format!("\u{feff}{NETS}\u{1a}").into_bytes(),
        units("\u{feff}").into_iter().flat_map(u16::to_le_bytes).collect(),
        units("\u{feff}").into_iter().flat_map(u16::to_be_bytes).collect(),
        units("").into_iter().flat_map(u16::to_le_bytes).collect(),
        NETS.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        NETS.replace(' ', " \t").replace('\n', " #x\n\n").into_bytes(),
        NETS.replace("sink ", "SINK ")
            .replace("\nnet ", "\nNet ")
            .replace("inf", "Inf")
            .into_bytes(),
        [b"# \xb5m in a code page\n", NETS.as_bytes()].concat(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert!(run("--format json", variant) == clean, "variant {index}");
    }
}

#[test]
fn bad_nets_are_refused_with_their_line() {
    assert_refused("", "sink a 0 0 1 1", "line 1: a sink comes before the first net");
    assert_refused(
        "",
        "net a 0 0 0\nnet b 0 0 0\nsink s 0 0 1 1",
        "line 1: net \"a\" has no sinks",
    );
    assert_refused("", "net a 0 0 0\n\nsink s 0 0 1", "line 3: expected \"sink NAME");
    assert_refused(
        "",
        "net a 0 0 0\nsink s 1,5 0 1 1",
        "line 2: x \"1,5\" is not a number; write decimals",
    );
    assert_refused("", "net a 0 0 0\npin s 0 0 1 1", "line 2: \"pin\" is not delays, net or sink");
    assert_refused("", b"net a 0 0 0\nsink \xe9 0 0 1 1", "is not UTF-8");
    assert_refused("", b"\xff\xfe5\x00\n\x007", "line 2: the file ends in the middle");
    assert_refused("", "delays 0 1", "line 1: the branch delay must be positive");
}

#[test]
fn bad_options_are_refused() {
    assert_refused("-k 1 5", "", "k is 1");
    assert_refused("--margin -1 5", "", "slack margin is -1");
    assert_refused("no/such.nets", "", "cannot read no/such.nets");
    assert_refused("--net other", NETS, "no net named \"other\"");
    assert_refused("--format svg", NETS, "choose one with --net");
    assert_refused("--sets 1.5 2", "", "whole-number");
}

#[test]
fn a_file_of_nets_gets_a_summary() {
    let (status, out, _) = run("", NETS);
    assert_eq!((status, out.lines().count()), (0, 5));
    assert!(out.contains("nets 3, met 3, proven optimal 3, worst slack 17,"), "{out}");
    let length = |margin| {
        parsed(&format!("--net enable --margin {margin}"), NETS)["nets"][0]["length"].as_f64()
    };
    assert!(length("inf") < length("0"));
}

#[test]
fn json_has_the_tree_and_the_evidence() {
    let net = &parsed("-k 2 --explain --proof 1 1 1 inf", "")["nets"][0];
    assert_eq!(
        (&net["slack"], &net["met"], &net["outcome"]),
        (&json!(-1.0), &json!(false), &json!("optimal"))
    );
    assert_eq!((&net["conflict"], &net["sinks"][3]["required"]), (&json!([0, 1, 2]), &Value::Null));
    assert_eq!(net["proof"], json!({"sinks": [0, 1, 2], "limits": [1, 1, 1], "weights": [2, 1]}));
    assert_eq!(net["nodes"].as_array().unwrap().len(), 7);
    assert_eq!(parsed("--work-limit 1 1 2 3", "")["nets"][0]["outcome"], "work_limit");
}

#[test]
fn the_sets_are_listed() {
    assert_eq!(run("--sets -k 7 4 5 6", "").1.lines().collect::<Vec<_>>()[..1], ["M_3: {4 5 6}"]);
    assert_eq!(run("--sets -k 2 1 1", ""), (0, "M_2: {1 1}\nM_1: {0}\n".into(), String::new()));
    assert_eq!(run("--sets -k 2 1 1 1", "").0, 1);
}

#[test]
fn names_stay_text_in_a_picture() {
    let (_, picture, _) =
        run("--format svg", "net <n>&#1 0 0 0\nsink </svg><script> 5 5 9 1\nsink b 5 5 inf 1");
    assert!(
        picture.contains("&lt;n&gt;&amp;#1: slack")
            && picture.contains("&lt;/svg&gt;&lt;script&gt;")
    );
    assert_eq!(picture.matches("</svg>").count(), 1);
    for picture in [picture, run("--format svg 4", "").1, run("--format svg inf inf", "").1] {
        assert!(picture.contains("sink slack") && !picture.contains("NaN"));
    }
}

#[test]
fn the_readmes_picture_is_current() {
    let drawn = run("--net enable --margin 6 --format svg docs/example.nets", "").1;
    assert!(
        drawn == include_str!("../docs/net.svg"),
        "draw docs/net.svg anew, with the arguments above"
    );
}

#[test]
fn a_deep_tree_prints_short_lines() {
    let chain: String = (1..=5000).map(|time| format!("{time} ")).collect();
    assert!(run("-k 2", chain).1.lines().all(|line| line.len() < 250));
}
