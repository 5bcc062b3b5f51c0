//! Liberty files in the forms that vendors ship, and damaged ones.
#![cfg(feature = "liberty")]

mod support;

use std::io::Write;
use std::process::{Command, Stdio};

use leaftime::design::{Design, DetailKind, Master, Netlist, OPPOSITE_OUTPUTS, Options, Role};
use leaftime::{Liberty, Solver};
use support::random::Random;

const SMALL: &str = include_str!("data/small.lib");

/// Reads the first `count` of the files, in ps and fF.
fn read_files(files: &[(&str, &[u8])], count: usize) -> Result<Liberty, String> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> = files.iter().map(|file| folder.path().join(file.0)).collect();
    paths.iter().zip(files).for_each(|(path, file)| std::fs::write(path, file.1).unwrap());
    let prefix = format!("{}/", folder.path().display());
    Liberty::read(&paths[..count], 1e-12, 1e-15)
        .map_err(|error| error.to_string().replace(&prefix, ""))
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Liberty, String> {
    read_files(&[("a.lib", bytes.as_ref())], 1)
}

fn master(text: &str, name: &str) -> Master {
    read(text).unwrap().masters().iter().find(|master| master.name == name).unwrap().clone()
}

fn gzipped(text: &str) -> Vec<u8> {
    let mut gzip =
        Command::new("gzip").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    gzip.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    gzip.wait_with_output().unwrap().stdout
}

#[test]
fn cells_get_their_roles_families_bars_and_tables() {
    let liberty = read(SMALL).unwrap();
    let all = liberty.masters();
    let listed: Vec<_> = all
        .iter()
        .map(|master| (master.name.as_str(), master.role, master.barred, master.arcs.len()))
        .collect();
    let (buffer, inverter, gate) = (Role::Buffer, Role::Inverter, Role::Gate);
    let expected = [
        ("BUF1", buffer, false, 2),
        ("BUF4", buffer, false, 2),
        ("BUF8", buffer, true, 2),
        ("INV1", inverter, false, 2),
        ("INV4", inverter, false, 2),
        ("NAND1", gate, false, 4),
        ("NAND2", gate, false, 4),
    ];
    assert_eq!(listed, expected);
    assert!(
        all[0].family == all[1].family
            && all[0].family != all[3].family
            && all[5].family == all[6].family
    );
    assert_eq!((all[0].pins[1].max_slew, all[0].pins[0].capacitance), (400.0, [1.0; 2]));
    assert_eq!(all[0].arcs[0].delays, [25.4, 65.0, 461.0, 44.4, 84.0, 480.0]);
    assert!(all[3].arcs.iter().all(|arc| arc.from_falls != arc.to_falls));
    assert_eq!(liberty.cell(0).unwrap().table.unwrap().delays[1], 61.0);
}

#[test]
fn every_way_to_save_a_library_gives_the_same_cells() {
    let (head, cells) = SMALL.split_at(SMALL.find("  cell (INV1)").unwrap());
    let (preamble, cells) =
        (&SMALL[..SMALL.find("  cell (").unwrap()], cells.trim_end().trim_end_matches('}'));
    let utf16: Vec<u8> =
        "\u{feff}".encode_utf16().chain(SMALL.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let (first, second) = (format!("{head}}}"), format!("{preamble}{cells}}}"));
    let including = format!("{head}include_file (rest.inc);\n}}");
    let forms = [
        read(gzipped(SMALL)),
        read([gzipped(head), gzipped(&SMALL[head.len()..])].concat()),
        read(utf16),
        read(format!("\u{feff}{}", SMALL.replace('\n', "\r\n"))),
        read(SMALL.replace("\", \"", "\", \\\n\"").replace(";\n", "\n").replace(" : ", ":")),
        read_files(&[("a.lib", first.as_bytes()), ("b.lib", second.as_bytes())], 2),
        read_files(&[("b.lib", second.as_bytes()), ("a.lib", first.as_bytes())], 2),
        read_files(&[("a.lib", including.as_bytes()), ("rest.inc", cells.as_bytes())], 1),
    ];
    for (index, form) in forms.into_iter().enumerate() {
        assert!(form.unwrap().masters() == read(SMALL).unwrap().masters(), "form {index}");
    }
}

const OTHER: &str = r#"library (other) { time_unit : "10ps"; capacitive_load_unit (2, ff); default_max_fanout : 8;
  lu_table_template (t) { variable_1 : total_output_net_capacitance; variable_2 : input_net_transition;
    index_1 ("1, 2"); index_2 ("1, 2, 3"); }
  type (pair) { bit_from : 1; bit_to : 0; }
  cell (B) { area : 1; MARK
    pin (I) { direction : input; rise_capacitance : 1; fall_capacitance : 2; max_transition : 7; }
    pin (O) { direction : output; function : "(!I)'"; max_capacitance : 5;
      timing () { related_pin : I; cell_rise (t) { values ("1, 2, 3", "4, 5, 6"); } cell_fall (scalar) { values ("9"); } } } }
  cell (RAM) { bus (D) { bus_type : pair; direction : input; capacitance : 3; pin (D[1]) { capacitance : 4; } } }
}"#;

#[test]
fn units_axes_buses_and_limits_are_each_files_own() {
    let text = OTHER.replace("MARK", "");
    let (buffer, memory) = (master(&text, "B"), master(&text, "RAM"));
    let near = |got: &[f64], wanted: &[f64]| {
        assert!(
            got.len() == wanted.len() && got.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-9),
            "{got:?}"
        )
    };
    let (rise, [input, output]) = (&buffer.arcs[0], [&buffer.pins[0], &buffer.pins[1]]);
    near(&rise.slews, &[10.0, 20.0, 30.0]);
    near(&rise.loads, &[2.0, 4.0]);
    near(&rise.delays, &[10.0, 40.0, 20.0, 50.0, 30.0, 60.0]);
    near(&buffer.arcs[1].delays, &[90.0]);
    near(
        &[
            input.capacitance[0],
            input.capacitance[1],
            input.max_slew,
            output.max_load,
            output.max_fanout,
        ],
        &[2.0, 4.0, 70.0, 10.0, 8.0],
    );
    assert_eq!(
        (buffer.role, buffer.barred, memory.pins[1].name.as_str()),
        (Role::Buffer, false, "D[1]")
    );
    near(&[memory.pins[0].capacitance[0], memory.pins[1].capacitance[0]], &[6.0, 8.0]);
    for mark in
        ["dont_use", "dont_touch", "pad_cell", "is_level_shifter", "is_isolation_cell", "always_on"]
    {
        assert!(master(&OTHER.replace("MARK", &format!("{mark} : true;")), "B").barred, "{mark}");
    }
}

#[test]
fn of_two_corners_the_slower_tables_and_the_tighter_limits_count() {
    let slow = SMALL.replace("1ps", "2ps");
    for order in [[SMALL, &slow], [&slow, SMALL]] {
        let liberty =
            read_files(&[("a.lib", order[0].as_bytes()), ("b.lib", order[1].as_bytes())], 2)
                .unwrap();
        let buffer = &liberty.masters()[0];
        assert_eq!((buffer.arcs[0].delays[1], buffer.pins[0].max_slew), (130.0, 400.0));
    }
}

#[test]
fn corners_are_no_thresholds() {
    let named = |name: &str| format!("library ({name}) {}", &SMALL[SMALL.find('{').unwrap()..]);
    let (slow, fast) = (named("cells_lvt_ss"), named("cells_lvt_ff"));
    let liberty = read_files(&[("a.lib", slow.as_bytes()), ("b.lib", fast.as_bytes())], 2).unwrap();
    assert_eq!(liberty.threshold(0), Some("cells_lvt"));
}

/// An AND-OR whose output is on the second of two main supplies.
const AND_OR: &str = r#"library (l) { leakage_power_unit : 1W; capacitive_load_unit (1, ff);
    voltage_map (LOW, 1); voltage_map (HIGH, 2); voltage_map (WELL, 3);
    cell (AO) {
        pg_pin (V1) { pg_type : primary_power; voltage_name : LOW; }
        pg_pin (V2) { pg_type : primary_power; voltage_name : HIGH; }
        pg_pin (VB) { pg_type : nwell; voltage_name : WELL; }
        leakage_power () { value : 4; related_pg_pin : V1; }
        leakage_power () { value : 3; related_pg_pin : VB; }
        pin (A) { direction : input; } pin (B) { direction : input; } pin (C) { direction : input; }
        pin (Y) { direction : output; function : "C & B | A"; related_power_pin : V2;
            internal_power () { related_pin : A; rise_power (scalar) { values ("6"); } } } } }"#;

#[test]
fn a_truth_table_goes_by_the_order_of_the_pins() {
    assert_eq!(read(AND_OR).unwrap().functions(), [0b1110_1010]);
    let tristate = AND_OR.replace("related_power_pin : V2", "three_state : A");
    assert_eq!(read(tristate).unwrap().functions(), [0]);
}

#[test]
fn a_register_has_opposite_outputs_only_if_they_always_are() {
    let are_opposite = |state: &str, second: &str| {
        let text = format!(
            r#"library (l) {{ time_unit : "1ps"; capacitive_load_unit (1, ff); cell (FF) {{
            ff (S, SN) {{ clocked_on : "CK"; next_state : "D"; {state} }}
            pin (CK, D, R, P) {{ direction : input; }} pin (Q) {{ direction : output; function : "S"; }}
            pin (QN) {{ direction : output; function : "{second}"; }} }} }}"#
        );
        read(text).unwrap().functions() == [OPPOSITE_OUTPUTS]
    };
    let seconds = ["SN", "!S", "S", "!SN", "SN & D"];
    assert_eq!(seconds.map(|second| are_opposite("", second)), [true, true, false, false, false]);
    let both = |one, other| {
        format!("clear : R; preset : P; clear_preset_var1 : {one}; clear_preset_var2 : {other};")
    };
    let states = ["clear : R;".into(), both("L", "H"), both("L", "L"), both("X", "X")];
    assert_eq!(states.map(|state| are_opposite(&state, "SN")), [true, true, false, false]);
}

#[test]
fn power_is_counted_as_opensta_counts_it() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.lib"), AND_OR).unwrap();
    let liberty = Liberty::read_power(&[folder.path().join("a.lib")], 1e-12, 1e-15).unwrap();
    let detail = |kind| liberty.details().iter().find(|own| own.kind == kind).unwrap();
    assert_eq!(detail(DetailKind::Leakage).value, 4.0);
    assert!((detail(DetailKind::Switching).value - 2e-15).abs() < 1e-20);
    assert!((detail(DetailKind::Energy).arc.delays[0] - 3e-15).abs() < 1e-20);
}

#[test]
fn a_damaged_file_gives_its_line_and_cause() {
    let packed = gzipped(SMALL);
    let cases: [(Vec<u8>, &str); 9] = [
        (SMALL.replace("area : 3", "area : big").into(), "line 14: area: it must be one number"),
        (
            SMALL.replace("25.4, ", "").into(),
            "line 20: cell_rise: the number of its values does not fit",
        ),
        (
            SMALL.replace("cell_rise (grid)", "cell_rise (gird)").into(),
            "line 20: cell_rise: its template is not defined",
        ),
        (SMALL.replace("1ps", "1pf").into(), "line 3: time_unit: this is not a known unit"),
        (
            SMALL.trim_end().trim_end_matches('}').into(),
            "line 2: library: the file ends inside this group",
        ),
        (packed[..packed.len() - 20].to_vec(), "the gzip data is damaged or cut short"),
        ("a () {".repeat(100_000).into(), "line 1: a: groups nest more than 64 deep"),
        (
            "library (l) { include_file (a.lib); }".into(),
            "line 1: include_file: files include others more than 8 deep",
        ),
        (Vec::new(), "line 1: there is no library group"),
    ];
    for (bytes, cause) in cases {
        let said = read(bytes).unwrap_err();
        assert!(said.starts_with(&format!("a.lib: {cause}")), "{said}");
    }
}

/// Whatever is read must also be taken, or refused, by what it is read for.
#[test]
fn the_reader_survives_damaged_files() {
    let rounds =
        std::env::var("LEAFTIME_FUZZ_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap());
    let other = OTHER.replace("MARK", "");
    let (samples, mut taken) =
        ([SMALL.as_bytes(), other.as_bytes(), other.as_bytes(), &gzipped(&other)], 0);
    for seed in 0..rounds {
        let mut random = Random(seed);
        let mut bytes = random.pick(&samples).to_vec();
        for _ in 0..random.whole(1, 3) {
            let (at, any, from) = (
                random.whole(0, bytes.len()),
                [random.bits() as u8],
                random.whole(0, other.len() - 30),
            );
            let pieces: [&[u8]; 10] = [
                b"",
                &any,
                b"e70",
                b"e-300",
                b"-",
                b"0",
                b"99999",
                b"}",
                b"\"",
                &other.as_bytes()[from..from + 30],
            ];
            bytes.splice(
                at..bytes.len().min(at + random.whole(0, 3)),
                random.pick(&pieces).iter().copied(),
            );
        }
        match read(&bytes) {
            Err(said) => assert!(said.starts_with("a.lib: "), "seed {seed}: {said}"),
            Ok(liberty) => {
                let (mut solver, masters) = (Solver::new(4).unwrap(), liberty.masters());
                let cells: Vec<_> =
                    (0..masters.len()).filter_map(|master| liberty.cell(master)).collect();
                let design = Design::new(
                    &solver,
                    &Netlist { masters, ..Netlist::default() },
                    Options::default(),
                );
                taken += u64::from(solver.set_cells(&cells).is_ok() && design.is_ok());
            }
        }
    }
    assert!(taken > rounds / 20, "only {taken} files were usable");
}
