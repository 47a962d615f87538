//! The order of `extern crate` lines decides whose constructor is linked first.

use luadiff::engine::{Ending, Engine, EngineSpec, Limits, Outcome};

#[derive(Default)]
struct Registered;

impl Engine for Registered {
    fn run(&mut self, _: &[u8], _: &Limits) -> Outcome {
        Outcome::new(registry::calls().to_string(), Ending::Returned)
    }
}

#[test]
fn an_engines_constructor_runs_once_in_its_worker() {
    let mut worker = EngineSpec::isolated::<Registered>("registered").start();
    assert_eq!(worker.run(b"", &Limits::default()).output, b"1");
}
