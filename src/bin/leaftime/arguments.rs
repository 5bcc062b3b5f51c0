//! The command line.

use std::time::Duration;

use clap::{CommandFactory, Parser, ValueEnum};
use leaftime::{Engine, Rectangle, Solver};

use crate::input::Delays;

/// Builds the repeater tree with the best slack, and proves a bound.
#[derive(Parser)]
#[command(
    version,
    allow_negative_numbers = true,
    after_help = "Examples:\n  leaftime 5 7 7 8 8 9\n  leaftime --margin 10 design.nets\n  \
        leaftime --net n1 --format svg design.nets >n1.svg\n  \
        leaftime --liberty cells.lib --wire-rc 0.03,0.17 design.nets\n\n\
        Exit status: 0 if every net meets the target, 1 if one does not, 2 on an error."
)]
pub struct Arguments {
    /// Required times (inf for none), or one file of times or nets [default: standard input]
    #[arg(value_name = "TIME|FILE")]
    pub input: Vec<std::ffi::OsString>,
    /// Steps in a branching, from 2 to 128
    #[arg(short, default_value_t = 6)]
    pub k: u32,
    /// Delay of a branching [default: the file's, or else k]
    #[arg(long, value_name = "TIME")]
    branch_delay: Option<f64>,
    /// Delay of a unit length of wire [default: the file's, or else 0]
    #[arg(long, value_name = "TIME")]
    wire_delay: Option<f64>,
    /// Slack that a placed net may give up for less wire; inf for the least wire
    #[arg(long, value_name = "TIME", default_value_t = 0.0)]
    margin: f64,
    /// Slack that is good enough: stop there, and judge the exit status by it and not by 0
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub target: Option<f64>,
    /// Solve only the net of this name
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub net: Option<String>,
    /// What to print [default: tree for one net, summary for more]
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
    /// For a net that cannot meet the target, name the fewest sinks that cannot on their own
    #[arg(long)]
    pub explain: bool,
    /// Print Kraft weights that prove the bound, where there are any
    #[arg(long)]
    pub proof: bool,
    /// Only list the sets of the paper's Algorithm 1, for whole-number times
    #[arg(long, conflicts_with_all = ["branch_delay", "target", "format", "explain", "proof"])]
    pub sets: bool,
    /// Buffer the nets with this library's cells, in ps, fF and um; may be given again
    #[arg(long, value_name = "FILE", conflicts_with_all = ["branch_delay", "wire_delay", "explain", "proof", "sets"])]
    pub liberty: Vec<std::path::PathBuf>,
    /// The cell that drives each net [default: the smallest buffer]
    #[arg(long, value_name = "CELL", requires = "liberty")]
    pub driver: Option<String>,
    /// The wire's kOhm and fF for each um [default: 0,0]
    #[arg(long, value_name = "R,C", requires = "liberty", value_parser = numbers::<2>)]
    pub wire_rc: Option<[f64; 2]>,
    /// The most slew at any pin
    #[arg(long, value_name = "TIME", requires = "liberty")]
    pub max_slew: Option<f64>,
    /// A rectangle in which no cell may stand; may be given again
    #[arg(long, value_name = "X0,Y0,X1,Y1", requires = "liberty", allow_hyphen_values = true, value_parser = rectangle)]
    pub blockage: Vec<Rectangle>,
    /// The algorithm
    #[arg(long, ignore_case = true, default_value = "fast")]
    pub engine: EngineName,
    /// Work for each net, in units of about a nanosecond; the result repeats
    #[arg(long, value_name = "UNITS", value_parser = count)]
    work_limit: Option<u64>,
    /// Time for each net's search
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Memory for each net's search [default: 1 GiB]
    #[arg(long, value_name = "BYTES", value_parser = count)]
    memory_limit: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Tree,
    Summary,
    Json,
    Svg,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum EngineName {
    Fast,
    Paper,
    PaperUnpruned,
    Greedy,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .map(|s| Duration::try_from_secs_f64(s).unwrap_or(Duration::MAX))
        .ok_or("must be a number above 0")
}

fn numbers<const COUNT: usize>(text: &str) -> Result<[f64; COUNT], String> {
    let all: Option<Vec<f64>> = text.split(',').map(|word| word.trim().parse().ok()).collect();
    all.and_then(|all| all.try_into().ok())
        .ok_or(format!("must be {COUNT} numbers with commas between"))
}

fn rectangle(text: &str) -> Result<Rectangle, String> {
    numbers(text).map(|[x0, y0, x1, y1]| Rectangle { x0, y0, x1, y1 })
}

/// A whole number above 0, which may be written as 1e9.
fn count(text: &str) -> Result<u64, &'static str> {
    let real = text.parse().ok().filter(|real: &f64| real.fract() == 0.0).map(|real| real as u64);
    text.parse().ok().or(real).filter(|&count| count > 0).ok_or("must be a whole number above 0")
}

impl Arguments {
    /// Clap takes `-1e-3`, `-.5` and `-1,2` for options. No option starts with a digit, so such a
    /// word gets a blank in front, unless it is an option's value.
    pub fn read() -> Self {
        let command = Self::command();
        let takes_value = |word: &str| {
            command
                .get_arguments()
                .filter(|option| option.get_action().takes_values())
                .any(|o| o.get_long().is_some_and(|long| word.strip_prefix("--") == Some(long)))
        };
        let mut is_value = false;
        Self::parse_from(std::env::args_os().map(|word| {
            let text = word.to_string_lossy().into_owned();
            let numeric = |c: char| c.is_ascii_digit() || ".,;+-eE".contains(c);
            let is_time = text.starts_with('-')
                && text[1..].starts_with(|c: char| c.is_ascii_digit() || c == '.')
                && text.chars().all(numeric)
                && text.parse::<i64>().is_err();
            match std::mem::replace(&mut is_value, takes_value(&text)) {
                false if is_time => format!(" {text}").into(),
                _ => word,
            }
        }))
    }

    pub fn solver(&self) -> Result<Solver, leaftime::Error> {
        let mut solver = Solver::new(self.k)?;
        solver.set_slack_margin(self.margin)?;
        solver.set_slack_target(self.target.unwrap_or(f64::INFINITY))?;
        solver.set_work_limit(self.work_limit);
        solver.set_time_limit(self.time_limit);
        solver.set_memory_limit(self.memory_limit.map(|b| b.try_into().unwrap_or(usize::MAX)));
        solver.set_engine(match self.engine {
            EngineName::Fast => Engine::Fast,
            EngineName::Paper => Engine::Paper,
            EngineName::PaperUnpruned => Engine::PaperUnpruned,
            EngineName::Greedy => Engine::Greedy,
        });
        self.set_delays(&mut solver, None)?;
        Ok(solver)
    }

    /// The options win over the file.
    pub fn set_delays(
        &self,
        solver: &mut Solver,
        file: Option<Delays>,
    ) -> Result<(), leaftime::Error> {
        solver.set_branch_delay(
            self.branch_delay.or(file.map(|d| d.branch)).unwrap_or(self.k.into()),
        )?;
        solver.set_wire_delay(self.wire_delay.or(file.map(|d| d.wire)).unwrap_or(0.0))
    }
}
