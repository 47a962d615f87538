//! What a campaign costs beside the oracle alone, and what a second job gains.
//!
//! `cargo bench -p luadiff --bench campaign [-- PROGRAMS]`. Every row is about the same programs.
//! The ratios by the clock need two idle cores; the one by processor time does not.

use std::hint::black_box;
use std::time::Instant;

use luadiff::Campaign;
use luadiff::compare::Setup;
use luadiff::engine::{EngineSpec, Limits};
use luadiff::generate::{Config, Program};

const DEFAULT_PROGRAMS: u64 = 10_000;
const SEED: u64 = 1;
const BATCH: usize = 128;

/// Seconds that something took.
#[derive(Clone, Copy)]
struct Cost {
    clock: f64,
    processor: f64,
}

fn main() {
    let count = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(DEFAULT_PROGRAMS);
    let config = Config::default();
    let generate = || (0..count).map(|index| Program::from_seed(SEED, index, &config).source);
    let programs: Vec<_> = generate().collect();
    let bytes = programs.iter().map(Vec::len).sum::<usize>() / programs.len();
    println!("{count} programs of {bytes} bytes on average, in microseconds a program");
    println!("{:24}{:>10}{:>12}", "", "clock", "processor");
    let row = |name: &str, work: &dyn Fn()| {
        let cost = measure(work);
        let [clock, processor] = [cost.clock, cost.processor].map(|all| all * 1e6 / count as f64);
        println!("{name:24}{clock:10.0}{processor:12.0}");
        cost
    };
    row("generating alone", &|| generate().for_each(|source| drop(black_box(source))));
    let oracle = row("the oracle alone", &|| run_all(&EngineSpec::oracle(), &programs));
    row("reflua alone", &|| run_all(&EngineSpec::reference(), &programs));
    let one = row("campaign, one job", &|| campaign(count, 1));
    let two = row("campaign, two jobs", &|| campaign(count, 2));
    println!(
        "one job takes {:.2} times the oracle's time ({:.2} by processor time)",
        one.clock / oracle.clock,
        one.processor / oracle.processor
    );
    println!("two jobs give {:.2} times the throughput of one", one.clock / two.clock);
}

fn run_all(spec: &EngineSpec, programs: &[Vec<u8>]) {
    let mut engine = spec.start();
    for batch in programs.chunks(BATCH) {
        let sources: Vec<_> = batch.iter().map(Vec::as_slice).collect();
        black_box(engine.run_batch(&sources, &Limits::default()));
    }
}

fn campaign(count: u64, jobs: usize) {
    let campaign = Campaign::new(Setup::new(EngineSpec::reference()));
    let summary = campaign.count(count).seed(SEED).jobs(jobs).run().expect("the campaign runs");
    if !summary.findings().is_empty() {
        println!("(the next row includes shrinking, because reflua differed)");
    }
}

fn measure(work: &dyn Fn()) -> Cost {
    let (began, before) = (Instant::now(), processor_seconds());
    work();
    Cost { clock: began.elapsed().as_secs_f64(), processor: processor_seconds() - before }
}

/// The time of this process and of the workers that have ended. It is known only on Linux.
fn processor_seconds() -> f64 {
    const TICKS_A_SECOND: f64 = 100.0;
    let Ok(stat) = std::fs::read_to_string("/proc/self/stat") else { return f64::NAN };
    let after_name = stat.rsplit(") ").next().unwrap_or_default();
    let times = after_name.split(' ').skip(11).take(4);
    times.filter_map(|ticks| ticks.parse::<f64>().ok()).sum::<f64>() / TICKS_A_SECOND
}
