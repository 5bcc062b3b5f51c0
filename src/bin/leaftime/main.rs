//! The `leaftime` command: reads nets, calls the library, and prints.

mod arguments;
mod buffered;
mod input;
mod json;
mod progress;
mod solved;
mod svg;
mod text;

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, EngineName, Format};
use buffered::{Buffered, Cells};
use input::Net;
use leaftime::Solver;
use signal_hook::consts::SIGABRT;
use solved::Solved;
use svg::Scene;

const NOT_MET: u8 = 1;
const FAILED: u8 = 2;

/// So much input is read before its sinks are first counted.
const FIRST_BYTES: u64 = 8 * leaftime::MAX_SINKS as u64;

fn main() -> ExitCode {
    // When memory runs out, Rust says so and aborts. That is to be a failure like any other.
    let always = std::sync::Arc::new(true.into());
    let _ = signal_hook::flag::register_conditional_shutdown(SIGABRT, FAILED.into(), always);
    run(&Arguments::read()).unwrap_or_else(|message| {
        let _ = writeln!(io::stderr(), "leaftime: {message}");
        ExitCode::from(FAILED)
    })
}

fn run(arguments: &Arguments) -> Result<ExitCode, String> {
    let mut solver = arguments.solver().map_err(|error| error.to_string())?;
    let mut nets = read(arguments)?;
    if let Some(name) = &arguments.net {
        nets.retain(|net| net.name == *name);
        nets.first().ok_or_else(|| format!("there is no net named {name:?}"))?;
    }
    let format =
        arguments.format.unwrap_or(if nets.len() == 1 { Format::Tree } else { Format::Summary });
    if nets.len() > 1 && (format == Format::Svg || arguments.sets) {
        return Err(format!("there are {} nets; choose one with --net", nets.len()));
    }
    if format == Format::Svg && (arguments.explain || arguments.proof) {
        return Err("--explain and --proof need a format other than svg".into());
    }
    if arguments.sets {
        return list_sets(arguments, &nets[0]);
    }
    let met = match arguments.liberty.is_empty() {
        true => solve(&mut solver, &nets, arguments, format)?,
        false => buffer(&mut solver, &nets, arguments, format)?,
    };
    Ok(if met { ExitCode::SUCCESS } else { NOT_MET.into() })
}

/// Works through the nets behind a progress bar.
fn each<'a, T, E: std::fmt::Display>(
    solver: &mut Solver,
    nets: &'a [Net],
    work: impl Fn(&mut Solver, &'a Net) -> Result<T, E>,
) -> Result<Vec<T>, String> {
    let progress = progress::watch(solver, nets.len());
    let one = |net: &'a Net| {
        progress.inc(1);
        work(solver, net).map_err(|error| format!("line {}: {error}", net.line))
    };
    let done = nets.iter().map(one).collect();
    progress.finish_and_clear();
    done
}

/// Prints the trees of the step model, and says whether all are met.
fn solve(
    solver: &mut Solver,
    nets: &[Net],
    arguments: &Arguments,
    format: Format,
) -> Result<bool, String> {
    let solved = each(solver, nets, |solver, net| Solved::new(solver, net, arguments))?;
    print(|out| match format {
        Format::Tree => solved.iter().try_for_each(|net| text::tree(out, net)),
        Format::Summary => text::summary(out, &solved),
        Format::Json => json::write(out, arguments.k, &solved),
        Format::Svg => svg::write(out, &Scene::of_tree(&solved[0])),
    })?;
    Ok(solved.iter().all(|net| net.met))
}

/// The same with real cells.
fn buffer(
    solver: &mut Solver,
    nets: &[Net],
    arguments: &Arguments,
    format: Format,
) -> Result<bool, String> {
    let cells = Cells::new(solver, arguments)?;
    let buffered = each(solver, nets, |solver, net| Buffered::new(solver, net, &cells, arguments))?;
    print(|out| match format {
        Format::Tree => buffered.iter().try_for_each(|net| text::buffered_tree(out, net)),
        Format::Summary => text::buffered_summary(out, &buffered),
        Format::Json => json::write_buffered(out, arguments.k, &buffered),
        Format::Svg => svg::write(out, &Scene::of_buffering(&buffered[0], &arguments.blockage)),
    })?;
    Ok(buffered.iter().all(|net| net.met))
}

/// A lone argument is a file, unless it reads as times.
fn read(arguments: &Arguments) -> Result<Vec<Net>, String> {
    let words: Vec<_> = arguments.input.iter().map(|word| word.to_string_lossy()).collect();
    let as_times = input::parse_times(&words.join(" ")).map_err(|fault| fault.cause);
    let (name, bytes) = match &words[..] {
        [] if io::stdin().is_terminal() => return Err("give times or a file; see --help".into()),
        [] => ("standard input", whole(io::stdin())),
        [word] if word == "-" => ("standard input", whole(io::stdin())),
        [word] if as_times.is_err() => match File::open(&arguments.input[0]).and_then(whole) {
            Err(error) if word.contains(',') && error.kind() == io::ErrorKind::NotFound => {
                return as_times;
            }
            bytes => (&**word, bytes),
        },
        _ if as_times.is_err() && arguments.input.iter().any(|word| Path::new(word).is_file()) => {
            return Err("give either times or one file".into());
        }
        _ => return as_times,
    };
    let bytes = bytes.map_err(|error| format!("cannot read {name}: {error}"))?;
    let nets = input::parse(&bytes).map_err(|fault| format!("{name}: {fault}"))?;
    if let Some(line) = nets[0].empty_line {
        let note = "is empty, and counts as no sink; write inf for an unconstrained one";
        let _ = writeln!(io::stderr(), "leaftime: {name}: line {line} {note}");
    }
    Ok(nets)
}

/// Refuses a list that is too long as soon as that shows, since it may have no end.
fn whole(mut source: impl Read) -> io::Result<Vec<u8>> {
    let (mut bytes, mut more) = (Vec::new(), FIRST_BYTES);
    loop {
        let has_ended = source.by_ref().take(more).read_to_end(&mut bytes)? < more as usize;
        if input::has_too_many_sinks(&bytes) {
            return Err(io::Error::other(format!(
                "it has more than {} sinks",
                leaftime::MAX_SINKS
            )));
        } else if has_ended {
            return Ok(bytes);
        }
        more = bytes.len() as u64;
    }
}

/// A reader that stops early, as `head` does, is no error.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), String> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write: {error}"))
        }
        _ => Ok(()),
    }
}

fn list_sets(arguments: &Arguments, net: &Net) -> Result<ExitCode, String> {
    let whole = |time: f64| (time.fract() == 0.0 && time.abs() < 1e15).then_some(time as i64);
    let signature: Option<Vec<i64>> = net.sinks.iter().map(|sink| whole(sink.required)).collect();
    let signature = signature
        .filter(|_| net.driver.is_none())
        .ok_or("--sets needs a list of whole-number times")?;
    let remove_dominated = arguments.engine != EngineName::PaperUnpruned;
    let sets = leaftime::paper::sets(arguments.k, &signature, remove_dominated)
        .map_err(|e| e.to_string())?;
    print(|out| text::sets(out, &sets))?;
    let realizable = sets[sets.len() - 1].iter().any(|signature| signature[0] >= 0);
    Ok(if realizable { ExitCode::SUCCESS } else { NOT_MET.into() })
}
