//! The cases: each checks its pictures, then measures.

mod bench;
mod build;
mod check;
mod frames;
pub mod instructions;
mod parallel;
mod pipelines;
mod threads;
mod upload;

use std::fmt;

use anyhow::{Context, Result, bail};
use clap::ValueEnum;

pub use self::bench::Bench;
use crate::work::Work;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Case {
    Steady,
    Churn,
    Materials,
    Streaming,
    State,
    Uniforms,
    Graph,
    Instructions,
    Threads,
    #[value(name = "graph/parallel")]
    Parallel,
    Upload,
    Stutter,
    Startup,
    Scale,
    Variants,
    Build,
}

impl Case {
    pub fn run(self, bench: &mut Bench) -> Result<()> {
        match self {
            Self::Steady => frames::run(bench, Work::Steady),
            Self::Churn => frames::run(bench, Work::Churn),
            Self::Materials => frames::run(bench, Work::Materials),
            Self::Streaming => frames::run(bench, Work::Streaming),
            Self::State => frames::run(bench, Work::State),
            Self::Uniforms => frames::run(bench, Work::Uniforms),
            Self::Instructions => bail!("instructions are counted in processes of their own"),
            Self::Graph => frames::run(bench, Work::Graph),
            Self::Threads => threads::run(bench),
            Self::Parallel => parallel::run(bench),
            Self::Upload => upload::run(bench),
            Self::Stutter => pipelines::stutter(bench),
            Self::Startup => pipelines::startup(bench),
            Self::Scale => pipelines::scale(bench),
            Self::Variants => pipelines::variants(bench),
            Self::Build => build::run(bench),
        }
        .with_context(|| format!("in case `{self}`"))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
