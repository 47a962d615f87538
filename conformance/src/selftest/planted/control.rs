//! Faults in loops, `goto` and to-be-closed variables.

use std::mem::take;

use super::variables::expand;
use super::{is_simple, runtime};
use crate::syntax::visit::each_stat;
use crate::syntax::{Arm, Attrib, BinOp, Binding, Block, Expr, Name, Stat};

/// A loop that counts down stops before its limit.
pub(super) fn countdown_stops_early(script: &mut Block) {
    each_stat(script, |stat| {
        if let Stat::NumericFor(numeric) = stat
            && let Some(step) =
                numeric.step.clone().filter(|step| is_simple(step) && is_simple(&numeric.limit))
        {
            let is_down = runtime("is_negative", vec![step]);
            let at_limit =
                Expr::binary(BinOp::Eq, Expr::Name(numeric.name.clone()), numeric.limit.clone());
            let arm = Arm {
                condition: Expr::binary(BinOp::And, is_down, at_limit),
                body: vec![Stat::Break],
            };
            numeric.body.insert(0, Stat::If { arms: vec![arm], otherwise: None });
        }
    });
}

/// A loop over floats gives integers where it can.
pub(super) fn float_loop_gives_integers(script: &mut Block) {
    each_stat(script, |stat| {
        if let Stat::NumericFor(numeric) = stat {
            let variable = Expr::Name(numeric.name.clone());
            numeric
                .body
                .insert(0, Stat::assign(variable.clone(), runtime("integral", vec![variable])));
        }
    });
}

/// A jump to the end of a loop's body lands after the loop.
pub(super) fn continue_breaks(script: &mut Block) {
    each_stat(script, |stat| {
        let body = match stat {
            Stat::While { body, .. } | Stat::GenericFor { body, .. } => body,
            Stat::NumericFor(numeric) => &mut numeric.body,
            _ => return,
        };
        if let Some(Stat::Label(label)) = body.last().cloned() {
            break_instead(body, &label);
        }
    });
}

fn break_instead(block: &mut Block, label: &Name) {
    for stat in block {
        match stat {
            Stat::Goto(target) if target == label => *stat = Stat::Break,
            Stat::Do(body) => break_instead(body, label),
            Stat::If { arms, otherwise } => {
                let bodies = arms.iter_mut().map(|arm| &mut arm.body).chain(otherwise);
                bodies.for_each(|body| break_instead(body, label));
            }
            _ => {}
        }
    }
}

/// `__close` is not told which error is unwinding the stack.
pub(super) fn close_loses_error(script: &mut Block) {
    expand(script, |stat| {
        let Stat::Local { names, values } = stat else { return None };
        let ([Binding { name, attrib: Some(Attrib::Close) }], [value]) =
            (&names[..], &mut values[..])
        else {
            return None;
        };
        *value = runtime("guard", vec![take(value)]);
        let names = vec![Binding { name: name.clone(), attrib: Some(Attrib::Const) }];
        let values = vec![runtime("guarded", vec![Expr::Name(name.clone())])];
        Some(vec![stat.clone(), Stat::Local { names, values }])
    });
}

/// A generic `for` ignores its fourth value, as before Lua 5.4.
pub(super) fn for_does_not_close(script: &mut Block) {
    each_stat(script, |stat| {
        if let Stat::GenericFor { values, .. } = stat {
            *values = vec![runtime("three", take(values))];
        }
    });
}
