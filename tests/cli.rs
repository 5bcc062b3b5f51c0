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
fn the_manuals_commands_run() {
    let pages = [include_str!("../docs/command.md"), include_str!("../docs/algorithm.md")];
    let lines = pages.iter().flat_map(|page| page.lines());
    let commands = lines.filter_map(|line| line.trim_start_matches("$ ").strip_prefix("leaftime "));
    let run_one = |command: &str| {
        let words = command.split(['#', '>']).next().unwrap().trim();
        let (status, printed, said) = run(&words.replace("cells.lib", "tests/data/small.lib"), "");
        assert!(status < 2 && !printed.is_empty(), "{command}: {said}");
    };
    assert_eq!(commands.map(run_one).count(), 7);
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
        "5\r\n7.5\r\ninf\r\n-8\r\n\r\n",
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
fn a_list_never_loses_or_gains_a_sink_in_silence() {
    assert_refused("", "5\n#N/A\n7", "line 2: \"#N/A\" is a spreadsheet's error");
    assert_refused("", "5\n#DIV/0!\n7", "line 2: \"#DIV/0!\" is a spreadsheet's error");
    assert_refused("", "5\n\"\"\n7", "line 2: the required time is missing");
    assert_refused("", "5\t\t7", "line 1: the required time is missing");
    for rows in ["0,5.5\n1,7.5", "1 5\n2 7\n3 9", "3; 5\n8; 7", "0\t5\t1\n1\t7\t1"] {
        assert_refused("", rows, "could be an index and a time");
    }
    for thousands in ["1\u{a0}200", "1\u{202f}200.5", "1'200", "1 200"] {
        assert_refused("", format!("5\n{thousands}\n7"), "could be one time or several");
    }
    assert_refused("", "5\n(8)\n7", "line 2: \"(8)\" could be a negative time");
    let (_, out, note) = run("", "5\n\n7");
    assert!(out == run("5 7", "").1 && note.contains("line 2 is empty"), "{note}");
    assert_eq!(run("", "5 7 7\n8 8 9"), run("5 7 7 8 8 9", ""));
}

#[test]
fn tables_read_as_spreadsheets_and_reports_save_them() {
    let sinks = |input: &str| -> Vec<(String, f64)> {
        let (_, out, errors) = run("--format json", input);
        let json: Value = serde_json::from_str(&out).expect(&errors);
        let sink =
            |s: &Value| (s["name"].as_str().unwrap().into(), s["required"].as_f64().unwrap());
        json["nets"][0]["sinks"].as_array().unwrap().iter().map(sink).collect()
    };
    for table in [
        "name,required\nu/A,7.5\nr#1,1200.25\n",
        "u/A,7.5\nr#1,1200.25\n",
        "Required times\n\n\"Pin\";\"Required (ps)\"\n\"u/A\";7,5\nr#1;1.200,25\n;\n",
        "sep=;\nrequired;note;name\nps;;\n7,5;x;u/A\n1\u{a0}200,25;;r#1\n",
        "index, name, required\n0, \"u/A\", 7.5\n\n1, r#1, \"1,200.25\"\n",
        "sink required\nu/A 7.5\nr#1 1200.25\n",
        "| Pin | Required |\n|---|---|\n| u/A | 7.5 |\n| r#1 | 1200.25 |\n",
        "group clk\n            Required  Actual\nEndpoint       Delay   Delay  Slack\n------\n\
         u/A (DFF)        7.5     0.5    7.0 (MET)\nr#1 (DFF)    1200.25    0.25 1200.0 (MET)\n",
    ] {
        assert_eq!(sinks(table), [("u/A".into(), 7.5), ("r#1".into(), 1200.25)], "{table}");
    }
    for table in ["required\n7.5\n8\n", "index,required\n0,7.5\n1,8\n", "Time [ps]\n7,5\n8\n"] {
        assert_eq!(sinks(table), [("0".into(), 7.5), ("1".into(), 8.0)], "{table}");
    }
    assert!(run("", "name,required\nu/A,7.5\n").1.contains("sink u/A: required 7.5"));
}

#[test]
fn bad_tables_are_refused_with_their_line() {
    assert_refused("", "name,required\na,5\nb,\nc,7", "line 3: the required time is missing");
    assert_refused("", "required\n5\n#N/A\n", "line 3: required time \"#N/A\" is not a number");
    assert_refused("", "name,required\na,7,5\n", "line 2: this row has more cells");
    assert_refused("", "name,required\na,5\nTotal,5\n", "line 3: \"Total\" looks like a total");
    assert_refused("", "required\n1,200\n", "line 2: \"1,200\" could have a decimal comma");
    assert_refused("", "required\n1.5\n2,5\n", "line 3: \"2,5\" has another decimal mark");
    assert_refused("", "name,slack\na,5\n", "no column is headed \"required\"");
    assert_refused("", "a,required\nx,5\nb,required\ny,6", "line 2: this looks like a sink");
    assert_refused("", "name,required\n", "line 1: there are no times");
}

#[test]
fn numbers_in_arguments_may_have_exponents() {
    assert_eq!(run("-1e-3 -.5 2 --work-limit 1e9", ""), run("-0.001 -0.5 2", ""));
    assert_eq!(run("--target -1e-3 --memory-limit 1e9 -1e-3", "").0, 0);
    assert_refused("--work-limit 0.5 1", "", "whole number above 0");
}

#[test]
fn weights_are_in_lowest_terms() {
    for times in ["2 3 20", "5 7 7 8 8 9", "-k 9 3 5 30 30"] {
        let proof = &parsed(&format!("--proof {times}"), "")["nets"][0]["proof"];
        let weights: Vec<u64> = serde_json::from_value(proof["weights"].clone()).unwrap();
        assert!(weights.contains(&1) && weights[0] < 100, "{times}: {weights:?}");
    }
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
    assert_refused("", "net a 0 0 0\nsink s 0 0 1 -1", "line 2: capacitance \"-1\" is negative");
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
fn too_much_input_gives_a_status() {
    for (script, cause) in [
        ("yes 1 | $0", "more than 33554432 sinks"),
        ("ulimit -v 200000; yes 1 | head -n 9000000 | $0", "memory"),
    ] {
        let program = env!("CARGO_BIN_EXE_leaftime");
        let output = Command::new("sh").args(["-c", script, program]).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && errors.contains(cause), "{script}: {errors}");
    }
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

const BUFFERED: &str = "--liberty tests/data/small.lib --wire-rc 0.01,0.15 --driver NAND1 --blockage 28,18,48,42 --net enable";

#[test]
fn nets_are_buffered_with_a_library() {
    let net = &parsed(&format!("{BUFFERED} --max-slew 90"), NETS)["nets"][0];
    let (number, nodes) =
        (|value: &Value| value.as_f64().unwrap(), net["nodes"].as_array().unwrap());
    let cells: Vec<_> = nodes.iter().filter(|node| node["cell"].is_string()).collect();
    assert!(
        !cells.is_empty()
            && number(&net["slack"]) < number(&net["bound"])
            && net["outcome"] == "good_enough"
    );
    assert!(net["within_limits"] == true && nodes.iter().all(|node| number(&node["slew"]) <= 90.0));
    for cell in &cells {
        assert!(
            cell["cell"] != "BUF8"
                && !((28.0..=48.0).contains(&number(&cell["x"]))
                    && (18.0..=42.0).contains(&number(&cell["y"])))
        );
    }
    let (status, tree, _) = run(&format!("{BUFFERED} --max-slew 90 --target -1000"), NETS);
    assert!(status == 0 && tree.matches("sink r").count() == 16, "{tree}");
    assert!(
        run(&format!("{BUFFERED} --max-slew 1 --format summary"), NETS).1.contains("over a limit")
    );
    assert_refused("--liberty tests/data/small.lib --driver NOR", NETS, "no cell named \"NOR\"");
    assert_refused("--liberty tests/data/small.lib 1 2", "", "needs a file of nets");
    assert_refused("--liberty docs/example.nets", NETS, "docs/example.nets: line 1");
    assert_refused("--liberty tests/data/small.lib --wire-rc 1", NETS, "must be 2 numbers");
}

#[test]
fn the_picture_of_a_buffered_net_is_the_manuals() {
    let drawn = run(&format!("{BUFFERED} --margin 10 --format svg"), NETS).1;
    assert!(
        drawn == include_str!("../docs/buffered.svg"),
        "draw docs/buffered.svg anew, with the arguments above"
    );
}

#[test]
fn no_wire_strikes_through_a_label() {
    let numbers = |text: &str| -> Vec<f64> {
        text.split(|c: char| !"-.0123456789".contains(c)).flat_map(str::parse).collect()
    };
    for picture in [
        include_str!("../docs/net.svg"),
        include_str!("../docs/buffered.svg"),
        &run("--format svg 5 7 7 8 8 9", "").1,
    ] {
        let wires: Vec<_> = picture
            .lines()
            .filter(|line| line.starts_with("<path") && line.ends_with("/>") && line.contains('V'))
            .map(numbers)
            .collect();
        let labels: Vec<_> = picture.lines().filter(|line| line.starts_with("<text")).collect();
        assert!(wires.len() > 5 && labels.len() > 12);
        for label in labels {
            let (at, width) =
                (numbers(label), 6.0 * label.split(['>', '<']).nth(2).unwrap().len() as f64);
            let meets = |a: f64, b: f64, low: f64, high: f64| a.min(b) < high && a.max(b) > low;
            let struck = |[x0, y0, x1, y1]: [f64; 4]| {
                meets(x0, x1, at[0], at[0] + width) && meets(y0, y1, at[1] - 9.0, at[1] + 2.0)
            };
            assert!(
                !wires
                    .iter()
                    .any(|w| struck([w[0], w[1], w[2], w[1]]) || struck([w[2], w[1], w[2], w[3]])),
                "{label}"
            );
        }
    }
}
