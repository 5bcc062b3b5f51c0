//! The command line.

use std::time::Duration;

use clap::{Parser, ValueEnum};
use leaftime::{Engine, Solver};

use crate::input::Delays;

/// Builds the repeater tree with the best slack, and proves a bound.
#[derive(Parser)]
#[command(
    version,
    allow_negative_numbers = true,
    after_help = "Examples:\n  leaftime 5 7 7 8 8 9\n  leaftime --margin 10 design.nets\n  \
        leaftime --net n1 --format svg design.nets >n1.svg\n\n\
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
    /// The algorithm
    #[arg(long, ignore_case = true, default_value = "fast")]
    pub engine: EngineName,
    /// Work for each net, in units of about a nanosecond; the result repeats
    #[arg(long, value_name = "UNITS", value_parser = clap::value_parser!(u64).range(1..))]
    work_limit: Option<u64>,
    /// Time for each net's search
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Memory for each net's search [default: 1 GiB]
    #[arg(long, value_name = "BYTES")]
    memory_limit: Option<std::num::NonZeroUsize>,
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

impl Arguments {
    pub fn solver(&self) -> Result<Solver, leaftime::Error> {
        let mut solver = Solver::new(self.k)?;
        solver.set_slack_margin(self.margin)?;
        solver.set_slack_target(self.target.unwrap_or(f64::INFINITY))?;
        solver.set_work_limit(self.work_limit);
        solver.set_time_limit(self.time_limit);
        solver.set_memory_limit(self.memory_limit.map(Into::into));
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
