//! What is asked of a tool that rewrites Lua, where that is not what is asked of an implementation.

use super::patience::probe_limits;
use crate::engine::{Ending, Engine, EngineSpec};
use crate::generate::Dialect::{self, Lua51, Lua52, Lua53, Lua54, Lua55};
use crate::generate::Feature::{self, *};
use crate::generate::FeatureSet;

/// Each version with the statements and operators that it has added, newest first.
const GRAMMARS: [(Dialect, &str, &str); 4] = [
    (Lua55, "takes `global`", "do global g end"),
    (Lua54, "takes `<const>`", "local a <const> = 1"),
    (Lua53, "takes `//` and `&`", "a = a // 2 & 1"),
    (Lua52, "takes `goto`", "goto on ::on::"),
];

/// The features through which a program sees its own text or code, and those about files that are no Lua.
const OPEN: &[Feature] = &[
    DebugGethook,
    DebugGetinfo,
    DebugGetlocal,
    DebugGetupvalue,
    DebugSethook,
    DebugSetlocal,
    DebugSetupvalue,
    DebugTraceback,
    DebugUpvalueid,
    DebugUpvaluejoin,
    FunctionInfo,
    HookEvents,
    StringDump,
    SyntaxErrors,
];

/// What the setup's target may change, if it is a tool.
pub(crate) fn open_to(target: &EngineSpec) -> FeatureSet {
    OPEN.iter().copied().filter(|_| target.is_transform()).collect()
}

/// What the `target` lacks by its refusal, although each probe passes. A bundler must find the
/// file of each module, and a program's modules exist only while it runs.
pub(super) fn beyond(target: &EngineSpec) -> FeatureSet {
    let script = "package.preload.absent = function() end require('absent')";
    let is_bundler = target.is_transform() && !takes(&mut *target.start(), script);
    [Require].into_iter().filter(|_| is_bundler).collect()
}

fn takes(tool: &mut dyn Engine, script: &str) -> bool {
    !matches!(tool.run(script.as_bytes(), &probe_limits()).ending, Ending::Refused(_))
}

/// The newest version whose grammar the tool takes, and what shows that. Only a refusal speaks
/// against a version, since anything else is a bug that a campaign should find.
pub(super) fn dialect(tool: &EngineSpec) -> (Dialect, &'static str) {
    let mut engine = tool.start();
    let mut takes = |script: &str| takes(&mut *engine, script);
    if takes("do other g end") {
        return (Dialect::default(), "checks no grammar, and that is the default");
    }
    let newest = GRAMMARS.into_iter().find(|(.., script)| takes(script));
    newest.map_or((Lua51, "refuses `goto`"), |(dialect, sign, _)| (dialect, sign))
}
