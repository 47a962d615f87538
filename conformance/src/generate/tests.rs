//! Which features programs contain, judged from their tokens rather than by `Needs`.

use super::{Config, Dialect, Feature, FeatureSet, Program};
use crate::syntax;

/// Runs of tokens that only a program with the feature may hold.
const SIGNS: &[(Feature, &str)] = &[
    (Feature::Functions, "function"),
    (Feature::Tables, "{"),
    (Feature::Varargs, "..."),
    (Feature::If, "if"),
    (Feature::While, "while"),
    (Feature::Repeat, "repeat"),
    (Feature::GenericFor, "in"),
    (Feature::Break, "break"),
    (Feature::Goto, "goto"),
    (Feature::Const, "< const"),
    (Feature::Close, "< close"),
    (Feature::GlobalDeclarations, "global"),
    (Feature::Methods, ":"),
    (Feature::Bitwise, "<<"),
    (Feature::Bitwise, "&"),
    (Feature::FloorDivision, "//"),
    (Feature::Modulo, "%"),
    (Feature::Concat, ".."),
    (Feature::Floats, "0.5"),
    (Feature::Env, "local _ENV"),
    (Feature::MetaIndex, "__index"),
    (Feature::MetaLength, "__len"),
    (Feature::Finalizers, "__gc"),
    (Feature::Pcall, "pcall"),
    (Feature::Select, "select"),
    (Feature::Setmetatable, "setmetatable"),
    (Feature::Load, "load"),
    (Feature::Setfenv, "setfenv"),
    (Feature::StringGsub, "gsub"),
    (Feature::StringPack, "string . pack"),
    (Feature::TableSort, "table . sort"),
    (Feature::TableUnpack, "table . unpack"),
    (Feature::CoroutineClose, "coroutine . close"),
    (Feature::IoOpen, "io . open"),
    (Feature::FileSeek, ": seek"),
    (Feature::OsRemove, "os . remove"),
    (Feature::Require, "require"),
    (Feature::DebugGetlocal, "debug.getlocal"),
    (Feature::Utf8Char, "utf8 . char"),
];

/// The features that some programs say they use, and those whose signs they hold.
fn survey(config: &Config, count: u64) -> (FeatureSet, FeatureSet) {
    let (mut claimed, mut seen) = (FeatureSet::default(), FeatureSet::default());
    for program in (0..count).map(|index| Program::from_seed(7, index, config)) {
        claimed = claimed.union(program.features);
        if !program.compiles {
            continue;
        }
        let tokens =
            syntax::tokens(&program.source).filter(|it| it.kind != syntax::TokenKind::String);
        let words: Vec<_> = tokens.map(|token| String::from_utf8_lossy(token.text)).collect();
        let text = format!(" {} ", words.join(" "));
        // Such a function is a feature of its own, and not the global of that name.
        let text = text.replace("_G . load", "_G.load").replace("debug . ", "debug.");
        let held = SIGNS.iter().filter(|(_, sign)| text.contains(&format!(" {sign} ")));
        let held: FeatureSet = held.map(|&(feature, _)| feature).collect();
        assert!(program.features.includes(held), "{:?}", held.difference(program.features));
        seen = seen.union(held);
    }
    (claimed, seen)
}

#[test]
fn no_program_uses_what_its_dialect_lacks() {
    for &dialect in Dialect::ALL {
        let config = Config { features: FeatureSet::all(), ..Config::new(dialect) };
        let (claimed, seen) = survey(&config, 64);
        assert!(seen.iter().count() > SIGNS.len() / 2, "the signs do not show: {seen:?}");
        let foreign = claimed.difference(FeatureSet::of_dialect(dialect));
        assert_eq!(foreign, FeatureSet::default(), "not in Lua {dialect}");
    }
}

#[test]
fn every_feature_is_used() {
    let mut missing = FeatureSet::all();
    for dialect in [Dialect::Lua55, Dialect::Lua51, Dialect::Lua52] {
        let own = FeatureSet::of_dialect(dialect);
        for index in 0..5000 {
            if !missing.intersection(own).is_empty() {
                let program = Program::from_seed(
                    8,
                    index,
                    &Config { may_exit: true, ..Config::new(dialect) },
                );
                missing = missing.difference(program.features);
            }
        }
    }
    assert_eq!(missing, FeatureSet::default());
}

#[test]
fn a_forbidden_feature_never_appears() {
    let (_, usual) = survey(&Config::default(), 64);
    assert!(usual.iter().count() > SIGNS.len() / 2, "the signs do not show: {usual:?}");
    for feature in usual.iter() {
        let mut config = Config::default();
        config.features.remove(feature);
        let (claimed, _) = survey(&config, 12);
        assert!(!claimed.is_empty(), "programs without {feature} use nothing at all");
        assert!(!claimed.contains(feature), "{feature} appears");
    }
}

#[test]
fn a_program_depends_only_on_its_seed_and_index() {
    let program = |seed, index| Program::from_seed(seed, index, &Config::default());
    let on_another_thread = std::thread::spawn(move || program(1, 2)).join().unwrap();
    assert_ne!(program(2, 2), on_another_thread);
    assert_ne!(program(1, 3), on_another_thread);
    assert_eq!(program(1, 2), on_another_thread);
}

#[test]
fn features_are_found_by_their_distinct_names() {
    for &feature in Feature::ALL {
        assert_eq!(Feature::from_name(feature.name()), Some(feature));
    }
}

#[test]
fn only_a_campaigns_programs_end_their_process() {
    let exits = |config: Config| {
        (0..1500)
            .any(|index| Program::from_seed(9, index, &config).features.contains(Feature::OsExit))
    };
    assert!(exits(Config { may_exit: true, ..Config::default() }));
    assert!(!exits(Config::default()));
}
