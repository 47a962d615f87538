//! What generated programs promise, judged by real Lua, and the command that writes them.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use luadiff::engine::{Ending, Engine, EngineSpec, Limits, Outcome};
use luadiff::generate::{Config, ErrorFidelity, Feature, FeatureSet, IntegerWidth, Program};
use reflua::Lua;
use reflua::chaos::{self, Plan, Record};

use crate::support::Folder;

fn stream(config: &Config, seed: u64, count: u64) -> impl Iterator<Item = Program> {
    (0..count).map(move |index| Program::from_seed(seed, index, config))
}

/// `PROGRAMS=10000 cargo test` makes the tests of the default stream that long.
fn default_stream(usual_count: u64) -> impl Iterator<Item = Program> {
    let count = std::env::var("PROGRAMS").map_or(usual_count, |count| count.parse().unwrap());
    (0..count).map(|index| Program::from_seed(1, index, &Config::default()))
}

/// Runs a program after `preamble`, which shares its first line, and checks how it ends.
#[track_caller]
fn run(oracle: &mut dyn Engine, preamble: &str, program: &Program) -> Outcome {
    let outcome = oracle.run(&[preamble.as_bytes(), &program.source].concat(), &Limits::default());
    let ends_as_meant = match outcome.ending {
        Ending::Returned => program.compiles && outcome.output.ends_with(b"end\n"),
        Ending::CompileError(_) => !program.compiles,
        Ending::RuntimeError(_) => program.may_fail,
        _ => false,
    };
    assert!(ends_as_meant, "{}\n{program:?}", outcome.ending);
    outcome
}

fn outputs(config: &Config, count: u64) -> String {
    let mut oracle = EngineSpec::oracle().start();
    let outputs = stream(config, 3, count).map(|program| run(&mut *oracle, "", &program).output);
    String::from_utf8_lossy(&outputs.collect::<Vec<_>>().concat()).into_owned()
}

#[test]
fn programs_run_to_their_last_line_and_print_the_same_each_time() {
    let (mut first, mut second) = (EngineSpec::oracle().start(), EngineSpec::oracle().start());
    let mut near_misses = 0;
    for program in default_stream(400) {
        // The garbage moves every address, and with them the order of tables with object keys.
        let moved = run(&mut *second, "for i = 1, 99 do local _ = {} end ", &program);
        assert_eq!(run(&mut *first, "", &program), moved, "{program:?}");
        near_misses += usize::from(!program.compiles);
    }
    assert!(near_misses > 0);
}

#[derive(Clone, Default)]
struct Printed(Rc<RefCell<Vec<u8>>>);

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn run_in_chaos(source: &[u8], plan: Plan) -> (Vec<u8>, Record) {
    let (lua, printed) = (Lua::new(), Printed::default());
    lua.set_output(printed.clone());
    lua.set_chaos(plan);
    let ending = lua.load(source).set_name("@script.lua").exec();
    assert!(ending.is_ok(), "{ending:?} under {plan:?}:\n{}", String::from_utf8_lossy(source));
    (printed.0.take(), lua.chaos_record())
}

#[test]
fn programs_depend_on_no_choice_that_lua_leaves_open() {
    let dependence =
        |source: &[u8]| chaos::find_dependence(|plan| run_in_chaos(source, plan), |a, b| a != b);
    assert!(dependence(b"print(next({a = 1, b = 2, c = 3}))").is_some());
    let (valid, near_misses): (Vec<_>, Vec<_>) = default_stream(100).partition(|it| it.compiles);
    assert!(valid.len() > 5 * near_misses.len(), "only {} programs compile", valid.len());
    for program in valid {
        assert_eq!(dependence(&program.source), None, "{program:?}");
    }
}

#[test]
fn any_bytes_give_a_program_that_ends() {
    let mut oracle = EngineSpec::oracle().start();
    let text = Program::from_seed(2, 0, &Config::default()).source;
    let repeated = (0..=u8::MAX).step_by(5).map(|byte| vec![byte; 3000]);
    let cut_short = (0..text.len()).step_by(40).map(|length| text[..length].to_vec());
    for bytes in repeated.chain(cut_short) {
        run(&mut *oracle, "", &Program::from_bytes(&bytes, &Config::default()));
    }
}

#[test]
fn no_bytes_give_the_simplest_program() {
    assert_eq!(Program::from_bytes(&[], &Config::default()).source, b"print(\"end\")\n");
}

#[test]
fn programs_need_no_more_than_print_and_type() {
    let mut config = Config::default();
    let is_language = |feature: &Feature| !feature.probe().starts_with("if ");
    config.features = config.features.iter().filter(is_language).collect();
    assert!(!config.features.contains(Feature::Pcall));
    let mut oracle = EngineSpec::oracle().start();
    let mut lines = 0;
    for program in stream(&config, 4, 100) {
        let outcome = run(&mut *oracle, "local _ENV = {print = print, type = type} ", &program);
        lines += outcome.output.iter().filter(|&&byte| byte == b'\n').count();
    }
    assert!(lines > 1000, "the programs printed only {lines} lines");
}

#[test]
fn only_programs_without_pcall_end_in_an_error() {
    let mut oracle = EngineSpec::oracle().start();
    let mut config = Config::default();
    assert!(stream(&config, 4, 100).all(|program| !program.may_fail));
    config.features.remove(Feature::Pcall);
    let risky = stream(&config, 4, 200).filter(|program| program.may_fail);
    let endings: Vec<_> = risky.map(|program| run(&mut *oracle, "", &program).ending).collect();
    assert!(endings.iter().any(|ending| matches!(ending, Ending::RuntimeError(_))));
}

#[test]
fn programs_end_whichever_features_are_missing() {
    let mut oracle = EngineSpec::oracle().start();
    let mut config = Config::default();
    for seed in 0..40 {
        // The features of one program are as good a random subset as any.
        let kept = Program::from_seed(seed, 0, &Config::default()).features;
        let every_other = Feature::ALL.iter().copied().skip(seed as usize % 3).step_by(3);
        config.features =
            if seed == 0 { FeatureSet::default() } else { kept.union(every_other.collect()) };
        for program in stream(&config, seed, 6) {
            run(&mut *oracle, "", &program);
        }
    }
}

#[test]
fn errors_are_printed_as_exactly_as_the_config_allows_and_never_with_the_file_name() {
    let mut config = Config::default();
    let printed = [ErrorFidelity::Text, ErrorFidelity::Line, ErrorFidelity::Raised].map(|errors| {
        config.errors = errors;
        let output = outputs(&config, 40);
        assert!(!output.contains(luadiff::engine::SCRIPT_NAME) && !output.contains("table: 0x"));
        (output.contains("attempt to"), output.contains("'line "))
    });
    assert_eq!(printed, [(true, true), (false, true), (false, false)]);
}

#[test]
fn integers_stay_within_32_bits_when_asked_to() {
    let prints_wide_integer = |integers| {
        let mut config = Config::default();
        config.integers = integers;
        let output = outputs(&config, 100);
        let mut numbers = output.split_whitespace().filter_map(|word| word.parse::<i64>().ok());
        numbers.any(|number| i32::try_from(number).is_err())
    };
    assert!(prints_wide_integer(IntegerWidth::Bits64));
    assert!(!prints_wide_integer(IntegerWidth::Bits32));
}

#[test]
fn real_lua_has_every_feature_of_its_dialect_by_its_probe() {
    let mut oracle = EngineSpec::oracle().start();
    let mark = format!("{}\n", Feature::PROBE_MARK).into_bytes();
    let has = |feature: &Feature| {
        oracle.run(feature.probe().as_bytes(), &Limits::default()).output.starts_with(&mark)
    };
    let found: FeatureSet = Feature::ALL.iter().copied().filter(has).collect();
    assert_eq!(found, Config::default().features);
}

#[test]
fn gen_writes_the_programs_of_a_seed() {
    let folder = Folder::new();
    folder.luadiff(&["gen", "--seed", "5", "--count", "3", "--out", "made"]).expect(0, &[]);
    let third = Program::from_seed(5, 2, &Config::default()).source;
    assert_eq!(std::fs::read(folder.path().join("made/000002.lua")).unwrap(), third);
    assert_eq!(folder.luadiff(&["gen", "--seed", "5", "--index", "2"]).stdout.as_bytes(), third);
}

#[test]
fn gen_overwrites_no_file_with_other_contents() {
    let folder = Folder::new();
    let mine = folder.write("made/000000.lua", "-- mine");
    folder.luadiff(&["gen", "--seed", "5", "--out", "made"]).expect(2, &["000000.lua", "--out"]);
    assert_eq!(std::fs::read_to_string(mine).unwrap(), "-- mine");
}

#[test]
fn programs_touch_only_files_of_their_own_and_leave_none_behind() {
    let watch = "for library, names in pairs {io = {'open', 'lines', 'input', 'output'}, os = {'remove', 'rename'}} do \
        for _, name in ipairs(names) do local f = _G[library][name] _G[library][name] = function(path, ...) \
        if type(path) == 'string' then print('PATH ' .. path) end return f(path, ...) end end end \
        io.popen, io.tmpfile, os.execute, os.tmpname = nil ";
    let (folder, mut paths) = (Folder::new(), 0);
    let with_files =
        default_stream(300).filter(|program| program.features.contains(Feature::Files));
    for program in with_files.filter(|program| program.compiles) {
        folder.write("script.lua", [watch.as_bytes(), &program.source].concat());
        let output = folder.luadiff(&["lua", "script.lua"]).stdout;
        for path in output.lines().filter_map(|line| line.strip_prefix("PATH ")) {
            assert!(path == "." || path.starts_with("luadiff-") && !path.contains(".."), "{path}");
            paths += 1;
        }
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1, "{program:?}");
    }
    assert!(paths > 50, "{paths}");
}

#[test]
fn hot_passes_equal_their_cold_ones_unless_a_function_changes_when_it_is_hot() {
    let tiring = "local own, calls = type, 0 \
        _G.type = function(v) calls = calls + 1 return calls > 600 and own(v) == 'number' and 'nil' or own(v) end ";
    let mut oracle = EngineSpec::oracle().start();
    let mut changes = |preamble: &str| {
        let hot =
            default_stream(400).filter(|program| program.features.contains(Feature::HotLoops));
        let sources = hot.map(|program| [preamble.as_bytes(), &program.source].concat());
        let outputs: Vec<_> =
            sources.map(|source| oracle.run(&source, &Limits::default()).output).collect();
        String::from_utf8_lossy(&outputs.concat()).matches("hot-changed true").count()
    };
    assert_eq!(changes(""), 0);
    assert!(changes(tiring) > 0);
}

#[test]
fn real_lua_passes_the_checks_that_programs_make_of_leaks_and_limits() {
    let output = outputs(&Config::default(), 300);
    let lines = |label: &'static str| output.lines().filter(move |line| line.starts_with(label));
    for label in ["scope-closure", "scope-locals", "shared-metatable", "byte ", "bytes", "hundreds"]
    {
        assert!(lines(label).count() > 0, "{label}");
    }
    assert!(lines("leak\t").count() > 0 && lines("leak\t").all(|line| line == "leak\tsteady"));
    assert!(lines("list-limit").any(|line| line == "list-limit true true"));
    assert!(!lines("list-limit").any(|line| line.contains("false")));
}

#[test]
fn programs_leave_shared_metatables_as_they_found_them() {
    let before = "local function meta() local all = {} \
        for i, v in ipairs {true, 0, '', type, coroutine.running(), io.stderr, io.stdout} do \
        local m = debug.getmetatable(v) all[#all + 1] = tostring(m) \
        for k, f in pairs(m or {}) do all[#all + 1] = i .. k .. tostring(f) end end \
        table.sort(all) return table.concat(all) .. tostring(debug.getmetatable(nil)) end \
        local found, print = meta(), print \
        _G.print = function(...) assert(meta() == found, 'changed') print(...) end \
        local print = _G.print ";
    let mut oracle = EngineSpec::oracle().start();
    let has_label = |it: &Program| it.source.windows(16).any(|text| text == b"shared-metatable");
    let changers: Vec<_> = default_stream(200).filter(has_label).collect();
    assert!(changers.len() > 5, "{}", changers.len());
    for program in changers {
        run(&mut *oracle, before, &program);
    }
}
