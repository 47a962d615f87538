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

/// As in the `luadiff` command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const DEFAULT_PROGRAMS: u64 = 5_000;
const ROUNDS: u64 = 3;
const SEED: u64 = 1;
const BATCH: usize = 128;

/// Seconds that something took.
#[derive(Clone, Copy, Default)]
struct Cost {
    clock: f64,
    processor: f64,
}

impl Cost {
    fn add(&mut self, work: &dyn Fn()) {
        let (began, before) = (Instant::now(), processor_seconds());
        work();
        self.clock += began.elapsed().as_secs_f64();
        self.processor += processor_seconds() - before;
    }
}

fn main() {
    let count = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(DEFAULT_PROGRAMS);
    let config = Config::default();
    let generate = || (0..count).map(|index| Program::from_seed(SEED, index, &config).source);
    let programs: Vec<_> = generate().collect();
    let bytes = programs.iter().map(Vec::len).sum::<usize>() / programs.len();
    println!("{count} programs of {bytes} bytes on average, in microseconds a program");
    println!("{:24}{:>10}{:>12}", "", "clock", "processor");
    let rows: [(&str, &dyn Fn()); 5] = [
        ("generating alone", &|| generate().for_each(|source| drop(black_box(source)))),
        ("the oracle alone", &|| run_all(&EngineSpec::oracle(), &programs)),
        ("reflua alone", &|| run_all(&EngineSpec::reference(), &programs)),
        ("campaign, one job", &|| campaign(count, 1)),
        ("campaign, two jobs", &|| campaign(count, 2)),
    ];
    // The rows take turns, so that a slow spell of the machine hits them all.
    let mut totals = [Cost::default(); 5];
    for _ in 0..ROUNDS {
        totals.iter_mut().zip(rows).for_each(|(total, (_, work))| total.add(work));
    }
    for (cost, (name, _)) in totals.iter().zip(rows) {
        let each = |seconds: f64| seconds * 1e6 / (count * ROUNDS) as f64;
        println!("{name:24}{:10.0}{:12.0}", each(cost.clock), each(cost.processor));
    }
    let [_, oracle, _, one, two] = totals;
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
    // Shrinking a difference, or leaving programs out, would make it the time of other work.
    assert!(summary.findings().is_empty() && summary.agreed() > count * 99 / 100, "{summary}");
}

/// The time of this process and of the workers that have ended. It is known only on Linux.
fn processor_seconds() -> f64 {
    const TICKS_A_SECOND: f64 = 100.0;
    let Ok(stat) = std::fs::read_to_string("/proc/self/stat") else { return f64::NAN };
    let after_name = stat.rsplit(") ").next().unwrap_or_default();
    let times = after_name.split(' ').skip(11).take(4);
    times.filter_map(|ticks| ticks.parse::<f64>().ok()).sum::<f64>() / TICKS_A_SECOND
}
