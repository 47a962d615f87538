use std::sync::atomic::{AtomicBool, Ordering};

use super::parallel::in_parallel;
use super::*;
use crate::engine::{Engine, EngineSpec};
use crate::syntax::{chunk_of, parse};

/// Interesting while real Lua's transcript holds some text.
struct Shows {
    text: &'static str,
    lua: Box<dyn Engine>,
}

impl Shows {
    fn new(text: &'static str) -> Self {
        Self { text, lua: EngineSpec::oracle().start() }
    }

    fn transcript(&mut self, script: &[u8]) -> Vec<u8> {
        let limits = Limits { time: Duration::from_millis(200), ..Limits::default() };
        self.lua.run(script, &limits).transcript()
    }
}

impl Predicate for Shows {
    fn test(&mut self, candidate: &[u8]) -> Answer {
        if contains(&self.transcript(candidate), self.text) { Answer::Yes } else { Answer::No }
    }

    fn observe(&mut self, script: &[u8]) -> Option<Vec<u8>> {
        Some(self.transcript(script))
    }
}

fn contains(bytes: &[u8], text: &str) -> bool {
    memchr::memmem::find(bytes, text.as_bytes()).is_some()
}

fn shrunk(source: &str, mut predicate: impl Predicate) -> String {
    assert_eq!(predicate.test(source.as_bytes()), Answer::Yes, "the original is interesting");
    let shrunk = shrink(source.as_bytes(), &mut predicate, &mut Options::default());
    assert!(shrunk.finished);
    String::from_utf8(shrunk.source).unwrap()
}

const INVENTORY: &str = r#"
    local function show(label, ...) print(label .. ":", ...) end
    local Stock = {}
    Stock.__index = Stock
    function Stock.new(items, owner) return setmetatable({items = items, owner = owner}, Stock) end
    function Stock:share(people, note)
      local total = 0
      for _, item in ipairs(self.items) do total = total + item.count end
      if total > 1000 then error("too many") end
      return total // people
    end
    local stock = Stock.new({{name = "nut", count = 0x20}, {name = "bolt", count = 12}}, "me")
    show("owner", stock.owner)
    for people = 3, 0, -1 do
      do show("each", pcall(function() return stock:share(people, "fair") end)) end
    end
"#;

#[test]
fn helpers_loops_methods_and_variables_all_go() {
    assert_eq!(shrunk(INVENTORY, Shows::new("divide by zero")), "a = 0 // 0\n");
}

#[test]
fn the_result_is_the_same_for_any_number_of_jobs() {
    let with_jobs = |jobs| {
        let build = || Shows::new("divide by zero");
        in_parallel(jobs, &mut build(), build, |pool| {
            shrink(INVENTORY.as_bytes(), pool, &mut Options::default())
        })
    };
    assert_eq!(with_jobs(1), with_jobs(3));
}

#[test]
fn no_candidate_is_tested_twice() {
    let mut seen = std::collections::HashSet::new();
    shrunk(INVENTORY, |candidate: &[u8]| {
        assert!(seen.insert(candidate.to_vec()));
        contains(candidate, "//")
    });
    assert!(seen.len() > 10, "only {} candidates were tested", seen.len());
}

#[test]
fn an_expression_gives_way_to_the_value_it_had() {
    let source = "local n = 0 for i = 1, 100 do n = n + i end print(n .. '!')";
    assert_eq!(shrunk(source, Shows::new("5050!")), "print(\"5050!\")\n");
}

#[test]
fn a_number_goes_down_to_the_least_that_fails() {
    let source = "print(pcall(string.char, 65, 1000000))";
    let is_positive = |candidate: &[u8]| !contains(candidate, "-");
    let mut lua = Shows::new("out of range");
    let fails = |candidate: &[u8]| is_positive(candidate) && lua.test(candidate) == Answer::Yes;
    assert_eq!(shrunk(source, fails), "string.char(256)\n");
}

#[test]
fn code_in_a_string_is_shrunk_as_code() {
    let source =
        "local op = '%' print(load('local x = 5 local y = x - 5 return x ' .. op .. ' y')())";
    assert_eq!(shrunk(source, Shows::new("'n%0'")), "a = 0 % 0\n");
}

#[test]
fn code_leaves_its_string_with_its_line_breaks() {
    let source =
        r"load('local f, g = ... f(g(function() missing\n(1, 2) end))', '=x')(print, pcall)";
    let repro = shrunk(source, Shows::new(":2: attempt to call a nil value (global"));
    assert_eq!(repro.trim(), "a()");
}

#[test]
fn a_number_stays_large_where_the_least_would_only_just_fail() {
    let (mut lua, mut options) = (Shows::new("out of range"), Options::default());
    let mut search = Search::new(b"local n = 70000 print(string.char(n))", &mut lua, &mut options);
    search.keeps_magnitudes = true;
    passes::run_to_fixed_point(&mut search);
    let repro = search.finish().source;
    assert_eq!(String::from_utf8_lossy(&repro), "string.char(70000)\n");
}

#[test]
fn line_breaks_stay_where_the_failure_needs_them() {
    let source = "local unused = 1\nlocal t = {}\nlocal sum = 1 +\n\n 2 +\n t\nprint(sum)";
    let mut lua = Shows::new("");
    let fails_below_line_1 = |candidate: &[u8]| {
        let transcript = lua.transcript(candidate);
        contains(&transcript, "arithmetic") && !contains(&transcript, ":1:")
    };
    let repro = shrunk(source, fails_below_line_1);
    assert_eq!((repro.lines().count(), repro.split_whitespace().count()), (2, 5), "{repro}");
}

#[test]
fn a_script_is_still_cut_as_a_tree_where_indentation_matters() {
    let source = format!("do {INVENTORY} do local list = {{\n#Stock}} end end");
    let mut fails = |text: &[u8]| contains(text, "{\n#") && parse(text).is_ok();
    let shrunk = shrink(source.as_bytes(), &mut fails, &mut Options::default());
    assert_eq!(String::from_utf8_lossy(&shrunk.source).trim(), "a{\n#0}");
    assert!(shrunk.tests < 150, "{} tests", shrunk.tests);
}

#[test]
fn an_operation_is_taken_from_a_function_that_passes_its_value_on() {
    let source = "function step() print(last) last = 7 // -2 end step() step()";
    let mut lua = Shows::new("-4");
    let fails = |text: &[u8]| contains(text, "//") && lua.test(text) == Answer::Yes;
    assert_eq!(shrunk(source, fails).lines().count(), 1);
}

#[test]
fn a_body_is_taken_from_a_method() {
    let source = "a = {b = {}} function a.b:c() print(math.pi) end a.b:c()";
    let mut lua = Shows::new("");
    let fails = |text: &[u8]| contains(text, "pi") && lua.transcript(text) == b"3.1415926535898\n";
    assert_eq!(shrunk(source, fails), "print(math.pi)\n");
}

#[test]
fn a_spelling_or_comment_stays_where_the_failure_needs_it() {
    let source = "local x, y = 1, 'long \\z  text' --[==[ a remark ]==] print(x, y)";
    let parses_with = |part| move |text: &[u8]| contains(text, part) && parse(text).is_ok();
    assert_eq!(shrunk(source, parses_with("\\z")), "a'\\z'\n");
    assert_eq!(shrunk(source, parses_with("]==]")).trim(), "--]==]");
}

#[test]
fn a_file_that_does_not_parse_is_cut_by_lines_tokens_and_bytes() {
    let source = format!("{INVENTORY} local price = 12.5.75 + 1\n{INVENTORY}");
    assert_eq!(shrunk(&source, Shows::new("malformed number")).trim().len(), "2..".len());
}

#[test]
fn a_mark_or_a_first_comment_line_does_not_keep_a_script_from_being_cut_as_a_tree() {
    for opening in ["\u{feff}", "#!/bin/lua\n"] {
        let mut fails = |text: &[u8]| contains(text, "//") && parse(chunk_of(text)).is_ok();
        let source = format!("{opening}local a = 7 // 2");
        let mut options = Options::default();
        let mut search = Search::new(source.as_bytes(), &mut fails, &mut options);
        passes::isolate(&mut search);
        assert_eq!(search.finish().source, b"local a = 7 // 2\n");
    }
}

#[test]
fn a_failure_that_needs_no_valid_script_is_cut_as_text() {
    assert_eq!(shrunk("print(1 // 2)", |text: &[u8]| contains(text, "//")), "//\n");
}

#[test]
fn nesting_too_deep_to_parse_is_shrunk_as_text() {
    let source = format!("x = {}1{}", "(".repeat(5000), ")".repeat(5000));
    let repro = shrunk(&source, |text: &[u8]| contains(text, "((("));
    assert_eq!(repro.trim(), "(((");
}

#[test]
fn a_long_repetition_is_folded() {
    let source = format!("print({})", ["1"; 300].join(", "));
    let repro = shrunk(&source, Shows::new("too many registers"));
    assert!(repro.len() < 60 && repro.contains(":rep("), "{repro}");
}

#[test]
fn one_statement_among_thousands_is_found_in_few_tests() {
    let line =
        |n| format!("local v{n} = {n}\nprint(v{n} {} 2)\n", if n == 1234 { "//" } else { "+" });
    let source: String = (0..2000).map(line).collect();
    let mut predicate = |text: &[u8]| contains(text, "//") && parse(text).is_ok();
    let shrunk = shrink(source.as_bytes(), &mut predicate, &mut Options::default());
    assert_eq!(shrunk.source, b"a = 0 // 0\n");
    assert!(shrunk.tests < 100, "{} tests", shrunk.tests);
}

#[test]
fn a_budget_ends_the_shrink_with_an_interesting_script() {
    let mut lua = Shows::new("divide by zero");
    let mut options = Options { max_tests: Some(10), ..Options::default() };
    let shrunk = shrink(INVENTORY.as_bytes(), &mut lua, &mut options);
    assert_eq!((shrunk.tests, shrunk.finished), (10, false));
    assert_eq!(lua.test(&shrunk.source), Answer::Yes);
}

#[test]
fn a_stop_ends_the_shrink_at_the_last_improvement() {
    let stop = AtomicBool::new(false);
    let mut reported = Vec::new();
    let mut on_progress = |progress: ShrinkProgress| {
        if progress.improved && progress.tests > 3 {
            reported = progress.best.to_vec();
            stop.store(true, Ordering::Relaxed);
        }
    };
    let mut options =
        Options { stop: Some(&stop), on_progress: Some(&mut on_progress), ..Options::default() };
    let shrunk = shrink(INVENTORY.as_bytes(), &mut Shows::new("divide by zero"), &mut options);
    assert!(!shrunk.finished);
    assert_eq!(shrunk.source, reported);
}

/// Interesting while real Lua's transcript has a line with some text, of which it knows the number.
struct Tells(Shows);

impl Predicate for Tells {
    fn test(&mut self, candidate: &[u8]) -> Answer {
        self.0.test(candidate)
    }

    fn observe(&mut self, script: &[u8]) -> Option<Vec<u8>> {
        self.0.observe(script)
    }

    fn telling_line(&mut self, script: &[u8]) -> Option<usize> {
        let transcript = self.0.transcript(script);
        Some(1 + transcript.split(|&byte| byte == b'\n').position(|it| contains(it, self.0.text))?)
    }
}

#[test]
fn one_test_cuts_all_that_a_line_does_not_come_from() {
    let source = r#"
        local function show(label, n) label = label .. "=" print(label .. n) end
        local count, list = 0, {}
        local function add(n) count = count + n if n > 9 then error("unneeded") end end
        do local count = "unneeded" count = count .. "\n" io.write(count) end
        add(2)
        show("unneeded", 0)
        table.insert(list, 5)
        print(pcall(function() error("unneeded") end))
        for i = 1, 3 do
          if i == 2 then show("sum", count + list[1]) end
          add(i)
          show("unneeded", i)
        end
        add("unneeded")
    "#;
    let (mut tells, mut options) = (Tells(Shows::new("sum=8")), Options::default());
    // The first test is of the script in the neat style.
    options.max_tests = Some(2);
    let mut search = Search::new(source.as_bytes(), &mut tells, &mut options);
    passes::isolate(&mut search);
    let slice = String::from_utf8(search.finish().source).unwrap();
    assert!(slice.contains("add(i)") && !slice.contains("unneeded"), "{slice}");
}

/// What 50 tests leave of 70 functions and what calls them, with a fault in the 35th.
fn rest_of_module(body: &str, driver: &str) -> Vec<u8> {
    let function = |n: usize| {
        let operation = if n == 35 { "x % -7".to_owned() } else { format!("x + {n}") };
        let body = body.replace("OPERATION", &operation).replace("NEXT", &(n + 1).to_string());
        format!("function M.f{n}(x) {body} end\n")
    };
    let source = format!("local M = {{}}\n{}{driver}", (1..=70).map(function).collect::<String>());
    /// Interesting while it matters that `%` is not `+`.
    struct Modulo(Shows);
    impl Predicate for Modulo {
        fn test(&mut self, candidate: &[u8]) -> Answer {
            let other = String::from_utf8_lossy(candidate).replace('%', "+");
            let expected = self.0.transcript(candidate);
            let differs = !contains(&expected, "error")
                && !contains(&expected, "0x")
                && expected != self.0.transcript(other.as_bytes());
            if differs { Answer::Yes } else { Answer::No }
        }

        fn observe(&mut self, script: &[u8]) -> Option<Vec<u8>> {
            self.0.observe(script)
        }
    }
    let mut options = Options { max_tests: Some(50), ..Options::default() };
    shrink(source.as_bytes(), &mut Modulo(Shows::new("")), &mut options).source
}

#[test]
fn one_function_is_found_among_many_that_need_each_other() {
    let sum = "sum = sum + M['f' .. i](i)";
    for (body, driver) in [
        ("return OPERATION", format!("local sum, n = 0, 70 for i = 1, n do {sum} end print(sum)")),
        (
            "return OPERATION",
            format!("local sum, i = 0, 1 while i <= 70 do {sum} i = i + 1 end print(sum)"),
        ),
        ("return M.fNEXT(OPERATION)", "M.f71 = math.abs print(M.f1(1))".to_owned()),
    ] {
        let rest = rest_of_module(body, &driver);
        assert!(rest.len() < 200 && contains(&rest, "%"), "{driver}: {}", rest.escape_ascii());
    }
}

/// Counts a start for each candidate that it has not heard of, and for each announcement that it uses.
struct Bundling {
    shows: Shows,
    looks_ahead: bool,
    announced: Vec<Vec<u8>>,
    ready: Vec<Vec<u8>>,
    starts: usize,
}

impl Predicate for Bundling {
    fn test(&mut self, candidate: &[u8]) -> Answer {
        if self.ready.iter().all(|it| it != candidate) {
            self.starts += 1;
            self.ready = std::mem::take(&mut self.announced);
        }
        self.shows.test(candidate)
    }

    fn looks_ahead(&self) -> bool {
        self.looks_ahead
    }

    fn announce(&mut self, upcoming: &[&[u8]]) {
        self.announced = upcoming.iter().map(|it| it.to_vec()).collect();
    }
}

#[test]
fn leaps_reach_as_small_a_repro_in_far_fewer_starts() {
    let source =
        b"local t = {} for i = 1, 3 do t[i] = i * 2 end print(#t, 'three') print(t[1] .. {})";
    let [(plain, plain_starts), (leapt, starts)] = [false, true].map(|looks_ahead| {
        let (shows, announced, ready) = (Shows::new("concatenate a table"), Vec::new(), Vec::new());
        let mut predicate = Bundling { shows, looks_ahead, announced, ready, starts: 0 };
        let options = &mut Options::default();
        let mut search = Search::new(source, &mut predicate, options);
        passes::with_leaps(&mut search, passes::run_to_fixed_point);
        (search.finish().source.len(), predicate.starts)
    });
    assert!(
        leapt <= plain && 3 * starts < plain_starts,
        "{leapt} in {starts}, {plain} in {plain_starts}"
    );
}
