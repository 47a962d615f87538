//! Prints a mutant so that it shows the results of its calls, survives a failure, and ends.

use super::excerpt::root;
use crate::generate::{Config, FeatureSet, observers};
use crate::syntax::visit::{Visitor, walk_call, walk_stat};
use crate::syntax::{Block, Call, Expr, Stat, Varargs, print};

/// What these give is the implementation's own affair, or says nothing.
const UNOBSERVED: &str = "assert collectgarbage debug dump getfenv getmetatable ipairs next os package \
    pairs print require setfenv setmetatable tostring write";

/// The functions that a mutant calls, if the target can run them.
pub(super) fn prelude(config: &Config) -> Option<Vec<u8>> {
    let own = include_str!("observed.lua")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with("--"));
    let own = own.collect::<Vec<_>>().join("\n");
    let head = b"local luadiff_value, luadiff_attempt, luadiff_turn, assert\ndo\n";
    let prelude = [&head[..], &observers(config)?, own.as_bytes(), b"\nend\n"].concat();
    // It asks before it uses `os` or `math`.
    let optional = FeatureSet::used_by(b"return os.clock, math.randomseed, math.random");
    config.features.union(optional).includes(FeatureSet::used_by(&prelude)).then_some(prelude)
}

pub(super) fn source(mut mutant: Block, prelude: Option<&[u8]>) -> Vec<u8> {
    let Some(prelude) = prelude else { return print(&mutant) };
    Observer { sites: 0 }.block(&mut mutant);
    [prelude, &print(&mutant.into_iter().map(attempted).collect())].concat()
}

/// A statement of the main chunk in a protected call, unless others depend on where it stands.
fn attempted(stat: Stat) -> Stat {
    match stat {
        Stat::Call(_) | Stat::Assign { .. } | Stat::Do(_) | Stat::If { .. } => {}
        _ if stat.is_loop() => {}
        _ => return stat,
    }
    let function = Expr::function(Vec::new(), Varargs::Dots, vec![stat]);
    Stat::call(Expr::name("luadiff_attempt"), vec![function, Expr::Vararg])
}

struct Observer {
    sites: i64,
}

impl Observer {
    fn observe(&mut self, call: &mut Call) {
        let last = match (&call.method, &call.callee) {
            (Some(name), _) | (_, Expr::Field(_, name)) => Some(name),
            _ => None,
        };
        let mut names = root(&call.callee).into_iter().chain(last);
        if !names.any(|name| UNOBSERVED.split_whitespace().any(|word| word == name)) {
            self.sites += 1;
            let observer = Call::new(Expr::name("luadiff_value"), vec![Expr::Int(self.sites)]);
            let observed = std::mem::replace(call, observer);
            call.args.push(Expr::Call(Box::new(observed)));
        }
    }
}

impl Visitor for Observer {
    fn stat(&mut self, stat: &mut Stat) {
        // A tail call must stay one.
        if let Stat::Return(values) = stat
            && let [Expr::Call(call)] = &mut values[..]
        {
            return walk_call(self, call);
        }
        walk_stat(self, stat);
        let body = match stat {
            Stat::While { body, .. }
            | Stat::Repeat { body, .. }
            | Stat::GenericFor { body, .. } => body,
            Stat::NumericFor(numeric) => &mut numeric.body,
            _ => return,
        };
        body.insert(0, Stat::call(Expr::name("luadiff_turn"), Vec::new()));
    }

    fn call(&mut self, call: &mut Call) {
        walk_call(self, call);
        self.observe(call);
    }
}
